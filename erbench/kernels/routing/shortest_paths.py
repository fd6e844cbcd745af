"""Fastest paths with range ignored: Dijkstra's method, started from the source's previous tree."""

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.kernels.heap import pop, push
from erbench.kernels.jit import inline, routine
from erbench.kernels.layout import Network, Tree
from erbench.kernels.records import INDEX


@inline
def _reach(network: Network, tree: Tree, link: int, arrival: float, queued: int) -> int:
    """Make this link its head's parent. Like the next function, it returns the new size of the heap."""
    head = network.head[link]
    tree.time[head] = arrival
    tree.parent[head] = link
    if network.nodes[head].leaf:
        return queued
    return push(tree.heap, queued, arrival, head)


@inline
def _relax(network: Network, time: Floats, tree: Tree, start: int, end: int, queued: int) -> int:
    for link in range(INDEX(start), INDEX(end)):
        arrival = tree.time[network.tail[link]] + time[link]
        if arrival < tree.time[network.head[link]]:
            queued = _reach(network, tree, link, arrival, queued)
    return queued


@inline
def _settle(network: Network, time: Floats, tree: Tree, queued: int) -> int:
    """Run Dijkstra's method on the queued nodes, and list their links in the order of settling."""
    count = 0
    while queued:
        now, node, queued = pop(tree.heap, queued)
        if tree.moved[node]:
            continue
        tree.moved[node] = True
        tree.order[count] = tree.parent[node]
        count += 1
        for link in range(network.nodes[node].out_start, network.nodes[node].out_end):
            head = network.head[link]
            arrival = now + time[link]
            # A child moves with its parent even if rounding hides the gain, so that parents stay first.
            if arrival < tree.time[head] or tree.parent[head] == link:
                queued = _reach(network, tree, link, arrival, queued)
    return count


@routine
def grow_tree(network: Network, time: Floats, origin: int, previous: Ints, tree: Tree) -> int:
    """Fill in the tree, and return how many nodes have moved since the previous one.

    The previous tree gives each node a first time. Only nodes that some link then reaches sooner are queued.
    """
    for node in range(len(tree.time)):
        tree.time[node] = np.inf
        tree.parent[node] = len(time)  # no link
        tree.moved[node] = False
    tree.time[origin] = 0.0
    for link in previous:
        head = network.head[link]
        tree.time[head] = tree.time[network.tail[link]] + time[link]
        tree.parent[head] = link
    queued = _relax(network, time, tree, network.nodes[origin].out_start, network.nodes[origin].out_end, 0)
    if len(previous):
        queued = _relax(network, time, tree, 0, network.through_links, queued)
    return _settle(network, time, tree, queued)


@inline
def keep_tree(network: Network, tree: Tree, moved: int, kept: Ints, size: int) -> int:
    """Update a stored tree: the nodes that stayed, then those that moved. Returns its new size."""
    if moved == 0:
        return size
    count = 0
    for link in kept[:size]:
        kept[INDEX(count)] = link
        count += not tree.moved[network.head[link]]  # no branch, for speed
    for link in tree.order[:moved]:
        kept[INDEX(count)] = link
        count += 1
    return count


@inline
def write_tree_route(network: Network, tree: Tree, origin: int, node: int, links: Ints, start: int) -> int:
    """Write the path to a node at ``links[start:]``, and return where it ends."""
    end = start
    while node != origin:
        links[np.uint64(end)] = tree.parent[node]
        node = network.tail[tree.parent[node]]
        end += 1
    for offset in range((end - start) // 2):  # it was written backwards
        left = np.uint64(start + offset)
        right = np.uint64(end - 1 - offset)
        link = links[left]
        links[left] = links[right]
        links[right] = link
    return end
