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


class Budget:
    def __init__(self, costs: list[float], money: float) -> None:
        self.costs, self.money = costs, money
        self._dearest = max(costs, default=0.0)

    def cost(self, projects: int) -> float:
        return cost_of(projects, self.costs)

    def narrowed(self, available: int, fixed: int, covers: Iterable[int]) -> Subproblem | None:
        """The same affordable designs, with the easy consequences drawn. None if there are none."""
        while True:
            wide = []
            for cover in covers:
                cover &= available
                if cover & (cover - 1):
                    wide.append(cover)
                elif cover:
                    fixed |= cover
                else:
                    return None
            covers = sorted({cover for cover in wide if not cover & fixed}, key=int.bit_count)
            left = self.money - self.cost(fixed)
            if left >= (len(covers) + 1) * self._dearest:
                return Subproblem(available, fixed, covers)
            left, extra = self._pay_for(covers, left)
            if left < 0:
                return None
            free = members(available & ~fixed) if left < self._dearest else ()
            if not (too_dear := sum([1 << project for project in free if extra[project] > left])):
                return Subproblem(available, fixed, covers)
            available ^= too_dear

    def _pay_for(self, covers: list[int], money: float) -> tuple[float, list[float]]:
        """Dual ascent. Returns the most that can be left, and what each project would take from that."""
        extra, paid = self.costs.copy(), 0
        for cover in covers:
            if not cover & paid:
                projects = members(cover)
                cheapest = min(projects, key=extra.__getitem__)
                price, paid = extra[cheapest], paid | 1 << cheapest
                money -= price
                for project in projects:
                    extra[project] -= price
        return money, extra

    def ever_cheaper(self, designs: Subproblem) -> Iterator[int | None]:
        """Affordable designs of a subproblem, the last of them its cheapest. None marks a step of work."""
        budget, waiting = Budget(self.costs, self.money), [designs]
        while waiting:
            yield None
            if (node := budget.narrowed(*waiting.pop())) is None:
                continue
            available, fixed, covers = node
            if covers:
                project = 1 << min(members(covers[0]), key=self.costs.__getitem__)
                waiting.append(Subproblem(available ^ project, fixed, covers))
                waiting.append(Subproblem(available, fixed | project, covers))
            else:
                yield fixed
                budget.money = cheaper_than(self.cost(fixed))
