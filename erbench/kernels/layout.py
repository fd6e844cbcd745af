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

# What a kernel returns: an answer, a pause for a checkpoint, or the array that the caller must enlarge.
# After the last two kinds, the same call resumes the work.
DONE = 0
PAUSED = 1
INFEASIBLE = 2
UNDECIDED = 3
NEEDS_LABELS = 4
NEEDS_WORDS = 5  # in the bit set of a label's visits
NEEDS_NG_ENTRIES = 6
NEEDS_FOUND = 7
NEEDS_POOL = 8
NEEDS_SHIFTS = 9

# The stages of one round of column generation.
PRICE = 0  # pricing is due
PRICING = 1  # it has begun
JUDGE = 2
MERGE = 3
BALANCE = 4

# The ranges of the links out of a node, of those into it (in `Network.incoming`), and of its stops.
# A leaf is a node that no fastest path passes through.
NODE = record(
    out_start=U, out_end=U, in_start=U, in_end=U, stop_start=U, stop_end=U, through=np.bool_, leaf=np.bool_
)

# A source is one route search: the commodities that share an origin and a reserve.
SOURCE = record(
    origin=U,
    start=U,  # the range of its commodities
    end=U,
    tree_size=U,  # how much of its row of `Trips.trees` is in use
    ng_count=U,  # and of its row of `Trips.ng_entries`
    floor=F,  # the lowest charge allowed; -inf for vehicles with no range limit
)

# A commodity is one vehicle class of one pair.
COMMODITY = record(
    destination=U,
    penalty=S,  # the penalty arc of its fallback, or NONE
    found_start=np.int64,  # the range in `Trips.found` of a route that beats `known`; empty if there is none
    found_end=np.int64,
    demand=F,
    known=F,  # the time of its fastest route in the pool
    fastest=F,  # the time of its fastest usable route, after pricing
)

# An arc's BPR curve: time = free + rise * (flow * per_capacity) ** power. `slope` is its derivative.
# `step` is the change of flow in this pass of gradient projection, and `momentum` that of the move before.
CURVE = record(flow=F, slope=F, step=F, momentum=F, free=F, rise=F, per_capacity=F, power=F)

# An arc that exists only once it is built, and its free-flow time then. Until then its time is inf.
OPTIONAL_ARC = record(arc=U, free=F)

ROUTE = record(start=np.int64, end=np.int64, flow=F)  # its arcs are `Pool.links[start:end]`

# A shift moves flow from a commodity's basic route to another route. Its range of terms has the links in
# which the two differ. `step` and `momentum` are as for a curve.
SHIFT = record(route=U, basic=U, start=np.int64, end=np.int64, step=F, momentum=F)

# A unit of the shift adds `weight` to the link's flow. The other fields serve to build Newton's Hessian.
TERM = record(link=U, weight=np.float32, column=U, earlier=U)

# A label is a walk from the origin: that of its parent, then a stop or NONE, then a link.
LABEL = record(
    charge=F,
    node=U,
    link=U,
    stop=S,
    parent=S,
    next_settled=S,  # in the list that begins at `MARK.settled`
    barred=S,  # the node to which it may not turn back, or NONE
)

# What the label search knows of a node.
MARK = record(
    slack=F,  # a label that is delayed by this much or more cannot lead to a faster route
    free_charge=F,  # a label with no more charge than this is dominated
    barred_charge=F,  # one with no more than this is dominated, except on the way to `barred`
    barred=S,
    settled=S,  # the first of the settled labels that remember visits, which are listed by falling charge
    arrival=S,  # the first label that was settled here, if the node is wanted
    bit=S,  # its place in the bit sets, or NONE if visits to it are not tracked
    place=S,  # while a walk is checked for cycles: the label of its next visit here. Otherwise NONE.
    wanted=np.bool_,  # whether it is a destination that is still searched for
)

# `tracked` is in the ng-set of `node`: labels that reach `node` remember whether they have visited it.
NG_ENTRY = record(node=U, tracked=U)
EVERYWHERE = 2**32 - 1  # in place of a node: in the ng-sets of all

# One thread's share of a pricing pass, and how far it has come.
CURSOR = record(
    source=np.int64,  # the range of sources that are left
    end=np.int64,
    found=np.int64,  # the range of `Trips.found` that is left
    found_end=np.int64,
    work=np.int64,  # that counts towards the work limit
    since_pause=np.int64,  # arcs scanned
    between_pauses=np.int64,
)

PROGRESS = record(
    stage=np.int64,
    rounds=np.int64,
    round_limit=np.int64,
    work=np.int64,
    work_limit=np.int64,
    loaded=np.bool_,  # all demand is on routes
    target_gap=F,
    cutoff=F,  # stop once it is known whether the least Beckmann value is below this; NaN for never
    gap=F,
    total=F,  # sum of flow * time
    beckmann=F,
    bound=F,  # no assignment to usable routes has a lower Beckmann value
    unserved=F,
)


class CycleRules(NamedTuple):
    """How the label search rids walks of their cycles. See `routing/cycle_elimination.py`."""

    bars_turns: bool  # 2-cycle elimination: a label that has charged may not turn straight back
    tracks_globally: bool  # one node of a cycle joins all ng-sets, not its start those along the cycle
    most_inherited: int  # a source with more ng-set entries than this drops them when the design changes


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
    simple: bool  # whether a route may visit each node only once
    cycle_rules: CycleRules


class Trips(NamedTuple):
    sources: Records
    commodities: Records
    found: Ints  # the arcs of the routes that pricing has found
    trees: Ints  # per source, the links of its last tree, parents first
    ng_entries: Records  # per source, the ng-sets that it has needed so far


class Tree(NamedTuple):
    """The fastest paths from one origin, whatever the range."""

    time: Floats
    parent: Ints  # the link into each node
    order: Ints  # the links into the nodes that moved, parents first
    moved: Bools  # per node, whether its path differs from that in the source's previous tree
    heap: Records


class Labels(NamedTuple):
    labels: Records
    heap: Records
    marks: Records
    visits: Ints  # per label, a bit set over the tracked nodes
    ng_sets: Ints  # per node, its ng-set as such a bit set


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
    spare: Pool  # where the next pool is put together
    shifts: Shifts
    progress: Records
