"""Laying an instance out in the kernels' arrays, and enlarging those arrays when a kernel asks."""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.model import Instance
from erbench.kernels import layout
from erbench.kernels.assignment.incremental import CHARGE_STEPS, REACH, Screening
from erbench.kernels.records import HEAP_ENTRY, INDEX, NONE, Records, supplies_of

TREE_MEMORY = 2**26  # entries; sources beyond that grow their trees from nothing each time


class Numbering(NamedTuple):
    """How the kernels' arcs and commodities map to the instance."""

    arc: Ints  # closed links and penalties are left out
    pair: Ints
    electric: Bools


def lay_out(
    instance: Instance, marginal: bool, ignore_range: bool = False
) -> tuple[layout.Workspace, Numbering]:
    """With ``marginal``, link times are marginal times, whose equilibrium is the system optimum."""
    arcs, first_stop = instance.arcs, len(instance.links.ids)
    usable = np.flatnonzero(~arcs.closed)
    tail = arcs.tail[usable]
    order = usable[np.lexsort((tail, ~instance.nodes.through[tail], usable >= first_stop))]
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
        pool=new_pool(count, 2 * count, 16 * count),
        spare=new_pool(count, 2 * count, 16 * count),
        shifts=layout.Shifts(
            shifts=np.zeros(count + 1, layout.SHIFT),
            terms=np.zeros(8 * count + 1, layout.TERM),
            touched=np.zeros(len(curves), INDEX),
            is_touched=np.zeros(len(curves), np.bool_),
            tally=np.zeros(len(curves), np.int32),
            free=np.zeros(layout.NEWTON_SHIFTS + 1, INDEX),
            hessian=np.zeros((layout.NEWTON_SHIFTS + 4, layout.NEWTON_SHIFTS)),
        ),
        progress=np.zeros(1, layout.PROGRESS),
    )
    return space, Numbering(order, pair, electric)


def _network(instance: Instance, order: Ints, curves: Records) -> layout.Network:
    arcs, links = instance.arcs, order[order < len(instance.links.ids)]
    tail, head = arcs.tail[links].astype(INDEX), arcs.head[links].astype(INDEX)
    through, vehicle = instance.nodes.through, instance.vehicle
    nodes = np.zeros(len(through), layout.NODE)
    tails, starts, degrees = np.unique(tail, return_index=True, return_counts=True)
    nodes["out_start"][tails], nodes["out_end"][tails] = starts, starts + degrees
    places, starts, stops = np.unique(arcs.tail[order[len(links) :]], return_index=True, return_counts=True)
    nodes["stop_start"][places], nodes["stop_end"][places] = len(links) + starts, len(links) + starts + stops
    arriving = np.bincount(head, minlength=len(nodes))
    nodes["in_end"] = np.cumsum(arriving)
    nodes["in_start"] = nodes["in_end"] - arriving
    nodes["through"] = through
    ends, others = np.concatenate((tail, head)), np.concatenate((head, tail))
    some_neighbour = np.zeros(len(nodes), INDEX)
    some_neighbour[ends] = others
    has_two_neighbours = np.bincount(ends[others != some_neighbour[ends]], minlength=len(nodes)) > 0
    nodes["leaf"] = ~(through & has_two_neighbours)
    supplies = supplies_of(arcs)[order]
    absent = np.flatnonzero(supplies["unbuilt"] == np.inf)
    optional = np.zeros(len(absent), layout.OPTIONAL_ARC)
    optional["arc"], optional["free"] = absent, curves["free"][absent]
    return layout.Network(
        nodes=nodes,
        tail=tail,
        head=head,
        incoming=np.argsort(head, kind="stable").astype(INDEX),
        through_links=int(through[tail].sum()),
        supplies=supplies,
        optional=optional,
        drain=supplies["unbuilt"].copy(),
        battery=instance.battery,
        simple=vehicle.routes == "simple",
        # That pays where a fallback limits the detours. Without a limit, walks just find longer cycles.
        bars_turns=vehicle.routes == "simple" and instance.has_fallback,
    )


