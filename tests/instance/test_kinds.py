"""road.build chooses the kinds of project."""

import pytest

import erbench
from erbench.experiment.specification import InstanceEntry
from erbench.experiment.variants import instance_variants
from erbench.instance.no_candidates import why_no_candidates
from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest, to_dict
from tests.support.cases import EXACT, RELEASES
from tests.support.writing import HEADER, load, refusal, write

MIXED = RELEASES["d2db336"] / "mixed"


def mixed(kinds, **others):
    return erbench.load_instance(MIXED, {"road.build": kinds, **others})


def test_all_kinds_change_neither_the_digest_nor_the_stored_form():
    plain = erbench.load_instance(MIXED)
    listed = mixed(["new-links", "stations", "roads", "roads"])
    assert (digest(listed), to_dict(listed)) == (digest(plain), to_dict(plain))
    assert "build" not in to_dict(plain)["road"]


@pytest.mark.parametrize("kinds", [["stations", "roads"], "roads+stations", "[roads, stations]"])
def test_a_choice_is_saved_and_stored(kinds, tmp_path):
    instance = mixed(kinds)
    instance.save(tmp_path)
    for copy in (erbench.load_instance(tmp_path), from_dict(to_dict(instance))):
        assert (copy.road.build, digest(copy)) == (("roads", "stations"), digest(instance))
    assert digest(instance) != digest(erbench.load_instance(MIXED))


@pytest.mark.parametrize("kinds", [[], "", "road", ["roads", 1], [["roads"]], 3])
def test_bad_kinds(kinds):
    assert "road.build should list one or more of 'roads'" in refusal(MIXED, {"road.build": kinds})


def test_a_percentage_is_of_what_may_be_built():
    assert mixed("stations").budget_text == "26.25 (35% of all projects)"  # of 25 + 20 + 30


@pytest.mark.parametrize(
    ("kinds", "allowed"),
    [("roads", "electric road"), ("stations", "station"), ("new-links", "new link")],
)
def test_the_optimum_is_the_best_design_of_that_kind(kinds, allowed):
    instance = mixed(kinds, **{"road.budget": 100})
    everything = erbench.Problem(erbench.load_instance(MIXED))
    links = everything.links(everything.kinds == allowed)
    assert erbench.evaluate(instance, "all").links == links
    results = [erbench.solve(instance, designer) for designer in EXACT]
    for result in results:
        assert result.status == "optimal"
        assert result.total_travel_time == pytest.approx(results[0].total_travel_time, rel=1e-5)
        unrestricted = erbench.evaluate(MIXED, result.links)
        assert result.total_travel_time == pytest.approx(unrestricted.total_travel_time, rel=1e-6)


def test_a_project_of_several_kinds_needs_them_all(tmp_path):
    links = f"{HEADER},project\nA,B,6,1000,50,hub\nB,A,6,1000,50,\n"
    write(tmp_path, links, stations="node,stop_time,cost,project\nA,20,5,hub\n")

    def only(kinds):
        return load(tmp_path, {"road.build": kinds, "road.min_length": 0})[0]

    assert [project.name for project in only("roads+stations").projects] == ["hub", "B-A"]
    assert only("roads").candidates.tolist() == [False, True]
    assert why_no_candidates(only("stations")) == "Nothing can be built: road.build does not list 'roads'."
    with pytest.raises(erbench.InputError, match=r"Link 'A-B' .* 'hub' is built whole .* list 'stations'"):
        erbench.evaluate(only("roads"), ["A-B"])


def test_naming_what_is_ruled_out():
    causes = {
        "station:8": "road.build does not list 'stations'",
        "1-5": "road.build does not list 'new-links'",
        "station:6": "it is built already",
    }
    for name, cause in causes.items():
        with pytest.raises(erbench.InputError, match=f"'{name}' is no candidate: {cause}"):
            erbench.evaluate(mixed("roads"), [name])


def test_in_an_experiment():
    def labels(kinds, label=None):
        entry = InstanceEntry(instance=["mixed"], label=label, set={"road.build": kinds})
        return [variant.label for variant in instance_variants(entry, MIXED.parent)]

    assert labels([["roads", "stations"]]) == ["mixed(road.build=roads+stations)"]
    assert labels([["roads", "stations"]], "both") == ["both"]
    with pytest.warns(erbench.InputWarning, match="one kind at a time"):
        assert labels(["roads", "stations"]) == ["mixed(road.build=roads)", "mixed(road.build=stations)"]
