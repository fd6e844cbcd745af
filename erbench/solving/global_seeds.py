"""Seeding ``random`` and NumPy's global generator for a run, since many libraries draw from them."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_lock = threading.Lock()
_found: dict[object, tuple[Any, Any]] = {}  # the states that each active run found, the earliest run first


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Afterwards both generators are as the caller left them, also when runs overlap in threads."""
    # Streams of their own, so that neither repeats the numbers of the other or of the designer's rng.
    for_python, for_numpy = np.random.SeedSequence([seed, 1]).generate_state(2).tolist()
    run = object()
    with _lock:
        _found[run] = random.getstate(), np.random.get_state(legacy=False)
        random.seed(for_python)
        np.random.seed(for_numpy)
    try:
        yield
    finally:
        with _lock:
            order = list(_found)
            states, later = _found.pop(run), order[order.index(run) + 1 :]
            if later:  # that run found only our numbers, and restores the caller's in our place
                _found[later[0]] = states
            else:
                random.setstate(states[0])
                np.random.set_state(states[1])
