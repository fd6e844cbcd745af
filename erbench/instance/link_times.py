"""The BPR function: how the time of a link, or of a stop at a station, rises with its flow.

Each argument is a NumPy number or array. The solver's kernels have their own form of it, with the slope.
"""

from typing import Any

import numpy as np


def delay(free_flow_time: Any, b: Any, load: Any, power: Any) -> Any:
    """The time beyond free flow, where ``load`` is flow over capacity. It is inf where it overflows."""
    at_capacity = free_flow_time * b
    with np.errstate(over="ignore"):
        growth = load**power
        # Where nothing can delay the traffic, an overflow of the power must not matter.
        return at_capacity * np.where(at_capacity > 0, growth, 0.0)


def marginal_time(free_flow_time: Any, delay: Any, power: Any) -> Any:
    """What one more vehicle costs everyone, itself included: the derivative of flow times time."""
    return free_flow_time + (1 + power) * delay


def marginal_time_at(time: Any, free_flow_time: Any, power: Any) -> Any:
    """The same from a time that is known. It is inf where the time is."""
    delay = np.subtract(time, free_flow_time, out=np.zeros_like(time), where=np.isfinite(time))
    return time + power * np.maximum(delay, 0)
