"""How far a computed total can lie from that of the true equilibrium. docs/exact.md derives the bound."""

import math

ROUNDING = 2e-14  # what a measured gap may miss: the solver ignores gains below 1e-14, and its sums round


def total_error(total: float, beckmann: float, gap: float, power: float) -> float:
    """The true total is within this of ``total``, for any flows with this Beckmann value and relative gap.

    ``power`` is the highest of any arc whose time depends on its flow.
    """
    excess = (power + 1) * (gap + ROUNDING) * total
    congestion = max(0.0, total - beckmann)
    return excess + math.sqrt(excess) * math.sqrt(congestion)  # the product itself could overflow
