"""How far a computed total can lie from that of the true equilibrium.

Take any flows x that meet the demand, with total T, Beckmann value B and absolute gap G (the relative gap
times T). Let P be the highest power of any arc whose time depends on its flow, and k = (P + 1) G. Then the
total T* of the true equilibrium x* obeys

    |T - T*| <= k + sqrt(k (T - B))

To derive this, write t for the time of one arc, p for its power and d for its delay beyond the time at no
flow. Let Δx and Δt be its flow and its time at x, less those at x*. Sums are over the arcs.

1. Both B - B* and sum(Δt Δx) lie between 0 and G, since B is convex and x* uses only fastest routes.
2. T - B = sum(p ∫ d dx), integrated up to each flow. So T - T* is B - B*, plus one term for each arc:
   e = p ∫ d dx = ∫ x dt, integrated from x* to x. Constant times, such as fallback penalties, add nothing.
3. With x and d taken at the larger of the two flows, |e| <= p d |Δx| and |e| <= x |Δt|. So
   e^2 <= p x d Δt Δx.
4. sum(p x d) <= (P + 1) (T - B). By the Cauchy-Schwarz inequality, the terms with x > x* then add up to at
   most sqrt(k (T - B)). With step 1, that bounds T - T*.
5. The other terms are negative, and add up to some -E. In the same way, E^2 <= k (T* - B*) <= k (T - B + E).
   So E is at most k + sqrt(k (T - B)), and it bounds T* - T.
"""

import math

ROUNDING = 2e-14  # what a measured gap may miss: the solver ignores gains below 1e-14, and its sums round


def total_error(total: float, beckmann: float, gap: float, power: float) -> float:
    """The true total is within this of ``total``, for any flows with this Beckmann value and relative gap.

    ``power`` is the highest of any arc whose time depends on its flow.
    """
    excess = (power + 1) * (gap + ROUNDING) * total
    congestion = max(0.0, total - beckmann)
    return excess + math.sqrt(excess) * math.sqrt(congestion)  # the product itself could overflow
