"""Warn where demand or money is out of all proportion, whatever the cause."""

from collections.abc import Sequence

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.instance.network import Links, Nodes, Pairs
from erbench.instance.readers.problems import warn
from erbench.wording import amount

MOST_OVERLOAD = 5  # with the usual BPR function, a link then takes 95 times its free-flow time
_USUAL_B = 0.15
_MOST_BUDGETS = 100


def check_load(name: str, nodes: Nodes, links: Links, pairs: Pairs) -> None:
    ratio, zone, way = worst_overload(links, pairs, len(nodes.ids))
    if ratio > MOST_OVERLOAD:
        warn(
            f"{name}: the trips {way} {nodes.ids[zone]} are {ratio:,.1f} times the capacity of the "
            "links there. If the demand covers a longer period than the capacity, or has another scale, set "
            'network.demand_scale. network.overload = "intended" confirms the numbers.'
        )


def worst_overload(links: Links, pairs: Pairs, node_count: int) -> tuple[float, int, str]:
    """The highest ratio of a zone's trips to the capacity around it, the zone, and "from" or "to".

    The ratio is exact only if it is above `MOST_OVERLOAD`.
    """
    capacity = _usable_capacity(links)
    least = capacity[capacity > 0].min(initial=np.inf)
    worst = (0.0, 0, "from")
    for way, ends, far_ends, tail, head in (
        ("from", pairs.origin, pairs.destination, links.tail, links.head),
        ("to", pairs.destination, pairs.origin, links.head, links.tail),
    ):
        trips = np.bincount(ends, pairs.demand, node_count)
        suspects = np.flatnonzero(trips > MOST_OVERLOAD * least).tolist()
        if not suspects:
            continue
        is_far_end = np.bincount(far_ends, minlength=node_count) > 0
        order = np.argsort(tail, kind="stable")
        leaving = np.split(order, np.searchsorted(tail[order], np.arange(1, node_count)))
        for zone in suspects:
            # Connectors often have no limit, so the links one step further on count too.
            neighbours = np.unique(head[leaving[zone]])
            around = np.union1d(neighbours[~is_far_end[neighbours]], [zone])
            room = min(_exit_capacity(area, leaving, head, capacity) for area in (np.array([zone]), around))
            if room > 0:
                worst = max(worst, (float(trips[zone] / room), zone, way))
    return worst


def _usable_capacity(links: Links) -> Floats:
    """Some files state a capacity of 1 and a tiny b. The flow at the usual delay counts, if higher."""
    congestible = (links.b > 0) & (links.power > 0) & (links.free_flow_time > 0)
    with np.errstate(all="ignore"):
        capacity = links.capacity * np.maximum(1, (_USUAL_B / links.b) ** (1 / links.power))
    return np.where(links.closed, 0.0, np.where(congestible, capacity, np.inf))


def _exit_capacity(area: Ints, leaving: Sequence[Ints], head: Ints, capacity: Floats) -> float:
    links = np.concatenate([leaving[node] for node in area])
    return float(capacity[links[~np.isin(head[links], area)]].sum())


def check_budget(name: str, budget: float | str, cost_of_all: float) -> None:
    if not isinstance(budget, str) and 0 < _MOST_BUDGETS * cost_of_all < budget:
        warn(
            f"{name}: road.budget is {amount(budget)}, which pays {budget / cost_of_all:,.0f} times for all "
            f"projects together ({amount(cost_of_all)}). If their costs are in thousands or the like, say so "
            'in road.unit_cost or network.headings. To afford everything, set road.budget = "100%".'
        )
