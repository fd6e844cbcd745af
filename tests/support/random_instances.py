"""Small seeded instances that exercise the whole model and can be solved by brute force."""

from dataclasses import replace

import numpy as np

from erbench.instance.model import Instance
from erbench.instance.network import Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Road, Vehicle

FAMILIES = ("plain", "braess", "tight", "ties", "zero-budget")
BATTERY = 10.0


def random_instance(seed, *, family="plain", routes=None, electric_share=None, candidates=9, nodes=None):
    """An option left at None is drawn from the seed. Every pair has a route, though perhaps no usable one.

    plain        grades, reserves, projects, centroids, parallel and closed links, zero times, odd powers
    braess       a shortcut that only a candidate makes usable, and that then slows everyone down
    tight        a budget that often cannot serve everyone
    ties         whole numbers, so that times, costs and totals coincide, and so do charge and reserve
    zero-budget  nothing to spend, and now and then a project that is free
    extended     a plain one with a fallback, stations, new links and some of each built already
    """
    if family == "extended":
        plain = random_instance(seed, routes=routes, electric_share=electric_share, candidates=3, nodes=nodes)
        return _extended(plain, np.random.default_rng([seed, len(FAMILIES)]))
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    vehicle = Vehicle(
        battery=BATTERY,
        initial_charge=float(rng.choice([0.4, 0.5, 0.5, 0.6, 1.0])),
        consumption=0.5,
        grade_consumption=0.0 if family == "ties" else 0.15,
        reserve=float(rng.choice([0.0, 0.5])),
        electric_share=float(rng.choice([1.0, 1.0, 0.6])),
        routes=str(rng.choice(["simple", "simple", "walks"])),
    )
    chosen = {"routes": routes, "electric_share": electric_share}
    vehicle = vehicle.model_copy(update={key: value for key, value in chosen.items() if value is not None})
    if family == "braess":
        vehicle = vehicle.model_copy(update={"initial_charge": 0.5, "reserve": 0.0})
        network = _braess_network(rng, candidates)
    else:
        network = _ring_network(rng, nodes or int(rng.integers(5, 8)), candidates, whole=family == "ties")
    road = Road(charge_rate=float(rng.choice([1.0, 1.5, 2.5])), unit_cost=1.0, min_length=0.0, budget=0.0)
    instance = Instance(f"{family}-{seed}", "min", "km", *network, vehicle, road)
    share = {"zero-budget": 0.0, "tight": rng.uniform(0.05, 0.2)}.get(family, rng.uniform(0.2, 0.6))
    budget = share * sum(project.cost for project in instance.projects)
    budget = float(round(budget)) if family == "ties" else budget
    return replace(instance, road=road.model_copy(update={"budget": budget}))


def wide_instance(seed):
    """One of the families, with demands and capacities that span six orders of magnitude.

    A few trips may then delay very many, which a relative gap does not notice.
    """
    family = ("plain", "extended", "bypasses", "extended", "braess")[seed % 5]
    rng = np.random.default_rng([seed, len(FAMILIES) + 1])
    if family == "bypasses":
        return _bypasses(f"wide-{seed}", rng)
    instance = random_instance(seed, family=family, candidates=6)
    links, pairs, stations = instance.links, instance.pairs, instance.stations
    demand = 10 ** rng.uniform(-2, 4, len(pairs.demand))
    demand[rng.permutation(len(demand))[:2]] = 1e-2, 1e4
    # Most links can carry the largest demand, at a delay. The narrow ones matter to the small demands.
    capacity = 10 ** rng.uniform(np.where(rng.random(len(links.ids)) < 0.75, 3.3, -2), 4)
    return replace(
        instance,
        name=f"wide-{seed}",
        links=replace(links, capacity=np.where(links.capacity > 0, capacity, 0.0)),
        pairs=replace(pairs, demand=demand),
        stations=replace(stations, capacity=stations.capacity * 10 ** rng.uniform(-4, 2, len(stations.ids))),
    )


