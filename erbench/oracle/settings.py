"""The limits and the track of a run, and the settings of its oracle."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT
from erbench.errors import InputError

Track = Literal["open", "black-box"]


def checked_track(name: object) -> Track:
    for track in get_args(Track):
        if name == track:
            return track
    raise InputError(f"The track is 'open' or 'black-box', not {name!r}.")


def require_count(name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) < 2**62:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}.")


@dataclass(frozen=True)
class Limits:
    """A run ends at whichever limit comes first. A limit of None does not apply."""

    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        seconds: object = self.seconds
        if seconds is not None and not (isinstance(seconds, Real) and 0 < float(seconds) < math.inf):
            raise InputError(f"The time limit must be a positive number of seconds, not {seconds!r}.")
        if self.evaluations is not None:
            require_count("The evaluation limit", self.evaluations)


@dataclass(frozen=True)
class OracleSettings:
    gap: float = DEFAULT_GAP
    work_limit: int = DEFAULT_WORK_LIMIT  # label comparisons in one evaluation, beyond ordinary searches
    warm_start: bool = True

    def __post_init__(self) -> None:
        # Rounding hides gaps below 1e-14.
        if not 1e-14 <= self.gap < 1:
            raise InputError(f"The gap must be at least 1e-14 and below 1, not {self.gap!r}.")
        require_count("The work limit", self.work_limit)
