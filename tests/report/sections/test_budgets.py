"""Designs count in every scenario in which they are valid, and the budget curves that follow."""

import pytest

import erbench
from erbench.instance.serial import digest
from erbench.report.analysis.study import arrange
from erbench.report.document import Plot
from erbench.report.sections.budgets import budget_blocks
from erbench.results.collection import Results
from tests.support.cases import RELEASES
from tests.support.made_up import rows_of, run

BOTH = "roads+stations"
ROAD = {"links": ["2-5"], "cost": 38.0}
STATION = {"links": ["station:2"], "cost": 20.0}


def study(*outcomes, unbuilt=1000.0):
    """Each outcome has a label, kinds, a budget, a total, and further fields of its run."""
    runs, instances = [], {}
    for name, kinds, budget, total, fields in outcomes:
        fields = dict(fields)
        overrides = {"road.build": kinds, "road.budget": budget, **fields.pop("settings", {})}
        instance = erbench.load_instance(RELEASES["d2db336"] / "mixed", overrides)
        instances[digest(instance)] = instance
        fields |= {"instance_name": "mixed", "instance_digest": digest(instance), "overrides": overrides}
        runs.append(
            run("a", total, instance=f"{name}(road.budget={budget})", unbuilt_total=unbuilt, **fields)
        )
    results = Results("trial", runs)
    results.instance = lambda record: instances[record.instance_digest]
    return arrange(results, {})


def table(found, *titles):
    *_, budgets = budget_blocks(found)
    return [tuple(row[title] for title in titles) for row in rows_of(budgets)]


def figure(found):
    (plot,) = [block for block in budget_blocks(found) if isinstance(block, Plot)]
    return plot.draw().axes[0]


def test_a_design_counts_where_it_is_affordable_and_allowed():
    found = study(
        ("roads", "roads", 30, 990.0, {"links": [], "cost": 0.0}),
        ("roads", "roads", 40, 900.0, ROAD),
        ("roads", "roads", 80, 950.0, ROAD),
        ("stations", "stations", 80, 920.0, STATION),
        ("both", BOTH, 30, None, {}),
        ("both", BOTH, 80, 960.0, ROAD),
        ("other battery", BOTH, 80, 970.0, ROAD | {"settings": {"vehicle.battery": 30}}),
    )
    cases = list(found.cases.values())
    assert [case.reference.total for case in cases] == [990, 900, 900, 920, 920, 900, 970]
    assert [found.best_valid_run(case).total_travel_time for case in cases] == [
        990,
        900,
        900,
        920,
        920,
        900,
        970,
    ]
    assert [case.reference.origin == "scenario" for case in cases] == [0, 0, 1, 0, 1, 1, 0]
    assert cases[5].reference.describe() == "best known 900, found on roads(road.budget=40), no bound"
    assert cases[5].samples["a"].gaps == pytest.approx([60 / 900])


def test_a_design_from_elsewhere_refutes_a_bound():
    found = study(
        ("roads", "roads", 40, 900.0, ROAD),
        ("both", BOTH, 40, 950.0, STATION | {"status": "optimal", "lower_bound": 950.0, "claimed": False}),
    )
    reference = list(found.cases.values())[1].reference
    assert (reference.refuted, reference.proved) == (("a",), False)


def test_the_saving_for_each_further_unit_of_money():
    bounded = {"links": ["station:2", "station:4"], "cost": 50.0, "lower_bound": 800.0, "claimed": False}
    found = study(
        ("$ites", "stations", 25, 900.0, STATION),
        ("$ites", "stations", "100%", 850.0, bounded),  # of 75
        ("_both", BOTH, 75, 850.0001, bounded | {"lower_bound": None}),
    )
    titles = (
        "Scenario",
        "Budget",
        "Total (veh-h)",
        "At most (veh-h)",
        "For each further unit of money (veh-h)",
    )
    assert table(found, *titles) == [
        ("$ites", "25", "900", "\N{EN DASH}", "4"),
        ("$ites", "75", "850", "200", "1"),
        ("_both", "75", "850", "\N{EN DASH}", "2"),
    ]
    axes = figure(found)
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [
        "$ites",
        "_both",
        "best known",
        "bound",
    ]
    assert axes.lines[0].get_xydata().tolist() == [[0, 0], [25, 100], [75, 150]]
    assert axes.lines[1].get_xydata()[1].tolist() == [75, 200]


def test_where_building_nothing_is_infeasible_scenarios_count_from_one_total():
    found = study(
        ("roads", "roads", 10, None, {}),
        ("roads", "roads", 40, 900.0, ROAD),
        ("roads", "roads", 80, 880.0, {"links": ["2-5", "5-2"], "cost": 76.0}),
        ("both", BOTH, 40, 850.0, STATION),
        unbuilt=None,
    )
    assert table(found, "Scenario", "Time saved (veh-h)") == [("roads", "0"), ("roads", "20"), ("both", "50")]
    assert figure(found).lines[0].get_xydata().tolist() == [[40, 900], [80, 880]]