def edge_instance(seed):
    """One of the families, pushed to the edges of what the readers accept.

    Reserves may pass the initial charge or the battery, fleets are mixed, powers reach 100, and many costs,
    times and lengths are zero. Each edge is drawn by itself, so that they also meet.
    """
    family = ("extended", "plain", "extended", "ties", "extended", "braess")[seed % 6]
    rng = np.random.default_rng([seed, len(FAMILIES) + 2])
    instance = random_instance(seed, family=family, candidates=6)
    links = instance.links
    pairs = instance.pairs
    stations = instance.stations

    def sometimes(values, edges, chance):
        """With this chance, some of the values are replaced by edges."""
        share = rng.choice([0.3, 0.3, 1.0]) if rng.random() < chance else 0.0
        return np.where(rng.random(len(values)) < share, rng.choice(edges, len(values)), values)

    vehicle = {
        "electric_share": float(rng.choice([1.0, 1.0, 0.7, 0.3, 0.3, 0.001, 0.0])),
        "battery": float(rng.choice([BATTERY] * 9 + [np.inf])),
    }
    if rng.random() < 0.3:
        vehicle["initial_charge"] = float(rng.choice([0.0, 0.05, 1.0]))
    if rng.random() < 0.15:
        vehicle["reserve"] = float(rng.choice([7.0, BATTERY, 1.1 * BATTERY]))
    if rng.random() < 0.6:  # without a fallback, a high reserve only makes every design infeasible
        vehicle["fallback_penalty"] = float(rng.choice([0.0, 0.5, 2.0, 2.0]))
    steep = [10.0, 30.0, 80.0, 100.0]
    return replace(
        instance,
        name=f"edge-{seed}",
        links=replace(
            links,
            power=sometimes(links.power, steep, 0.35),
            capacity=links.capacity * rng.choice([1.0, 1.0, 4.0, 100.0]),
            cost=sometimes(links.cost, [0.0], 0.25),
            free_flow_time=sometimes(links.free_flow_time, [0.0], 0.2),
            length=sometimes(links.length, [0.0], 0.15),
        ),
        pairs=replace(
            pairs,
            reserve=sometimes(pairs.reserve, [7.0, BATTERY, 1.1 * BATTERY], 0.45),
            demand=pairs.demand * rng.choice([1.0] * 6 + [50.0, 1e4]),
        ),
        stations=replace(
            stations,
            power=sometimes(stations.power, steep, 0.35),
            cost=sometimes(stations.cost, [0.0], 0.25),
            stop_time=sometimes(stations.stop_time, [0.0], 0.2),
        ),
        vehicle=instance.vehicle.model_copy(update=vehicle),
    )


def _bypasses(name, rng):
    """Four feeders join a crowded trunk road, 0-1. Each has a bypass, out of range, that is about as fast."""
    feeders = np.arange(2, 6)
    ends = [(0, 1), *((node, 0) for node in feeders), *((node, 1) for node in feeders)]
    demand = np.array([1e4, *10 ** rng.uniform(-2, 0.5, 3), 1e-2])
    capacity, power = rng.uniform(3e3, 8e3), rng.choice([1.0, 2.5, 4.0, 4.0])
    trunk = 60 * (1 + 0.15 * (demand.sum() / capacity) ** power)
    gain = 10 ** rng.uniform(-5, -1.5, 4) * rng.choice([1, 1, 1, -1], 4)
    links = _links(
        ends,
        free_flow_time=np.array([60, 1, 1, 1, 1, *(trunk + 1) * (1 - gain)]),
        capacity=np.array([capacity, *np.full(4, 1e4), *10 ** rng.uniform(0, 4, 3), 1e-2]),
        length=np.array([4, 1, 1, 1, 1, *rng.uniform(12, 20, 4)]),
        b=np.full(9, 0.15),
        power=np.array([power, *np.full(8, 4.0)]),
        candidate=np.arange(9) > 4,
    )
    pairs = Pairs(np.array([0, *feeders]), np.ones(5, dtype=np.int64), demand, np.full(5, np.nan))
    vehicle = Vehicle(battery=BATTERY, initial_charge=0.5, consumption=0.5)
    road = Road(charge_rate=1.0, unit_cost=1.0, min_length=0.0, budget=rng.uniform(70, 200))
    return Instance(name, "min", "km", _nodes(np.ones(6, dtype=bool)), links, pairs, vehicle, road)


