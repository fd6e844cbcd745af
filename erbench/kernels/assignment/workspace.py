"""Laying an instance out in the kernels' arrays, and enlarging those arrays when a kernel asks."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.model import Instance
from erbench.kernels import layout
from erbench.kernels.assignment.incremental import CHARGE_STEPS, REACH, Screening
from erbench.kernels.records import HEAP_ENTRY, INDEX, NONE, Records, supplies_of, vehicles_of

SCRIPT_PER_LINK = 8
SCRIPT_MEMORY = 2**24  # steps in all. A script that is cut short only leaves more to correct.
SLICE_WORK = 500_000  # between two pauses, in arcs scanned or labels compared: a few milliseconds
_SPARE = 256  # routes, shifts or labels, so that a small instance need not ask for room again and again
_CACHE_LINE = 64  # bytes

# The ng-set entries of earlier designs slow a search once they pile up, and global ones do so sooner.
_LOCAL_TRACKING = layout.CycleRules(bars_turns=False, tracks_globally=False, most_inherited=24)
# This pays only where a fallback limits the detours. Without a limit, walks just find longer cycles.
_GLOBAL_TRACKING = layout.CycleRules(bars_turns=True, tracks_globally=True, most_inherited=6)


class Numbering(NamedTuple):
    """How the kernels' arcs and commodities map to the instance."""

    arc: Ints  # closed links and penalties are left out
    pair: Ints  # per commodity
    electric: Bools


def lay_out(
    instance: Instance, marginal: bool, ignore_range: bool = False
) -> tuple[layout.Workspace, Numbering]:
    """With ``marginal``, link times are marginal times, whose equilibrium is the system optimum.

    The pools and shifts begin empty, since a solver without congestion never needs them.
    """
    arcs = instance.arcs
    first_stop = len(instance.links.ids)
    usable = np.flatnonzero(~arcs.closed)
    tail = arcs.tail[usable]
    order = usable[np.lexsort((tail, usable >= first_stop))]  # links before stops, and each by tail
    trips, pair, electric = _trips(instance, len(order), ignore_range)
    penalties = instance.pair_penalty[pair[trips.commodities["penalty"] != NONE]]
    curves = _curves(instance, order, penalties, marginal)
    network = _network(instance, order, curves)
    count = len(pair)
    space = layout.Workspace(
        network=network,
        trips=trips,
        search=new_search(network),
        traffic=layout.Traffic(curves, np.zeros(len(curves))),
        pool=new_pool(count, 0, 0),
        spare=new_pool(count, 0, 0),
        shifts=_new_shifts(len(curves), 0, 0),
        progress=np.zeros(1, layout.PROGRESS),
    )
    return space, Numbering(order, pair, electric)


def _network(instance: Instance, order: Ints, curves: Records) -> layout.Network:
    arcs = instance.arcs
    links = order[order < len(instance.links.ids)]
    tail = arcs.tail[links].astype(INDEX)
    head = arcs.head[links].astype(INDEX)
    through = instance.nodes.through
    vehicles = vehicles_of(instance)
    supplies = np.ascontiguousarray(supplies_of(instance)[:, order])
    fleet = layout.Fleet(vehicles, supplies, supplies["unbuilt"].copy())
    all_simple = bool(vehicles["simple"].all())
    limits_detours = all_simple and instance.has_fallback
    absent = np.flatnonzero(arcs.optional[order])
    optional = np.zeros(len(absent), layout.OPTIONAL_ARC)
    optional["arc"] = absent
    optional["free"] = curves["free"][absent]
    nodes = _nodes(through, tail, head, arcs.tail[order[len(links) :]], all_simple)
    moves = (nodes["out_end"] - nodes["out_start"]) * (1 + nodes["stop_end"] - nodes["stop_start"])
    return layout.Network(
        nodes=nodes,
        tail=tail,
        head=head,
        incoming=np.argsort(head, kind="stable").astype(INDEX),
        most_moves=int(moves.max(initial=0)),
        optional=optional,
        cycle_rules=_GLOBAL_TRACKING if limits_detours else _LOCAL_TRACKING,
        fleet=fleet,
        supplies=fleet.supplies[0],
        drain=fleet.drains[0],
        battery=instance.fleet[0].battery,
        simple=bool(vehicles["simple"][0]),
    )


