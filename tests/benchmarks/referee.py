"""The relative gap of any solver's link flows, with range off, from SciPy alone."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra


def true_gap(instance, flows):
    links, pairs, size = instance.links, instance.pairs, len(instance.nodes.ids)
    # Flows that lose trips on the way would show a gap that is too small.
    balance = np.bincount(links.tail, flows, size) - np.bincount(links.head, flows, size)
    supply = np.bincount(pairs.origin, pairs.demand, size) - np.bincount(
        pairs.destination, pairs.demand, size
    )
    assert np.abs(balance - supply).max() <= 1e-9 * pairs.demand.sum(), "the flows are not conserved"

    open_ = ~instance.closed
    flows = flows[open_]
    load = np.maximum(flows, 0) / links.capacity[open_]
    times = links.free_flow_time[open_] * (1 + links.b[open_] * load ** links.power[open_])
    # Links into a centroid end at a copy of it that nothing leaves.
    arrival = np.where(instance.nodes.through, np.arange(size), size + np.arange(size))
    tail, head = links.tail[open_], arrival[links.head[open_]]
    by_time = np.argsort(times)
    fastest = by_time[np.unique((tail * 2 * size + head)[by_time], return_index=True)[1]]  # of parallel links
    graph = csr_array((times[fastest], (tail[fastest], head[fastest])), shape=(2 * size, 2 * size))
    origins, row = np.unique(pairs.origin, return_inverse=True)
    shortest = dijkstra(graph, indices=origins)[row, arrival[pairs.destination]]
    gap = 1 - pairs.demand @ shortest / (flows @ times)
    assert gap > -1e-11, "the flows use routes that the model forbids"
    return gap