def many_pairs_instance(seed, *, congested, routes=None, nodes=36):
    """An extended instance with trips between all nodes: enough for the oracle to search only some again."""
    rng = np.random.default_rng([seed, nodes])
    plain = random_instance(seed, routes=routes, candidates=nodes, nodes=nodes)
    origin, destination = np.nonzero(~np.eye(len(plain.nodes.ids), dtype=bool))
    reserve = np.where(origin % 5 == 0, rng.choice([0.0, 1.0, 4.5], len(origin)), np.nan)
    pairs = Pairs(origin, destination, rng.uniform(0.1, 1, len(origin)), reserve)
    instance = _extended(replace(plain, pairs=pairs), rng)
    links, stations = instance.links, instance.stations
    return replace(
        instance,
        links=replace(links, b=links.b * congested),
        stations=replace(stations, b=stations.b * congested),
    )


def _extended(plain, rng):
    links, size = plain.links, int(plain.nodes.through.sum())
    new = np.zeros(len(links.ids), dtype=bool)
    new[rng.choice(np.arange(size - 1, 2 * size), 2, replace=False)] = True  # at times one of the ring
    built = ~new & (rng.random(len(new)) < 0.06)
    node = rng.integers(len(plain.nodes.ids), size=3)
    there = rng.random(3) < 0.15
    stations = Stations(
        ids=("station:a", "station:b", "station:c"),
        node=node,
        stop_time=rng.uniform(0.2, 3, 3) * (rng.random(3) > 0.1),
        energy=rng.choice([np.inf, np.inf, 1.5, 4.0], 3),
        capacity=rng.choice([np.inf, 80.0, 200.0], 3),
        b=rng.choice([0.15, 1.0], 3),
        power=rng.choice([1.0, 4.0], 3),
        cost=np.where(there, 0.0, rng.uniform(5, 25, 3)),
        built=there,
        project=("corridor" if rng.random() < 0.3 else "", "", ""),
    )
    trips = len(plain.pairs.demand)
    own = np.where(rng.random(trips) < 0.3, rng.choice([0.0, 5.0, 30.0], trips), np.nan)
    rate = float(rng.uniform(0.3, 3)) if rng.random() < 0.75 else None
    return replace(
        plain,
        name=plain.name.replace("plain", "extended"),
        links=replace(links, new=new, built=built, candidate=links.candidate | new),
        pairs=replace(plain.pairs, fallback_penalty=own),
        stations=stations,
        vehicle=plain.vehicle.model_copy(update={"fallback_penalty": rate}),
        road=plain.road.model_copy(update={"budget": f"{rng.integers(20, 60)}%"}),
    )


