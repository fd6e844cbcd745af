"""Branch and bound on equilibria: a depth-first tree that starts with every project and takes some away.

docs/exact.md lists the rules, and why each is valid. Sets of projects are the bits of integers.

Without a range limit, the covers of a flow are just the new links that carry some of it. So for as long as
those of the system optimum cost too much, the tree branches on them and needs no equilibrium. That is valid
because the children partition a node's designs for any covers, and no affordable design meets all of these.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from erbench.arrays import Bools
from erbench.designers.bounds.covers import Accelerating, grow, is_hopeless
from erbench.designers.exact.shared_equilibria import Shared, SharedEquilibria
from erbench.designers.exact.subproblem import Budget, Subproblem, is_implied
from erbench.designers.incumbents.ties import highest_tie
from erbench.oracle.bit_sets import as_bits, as_design
from erbench.oracle.evaluation import cheaper_than
from erbench.oracle.oracle import Oracle

MOST_LEARNT_COVERS = 500  # each slows every node that it does not prune

# Learning covers may take so many system optima, and so many more for each node of the tree.
FIRST_LEARNING_SOLVES = 500
LEARNING_SOLVES_PER_NODE = 0.3

COVERS_PER_STEP = 64  # passing over so many while branching counts as a step of work

_Children = Iterator[Subproblem | None]  # None marks a step of work that gave no child


class _PruningRecord:
    """Says where to solve the system optimum. It costs as much as an equilibrium, and often prunes nothing.

    Nodes are put in bands, by how far their equilibrium is above the target. Each band has a credit of
    solves, which grows when one of them prunes. It also grows slowly by itself, so no band is given up.
    """

    BAND_WIDTH = 0.005  # relative to the target
    FIRST_CREDIT = 6.0
    CREDIT_PER_PRUNING = 3
    CREDIT_PER_NODE = 1 / 32

    def __init__(self) -> None:
        self._credit: defaultdict[int, float] = defaultdict(lambda: self.FIRST_CREDIT)

    def band(self, total: float, target: float) -> int:
        excess = total / max(target, 1e-300) - 1
        return int(min(excess, 1.0) / self.BAND_WIDTH)

    def grants_solve(self, band: int) -> bool:
        """Count a node of this band. If its system optimum is to be solved, that is paid for."""
        self._credit[band] += self.CREDIT_PER_NODE
        if self._credit[band] < 1:
            return False
        self._credit[band] -= 1
        return True

    def add_pruning(self, band: int) -> None:
        self._credit[band] += self.CREDIT_PER_PRUNING


class Tree:
    """Evaluates the cheapest design of each equilibrium that may be below the target.

    The target is the lower of ``cutoff`` and the highest total that ties with the incumbent. Once the steps
    have ended, no affordable design is below both ``bound`` and the incumbent's total.
    """

    def __init__(self, oracle: Oracle, equilibria: SharedEquilibria, cutoff: float = math.inf) -> None:
        problem = oracle.problem
        self.bound = cutoff
        self._oracle = oracle
        self._equilibria = equilibria
        self._cutoff = cutoff
        self._size = problem.size
        self._range_limited = problem.instance.range_limited
        self._budget = Budget(problem.costs.tolist(), problem.spending_limit)
        self._pruning = _PruningRecord()
        self._learnt_covers: list[int] = []
        self._learning_solves = 0
        self._nodes = 0

    @property
    def _target(self) -> float:
        return min(self._cutoff, highest_tie(self._oracle))

    def steps(self) -> Iterator[None]:
        """Search the whole tree, and yield before each step of work."""
        oracle = self._oracle
        everything = (1 << self._size) - 1
        root = self._budget.narrowed(everything, 0, ())
        # For each node from the root down: its remaining children, and how many learnt covers it has seen.
        path: list[tuple[_Children, int]] = [(iter([root]), 0)]
        while path:
            yield
            if oracle.best and oracle.trace.proved:  # only a cheaper tie can still win
                self._budget.money = cheaper_than(oracle.best.cost)
                self.bound = min(self.bound, oracle.trace.lower_bound or 0.0)
            children, covers_seen = path[-1]
            try:
                node = next(children)
            except StopIteration:
                path.pop()
                continue
            if node:
                node = self._with_covers(node, self._learnt_covers[covers_seen:])
            if node:
                path.append((self._children(node), len(self._learnt_covers)))

    def _with_covers(self, node: Subproblem, learnt: list[int]) -> Subproblem | None:
        new = [cover for cover in learnt if not cover & node.fixed and not is_implied(cover, node.covers)]
        if not new:
            return node
        return self._budget.narrowed(node.available, node.fixed, node.covers + new)

    def _children(self, node: Subproblem) -> _Children:
        """Settle the node's designs that share the equilibrium of all its projects. Branch on the rest."""
        self._nodes += 1
        if not self._range_limited:
            # The projects are new links, and nearly all are used. Where the budget cannot buy those that the
            # system optimum uses, branching on them settles as much as an equilibrium would, and saves it.
            if self._is_hopeless(as_design(node.available, self._size)):
                return
            covers = self._equilibria.of_last_system_optimum(node.available, node.fixed)
            if not self._meeting(node, covers):
                yield from self._branch(node, covers)
                return
        shared = self._equilibria.of(node.available, node.fixed)
        if shared.least_total == math.inf:
            self._learn_cover(node.available)
            return
        if self._may_beat_target(node, shared):
            shared = self._equilibria.of(node.available, node.fixed, self._target)
        if self._may_beat_target(node, shared):
            shared = self._equilibria.of(node.available, node.fixed, self._target, tightly=True)
            yield from self._evaluate_cheapest(node, shared)
        # The system optimum is put off until the node proves to have a child, since many have none.
        tried_to_prune = not self._range_limited
        for child in self._branch(node, shared.covers):
            if child and not tried_to_prune:
                if self._prunes(node.available, shared.estimate):
                    return
                tried_to_prune = True
            yield child

    def _may_beat_target(self, node: Subproblem, shared: Shared) -> bool:
        """Whether an affordable design of the node shares an equilibrium that may be below the target."""
        return shared.least_total <= self._target and self._meeting(node, shared.covers) is not None

    def _meeting(self, node: Subproblem, covers: dict[int, float]) -> Subproblem | None:
        """The node's designs that meet these covers too."""
        return self._budget.narrowed(node.available, node.fixed, [*node.covers, *covers])

    def _evaluate_cheapest(self, node: Subproblem, shared: Shared) -> Iterator[None]:
        """Of the node's designs that share this equilibrium, for as long as it may be below the target."""
        designs = self._meeting(node, shared.covers)
        if designs is None:
            return
        for projects in self._budget.search_cheapest(designs):
            if shared.least_total > self._target:
                return
            if projects is not None:
                self.bound = min(self.bound, shared.least_total)
                design = as_design(projects, self._size)
                if not self._oracle.known(design):
                    self._oracle.evaluate(design)
            yield

    def _branch(self, node: Subproblem, flows: dict[int, float]) -> _Children:
        """Partition the node's designs that fail one of these covers, by the first that they fail.

        ``flows`` has each cover with the flow that needs it.
        """
        fixed = node.fixed
        to_meet = node.covers.copy()
        # Small covers narrow the later children most, and large flows get the first ones pruned.
        ranked = sorted([(cover.bit_count(), -flow, cover) for cover, flow in flows.items()])
        for rank, (size, _, cover) in enumerate(ranked, 1):
            if cover & fixed or is_implied(cover, to_meet):  # no design that is left can fail it
                if rank % COVERS_PER_STEP == 0:
                    yield None
                continue
            yield self._budget.narrowed(node.available ^ cover, fixed, to_meet)
            if size > 1:
                to_meet.append(cover)
            else:
                fixed |= cover
                if self._budget.cost(fixed) > self._budget.money:
                    return

    def _prunes(self, projects: int, total: float) -> bool:
        """Try to prune by the system optimum of these projects, whose equilibrium has this total."""
        if total <= self._target:  # the system optimum is lower still
            return False
        band = self._pruning.band(total, self._target)
        if not self._pruning.grants_solve(band):
            return False
        if not self._is_hopeless(as_design(projects, self._size)):
            return False
        self._pruning.add_pruning(band)
        self._learn_cover(projects)
        return True

    def _is_hopeless(self, design: Bools) -> bool:
        return is_hopeless(self._oracle, design, self._target)

    def _learn_cover(self, projects: int) -> None:
        """Grow a hopeless design for as long as it stays so. What it leaves out is a cover for every node."""
        allowed_solves = FIRST_LEARNING_SOLVES + LEARNING_SOLVES_PER_NODE * self._nodes
        if len(self._learnt_covers) == MOST_LEARNT_COVERS or self._learning_solves > allowed_solves:
            return

        def stays_hopeless(design: Bools) -> bool:
            self._learning_solves += 1
            return self._is_hopeless(design)

        grown = grow(self._oracle, as_design(projects, self._size), stays_hopeless, Accelerating())
        self._learnt_covers.append(as_bits(~grown))
