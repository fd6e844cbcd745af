"""The battery rule: what an arc does to the charge, and which charge is enough.

The kernels compile these same functions. Only the checks that must be independent state the rule again:
the paper's route program, and the verification of stored runs.
"""

import math
from typing import NamedTuple

CHARGE_TOLERANCE = 1e-9  # kWh by which a route may fall short of the reserve, so that rounding cannot bar it


class Battery(NamedTuple):
    capacity: float  # kWh
    initial_charge: float  # kWh


NO_RANGE_LIMIT = Battery(math.inf, math.inf)


def after_arc(battery: Battery, charge: float, drain: float) -> float:
    """The charge after an arc that takes ``drain`` kWh. What a full battery cannot hold is lost."""
    level = charge - drain
    return level if level < battery.capacity else battery.capacity


def runs_out(charge: float, floor: float, is_stop: bool) -> bool:
    """Whether this charge after an arc makes a route unusable. ``floor`` is from ``Instance.pair_floor``.

    The reserve must hold on each arrival. A stop is no arrival: at the origin it may leave less.
    """
    return charge < floor and not is_stop