def _ring_network(rng, size, candidates, whole):
    """A one-way ring with chords, some of them parallel, and up to two centroids that would be shortcuts."""
    ends = [(node, (node + 1) % size) for node in range(size)]
    ends += [tuple(rng.choice(size, 2, replace=False)) for _ in range(size + 6)]
    ends += [ends[rng.integers(len(ends))], ends[0][::-1]]
    centroids = int(rng.integers(3))
    for centroid in range(size, size + centroids):
        first, second = rng.choice(size, 2, replace=False)
        ends += [(centroid, first), (second, centroid)]
    count = len(ends)
    if whole:
        length = rng.integers(2, 8, count).astype(float)
        time, capacity = rng.integers(1, 4, count).astype(float), np.full(count, 100.0)
        power, b = np.ones(count), rng.choice([0.0, 1.0], count)
    else:
        length = rng.uniform(1, 10, count) * (rng.random(count) > 0.04)
        # Long links are the fast ones, so that drivers want more range than they have.
        time = (11 - length) * rng.uniform(0.5, 1.5, count) * (rng.random(count) > 0.06)
        capacity = rng.uniform(50, 200, count)
        power = rng.choice([0.0, 0.5, 1.0, 2.5, 4.0, 4.0], count)
        b = rng.choice([0.0, 0.15, 0.15, 1.0], count)
        if rng.random() < 0.15:  # a cycle that takes no time
            time[[0, 2 * size + 7]] = 0.0
        if rng.random() < 0.25:  # chords may be closed, for the ring connects everything
            capacity[size], time[size + 1] = 0.0, np.inf
    candidate = np.zeros(count, dtype=bool)
    candidate[np.argsort(-length * rng.uniform(0.3, 1, count))[:candidates]] = True
    project = np.full(count, "", dtype=object)
    if rng.random() < 0.4:
        project[np.flatnonzero(candidate)[:2]] = "corridor"
    links = _links(
        ends,
        free_flow_time=time,
        capacity=capacity,
        length=length,
        b=b,
        power=power,
        grade=rng.uniform(-5, 5, count),  # below -3.3% the battery gains
        consumption=np.where(rng.random(count) < 0.1, rng.choice([-0.5, 0.25, 1.0], count), np.nan),
        cost=np.where(rng.random(count) < 0.06, 0.0, 10.0 if whole else np.nan),
        candidate=candidate,
        project=tuple(project),
    )
    through = np.arange(size + centroids) < size
    trips = sorted({tuple(rng.choice(len(through), 2, replace=False)) for _ in range(rng.integers(4, 9))})
    origin, destination = rng.permutation(trips).T
    demand = rng.integers(1, 5, len(trips)) * 50.0 if whole else rng.uniform(30, 250, len(trips))
    reserve = np.where(rng.random(len(trips)) < 0.4, rng.choice([0.0, 1.0, 2.0], len(trips)), np.nan)
    return _nodes(through), links, Pairs(origin.copy(), destination.copy(), demand, reserve)


def _braess_network(rng, candidates):
    """Braess's diamond 0-1-2-3, and a feeder from node 4 whose drivers may need part of it electrified."""
    ends = [(0, 1), (1, 3), (0, 2), (2, 3), (1, 2), (4, 0), (4, 3)]
    jitter = rng.uniform(0.95, 1.05, (2, len(ends)))
    candidate = np.zeros(len(ends), dtype=bool)
    candidate[[4, *rng.permutation([0, 1, 2, 3, 5, 6])][:candidates]] = True
    links = _links(
        ends,
        free_flow_time=np.array([1.0, 45, 45, 1, 1, 5, 90]) * jitter[0],
        capacity=np.full(len(ends), 100.0),
        length=np.array([4.0, 4, 4, 4, 4, rng.uniform(1, 5), rng.uniform(8, 13)]) * jitter[1],
        b=np.array([1.0, 0, 0, 1, 0, 0.15, 0.15]),
        power=np.array([1.0, 1, 1, 1, 1, 4, 4]),
        candidate=candidate,
    )
    demand = np.array([rng.uniform(3400, 4400), rng.uniform(50, 200)])
    return (
        _nodes(np.ones(5, dtype=bool)),
        links,
        Pairs(np.array([0, 4]), np.array([3, 3]), demand, np.full(2, np.nan)),
    )


def _nodes(through):
    unknown = np.full(len(through), np.nan)
    return Nodes(tuple(str(node) for node in range(len(through))), unknown, unknown, through)


def _links(ends, **columns):
    count = len(ends)
    ids = []
    for position, (tail, head) in enumerate(ends):
        twins = ends[:position].count((tail, head))
        ids.append(f"{tail}-{head}#{twins + 1}" if twins else f"{tail}-{head}")
    tail, head = np.array(ends, dtype=np.int64).T.copy()
    unknown = np.full(count, np.nan)
    defaults = {"grade": np.zeros(count), "width": unknown, "consumption": unknown, "cost": unknown}
    return Links(ids=tuple(ids), tail=tail, head=head, **defaults | {"project": ("",) * count} | columns)
