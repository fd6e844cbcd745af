"""The arrays in which the solver's kernels, for routing and assignment, work.

Arcs are numbered as the links, then a stop at each station, then a penalty for each commodity that has a
fallback. A fallback route ends in its penalty arc, so the assignment treats it like any other route.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.battery import Battery
from erbench.kernels.records import F, Records, S, U, record

NEWTON_SHIFTS = 96  # beyond so many shifts, factorising costs more than it saves

# What a kernel returns: an answer, or the name of the array that the caller must enlarge before resuming.
DONE, PAUSED, INFEASIBLE, UNDECIDED = 0, 1, 2, 3
NEEDS_LABELS, NEEDS_WORDS, NEEDS_REMINDERS, NEEDS_FOUND, NEEDS_POOL, NEEDS_SHIFTS = 4, 5, 6, 7, 8, 9

# The stages of one round of column generation.
PRICE, PRICING, JUDGE, MERGE, BALANCE = 0, 1, 2, 3, 4


# The links out of a node are numbered consecutively. A leaf is a node that no fastest path passes through.
NODE = record(
    out_start=U, out_end=U, in_start=U, in_end=U, stop_start=U, stop_end=U, through=np.bool_, leaf=np.bool_
)

# A source is one route search: the commodities that share an origin and a reserve.
# Its floor is the lowest charge allowed, and -inf for vehicles with no range limit.
SOURCE = record(origin=U, start=U, end=U, tree_size=U, reminders=U, floor=F)

# A commodity is one vehicle class of one pair. `known` is the time of its fastest route in the pool;
# if pricing finds a faster one, that is `found[found_start:found_end]`. `penalty` is an arc, or NONE.
COMMODITY = record(
    destination=U, penalty=S, found_start=np.int64, found_end=np.int64, demand=F, known=F, fastest=F
)

# time = free + rise * (flow * per_capacity) ** power. `step` and `momentum` are recent changes of flow.
CURVE = record(flow=F, slope=F, step=F, momentum=F, free=F, rise=F, per_capacity=F, power=F)

# An arc that exists only once it is built, and its free-flow time then. Until then its time is inf.
OPTIONAL_ARC = record(arc=U, free=F)

ROUTE = record(start=np.int64, end=np.int64, flow=F)

# A shift moves flow from a commodity's basic route to another, along the terms in which the two differ.
SHIFT = record(route=U, basic=U, start=np.int64, end=np.int64, step=F, momentum=F)
TERM = record(link=U, weight=np.float32, column=U, earlier=U)

# `stop` is the stop made before `link`, or NONE. `rival` is the label settled before this one at its node.
# `barred` is the node to which it may not turn back, or NONE.
LABEL = record(charge=F, node=U, link=U, stop=S, parent=S, rival=S, barred=S)

# What the label search knows of a node. `bit` is its place in the visit sets, if it is tracked.
# Labels with up to `free_charge` are of no use, and those up to `barred_charge` only go on to `barred`.
MARK = record(
    slack=F, free_charge=F, barred_charge=F, barred=S, settled=S, arrival=S, bit=S, place=S, wanted=np.bool_
)

# Labels that reach `node` must remember whether they have visited `tracked`.
EVERYWHERE = 2**32 - 1
REMINDER = record(node=U, tracked=U)

# One thread's share of a pricing pass, and how far it has come.
CURSOR = record(source=np.int64, end=np.int64, found=np.int64, found_end=np.int64, work=np.int64)

PROGRESS = record(
    stage=np.int64,
    rounds=np.int64,
    round_limit=np.int64,
    work=np.int64,
    work_limit=np.int64,
    loaded=np.bool_,  # all demand is on routes
    target_gap=F,
    cutoff=F,  # stop once the Beckmann value's side of this is known; NaN for never
    gap=F,
    total=F,  # sum of flow * time
    beckmann=F,
    bound=F,  # no assignment to usable routes has a lower Beckmann value
    unserved=F,
)


class Network(NamedTuple):
    nodes: Records
    tail: Ints
    head: Ints
    incoming: Ints  # links, by head
    through_links: int  # links out of centroids are numbered from here on
    supplies: Records
    optional: Records
    drain: Floats  # net kWh spent on each link and stop under the current design
    battery: Battery
    simple: bool
    bars_turns: bool  # whether the label search eliminates 2-cycles outright, and tracks few nodes


class Trips(NamedTuple):
    sources: Records
    commodities: Records
    found: Ints
    trees: Ints  # per source, the links of its last tree, parents first
    reminders: Records  # per source, the visit tracking that it has needed so far


class Tree(NamedTuple):
    """The fastest paths from one origin, whatever the range."""

    time: Floats
    parent: Ints  # the link into each node
    order: Ints
    moved: Bools
    heap: Records


class Labels(NamedTuple):
    labels: Records
    heap: Records
    marks: Records
    visits: Ints  # per label, a bit set over the tracked nodes
    remembered: Ints  # per node, the tracked nodes that labels arriving there remember


class Search(NamedTuple):
    """One thread's workspace."""

    tree: Tree
    labels: Labels
    cursor: Records


class Pool(NamedTuple):
    """The routes of commodity c are ``routes[first[c]:first[c + 1]]``; their links lie in the same order."""

    first: Ints
    routes: Records
    links: Ints

    @property
    def nbytes(self) -> int:
        return int(self.routes.nbytes + self.links.nbytes)


class Traffic(NamedTuple):
    curves: Records
    time: Floats


class Shifts(NamedTuple):
    shifts: Records
    terms: Records
    touched: Ints  # the links that occur in some term
    is_touched: Bools
    tally: Ints  # per link; all zero between uses
    free: Ints  # the shifts in a Newton step
    hessian: Floats


class Workspace(NamedTuple):
    network: Network
    trips: Trips
    search: Search
    traffic: Traffic
    pool: Pool
    spare: Pool
    shifts: Shifts
    progress: Records
