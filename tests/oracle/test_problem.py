"""What a heuristic can learn of the projects and the pairs."""

import numpy as np
import pytest

import erbench
from tests.support.cases import CASES


def test_each_project_has_its_kind():
    kinds = {case: set(erbench.Problem(CASES / case).kinds) for case in ("braess", "new-link", "station")}
    assert kinds["braess"] == {"electric road"}
    assert "new link" in kinds["new-link"]
    assert "station" in kinds["station"]


def test_neighbours_share_a_node():
    problem = erbench.Problem("sioux-falls")
    ends = [set(project.name.split("-")) for project in problem.projects]
    for project, own in enumerate(ends):
        expected = [other for other, theirs in enumerate(ends) if other != project and own & theirs]
        assert problem.neighbours(project).tolist() == expected


def test_a_projects_flow_is_that_of_its_links_and_stations():
    problem = erbench.Problem(CASES / "mixed")
    equilibrium = erbench.evaluate(problem.instance, "all").equilibrium
    expected = [
        equilibrium.flows[list(project.links)].sum() + equilibrium.stops[list(project.stations)].sum()
        for project in problem.projects
    ]
    assert equilibrium.stops.any()
    assert problem.project_flows(equilibrium) == pytest.approx(expected)


def test_pairs_are_stranded_or_on_the_fallback():
    oracle = erbench.Oracle(CASES / "detour")
    equilibrium = oracle.equilibrium(np.zeros(oracle.problem.size, bool))
    assert (equilibrium.stranded.tolist(), equilibrium.fallback_trips.tolist()) == ([True], [0])
    assert not oracle.problem.project_flows(equilibrium).any()
    rescued = erbench.evaluate(erbench.load_instance(CASES / "detour", {"vehicle.fallback_penalty": 1}))
    assert rescued.equilibrium.fallback_trips == pytest.approx(rescued.instance.pairs.demand)
