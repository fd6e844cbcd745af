"""What an instance lets a design build, and so which designs of other instances are valid on it."""

from dataclasses import replace
from typing import NamedTuple, Self

from erbench.instance.kinds import ALL_KINDS
from erbench.instance.model import Instance
from erbench.instance.serial import digest
from erbench.oracle.problem import Problem
from erbench.report.analysis.reference import Design


class Scope(NamedTuple):
    """Instances of one `family` differ at most in budget and kinds, so a design has one total on them all."""

    family: str
    budget: float
    spending_limit: float
    kinds: tuple[str, ...]
    buildable: frozenset[str]  # the ids of links and stations

    @classmethod
    def of(cls, instance: Instance) -> Self:
        road = instance.road.model_copy(update={"budget": 0.0, "build": ALL_KINDS})
        family = digest(replace(instance, road=road))
        problem = Problem(instance)
        buildable = frozenset(problem.links([True] * problem.size))
        return cls(family, problem.budget, problem.spending_limit, instance.road.build, buildable)

    def admits(self, design: Design) -> bool:
        return design.cost <= self.spending_limit and self.buildable.issuperset(design.links)

    def includes(self, other: "Scope") -> bool:
        """Whether it admits every design that the other, of the same family, does."""
        return other.budget <= self.spending_limit and self.buildable >= other.buildable
