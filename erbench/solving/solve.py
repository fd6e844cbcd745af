"""One run: a designer, an instance, a seed and limits."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from erbench.designers.base import Designer
from erbench.designers.loading.registry import make_designer, require_track
from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT
from erbench.errors import InputError
from erbench.instance.loading import InstanceSource, as_instance
from erbench.kernels.compiling import ensure_compiled
from erbench.oracle.ledger import SearchOver, active_runs, refuse_in_black_box_run, running
from erbench.oracle.oracle import Oracle
from erbench.oracle.settings import Limits, OracleSettings
from erbench.solving.global_seeds import seeded_globals
from erbench.solving.progress import showing_progress
from erbench.solving.result import Result, conclude
from erbench.status_line import in_notebook

DEFAULT_SECONDS = 60.0


def solve(
    instance: InstanceSource,
    designer: Designer | str,
    *,
    params: Mapping[str, Any] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    gap: float = DEFAULT_GAP,
    work_limit: int = DEFAULT_WORK_LIMIT,
    warm_start: bool = True,
    track: str = "open",
    progress: bool | None = None,
) -> Result:
    """Run one designer on one instance, in this process.

    - `instance`: an `Instance`, a built-in name or a path.
    - `designer`: a `Designer`, or a name, "file.py:Class" or "package.module:Class" with its `params`.
    - `time_limit`, `max_evaluations`: the run ends at whichever comes first; with neither, after 60 seconds.
    - `gap`: the relative gap of each equilibrium.
    - `work_limit`: the work allowed in the route search of one design, before it is undecided.
    - `warm_start`: whether each equilibrium starts from that of a recent, similar design.
    - `track`: "open", or "black-box", in which the designer sees only scores.
    - `progress`: whether to show how the run is going. By default only a notebook does.
    """
    refuse_in_black_box_run("erbench.solve")
    if isinstance(designer, str):
        designer = make_designer(designer, params)
    elif not isinstance(designer, Designer):
        raise InputError(f"Expected a designer's name or an instance of a Designer class, not {designer!r}.")
    elif params:
        raise InputError(
            "params goes with a designer's name. Give an object its parameters when you make it."
        )
    require_seed(seed)
    require_track(designer, track)
    if time_limit is None and max_evaluations is None:
        time_limit = DEFAULT_SECONDS
    if progress is None:
        progress = in_notebook() and not active_runs()
    instance = as_instance(instance)
    ensure_compiled()  # before the clock starts
    limits = Limits(time_limit, max_evaluations)
    oracle = Oracle(instance, limits, OracleSettings(gap, work_limit, warm_start), track=track)
    with showing_progress(oracle, progress):
        return conclude(designer, oracle, search(designer, oracle, seed))


def require_seed(seed: object) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")


def search(designer: Designer, oracle: Oracle, seed: int, *, whole_process: bool = False) -> str:
    """Let the designer search until it or the oracle stops, and return what stopped it.

    With ``whole_process``, the run pays for the equilibria of every thread, whoever started it.
    """
    oracle.ledger.seed = int(seed)
    with seeded_globals(int(seed)), running(oracle.ledger, every_thread=whole_process):
        try:
            designer.search(oracle, np.random.default_rng(seed))
        except SearchOver as end:
            if end.ledger is not oracle.ledger and end.ledger in active_runs():
                raise  # a designer has called `solve`, and its own run is over
            return end.reason
        except SystemExit:
            # It may have come through a pool, from a thread of the designer's that met a limit.
            if oracle.ledger.stopped_by == "designer":
                raise
        return oracle.ledger.stopped_by
