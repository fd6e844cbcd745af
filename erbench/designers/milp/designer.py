"""The loop: the master proposes a design, the oracle judges it, and a cut removes it with its like."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.bounds.exclusion_cuts import CutGenerator
from erbench.designers.bounds.first_bound import first_bound
from erbench.designers.incumbents.rounding import Rounding, rounded
from erbench.designers.incumbents.threshold_accepting import advance, improve_unless_rounding_does
from erbench.designers.milp.master import Master
from erbench.oracle.oracle import Oracle
from erbench.parts.parameter_checks import require_whole
from erbench.parts.starts.constructive import constructive_start

_LEAST_LPS, _MOST_LPS = 4, 50  # between two searches of the MILP
_HEAD_START, _MOVES = 2000, 200  # of the local search: before the master's first solve, and after each


@dataclass(frozen=True)
class Milp(Designer):
    """Exact: the system optimum under the budget as a MILP, with cuts until the bounds meet."""

    max_flows: int = 5_000  # flow variables; the smallest pairs beyond this count at their free-flow time

    deterministic: ClassVar[bool] = True
    open_track_only: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_whole("max_flows", self.max_flows, least=0)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        # `bound` holds for the designs that no cut has removed, and `generator.floor` for the rest.
        if (bound := first_bound(oracle)) == math.inf:
            return
        generator = CutGenerator(oracle)
        # With a generator of its own, every run takes the same course.
        own = np.random.default_rng(0)
        local_search, rounding = improve_unless_rounding_does(oracle, own), Rounding(oracle, own)
        with oracle.ledger.heuristic_start():
            start = constructive_start(oracle, own).design
            if bound < generator.target:
                advance(local_search, _HEAD_START)
        if bound >= generator.target:
            return
        master = Master(oracle, self.max_flows, bound)
        master.exclude(generator.cuts(start, bound))
        whole, lps = False, 0
        while bound < generator.target:
            oracle.checkpoint()
            built, rest = master.solve(bound, generator.target, whole)
            bound = max(bound, rest)
            oracle.report_bound(min(bound, generator.floor))
            design = None
            if built is not None and bound < generator.target:
                rounding(built)
                advance(local_search, _MOVES)
                if whole or not master.tightened:
                    design = built > 0.5 if whole else rounded(oracle.problem, built)
            fresh = design is not None and (whole or not master.excludes(design))
            if design is not None and fresh:
                master.exclude(generator.cuts(design, bound))
            # LPs are far quicker, so they go on for a while if they yield cuts, or new designs by rounding.
            lps = 0 if whole else lps + 1
            whole = not whole and lps >= (_MOST_LPS if fresh or master.tightened else _LEAST_LPS)
        oracle.report_bound(min(bound, generator.floor))
