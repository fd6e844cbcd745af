"""The arrays in which the solver's kernels, for routing and assignment, work.

Arcs are numbered as the links, then a stop at each station, then a penalty for each commodity that has a
fallback. A fallback route ends in its penalty arc, so the assignment treats it like any other route.
"""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.battery import Battery
from erbench.kernels.jit import view
from erbench.kernels.records import F, Records, S, U, record

LANES = 16  # sources in a batch, whose fastest paths are found together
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
NODE = record(
    out_start=U,
    out_end=U,
    in_start=U,
    in_end=U,
    stop_start=U,
    stop_end=U,
    leaf=np.bool_,  # no fastest path passes through it
    dead_end=np.bool_,  # no route at all does
)

# A source is one route search: the commodities that share an origin, a vehicle class and a reserve.
# Vehicles with no range limit all count as the first class, of which only the arcs that exist matter.
SOURCE = record(
    origin=U,
    vehicle=U,
    start=U,  # the range of its commodities
    end=U,
    ng_count=U,  # how much of its row of `Trips.ng_entries` is in use
    wanted=U,  # how many of its commodities are wanted
    due=np.bool_,  # whether pricing takes it at all
    skipped=np.bool_,  # whether it has left out a commodity that may have a faster route
    floor=F,  # the lowest charge allowed; -inf for vehicles with no range limit
)

# A commodity is the electric or the conventional trips of one row of the instance's pairs.
COMMODITY = record(
    destination=U,
    penalty=S,  # the penalty arc of its fallback, or NONE
    found_start=np.int64,  # the range in `Trips.found` of a route that beats `known`; empty if there is none
    found_end=np.int64,
    demand=F,
    known=F,  # the time of its fastest route in the pool
    fastest=F,  # the time of its fastest usable route, after pricing
    horizon=F,  # the time up to which the label search looks for walks
    due=np.bool_,  # whether pricing takes it, if its source is due
    wanted=np.bool_,  # whether the label search has yet to look for a faster one
    contested=np.bool_,  # whether its last one found a walk that beats its fallback, or nearly does
)

# An arc's BPR curve: time = free + rise * (flow * per_capacity) ** power. `slope` is its derivative.
# `step` is the change of flow in this pass of gradient projection, and `momentum` that of the move before.
CURVE = record(flow=F, slope=F, step=F, momentum=F, free=F, rise=F, per_capacity=F, power=F)

# An arc that exists only once it is built, and its free-flow time then. Until then its time is inf.
OPTIONAL_ARC = record(arc=U, free=F)

ROUTE = record(start=np.int64, end=np.int64, flow=F)  # its arcs are `Pool.links[start:end]`

# A shift moves flow from a commodity's basic route to another route. Its range of terms has the links in
# which the two differ. `step` and `momentum` are as for a curve.
SHIFT = record(
    route=U,
    basic=U,
    start=np.int64,
    end=np.int64,
    step=F,
    momentum=F,
    slower=F,  # its route's time less the basic route's, before its last projection
    listed_flow=F,  # of its route, when it was listed
    room=F,  # its share of the basic route's flow
    siblings=U,  # the shifts from that route, itself included
    bundle=U,
    reversed=np.bool_,  # whether it runs against its bundle
)

# A unit of the shift adds `weight` to the link's flow. The other fields serve to build Newton's Hessian.
TERM = record(link=U, weight=np.float32, column=U, earlier=U)

# In the search for fastest paths, a link has improved these lanes of one of its ends. A script is a row of
# such steps, after one whose `link` is their number.
STEP = record(link=U, lanes=U)

# A label is a walk from the origin: that of its parent, then a stop or NONE, then a link.
LABEL = record(
    charge=F,
    node=U,
    link=U,
    stop=S,
    parent=S,
    next=S,  # in the list that begins at `CURSOR.ready`, and later in that at `MARK.settled`
    barred=S,  # the node to which it may not turn back, or NONE
)

# What the label search knows of a node.
MARK = record(
    earliest=F,  # the time of the fastest path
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
    has_trees=np.bool_,  # whether those of the next batch are grown already
    lane=np.int64,  # the range of the batch's lanes that await their label search
    lanes=np.int64,
    work=np.int64,  # that counts towards the work limit
    until_pause=np.int64,  # work of any kind. Time limits and Ctrl-C are noticed only when a kernel returns.
    between_pauses=np.int64,
    # A pass in which drivers gain more time than the target gap allows cannot be the last, and may skip work.
    allowed_gain=F,  # what is left of that time
    counts_gains=np.bool_,  # whether the routes that the pass finds lessen it
    # The label search that is under way.
    labels=np.int64,  # how many it has made; 0 if there is no such search
    queued=np.int64,
    delay=F,  # of the label that it took from the heap last
    ready=np.int64,  # the first of the labels with that same delay, which bypass the heap; or NONE
    wanted=np.int64,  # nodes that it has yet to reach
    words=np.int64,  # in a bit set of visits
    circling=np.int64,  # the label at which it gave up because walks were circling, or NONE
    next_circling_check=np.int64,  # a number of labels
    source_work=np.int64,  # of all the searches for this source
)

