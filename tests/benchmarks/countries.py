"""Reference totals of the truck instances at their default budget, and a generated country."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from erbench import Instance

# From an independent branch and cut, which proved them optimal.
PROVED = {
    "hu": 27_205_618.30,
    "pl": 227_156_001.20,
    "cz": 50_476_767.46,
    "at": 57_745_129.17,
    "ch": 32_958_191.62,
    "ro": 16_955_646.59,
    "se": 79_046_316.90,
}
# From an independent annealer that allows no detours.
REACHED = {
    "uk": 174_512_555.35,
    "it": 279_246_298.90,
    "fr": 347_782_743.74,
    "es": 161_020_094.25,
    "de": 519_253_509.46,
}
DETOUR = 1.75  # gives about 2.6 links out of a node, as in Germany


def generated_country(like, times_the_pairs, seed=0):
    """Random towns, with the vehicle, mean link length and zones per node of another instance."""
    rng = np.random.default_rng(seed)
    zones = int(np.ceil(np.sqrt(times_the_pairs * len(like.pairs.demand)) + 0.5))
    size = round(zones * len(like.nodes.ids) / len(np.unique(like.pairs.origin)))
    points = rng.random((size, 2))
    triangles = Delaunay(points).simplices
    near = np.unique(
        np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2)), axis=0
    )
    straight = np.hypot(*(points[near[:, 0]] - points[near[:, 1]]).T)
    roads = nx.empty_graph(size)
    # A greedy spanner: shortest first, a road is built unless there is a way round that is little longer.
    for distance, (a, b) in sorted(zip(straight.tolist(), near.tolist(), strict=True)):
        if b not in nx.single_source_dijkstra_path_length(roads, a, cutoff=DETOUR * distance):
            roads.add_edge(a, b, weight=distance)
    ends = np.array(roads.edges)
    length = np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T)
    scale = like.links.length.mean() / length.mean()
    tail, head = np.concatenate([ends, ends[:, ::-1]]).T
    links = pd.DataFrame(
        {"from": tail, "to": head, "length": np.tile(length * scale, 2), "capacity": 1.0, "b": 0.0}
    )
    links["free_flow_time"], links["project"] = links["length"] * 0.75, np.tile(np.arange(len(ends)), 2)
    origin, destination = np.nonzero(~np.eye(zones, dtype=bool))
    weight, apart = rng.lognormal(size=zones), np.hypot(*(points[origin] - points[destination]).T) * scale
    trips = 1e7 * weight[origin] * weight[destination] / (50 + apart) ** 2
    demand = pd.DataFrame({"origin": origin, "destination": destination, "demand": trips})
    return Instance.from_frames(
        links, demand, time_unit="min", length_unit="km", vehicle=like.vehicle, road=like.road
    )
