"""A depth-first tree over the affordable designs, which starts with every project and takes some away."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterator

from erbench.designers.exact.shared_equilibria import SharedEquilibria
from erbench.designers.exact.subproblem import Budget, Subproblem
from erbench.oracle.bit_sets import as_design, members
from erbench.oracle.evaluation import TIE, cheaper_than
from erbench.oracle.oracle import Oracle

MOST_COVERS = 500  # that the tree learns; each slows every node that it does not decide
FIRST_SOLVES, SOLVES_PER_NODE = 500, 0.3  # that may go into learning them
BAND = 0.005  # equilibria are grouped by how far they are above the target, relative to it
REWARD, PROBE = 3, 32  # a band earns so many system optima for one that prunes, and one for so many nodes

_Children = Iterator[Subproblem | None]  # None marks a step of work


class Tree:
    """Evaluates the cheapest design of each equilibrium that may be below the target, which never rises."""

    def __init__(self, oracle: Oracle, equilibria: SharedEquilibria, ceiling: float = math.inf) -> None:
        self.floor = ceiling  # once the steps have ended, no design is below both this and the best total
        self._oracle, self._equilibria, self._ceiling = oracle, equilibria, ceiling
        problem = oracle.problem
        self._size, self._limited = problem.size, problem.instance.range_limited
        self._budget = Budget(problem.costs.tolist(), problem.spending_limit)
        self._covers: list[int] = []
        self._nodes = self._solves = 0
        self._credit: defaultdict[int, float] = defaultdict(lambda: 2.0 * REWARD)  # by band

    @property
    def _target(self) -> float:
        """Designs that tie with the best are kept in the tree, since the cheapest of them wins."""
        return min(self._ceiling, self._oracle.trace.lowest_total * (1 + TIE))

    def steps(self) -> Iterator[None]:
        oracle, budget = self._oracle, self._budget
        path: list[tuple[_Children, int]] = [(iter([budget.narrowed((1 << self._size) - 1, 0, ())]), 0)]
        while path:
            yield
            if oracle.best and oracle.trace.proved:  # only a cheaper tie can still win
                budget.money = cheaper_than(oracle.best.cost)
                self.floor = min(self.floor, oracle.trace.lower_bound or 0.0)
            children, known = path[-1]
            for node in children:
                if node and (node := self._with_covers(node, self._covers[known:])):
                    path.append((self._children(node), len(self._covers)))
                break
            else:
                path.pop()

    def _with_covers(self, node: Subproblem, learnt: list[int]) -> Subproblem | None:
        new = [cover for cover in learnt if not cover & node.fixed and not _implied(cover, node.covers)]
        return self._budget.narrowed(node.available, node.fixed, node.covers + new) if new else node

    def _children(self, node: Subproblem) -> _Children:
        self._nodes += 1
        if not self._limited:
            # Nearly every new link is used, so most nodes are too dear whatever their equilibrium.
            if self._misses(node.available):
                return
            covers = self._equilibria.of_last_system_optimum(node.available, node.fixed)
            if not self._sharing(node, covers):
                yield from self._split(node, covers)
                return
        shared = self._equilibria.of(node.available, node.fixed, self._target)
        if shared.least_total == math.inf:
            self._learn_cover(node.available)
            return
        if shared.least_total <= self._target and self._sharing(node, shared.covers):
            shared = self._equilibria.of(node.available, node.fixed, self._target, tightly=True)
            yield from self._evaluate_cheapest(node, shared.covers, shared.least_total)
        first = self._limited
        for child in self._split(node, shared.covers):
            if child and first:
                if self._hopeless(node.available, shared.least_total):
                    return
                first = False
            yield child

    def _sharing(self, node: Subproblem, covers: dict[int, float]) -> Subproblem | None:
        return self._budget.narrowed(node.available, node.fixed, [*node.covers, *covers])

    def _evaluate_cheapest(
        self, node: Subproblem, covers: dict[int, float], least_total: float
    ) -> Generator[None, None, None]:
        designs = self._sharing(node, covers)
        for projects in self._budget.ever_cheaper(designs) if designs else ():
            if least_total > self._target:
                return
            if projects is not None:
                self.floor = min(self.floor, least_total)
                if not self._oracle.known(design := as_design(projects, self._size)):
                    self._oracle.evaluate(design)
            yield

    def _split(self, node: Subproblem, flows: dict[int, float]) -> _Children:
        """The designs that fail one of these covers, by the first that they fail."""
        available, fixed, kept = node.available, node.fixed, node.covers.copy()
        # Small covers narrow the later children most, and large flows get the first ones pruned.
        for turn, (_, _, cover) in enumerate(sorted([(c.bit_count(), -f, c) for c, f in flows.items()]), 1):
            if cover & fixed or _implied(cover, kept):
                if turn % 64 == 0:
                    yield None
                continue
            yield self._budget.narrowed(available ^ cover, fixed, kept)
            if cover & (cover - 1):
                kept.append(cover)
            else:
                fixed |= cover
                if self._budget.cost(fixed) > self._budget.money:
                    return

    def _hopeless(self, projects: int, total: float) -> bool:
        """Whether the system optimum misses the target. It is solved only where that has often been so."""
        if total <= self._target:
            return False
        band = int(min(total / max(self._target, 1e-300) - 1, 1.0) / BAND)
        self._credit[band] += 1 / PROBE
        if self._credit[band] < 1:
            return False
        self._credit[band] -= 1
        if not self._misses(projects):
            return False
        self._credit[band] += REWARD
        self._learn_cover(projects)
        return True

    def _misses(self, projects: int) -> bool:
        target = self._target
        return self._oracle.system_bound(as_design(projects, self._size), target) >= target

    def _learn_cover(self, projects: int) -> None:
        """Grow a hopeless design while it stays so. Cheap projects go first, to leave dear ones out."""
        if len(self._covers) == MOST_COVERS or self._solves > FIRST_SOLVES + SOLVES_PER_NODE * self._nodes:
            return
        everything = (1 << self._size) - 1
        waiting, streak = sorted(members(everything ^ projects), key=self._budget.costs.__getitem__), 0
        while waiting:
            # On large networks most projects do not matter, so a run of successes tries several at once.
            batch = waiting[: 1 + streak // 4]
            larger = projects | sum(1 << project for project in batch)
            self._solves += 1
            if self._misses(larger):
                projects, waiting, streak = larger, waiting[len(batch) :], streak + len(batch)
            else:
                waiting, streak = waiting[1:] if len(batch) == 1 else waiting, 0
        self._covers.append(everything ^ projects)


def _implied(cover: int, others: list[int]) -> bool:
    outside = ~cover
    return 0 in map(outside.__and__, others)