PROGRESS = record(
    stage=np.int64,
    rounds=np.int64,
    round_limit=np.int64,
    work=np.int64,
    work_limit=np.int64,
    listings=np.int64,  # of the shifts, in this round
    costly_pricing=np.bool_,  # it takes far longer than balancing, as many label searches do
    warm=np.bool_,
    loaded=np.bool_,  # all demand is on routes
    target_gap=F,
    cutoff=F,  # stop once it is known whether the least Beckmann value is below this; NaN for never
    last_gap=F,  # of the round before; inf in the first two, since the first may be a guess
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


class Fleet(NamedTuple):
    """Each has a row for each vehicle class."""

    vehicles: Records
    supplies: Records
    drains: Floats  # net kWh spent on each link and stop under the current design


class Network(NamedTuple):
    nodes: Records
    tail: Ints
    head: Ints
    incoming: Ints  # links, by head
    most_moves: int  # the most labels that one label can be extended to
    optional: Records
    cycle_rules: CycleRules
    fleet: Fleet
    # The rest is one row of the fleet: the first, unless `as_driven_by` has chosen another.
    supplies: Records
    drain: Floats
    battery: Battery
    simple: bool  # whether a route may visit each node only once


@view
def as_driven_by(network: Network, vehicle: int) -> Network:
    """The network as this vehicle class meets it."""
    fleet = network.fleet
    own = fleet.vehicles[vehicle]
    return Network(
        network.nodes,
        network.tail,
        network.head,
        network.incoming,
        network.most_moves,
        network.optional,
        network.cycle_rules,
        fleet,
        fleet.supplies[vehicle],
        fleet.drains[vehicle],
        Battery(own.capacity, own.initial_charge),
        own.simple,
    )


class Trips(NamedTuple):
    sources: Records
    commodities: Records
    found: Ints  # the arcs of the routes that pricing has found
    ng_entries: Records  # per source, the ng-sets that it has needed so far
    scripts: Records  # per batch, one forward and one backward


class Forest(NamedTuple):
    """The fastest paths of a batch of sources, whatever the range. Tables are by node and lane."""

    sources: Ints  # per lane
    time: Floats
    parent: Ints  # the link into the node
    lead: Floats  # minus the latest time at which a route can be there and still beat a known one
    charge: Floats  # per node, for one lane at a time: on arriving along the tree
    state: Ints  # per node
    explained: Ints  # per node, the lanes whose last improvement has been found in the script
    queue: Ints  # of the nodes to scan for the first time
    no_scripts: Records  # in place of a batch's own, for any other set of sources
    requeue: Ints  # a ring of those to scan again, whose size is a power of two


class Labels(NamedTuple):
    labels: Records
    heap: Records
    marks: Records
    visits: Ints  # per label, a bit set over the tracked nodes
    ng_sets: Ints  # per node, its ng-set as such a bit set


class Search(NamedTuple):
    """One thread's workspace."""

    forest: Forest
    labels: Labels
    cursor: Records


class Pool(NamedTuple):
    """The routes of commodity c are ``routes[first[c]:first[c + 1]]``; their links lie in the same order."""

    first: Ints
    routes: Records
    links: Ints


class Traffic(NamedTuple):
    curves: Records
    time: Floats


class Bundles(NamedTuple):
    shifts: Records  # one for each bundle, between its two sides
    sides: Records  # as routes, of which only the flow is used
    moves: Floats  # the flow that has gone to its first side
    signatures: Ints
    table: Ints  # a hash table of the bundles, by signature
    tags: Ints  # per link, a random number


class Shifts(NamedTuple):
    shifts: Records
    terms: Records
    touched: Ints  # the links that occur in some term
    listed_flow: Floats  # per link, when the shifts were listed
    is_touched: Bools
    tally: Ints  # per link; all zero between uses
    free: Ints  # the shifts in a Newton step
    hessian: Floats
    bundles: Bundles


class Workspace(NamedTuple):
    network: Network
    trips: Trips
    search: Search
    traffic: Traffic
    pool: Pool
    spare: Pool  # where the next pool is put together
    shifts: Shifts
    progress: Records
