"""The loop: the master problem proposes a design, the oracle evaluates it, and cuts remove it.

HiGHS takes no cuts during a search, so each search starts again from the root. Between searches the master is
solved as an LP, which adds tangents and cuts for each pair quickly, and yields further designs by rounding.

The master looks only for totals at least 5e-7 (relative) below the best, which leaves half of a tie for
HiGHS's own tolerances. So the total is proved, but the design need not be the cheapest that ties with it. The
reported bound is the master's dual bound less 1e-7 of it, and never below `first_bound`.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.designers.base import Designer
from erbench.designers.bounds.exclusion_cuts import CutGenerator
from erbench.designers.bounds.first_bound import first_bound
from erbench.designers.incumbents.rounding import Rounding, rounded
from erbench.designers.incumbents.threshold_accepting import advance, search_beside_lps
from erbench.designers.milp.master import Master
from erbench.oracle.oracle import Oracle
from erbench.oracle.problem import Problem
from erbench.parts.parameter_checks import require_whole
from erbench.parts.starts.constructive import constructive_start

# LPs between two searches of the MILP. They are far quicker, so they go on while they yield cuts or designs.
_LEAST_LPS = 4
_MOST_LPS = 50

# Moves of the local search: before the master's first solve, and after each.
_HEAD_START = 2000
_MOVES = 200


@dataclass(frozen=True)
class Milp(Designer):
    """Exact: the system optimum under the budget as a MILP, with cuts until the bounds meet."""

    max_flows: int = 5_000  # flow variables; the smallest pairs beyond this count at their free-flow time

    deterministic: ClassVar[bool] = True
    open_track_only: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_whole("max_flows", self.max_flows, least=0)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        bound = first_bound(oracle)  # from here on, of the designs that no cut has removed
        if bound == math.inf:
            return
        exclusions = CutGenerator(oracle)
        # A generator of its own keeps the whole run independent of the seed.
        own_rng = np.random.default_rng(0)
        local_search = search_beside_lps(oracle, own_rng)
        rounding = Rounding(oracle, own_rng)
        with oracle.ledger.heuristic_start():
            start = constructive_start(oracle, own_rng).design
            if bound < exclusions.target:
                advance(local_search, _HEAD_START)
        if bound >= exclusions.target:
            return
        master = Master(oracle, self.max_flows, bound)
        master.exclude(exclusions.cuts(start, bound))
        whole = False  # whether the next solve is a search of the MILP, and not its LP
        lps = 0  # since the last search
        while bound < exclusions.target:
            oracle.checkpoint()
            shares, master_bound = master.solve(bound, exclusions.target, whole)
            bound = max(bound, master_bound)
            oracle.report_bound(min(bound, exclusions.bound_on_removed))
            design = None
            if shares is not None and bound < exclusions.target:
                rounding.offer(shares)
                advance(local_search, _MOVES)
                design = _design_to_exclude(oracle.problem, master, shares, whole)
            if design is not None:
                master.exclude(exclusions.cuts(design, bound))
            if whole:
                whole = False
                lps = 0
            else:
                lps += 1
                has_progressed = design is not None or master.tightened
                whole = lps >= (_MOST_LPS if has_progressed else _LEAST_LPS)
        oracle.report_bound(min(bound, exclusions.bound_on_removed))


def _design_to_exclude(problem: Problem, master: Master, shares: Floats, whole: bool) -> Bools | None:
    """The MILP's design, or an LP's rounded one if it is new and no cut for a pair has removed the LP's."""
    if whole:
        return shares > 0.5
    if master.tightened:
        return None
    design = rounded(problem, shares)
    return None if master.excludes(design) else design
