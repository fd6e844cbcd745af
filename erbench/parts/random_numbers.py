"""Random numbers drawn in blocks: one call to a NumPy generator costs as much as a whole move."""

from collections.abc import Callable
from itertools import chain

import numpy as np

Uniform = Callable[[], float]


def uniforms(rng: np.random.Generator) -> Uniform:
    """A function that returns the next number from [0, 1)."""
    return chain.from_iterable(iter(lambda: rng.random(1024).tolist(), None)).__next__
