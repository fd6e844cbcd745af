"""Each pair's shortest distance, on which its fallback penalty rests."""

import numpy as np

from erbench.arrays import Floats
from erbench.instance.network import Links, Nodes, Pairs

_CELLS = 2**22  # of the distance matrix held at once


def shortest_distances(nodes: Nodes, links: Links, pairs: Pairs) -> Floats:
    """Over all links that are not closed, new ones included, and through no centroid."""
    from scipy.sparse import csr_matrix  # SciPy is slow to import
    from scipy.sparse.csgraph import dijkstra

    size, kept = len(nodes.ids), ~links.closed
    # A centroid is entered as a second node, which has no way out.
    entrance = np.where(nodes.through, np.arange(size), size + np.cumsum(~nodes.through) - 1)
    size += int((~nodes.through).sum())
    order = np.flatnonzero(kept)[np.argsort(links.tail[kept], kind="stable")]
    # Built from its rows, the matrix keeps parallel links and links of length zero.
    rows = np.searchsorted(links.tail[order], np.arange(size + 1))
    graph = csr_matrix((links.length[order], entrance[links.head[order]], rows), shape=(size, size))
    origins, row = np.unique(pairs.origin, return_inverse=True)
    distance, step = np.zeros(len(row)), max(1, _CELLS // size)
    for first in range(0, len(origins), step):
        chosen = (first <= row) & (row < first + step)
        table = dijkstra(graph, indices=origins[first : first + step])
        distance[chosen] = table[row[chosen] - first, entrance[pairs.destination[chosen]]]
    return distance
