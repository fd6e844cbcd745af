"""Random numbers drawn in blocks: one call to a NumPy generator costs as much as a whole move."""

from collections.abc import Callable, Iterator

import numpy as np

from erbench.errors import InputError

Uniform = Callable[[], float]
Randomness = np.random.Generator | Uniform

_BLOCK = 1024


def uniforms(rng: Randomness) -> Uniform:
    """A function that returns the next random number from [0, 1), faster than `rng.random`.

    `Moves`, `NeighbourSampler`, `MetropolisCriterion` and `SetCover` take one in place of `rng` too.
    """
    if isinstance(rng, np.random.Generator):
        return _numbers(rng).__next__
    if not callable(rng):
        raise InputError(f"rng must be the random generator that `search` was given, not {rng!r}.")
    return rng


def _numbers(rng: np.random.Generator) -> Iterator[float]:
    while True:
        yield from rng.random(_BLOCK).tolist()
