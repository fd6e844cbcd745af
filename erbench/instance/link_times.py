"""The BPR function: how the time of a link, or of a stop at a station, rises with its flow.

Each argument is a number or an array. The solver's kernels have their own form of it, with the slope.
"""

from typing import Any

import numpy as np


def delay(free_flow_time: Any, b: Any, load: Any, power: Any) -> Any:
    """The time beyond free flow, where ``load`` is flow over capacity. It is inf where it overflows."""
    at_capacity = free_flow_time * b
    with np.errstate(over="ignore"):
        # Where nothing can delay the traffic, an overflow of the power must not matter.
        return at_capacity * np.where(at_capacity > 0, load, 0.0) ** power


def marginal_time(free_flow_time: Any, delay: Any, power: Any) -> Any:
    """What one more vehicle costs everyone, itself included: the derivative of flow times time."""
    return free_flow_time + (1 + power) * delay
