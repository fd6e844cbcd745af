"""One run: a designer, an instance, a seed and limits."""

from numbers import Integral

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.loading.registry import make_designer
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.oracle.active_runs import running
from erbench.oracle.oracle import Oracle
from erbench.oracle.search_over import SearchOver
from erbench.oracle.settings import Limits, OracleSettings
from erbench.solving.global_seeds import seeded_globals
from erbench.solving.result import Result, conclude

DEFAULT_SECONDS = 60.0


def solve(
    instance: Instance,
    designer: Designer | str,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    gap: float = DEFAULT_GAP,
    work_limit: int = DEFAULT_WORK_LIMIT,
    warm_start: bool = True,
) -> Result:
    """Run a designer, given as an object or by name. With neither limit it stops after 60 seconds."""
    if isinstance(designer, str):
        designer = make_designer(designer)
    if not isinstance(designer, Designer):
        raise InputError(f"Expected a designer's name or an instance of a Designer class, not {designer!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")
    if time_limit is None and max_evaluations is None:
        time_limit = DEFAULT_SECONDS
    oracle = Oracle(
        instance, Limits(time_limit, max_evaluations), OracleSettings(gap, work_limit, warm_start)
    )
    return conclude(designer, oracle, search(designer, oracle, seed))


def search(designer: Designer, oracle: Oracle, seed: int) -> str:
    """Let the designer search until it or the oracle stops, and return what stopped it."""
    with seeded_globals(int(seed)), running(oracle) as run:
        try:
            designer.search(oracle, np.random.default_rng(seed))
        except SearchOver as end:
            if end.run not in (None, run):
                raise  # a designer has called `solve`, and its own run is over
            return end.reason
        return run.stopped_by