def _trips(instance: Instance, first_penalty: int, ignore_range: bool) -> tuple[layout.Trips, Ints, Bools]:
    pairs, share = instance.pairs, instance.vehicle.electric_share
    classes = [(electric, part) for electric, part in ((True, share), (False, 1 - share)) if part > 0]
    pair = np.tile(np.arange(len(pairs.demand)), len(classes))
    electric = np.repeat([electric for electric, _ in classes], len(pairs.demand))
    floor = np.where(electric & (not ignore_range), instance.pair_floor[pair], -np.inf)
    order = np.lexsort((floor, electric, pairs.origin[pair]))
    pair, electric, floor = pair[order], electric[order], floor[order]
    origin = pairs.origin[pair]

    commodities = np.zeros(len(pair), layout.COMMODITY)
    commodities["destination"] = pairs.destination[pair]
    commodities["demand"] = pairs.demand[pair] * np.where(electric, share, 1 - share)
    has_fallback = electric & np.isfinite(instance.pair_penalty[pair])
    commodities["penalty"] = np.where(has_fallback, first_penalty + np.cumsum(has_fallback) - 1, NONE)
    opens_source = np.ones(len(pair), np.bool_)
    opens_source[1:] = (origin[1:] != origin[:-1]) | (floor[1:] != floor[:-1])
    starts = np.flatnonzero(opens_source)
    sources = np.zeros(len(starts), layout.SOURCE)
    sources["origin"], sources["floor"] = origin[starts], floor[starts]
    sources["start"], sources["end"] = starts, np.append(starts, len(pair))[1:]

    nodes = len(instance.nodes.ids)
    trips = layout.Trips(
        sources=sources,
        commodities=commodities,
        found=np.zeros(16 * len(pair) + nodes, INDEX),
        trees=np.zeros((min(len(sources), max(1, TREE_MEMORY // nodes)), nodes), INDEX),
        reminders=np.zeros((len(sources), 16), layout.REMINDER),
    )
    return trips, pair, electric


def _curves(instance: Instance, order: Ints, penalties: Floats, marginal: bool) -> Records:
    arcs = instance.arcs
    free, power, capacity = arcs.free_flow_time[order], arcs.power[order], arcs.capacity[order]
    rise: Floats = free * arcs.b[order] * (power + 1 if marginal else 1)
    # Links whose time is constant get the cheapest power to compute.
    constant = (power == 0) | (rise == 0) | np.isinf(capacity)
    everything = np.zeros(len(order) + len(penalties), layout.CURVE)
    curves, charges = everything[: len(order)], everything[len(order) :]
    charges["free"], charges["power"] = penalties, 4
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
    nodes, links = len(network.nodes), len(network.tail)
    tree = layout.Tree(
        time=np.zeros(nodes),
        parent=np.zeros(nodes, INDEX),
        order=np.zeros(nodes, INDEX),
        moved=np.zeros(nodes, np.bool_),
        # A link is relaxed at most twice: in the scan of the old tree, and when its tail is settled.
        heap=np.zeros(2 * links + nodes + 1, HEAP_ENTRY),
    )
    return layout.Search(tree, _new_labels(nodes, 4 * links + 1, 1), np.zeros(1, layout.CURSOR))


def new_screening(space: layout.Workspace) -> Screening:
    nodes = len(space.network.nodes)
    labels = (CHARGE_STEPS + 3) * len(space.network.drain) + 2  # each label that is kept tries each arc once
    return Screening(
        stale=np.zeros(len(space.trips.commodities), np.bool_),
        stale_source=np.zeros(len(space.trips.sources), np.bool_),
        before=np.zeros(nodes),
        after=np.zeros(nodes),
        fullest=np.zeros(nodes),
        labels=np.zeros(labels, REACH),
        heap=np.zeros(labels + 1, HEAP_ENTRY),
    )


def _new_labels(nodes: int, labels: int, words: int) -> layout.Labels:
    marks = np.zeros(nodes, layout.MARK)
    marks["bit"] = marks["place"] = NONE
    return layout.Labels(
        labels=np.zeros(labels, layout.LABEL),
        heap=np.zeros(labels + 1, HEAP_ENTRY),
        marks=marks,
        visits=np.zeros((labels, words), np.uint64),
        remembered=np.zeros((nodes, words), np.uint64),
    )


def _doubled(array: Records) -> Records:
    """The array with its last axis twice as long, and its content kept."""
    larger = np.zeros((*array.shape[:-1], 2 * array.shape[-1] + 1), array.dtype)
    larger[..., : array.shape[-1]] = array
    return larger


def enlarged_search(search: layout.Search, need: int) -> layout.Search:
    labels, words = search.labels.visits.shape
    size = (4 * labels, words) if need == layout.NEEDS_LABELS else (labels, 2 * words)
    return search._replace(labels=_new_labels(len(search.labels.marks), *size))


def enlarged(space: layout.Workspace, need: int) -> layout.Workspace:
    trips, pool, shifts = space.trips, space.pool, space.shifts
    match need:
        case layout.NEEDS_LABELS | layout.NEEDS_WORDS:
            return space._replace(search=enlarged_search(space.search, need))
        case layout.NEEDS_REMINDERS:
            return space._replace(trips=trips._replace(reminders=_doubled(trips.reminders)))
        case layout.NEEDS_FOUND:
            found = _doubled(trips.found)
            space.search.cursor["found_end"] = len(found)
            return space._replace(trips=trips._replace(found=found))
        case layout.NEEDS_POOL:
            pool = pool._replace(routes=_doubled(pool.routes), links=_doubled(pool.links))
            spare = new_pool(len(trips.commodities), len(pool.routes), len(pool.links))
            return space._replace(pool=pool, spare=spare)
        case layout.NEEDS_SHIFTS:
            return space._replace(
                shifts=shifts._replace(shifts=_doubled(shifts.shifts), terms=_doubled(shifts.terms))
            )
    raise AssertionError(need)
