"""Which pairs have any route at all, whatever the range."""

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.instance.network import Links, Nodes, Pairs


def unroutable(nodes: Nodes, links: Links, pairs: Pairs, usable: Bools) -> Bools:
    """The pairs that the usable links do not join without passing through a centroid."""
    size = len(nodes.ids)
    tail, head = links.tail[usable], links.head[usable]
    forward, backward = _neighbours(size, tail, head), _neighbours(size, head, tail)
    through = nodes.through.tolist()
    rest = np.arange(len(pairs.origin))
    if nodes.through.any():
        # In a road network nearly every pair is joined by way of any busy junction.
        hub = int(np.argmax((np.bincount(tail, minlength=size) + 1) * nodes.through))
        joined = _reached(hub, backward, through)[pairs.origin]
        rest = rest[~(joined & _reached(hub, forward, through)[pairs.destination])]
    stranded = np.zeros(len(pairs.origin), dtype=bool)
    while len(rest):
        # One search settles all pairs of an origin or of a destination: take whichever has the most.
        origins, destinations = pairs.origin[rest], pairs.destination[rest]
        leaving, arriving = np.bincount(origins), np.bincount(destinations)
        if leaving.max() >= arriving.max():
            start, near, far, neighbours = int(leaving.argmax()), origins, destinations, forward
        else:
            start, near, far, neighbours = int(arriving.argmax()), destinations, origins, backward
        settled = near == start
        stranded[rest[settled]] = ~_reached(start, neighbours, through)[far[settled]]
        rest = rest[~settled]
    return stranded


def _neighbours(size: int, tail: Ints, head: Ints) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for start, end in zip(tail.tolist(), head.tolist(), strict=True):
        neighbours[start].append(end)
    return neighbours


def _reached(start: int, neighbours: list[list[int]], through: list[bool]) -> Bools:
    seen = bytearray(len(neighbours))
    seen[start] = True
    stack = [start]
    while stack:
        for node in neighbours[stack.pop()]:
            if not seen[node]:
                seen[node] = True
                if through[node]:
                    stack.append(node)
    return np.frombuffer(seen, dtype=bool)
