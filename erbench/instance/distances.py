"""Shortest paths, and each pair's shortest distance, on which its fallback penalty rests."""

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.instance.network import Links, Nodes, Pairs

_CELLS = 2**22  # of the distance matrix held at once


def least_sums(nodes: int, tail: Ints, head: Ints, weight: Floats, origins: Ints) -> Floats:
    """From each origin to each node, the least sum of the links' weights, of which none is negative."""
    from scipy.sparse import csr_matrix  # SciPy is slow to import
    from scipy.sparse.csgraph import dijkstra

    order = np.argsort(tail, kind="stable")
    # Built from its rows, the matrix keeps parallel links and links of weight zero.
    rows = np.searchsorted(tail[order], np.arange(nodes + 1))
    return dijkstra(csr_matrix((weight[order], head[order], rows), shape=(nodes, nodes)), indices=origins)


def shortest_distances(nodes: Nodes, links: Links, pairs: Pairs) -> Floats:
    """Over all links that are not closed, new ones included, and through no centroid."""
    size, kept = len(nodes.ids), ~links.closed
    # A centroid is entered as a second node, which has no way out.
    entrance = np.where(nodes.through, np.arange(size), size + np.cumsum(~nodes.through) - 1)
    size += int((~nodes.through).sum())
    graph = size, links.tail[kept], entrance[links.head[kept]], links.length[kept]
    origins, row = np.unique(pairs.origin, return_inverse=True)
    distance, step = np.zeros(len(row)), max(1, _CELLS // size)
    for first in range(0, len(origins), step):
        chosen = (first <= row) & (row < first + step)
        table = least_sums(*graph, origins[first : first + step])
        distance[chosen] = table[row[chosen] - first, entrance[pairs.destination[chosen]]]
    return distance