def _nodes(through: Bools, tail: Ints, head: Ints, stop_node: Ints, simple: bool) -> Records:
    nodes = np.zeros(len(through), layout.NODE)

    tails, starts, counts = np.unique(tail, return_index=True, return_counts=True)
    nodes["out_start"][tails] = starts
    nodes["out_end"][tails] = starts + counts

    places, starts, counts = np.unique(stop_node, return_index=True, return_counts=True)
    nodes["stop_start"][places] = len(tail) + starts
    nodes["stop_end"][places] = len(tail) + starts + counts

    arriving = np.bincount(head, minlength=len(nodes))
    nodes["in_end"] = np.cumsum(arriving)
    nodes["in_start"] = nodes["in_end"] - arriving

    ends = np.concatenate((tail, head))
    others = np.concatenate((head, tail))
    some_neighbour = np.zeros(len(nodes), INDEX)
    some_neighbour[ends] = others
    has_two_neighbours = np.bincount(ends[others != some_neighbour[ends]], minlength=len(nodes)) > 0
    nodes["leaf"] = ~(through & has_two_neighbours)
    nodes["dead_end"] = nodes["leaf"] if simple else ~through  # a walk may turn round at a leaf
    return nodes


def _trips(instance: Instance, first_penalty: int, ignore_range: bool) -> tuple[layout.Trips, Ints, Bools]:
    """Also returns each commodity's pair, and whether it is electric."""
    pairs = instance.pairs
    shares = np.array([instance.pair_electric_share, 1 - instance.pair_electric_share])
    kind, pair = np.nonzero(shares)
    demand = pairs.demand[pair] * shares[kind, pair]
    electric = kind == 0
    floor = np.where(electric & (not ignore_range), instance.pair_floor[pair], -np.inf)
    vehicle = np.where(floor > -np.inf, instance.pair_class[pair], 0)
    order = np.lexsort((floor, vehicle, electric, pairs.origin[pair]))
    pair = pair[order]
    electric = electric[order]
    floor = floor[order]
    vehicle = vehicle[order]
    origin = pairs.origin[pair]

    commodities = np.zeros(len(pair), layout.COMMODITY)
    commodities["destination"] = pairs.destination[pair]
    commodities["demand"] = demand[order]
    has_fallback = electric & np.isfinite(instance.pair_penalty[pair])
    commodities["penalty"] = np.where(has_fallback, first_penalty + np.cumsum(has_fallback) - 1, NONE)
    opens_source = np.ones(len(pair), np.bool_)
    opens_source[1:] = (origin[1:] != origin[:-1]) | (vehicle[1:] != vehicle[:-1]) | (floor[1:] != floor[:-1])
    starts = np.flatnonzero(opens_source)
    sources = np.zeros(len(starts), layout.SOURCE)
    sources["origin"] = origin[starts]
    sources["vehicle"] = vehicle[starts]
    sources["floor"] = floor[starts]
    sources["due"] = True
    sources["start"] = starts
    sources["end"] = np.append(starts, len(pair))[1:]

    nodes = len(instance.nodes.ids)
    batches = math.ceil(len(sources) / layout.LANES)
    script = min(SCRIPT_PER_LINK * first_penalty, SCRIPT_MEMORY // max(1, 2 * batches))
    trips = layout.Trips(
        sources=sources,
        commodities=commodities,
        found=np.zeros(16 * len(pair) + nodes, INDEX),
        ng_entries=np.zeros((len(sources), 16), layout.NG_ENTRY),
        scripts=np.zeros((batches, 2, script + 2), layout.STEP),
    )
    return trips, pair, electric


def _curves(instance: Instance, order: Ints, penalties: Floats, marginal: bool) -> Records:
    arcs = instance.arcs
    free = arcs.free_flow_time[order]
    power = arcs.power[order]
    capacity = arcs.capacity[order]
    rise: Floats = free * arcs.b[order] * (power + 1 if marginal else 1)
    # Links whose time is constant get the cheapest power to compute.
    constant = (power == 0) | (rise == 0) | np.isinf(capacity)
    everything = np.zeros(len(order) + len(penalties), layout.CURVE)
    curves = everything[: len(order)]
    penalty_curves = everything[len(order) :]
    penalty_curves["free"] = penalties
    penalty_curves["power"] = 4
    curves["free"] = np.where(power == 0, free + rise, free)
    curves["rise"] = np.where(constant, 0, rise)
    curves["power"] = np.where(constant, 4, power)
    curves["per_capacity"] = np.where(constant, 0, 1 / capacity)
    return everything


def new_pool(commodities: int, routes: int, links: int) -> layout.Pool:
    return layout.Pool(
        np.zeros(commodities + 1, INDEX), np.zeros(routes, layout.ROUTE), np.zeros(links, INDEX)
    )


def new_search(network: layout.Network) -> layout.Search:
    nodes = len(network.nodes)
    links = len(network.tail)
    forest = layout.Forest(
        sources=np.zeros(layout.LANES, INDEX),
        time=_lane_table(nodes, np.float64),
        parent=_lane_table(nodes, INDEX),
        lead=_lane_table(nodes, np.float64),
        charge=np.zeros(nodes),
        state=np.zeros(nodes, np.uint8),
        queue=np.zeros(nodes + 1, INDEX),
        explained=np.zeros(nodes, INDEX),
        no_scripts=np.zeros((2, 2), layout.STEP),
        requeue=np.zeros(1 << nodes.bit_length(), INDEX),
    )
    marks = np.zeros(nodes, layout.MARK)
    marks["place"] = NONE
    room = 4 * links + 4 * _SPARE
    labels = layout.Labels(
        labels=np.zeros(room, layout.LABEL),
        heap=np.zeros(room + 1, HEAP_ENTRY),
        marks=marks,
        visits=np.zeros((room, 1), np.uint64),
        ng_sets=np.zeros((nodes, 1), np.uint64),
    )
    cursor = np.zeros(1, layout.CURSOR)
    cursor["between_pauses"] = SLICE_WORK
    return layout.Search(forest, labels, cursor)


def _lane_table(nodes: int, kind: type) -> Records:
    """Its rows begin on cache lines, which vector instructions read fastest."""
    size = nodes * layout.LANES * np.dtype(kind).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(kind).reshape(nodes, layout.LANES)


def _new_shifts(arcs: int, shifts: int, terms: int) -> layout.Shifts:
    bundles = layout.Bundles(
        shifts=np.zeros(shifts, layout.SHIFT),
        sides=np.zeros(2 * shifts, layout.ROUTE),
        moves=np.zeros(shifts),
        signatures=np.zeros(shifts, np.int64),
        table=np.zeros(4 * shifts + 2, np.int32),
        tags=_tags(arcs),
    )
    return layout.Shifts(
        shifts=np.zeros(shifts, layout.SHIFT),
        terms=np.zeros(terms, layout.TERM),
        touched=np.zeros(arcs, INDEX),
        listed_flow=np.zeros(arcs),
        is_touched=np.zeros(arcs, np.bool_),
        tally=np.zeros(arcs, np.int32),
        free=np.zeros(layout.NEWTON_SHIFTS + 1, INDEX),
        hessian=np.zeros((layout.NEWTON_SHIFTS + 4, layout.NEWTON_SHIFTS)),
        bundles=bundles,
    )


@lru_cache(maxsize=1)
def _tags(arcs: int) -> Ints:
    return np.random.PCG64(0).random_raw(arcs).view(np.int64)


def new_screening(space: layout.Workspace) -> Screening:
    nodes = len(space.network.nodes)
    labels = (CHARGE_STEPS + 3) * len(space.network.drain) + 2  # each label that is kept tries each arc once
    return Screening(
        before=np.zeros(nodes),
        after=np.zeros(nodes),
        fullest=np.zeros(nodes),
        labels=np.zeros(labels, REACH),
        heap=np.zeros(labels + 1, HEAP_ENTRY),
    )


def _doubled(array: Records, least: int = 1, axis: int = -1) -> Records:
    """The array with one axis twice as long, or as long as ``least``, and its content kept."""
    shape = list(array.shape)
    shape[axis] = max(least, 2 * shape[axis] + 1)
    larger = np.zeros(shape, array.dtype)
    # As bytes, since NumPy copies structured arrays field by field.
    content = array.view(np.uint8)
    larger.view(np.uint8)[tuple(map(slice, content.shape))] = content
    return larger


def enlarged_search(search: layout.Search, need: int) -> layout.Search:
    space = search.labels
    if need == layout.NEEDS_LABELS:
        space = space._replace(
            labels=_doubled(space.labels), heap=_doubled(space.heap), visits=_doubled(space.visits, axis=0)
        )
    else:
        space = space._replace(visits=_doubled(space.visits), ng_sets=_doubled(space.ng_sets))
    return search._replace(labels=space)


def enlarged(space: layout.Workspace, need: int) -> layout.Workspace:
    trips = space.trips
    pool = space.pool
    shifts = space.shifts
    count = len(trips.commodities)
    match need:
        case layout.NEEDS_LABELS | layout.NEEDS_WORDS:
            return space._replace(search=enlarged_search(space.search, need))
        case layout.NEEDS_NG_ENTRIES:
            return space._replace(trips=trips._replace(ng_entries=_doubled(trips.ng_entries)))
        case layout.NEEDS_FOUND:
            found = _doubled(trips.found)
            space.search.cursor["found_end"] = len(found)
            return space._replace(trips=trips._replace(found=found))
        case layout.NEEDS_POOL:
            pool = pool._replace(
                routes=_doubled(pool.routes, 2 * count + _SPARE),
                links=_doubled(pool.links, 16 * (count + _SPARE)),
            )
            spare = new_pool(count, len(pool.routes), len(pool.links))
            return space._replace(pool=pool, spare=spare)
        case layout.NEEDS_SHIFTS:
            room = max(count + _SPARE, 2 * len(shifts.shifts))
            terms = max(16 * (count + _SPARE), 2 * len(shifts.terms))
            return space._replace(shifts=_new_shifts(len(shifts.tally), room, terms))
    raise AssertionError(need)
