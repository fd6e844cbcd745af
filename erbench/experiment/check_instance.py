"""The small instance on which designers are checked, and its true optimum."""

import math
from functools import cache
from itertools import product

import numpy as np

from erbench.instance.model import Instance
from erbench.instance.network import Links, Nodes, Pairs
from erbench.instance.parameters import Road, Vehicle
from erbench.oracle.oracle import Oracle

# Vehicles have a range of 20 km, and a link costs its length.
_LINKS = (  # from, to, free-flow time, length, b
    # Three roads of 24 or 25 km from E to F, each usable once a link is built. More spread the load.
    ("E", "P", 10, 12, 0.1),
    ("P", "F", 10, 12, 0.1),
    ("E", "Q", 12, 14, 0.1),
    ("Q", "F", 11, 10, 0.1),
    ("E", "R", 9, 9, 0.1),
    ("R", "F", 16, 16, 0.1),
    # Braess's network from A to D. Any link on A-B-C-D opens that route and slows everyone.
    ("A", "B", 1, 8, 1),
    ("B", "D", 45, 8, 0),
    ("A", "C", 45, 8, 0),
    ("C", "D", 1, 8, 1),
    ("B", "C", 1, 8, 0),
)


def check_instance(budget: float, *, range_limited: bool = True, candidates: bool = True) -> Instance:
    """A budget below 9 is infeasible, one of 31 buys the best design, and 113 buys everything."""
    tails, heads, times, lengths, slopes = zip(*_LINKS, strict=True)
    names = tuple(dict.fromkeys(tails + heads))
    unknown, one = np.full(len(_LINKS), np.nan), np.ones(len(_LINKS))

    def nodes(*ids: str) -> np.ndarray:
        return np.array([names.index(name) for name in ids])

    links = Links(
        ids=tuple(map("-".join, zip(tails, heads, strict=True))),
        tail=nodes(*tails),
        head=nodes(*heads),
        free_flow_time=one * times,
        capacity=one * 100,
        length=one * lengths,
        b=one * slopes,
        power=one,
        grade=one * 0,
        width=one,
        consumption=unknown,
        cost=unknown,
        candidate=np.full(len(_LINKS), candidates),
        project=("",) * len(_LINKS),
    )
    nowhere = np.full(len(names), np.nan)
    return Instance(
        name="trial",
        time_unit="min",
        distance_unit="km",
        nodes=Nodes(names, nowhere, nowhere, np.ones(len(names), np.bool_)),
        links=links,
        pairs=Pairs(nodes("A", "E"), nodes("D", "F"), np.array([4000.0, 3000.0]), np.full(2, np.nan)),
        vehicle=Vehicle(battery=10 if range_limited else math.inf, initial_charge=0.5, consumption=0.25),
        road=Road(charge_rate=2, unit_cost=1, min_length=0, budget=budget),
    )


@cache
def check_optimum(budget: float) -> float:
    """By trying every affordable design; inf if none is feasible."""
    oracle = Oracle(check_instance(budget))
    designs = filter(oracle.problem.affordable, product((False, True), repeat=oracle.problem.size))
    return min(oracle.evaluate(design).total_travel_time for design in designs)
