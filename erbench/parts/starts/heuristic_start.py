"""Marking where a run's heuristic start ends, so that a report can say whether the search improved on it."""

from collections.abc import Iterator
from contextlib import contextmanager

from erbench.oracle.oracle import Oracle


@contextmanager
def heuristic_start(oracle: Oracle) -> Iterator[None]:
    """Only the first such block of a run counts, with any that it encloses. Later ones are restarts."""
    first = oracle.trace.start_evaluations is None
    try:
        yield
    finally:  # a limit may end the run within its start
        if first:
            oracle.trace.start_evaluations = oracle.evaluations
