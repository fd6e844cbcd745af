"""How far a computed total can lie from that of the true equilibrium. docs/exact.md derives the bound."""

import math

import numpy as np

from erbench.instance.model import Instance

ROUNDING = 2e-14  # what a measured gap may miss: the solver ignores gains below 1e-14, and its sums round


def highest_power(instance: Instance) -> float:
    """Among the arcs whose time depends on their flow; 0 if there are none."""
    arcs = instance.arcs
    congestible = ~arcs.closed & (arcs.free_flow_time > 0) & (arcs.b > 0) & np.isfinite(arcs.capacity)
    return float(arcs.power[congestible].max(initial=0.0))


def total_error(total: float, beckmann: float, gap: float, power: float) -> float:
    """The true total is within this of ``total``, for any flows with this Beckmann value and relative gap."""
    excess = (power + 1) * (gap + ROUNDING) * total
    return excess + math.sqrt(excess * max(0.0, total - beckmann))
