"""Sets of designs that are given by covers, and what the budget implies for them.

A set of projects is the bits of an integer. A cover is a set of which a design must build at least one.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from erbench.oracle.bit_sets import cost_of, members
from erbench.oracle.evaluation import cheaper_than


class Subproblem(NamedTuple):
    """The designs that hold all that is fixed and a project of each cover, and only available projects."""

    available: int
    fixed: int
    covers: list[int]


def is_implied(cover: int, others: list[int]) -> bool:
    """Whether one of the others is a subset of this cover, so that to meet them is to meet it too."""
    for other in others:  # noqa: SIM110  this is the tree's hottest loop, and `any` takes twice as long
        if other & cover == other:
            return True
    return False


class Budget:
    """The cost of each project, and the ``money`` that a design may cost."""

    def __init__(self, costs: list[float], money: float) -> None:
        self.costs = costs
        self.money = money
        self._dearest = max(costs, default=0.0)

    def cost(self, projects: int) -> float:
        return cost_of(projects, self.costs)

    def narrowed(self, available: int, fixed: int, covers: Iterable[int]) -> Subproblem | None:
        """A subproblem with the same affordable designs, after propagation. None if that shows it has none.

        A cover with one available project fixes it, and a project that the budget rules out is no longer
        available. The covers that remain are not yet met, and are in order of size.
        """
        while True:
            with_a_choice = []
            for cover in covers:
                cover &= available
                if cover.bit_count() > 1:
                    with_a_choice.append(cover)
                elif cover:
                    fixed |= cover
                else:
                    return None
            unmet = {cover for cover in with_a_choice if not cover & fixed}
            covers = sorted(unmet, key=int.bit_count)
            money_left = self.money - self.cost(fixed)
            if money_left >= (len(covers) + 1) * self._dearest:  # enough for any choice, and a project more
                return Subproblem(available, fixed, covers)
            money_left, reduced_costs = self._dual_ascent(covers, money_left)
            if money_left < 0:
                return None
            too_dear = 0
            if money_left < self._dearest:
                for project in members(available & ~fixed):
                    if reduced_costs[project] > money_left:
                        too_dear |= 1 << project
            if not too_dear:
                return Subproblem(available, fixed, covers)
            available ^= too_dear

    def _dual_ascent(self, covers: list[int], money: float) -> tuple[float, list[float]]:
        """The most money that can be left once the covers are met, and each project's reduced cost.

        A design that meets the covers and builds a project leaves at least its reduced cost less than that.
        """
        reduced_costs = self.costs.copy()
        paid_off = 0  # projects whose reduced cost has been brought to zero
        for cover in covers:
            if not cover & paid_off:
                projects = members(cover)
                cheapest = min(projects, key=reduced_costs.__getitem__)
                payment = reduced_costs[cheapest]
                paid_off |= 1 << cheapest
                money -= payment
                for project in projects:
                    reduced_costs[project] -= payment
        return money, reduced_costs

    def search_cheapest(self, designs: Subproblem) -> Iterator[int | None]:
        """Branch and bound for the cheapest affordable design of a subproblem.

        It yields each design that is cheaper than those before, and None for each step of work.
        """
        budget = Budget(self.costs, self.money)
        waiting = [designs]
        while waiting:
            yield None
            node = budget.narrowed(*waiting.pop())
            if node is None:
                continue
            available, fixed, covers = node
            if covers:
                cheapest = 1 << min(members(covers[0]), key=self.costs.__getitem__)
                waiting.append(Subproblem(available ^ cheapest, fixed, covers))
                waiting.append(Subproblem(available, fixed | cheapest, covers))
            else:
                yield fixed
                budget.money = cheaper_than(self.cost(fixed))
