"""The downloaded instances against totals from an independent solver, and against published optima."""

import numpy as np
import pytest

import erbench
from erbench.instance.datasets.trucks import FOR_TUNING
from erbench.instance.distances import shortest_distances

pytestmark = [pytest.mark.usefixtures("downloads"), pytest.mark.filterwarnings("error::erbench.InputWarning")]

# Projects, pairs, and the totals with nothing and with everything built.
TRUCKS = {
    "hu": (52, 628, 28_582_590.95, 24_690_649.04),
    "pl": (57, 1_297, 232_763_853.34, 200_222_968.85),
    "cz": (58, 546, 54_784_911.21, 47_398_389.39),
    "at": (72, 856, 60_676_152.84, 52_881_136.48),
    "ch": (72, 586, 36_031_021.08, 31_705_968.08),
    "ro": (85, 1_065, 18_091_541.02, 15_737_270.37),
    "se": (94, 715, 82_660_542.83, 69_495_449.90),
    "uk": (188, 5_545, 184_555_707.91, 166_830_210.51),
    "it": (225, 5_837, 296_845_024.10, 257_679_976.11),
    "fr": (367, 5_861, 365_886_741.67, 312_922_766.56),
    "es": (531, 2_094, 170_152_834.16, 145_611_683.25),
    "de": (545, 41_292, 540_035_589.29, 474_058_911.84),
}
OPTIMAL_DESIGNS = {
    "hu": (
        27_205_618.30,
        [
            "199298-251196",
            "199218-199226",
            "199195-199215",
            "199147-199195",
            "199215-199218",
            "197919-197929",
            "197894-197919",
        ],
    ),
    "cz": (
        50_476_767.46,
        [
            "107265-107275",
            "107391-198087",
            "100545-107361",
            "124225-124226",
            "107256-124225",
            "107256-124226",
            "107370-124220",
            "100545-107370",
            "107314-111783",
            "100541-100543",
        ],
    ),
}


def total(instance, links):
    return erbench.evaluate(instance, links).total_travel_time


@pytest.mark.parametrize("country", TRUCKS)
def test_a_country_with_nothing_and_everything_built(country):
    projects, pairs, *totals = TRUCKS[country]
    instance = erbench.load_instance(f"trucks-{country}")
    assert (len(instance.projects), len(instance.pairs.demand)) == (projects, pairs)
    assert [total(instance, []), total(instance, instance.links.ids)] == pytest.approx(totals, rel=1e-6)


@pytest.mark.parametrize("country", OPTIMAL_DESIGNS)
def test_an_optimal_design_has_its_total_and_is_affordable(country):
    optimum, links = OPTIMAL_DESIGNS[country]
    instance = erbench.load_instance(f"trucks-{country}")
    answer = erbench.evaluate(instance, links)
    assert answer.total_travel_time == pytest.approx(optimum, rel=1e-6)
    assert answer.cost <= instance.budget


@pytest.mark.parametrize("country", [*TRUCKS, *FOR_TUNING])
def test_a_country_lies_in_europe_and_builds_both_directions_together(country):
    instance = erbench.load_instance(f"trucks-{country}")
    assert ((np.abs(instance.nodes.x - 10) < 25) & (np.abs(instance.nodes.y - 52) < 20)).all()
    assert [len(project.links) for project in instance.projects] == [2] * (len(instance.links.ids) // 2)


@pytest.mark.parametrize(
    ("network", "trips"),
    [
        ("sf", 360_600),
        ("em", 4 * 65_576.375),
        ("bmc", 2 * 11_481.924),
        ("a", 4 * 104_694.4),
        ("b", 2 * 184_679.561),
    ],
)
@pytest.mark.parametrize("size", [10, 20])
def test_the_decisions_of_a_dndp_case_are_its_new_links(network, trips, size):
    instance = erbench.load_instance(f"dndp-{network}-{size}-10")
    assert len(instance.projects) == instance.new_links.sum() == size
    assert instance.pairs.demand.sum() == pytest.approx(trips)
    assert instance.budget == pytest.approx(instance.link_cost[instance.new_links].sum() / 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "budget", "optimum"),
    [
        ("dndp-sf-10-1", "25%", 6_227_910.6),
        ("dndp-sf-10-1", "50%", 5_678_135.4),
        ("dndp-sf-20-1", "25%", 5_179_852.9),
        ("dndp-sf-20-1", "50%", 4_281_923.9),
        ("dndp-sf-20-1", "75%", 3_908_943.6),
    ],
)
def test_exact_proves_a_dndp_optimum(name, budget, optimum):
    result = erbench.solve(erbench.load_instance(name, {"road.budget": budget}), "exact", time_limit=600)
    assert (result.status, result.total_travel_time) == ("optimal", pytest.approx(optimum, rel=1e-6))


@pytest.mark.parametrize(
    ("name", "candidates"), [("eastern-massachusetts", 258), ("anaheim", 796), ("chicago-sketch", 2176)]
)
def test_a_congested_instance_follows_the_documented_rule(name, candidates):
    instance = erbench.load_instance(f"tntp-{name}")
    links, vehicle, roads = instance.links, instance.vehicle, instance.candidates
    distances = shortest_distances(instance.nodes, links, instance.pairs)
    median = np.quantile(distances, 0.5, weights=instance.pairs.demand, method="inverted_cdf")
    pace = links.free_flow_time[roads].sum() / links.length[roads].sum()
    assert len(instance.projects) == candidates
    assert vehicle.battery == float(f"{median * vehicle.consumption / vehicle.initial_charge:.2g}")
    assert vehicle.fallback_penalty == float(f"{pace / 5:.2g}")
