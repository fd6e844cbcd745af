"""What is shown while one run works."""

import math

from erbench.oracle.oracle import Oracle
from erbench.status_line import Status, StatusLine, clock

_LOG_SECONDS = 5.0


def run_status(oracle: Oracle) -> Status:
    best, bound = oracle.best, oracle.trace.lower_bound
    parts = [
        clock(oracle.seconds),
        f"{oracle.evaluations:,} evaluations",
        "no design yet" if best is None else f"best {best.total_travel_time:,.2f}",
        *([f"bound {bound:,.2f}"] if bound is not None and math.isfinite(bound) else []),
    ]
    return "  ".join(parts), oracle.progress


def showing_progress(oracle: Oracle, shown: bool = True) -> StatusLine:
    # A log of a long run gets about a hundred lines.
    log_seconds = max(_LOG_SECONDS, (oracle.limits.seconds or 0) / 100)
    return StatusLine(lambda: run_status(oracle), shown=shown, log_seconds=log_seconds)
