"""Which projects lie next to each other in the network."""

from collections import defaultdict

from erbench.instance.arcs import Arcs


class Adjacency:
    def __init__(self, arcs: Arcs, projects: int) -> None:
        self._nodes_of: list[set[int]] = [set() for _ in range(projects)]
        self._next_to: defaultdict[int, set[int]] = defaultdict(set)  # the nodes that are one link away
        for tail, head, project in zip(
            arcs.tail.tolist(), arcs.head.tolist(), arcs.project.tolist(), strict=True
        ):
            self._next_to[tail].add(head)
            self._next_to[head].add(tail)
            if project >= 0:
                self._nodes_of[project].update((tail, head))
        self._projects_at: defaultdict[int, list[int]] = defaultdict(list)
        for project, nodes in enumerate(self._nodes_of):
            for node in nodes:
                self._projects_at[node].append(project)

    def touching(self, project: int) -> list[int]:
        """The other projects that share a node with this one, in rising order."""
        return sorted(set(self._others_at(self._nodes_of[project], project)))

    def within_one_link(self, project: int) -> list[int]:
        """The other projects at most one link away. Each is listed once for each of its nodes in reach."""
        own = self._nodes_of[project]
        reach = own.union(*(self._next_to[node] for node in own))
        return self._others_at(reach, project)

    def _others_at(self, nodes: set[int], project: int) -> list[int]:
        return [other for node in sorted(nodes) for other in self._projects_at[node] if other != project]
