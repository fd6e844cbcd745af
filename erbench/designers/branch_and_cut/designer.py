"""The designer that runs branch and cut alone."""

import math
from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.bounds.delay_model import GROUPS
from erbench.designers.bounds.first_bound import first_bound
from erbench.designers.branch_and_cut.search import Search
from erbench.designers.incumbents.threshold_accepting import advance, search_beside_lps
from erbench.oracle.oracle import Oracle
from erbench.parts.parameter_checks import require_whole
from erbench.parts.starts.constructive import constructive_start

_MOVES = 20  # of the local search, for each LP solution


@dataclass(frozen=True)
class BranchAndCut(Designer):
    """Exact: branch and cut in SCIP, on cuts for each pair. Suits many pairs and light congestion."""

    groups: int = GROUPS  # delay variables; the smaller pairs share them

    deterministic: ClassVar[bool] = True
    open_track_only: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_whole("groups", self.groups, least=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        if first_bound(oracle) == math.inf:
            return
        # A generator of its own keeps the whole run independent of the seed.
        own_rng = np.random.default_rng(0)
        constructive_start(oracle, own_rng)
        local_search = search_beside_lps(oracle, own_rng)
        with closing(Search(oracle, self.groups).steps()) as steps:
            for _ in steps:
                advance(local_search, _MOVES)
