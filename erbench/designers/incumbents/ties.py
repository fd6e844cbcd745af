"""How a proof treats designs that tie with the incumbent: it keeps them, since the cheapest of them wins."""

from erbench.oracle.evaluation import TIE
from erbench.oracle.oracle import Oracle


def highest_tie(oracle: Oracle) -> float:
    """The highest total that ties with the lowest one found. It is inf until a design is feasible."""
    return oracle.trace.lowest_total * (1 + TIE)
