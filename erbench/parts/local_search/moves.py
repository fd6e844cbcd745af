"""Random add, drop and swap moves, and a sampler that evaluates them."""

import numpy as np
from numpy.typing import ArrayLike

from erbench.arrays import Bools
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.unserved_flow import unserved_flow
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.random_numbers import Randomness, uniforms

_MOST_EXTRA_MOVES = 12  # in one proposal
_EXHAUSTED = 1000  # proposals in a row that were all evaluated before
_SHAKE_STEPS = 30
_BUSIEST = 10  # the busiest project is drawn this many times more often than an idle one
_CORRIDOR = 0.25  # chance that an addition goes on to a neighbouring project


class Moves:
    """Random moves that add a project, drop one, or swap one for another.

    An addition drops random projects until it fits. With a fallback, one addition in four goes on to a
    neighbour. In the open track a project is then also added the more often, the more fallback traffic passes
    it. Finding that traffic takes one relaxation.

    - `swap`: the share of swaps. Adds and drops share the rest.
    - `nearby`: the chance that an added project is sought within one link of a built one, which in a swap is
      the one that it replaces.
    - `limit`: the most that a design may cost; by default the budget.
    """

    def __init__(
        self,
        oracle: Oracle,
        rng: Randomness,
        *,
        swap: float = 0.4,
        nearby: float = 0.8,
        limit: float | None = None,
    ) -> None:
        require_number("swap", swap, high=1)
        require_number("nearby", nearby, high=1)
        problem = oracle.problem
        self.limit = problem.spending_limit if limit is None else limit
        require_number("limit", self.limit)
        self._problem = problem
        self._uniform = uniforms(rng)
        self._swap = swap
        self._nearby = nearby
        self._costs: list[float] = problem.costs.tolist()

        # A draw is uniform over a list, in which each project stands as many times as its weight says.
        weights = np.ones(problem.size, np.int64)
        self._builds_corridors = problem.instance.has_fallback
        if oracle.track == "open":
            flow = unserved_flow(oracle)
            if flow is None:
                self._builds_corridors = False
            else:
                weights += np.round(_BUSIEST * flow / flow.max()).astype(np.int64)
        weights[problem.costs > self.limit] = 0
        copies = [[project] * weight for project, weight in enumerate(weights.tolist())]
        self._anywhere = [copy for own in copies for copy in own]
        self._near: list[list[int]] = []
        for project, own in enumerate(copies):
            near = problem.adjacency.within_one_link(project) if own else []
            self._near.append([copy for other in near for copy in copies[other]])

    def apply(self, design: ArrayLike, count: int = 1) -> Bools:
        """A copy of the design after this many moves. It is within the limit if the design was."""
        if type(count) is not int or count < 0:  # spares the usual call a slower check
            require_whole("count", count, least=0)
        moved = self._problem.checked(design)
        built: list[int] = moved.nonzero()[0].tolist()
        cost = self._problem.cost(moved)
        for _ in range(count):
            cost = self._move(moved, built, cost)
        return moved

    def _move(self, design: Bools, built: list[int], cost: float) -> float:
        """Change the design and its list of built projects, and return its new cost."""
        uniform = self._uniform
        kind = uniform()
        is_swap = kind < self._swap
        is_drop = not is_swap and kind < (1 + self._swap) / 2
        position = int(uniform() * len(built))
        anchor = built[position] if built else None
        added = None if is_drop and built else self._unbuilt(design, anchor, self._nearby)
        if built and (is_swap or added is None):
            cost -= self._drop(design, built, position)
        while added is not None:
            cost += self._costs[added]
            while cost > self.limit and built:
                cost -= self._drop(design, built, int(uniform() * len(built)))
            design[added] = True
            built.append(added)
            goes_on = self._builds_corridors and uniform() < _CORRIDOR
            added = self._unbuilt(design, added, nearby=1.0) if goes_on else None
        return cost

    def _drop(self, design: Bools, built: list[int], position: int) -> float:
        """Returns the money that this frees."""
        project = built.pop(position)
        design[project] = False
        return self._costs[project]

    def _unbuilt(self, design: Bools, anchor: int | None, nearby: float) -> int | None:
        """The first unbuilt project in two draws near the anchor, by that chance, and three from anywhere."""
        uniform = self._uniform
        near = self._near[anchor] if anchor is not None and uniform() < nearby else []
        for choices in (near, near, self._anywhere, self._anywhere, self._anywhere):
            if choices:
                project = choices[int(uniform() * len(choices))]
                if not design[project]:
                    return project
        return None


class NeighbourSampler:
    """Evaluates random neighbours of a design. `swap` and `nearby` are those of `Moves`.

    While it meets only designs that were evaluated before, it chains more and more moves.
    """

    def __init__(self, oracle: Oracle, rng: Randomness, *, swap: float = 0.4, nearby: float = 0.8) -> None:
        self._oracle = oracle
        self._moves = Moves(oracle, rng, swap=swap, nearby=nearby)
        self._repeats = 0

    @property
    def exhausted(self) -> bool:
        """Whether the last 1,000 neighbours were all known, so that the search may as well end."""
        return self._repeats >= _EXHAUSTED

    def neighbour(self, design: ArrayLike) -> Evaluation:
        """Evaluate a random neighbour of this design."""
        oracle = self._oracle
        count = 1 + min(self._repeats // 2, _MOST_EXTRA_MOVES)
        before = oracle.evaluations
        found = oracle.evaluate(self._moves.apply(design, count))
        self._repeats = self._repeats + 1 if oracle.evaluations == before else 0
        return found

    def shake(self, start: Evaluation) -> Evaluation:
        """The end of a random walk of 30 steps from the start, which takes only the feasible ones."""
        current = start
        for _ in range(_SHAKE_STEPS):
            step = self.neighbour(current.design)
            if step.feasible:
                current = step
        return current
