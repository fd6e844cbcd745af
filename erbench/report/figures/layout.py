"""Where to draw the nodes: at their coordinates, or, without those, as their distances suggest."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from erbench.arrays import Floats
from erbench.instance.coordinates import METRES_PER_DEGREE, are_degrees, unwrapped
from erbench.instance.model import Instance
from erbench.instance.units import METRES

_PIVOTS = 60
_SMALL = 200  # nodes; Kamada and Kawai's method is quadratic
_LEAST_WINDING = 0.9  # a typical link's length over its straight line
_MOST_WINDING = 1.5
_WEB_MERCATOR = re.compile(r"\b3857\b")  # its metres are true only at the equator


class Layout(NamedTuple):
    points: Floats  # one row per node; NaN where a node cannot be placed
    note: str  # for the caption
    scale: float | None = None  # distance units for each unit of the points, where that is known


@lru_cache(maxsize=4)
def node_layout(instance: Instance) -> Layout:
    points = np.column_stack([instance.nodes.x, instance.nodes.y])
    placed = np.isfinite(instance.nodes.x) & np.isfinite(instance.nodes.y)
    drawn = placed[instance.links.tail] & placed[instance.links.head]
    if drawn.mean() < 0.8 or not np.ptp(points[placed], axis=0).any():
        return Layout(_from_distances(instance), " The layout is schematic, for want of coordinates.")
    degrees = are_degrees(instance)
    if degrees:
        points[:, 0] = unwrapped(points[:, 0], instance)
    x, y = points[placed].T
    scale = None
    shrunk = points * [np.cos(np.radians(y.mean())), 1]  # east-west degrees shrink with latitude
    if degrees:
        scale = _fitting_scale(instance, shrunk, [METRES_PER_DEGREE])
    # Degrees that do not fit the lengths: within range, and far from the origin for their extent.
    in_range = (degrees or np.abs(x).max() <= 180) and np.abs(y).max() <= 85
    if scale or (in_range and np.abs(y).min() > np.ptp(y)):
        points = shrunk
    elif not _WEB_MERCATOR.search(instance.nodes.crs or ""):
        scale = _fitting_scale(instance, points, [METRES[instance.distance_unit], METRES["m"], METRES["ft"]])
    note = "" if drawn.all() else f" Links not drawn, for want of coordinates: {(~drawn).sum()}."
    return Layout(points, note, scale)


def _fitting_scale(instance: Instance, points: Floats, units: list[float]) -> float | None:
    """By the first of these units, in metres, in which links are about as long as their straight lines."""
    links = instance.links
    straight = np.linalg.norm(points[links.head] - points[links.tail], axis=1)
    drawn = straight > 0
    for metres in units if drawn.any() else ():
        scale = metres / METRES[instance.distance_unit]
        winding = np.median(links.length[drawn] / straight[drawn]) / scale
        if _LEAST_WINDING <= winding <= _MOST_WINDING:
            return scale
    return None


def _from_distances(instance: Instance) -> Floats:
    links, count = instance.links, len(instance.nodes.ids)
    # Uneven lengths, softened: short links stay visible.
    lengths = np.sqrt(links.length / (links.length.mean() or 1.0) + 0.1)
    ends, first = np.unique([links.tail, links.head], axis=1, return_index=True)
    graph = coo_array((lengths[first], tuple(ends.astype(np.int32))), shape=(count, count)).tocsr()
    pivots = np.linspace(0, count - 1, count if count <= _SMALL else _PIVOTS).astype(int)
    distances = dijkstra(graph, directed=False, indices=pivots).T
    distances[np.isinf(distances)] = 1.2 * distances[np.isfinite(distances)].max()
    # Pivot multidimensional scaling (Brandes and Pich, 2006).
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = left[:, :2] * np.sqrt(sizes[:2])
    if count > _SMALL:
        return points
    import networkx as nx  # slow to import, and seldom needed

    start = points + np.random.default_rng(0).normal(0, 0.05, points.shape)
    by_node = {node: dict(enumerate(row)) for node, row in enumerate(distances)}
    relaxed = nx.kamada_kawai_layout(nx.empty_graph(count), dist=by_node, pos=dict(enumerate(start)))
    return np.array([relaxed[node] for node in range(count)])
