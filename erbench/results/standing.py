"""How far a stored run can be believed: whether its bound is proved, and how exact its total is."""

import math
from collections.abc import Collection, Sequence

from erbench.designers.loading.registry import BUILT_IN
from erbench.equilibrium.error_bound import total_error
from erbench.equilibrium.solution import DEFAULT_GAP
from erbench.errors import InputError, suggest
from erbench.instance.model import Instance
from erbench.results.run_file import StoredRun

SETTLED_SINCE = 2  # the model version from which proofs settle their close calls, and runs mark their claims


def stated_bound(run: StoredRun) -> float | None:
    """Optimality is a bound at the design's total, and infeasibility an infinite one."""
    if run.kind != "run" or run.status == "failed":
        return None
    if run.status == "infeasible":
        return math.inf
    return run.total_travel_time if run.status == "optimal" else run.lower_bound


def is_claimed(run: StoredRun) -> bool:
    """The run states a bound, and no built-in designer has proved it."""
    return stated_bound(run) is not None and (not _by_built_in(run) or is_unchecked(run))


def is_unchecked(run: StoredRun) -> bool:
    """Its bound took totals at a loose gap for true. Infeasibility does not depend on the gap."""
    return is_unsettled(run) and run.settings.gap > DEFAULT_GAP


def is_unsettled(run: StoredRun) -> bool:
    """Its bound is from before close calls were settled, and so is only as exact as its totals."""
    return run.model_version < SETTLED_SINCE and stated_bound(run) not in (None, math.inf)


def is_rough(run: StoredRun) -> bool:
    """Its total was solved less tightly than is usual."""
    return _gap_reached(run) > DEFAULT_GAP


def is_trusted(run: StoredRun, trusted: Collection[str]) -> bool:
    """The user takes this designer's word. That cannot make up for a loose gap."""
    return (run.designer in trusted or run.designer_name in trusted) and not is_unchecked(run)


def require_designers(runs: Sequence[StoredRun], names: Collection[str]) -> None:
    known = dict.fromkeys(name for run in runs for name in (run.designer, run.designer_name))
    for name in names:
        if name not in known:
            raise InputError(f"Cannot trust '{name}': no run is of that designer.{suggest(name, known)}")


def error_of(run: StoredRun, instance: Instance) -> float | None:
    """The bound on the error in its total, also where its file has none."""
    total = run.total_travel_time
    if run.total_error is not None or total is None or run.equilibrium is None:
        return run.total_error
    return total_error(total, run.equilibrium.beckmann, _gap_reached(run), instance.arcs.highest_power)


def _gap_reached(run: StoredRun) -> float:
    if run.equilibrium is not None:
        return run.equilibrium.gap
    return run.settings.gap if run.gap_reached is None else run.gap_reached


def _by_built_in(run: StoredRun) -> bool:
    if run.model_version >= SETTLED_SINCE:
        return not run.claimed
    # A class in a user's file may bear any name, so what counts is how the designer was asked for.
    name, reference = run.designer_name, run.designer_reference
    module, colon, _ = reference.partition(":")
    ours = bool(colon) and module.startswith("erbench.designers.") and not module.endswith(".py")
    return name in BUILT_IN and (reference == name or ours)
