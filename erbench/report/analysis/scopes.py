"""What an instance lets a design build, and so which designs of other instances are valid on it."""

from typing import NamedTuple, Self

from erbench.report.analysis.reference import Design
from erbench.results.facts import InstanceFacts


class Scope(NamedTuple):
    """Instances of one `family` differ at most in budget and kinds, so a design has one total on them all."""

    family: str
    budget: float
    spending_limit: float
    kinds: tuple[str, ...]
    buildable: frozenset[str]  # the ids of links and stations

    @classmethod
    def of(cls, facts: InstanceFacts) -> Self:
        buildable = frozenset(facts.buildable)
        return cls(facts.family_digest, facts.budget, facts.spending_limit, facts.kinds, buildable)

    def admits(self, design: Design) -> bool:
        return design.cost <= self.spending_limit and self.buildable.issuperset(design.links)

    def includes(self, other: "Scope") -> bool:
        """Whether it admits every design that the other, of the same family, does."""
        return other.budget <= self.spending_limit and self.buildable >= other.buildable
