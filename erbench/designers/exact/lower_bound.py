"""The anytime lower bound: prove, for rising targets, that no affordable design's system optimum is below."""

import math
from collections.abc import Generator

import numpy as np

from erbench.arrays import Floats
from erbench.designers.branch_and_cut.scip_tree import Answer, ScipTree
from erbench.designers.exact.cover_cuts import grow
from erbench.designers.exact.known_sides import KnownSides
from erbench.designers.exact.project_sets import ProjectSets
from erbench.designers.parts.delay_model import Row
from erbench.oracle.bit_sets import members
from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle

FIRST_RISE, GROWTH = 2e-5, 4  # near the start covers are small, and a target is soon refuted
_ROUNDS = 3  # of covers at one node below the root
_BUDGET = 1e3  # in the objective, with a margin of a thousandth for SCIP's tolerances


def raise_bound(oracle: Oracle, sets: ProjectSets) -> Generator[None, None, None]:
    """Close it if it is left unfinished, which ends SCIP's thread."""
    bound = oracle.system_bound(sets.design(sets.costing_at_most(oracle.problem.spending_limit)))
    ceiling, rise = math.inf, FIRST_RISE
    oracle.report_bound(bound)
    yield
    while 0 < bound < (top := min(ceiling, oracle.trace.lowest_total) * (1 - TIE / 2)):
        target = min(bound * (1 + rise), top)
        witness = yield from _design_below(oracle, sets, target)
        if witness is None:
            bound, rise = target, rise * GROWTH
            oracle.report_bound(bound)
        else:
            # No bound of this kind can pass the witness's system optimum. It is often a good design, too.
            design = sets.design(witness)
            ceiling = min(target, oracle.system_bound(design))
            oracle.evaluate(design)


def _design_below(oracle: Oracle, sets: ProjectSets, target: float) -> Generator[None, None, int | None]:
    """An affordable design that may beat the target, or None. SCIP seeks one that meets every cover."""
    budget, sides, costs = oracle.problem.spending_limit, KnownSides(oracle, sets), np.array(sets.cost)
    fits, cutoff = (costs <= budget).astype(np.float64), _BUDGET + 1e-3
    prices, node, rounds = fits * costs * _BUDGET / (budget or 1.0), 0, 0
    with ScipTree(prices, fits, len(costs), Answer([], [], cutoff), oracle.seconds_left) as tree:
        while (point := tree.next_point(oracle.checkpoint)) is not None:
            yield
            node, rounds = point.node, rounds + 1 if point.node == node else 1
            whole, covers = point.kind != "fractional", []
            shares = point.values.round() if whole else point.values
            built = sum(1 << bit for bit in np.flatnonzero(shares > 1 - 1e-6).tolist())
            if whole or point.depth == 0 or rounds <= _ROUNDS:
                if not sides.misses(built, target):
                    return built  # it costs no more than the point, which is below the cutoff
                covers = _violated_cover(sides, sets, built, shares, target)
            tree.answer(Answer([], covers, cutoff))
    oracle.checkpoint()
    if not tree.exhausted:
        raise RuntimeError("SCIP stopped before it had solved a covering problem.")
    return None


def _violated_cover(
    sides: KnownSides, sets: ProjectSets, built: int, shares: Floats, target: float
) -> list[Row]:
    """Projects go in by falling share, so that those left out have little between them."""
    rest = sorted(members(sets.everything & ~built), key=lambda bit: -shares[bit])
    partly = [bit for bit in rest if shares[bit] > 1e-6]
    built = grow(sides, built, partly, target)
    if sum(shares[bit] for bit in partly if not built >> bit & 1) > 0.95:
        return []
    cover = sets.everything & ~grow(sides, built, rest[len(partly) :], target)
    sides.add_cover(cover)
    return [Row(np.array(members(cover), np.int64), np.ones(cover.bit_count()), 1.0)]
