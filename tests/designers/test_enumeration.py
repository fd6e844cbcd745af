import pytest

from erbench import InputError, load_instance, solve
from erbench.designers.enumeration import Enumerate
from tests.support.cases import CASES


def test_refuses_one_design_too_many():
    braess = load_instance(CASES / "braess")  # any three of five links are affordable: 1 + 5 + 10 + 10
    assert solve(braess, Enumerate(max_designs=26)).evaluations == 26
    with pytest.raises(InputError, match="more than 25 affordable designs"):
        solve(braess, Enumerate(max_designs=25))


def test_refuses_the_papers_instance():
    with pytest.raises(InputError, match="more than 100,000 affordable designs"):
        solve(load_instance("sioux-falls"), "enumerate")


def test_a_design_that_costs_exactly_the_budget_is_included():
    result = solve(load_instance(CASES / "detour", {"road.budget": 1.4e6}), "enumerate")
    assert (result.status, result.links) == ("optimal", ["B-C"])
