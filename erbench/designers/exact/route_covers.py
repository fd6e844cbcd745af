"""A route's covers: it is usable under exactly those designs that build a project of each."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from erbench.equilibrium.solver import Solver
from erbench.instance.battery import after_arc, runs_out

_MOST_LABELS = 300  # on one route, before it is given up
_MOST_KNOWN = 500_000  # covers that are remembered, and that the routes of one assignment may have
_BATCH = 1000  # commodities between two checkpoints
_TOO_MANY: list[int] = []


class RouteCovers:
    """For the solvers of one instance. A set of projects is the bits of an integer."""

    def __init__(self, solver: Solver, checkpoint: Callable[[], None]) -> None:
        network, sources = solver.space.network, solver.space.trips.sources
        self._checkpoint, self._network = checkpoint, network
        self._supplies = [(u, b, 1 << p if p >= 0 else 0) for u, b, p in network.supplies.tolist()]
        floors = np.repeat(sources["floor"], sources["end"] - sources["start"]).tolist()
        edges = [i for i, floor in enumerate(floors) if i % _BATCH == 0 or floor != floors[i - 1]]
        self._batches = [(floors[begin], begin, end) for begin, end in pairwise([*edges, len(floors)])]
        self._known: defaultdict[float, dict[bytes, list[int]]] = defaultdict(dict)  # by floor and route
        self._remembered = 0
        self.comparisons = 0  # of labels, roughly

    def in_use(self, solver: Solver, design: int, built: int) -> dict[int, float]:
        """Covers, each with the flow that needs it, for the routes that the design's assignment uses.

        A subset of the design that holds ``built`` and meets them all keeps those routes usable. Where a
        route has too many covers, each of its projects stands as one, which asks for more than is needed.
        """
        first, routes, arcs = solver.used_pool()
        flows: dict[int, float] = {}
        if not solver.instance.range_limited:
            optional = self._network.optional["arc"]
            loads = solver.space.traffic.curves["flow"][optional]
            for arc, flow in zip(optional.tolist(), loads.tolist(), strict=True):
                if flow > 0 and (project := self._supplies[arc][2] & design & ~built):
                    flows[project] = flows.get(project, 0.0) + flow
            return flows
        if self._remembered > _MOST_KNOWN:
            self._known, self._remembered = defaultdict(dict), 0
        for floor, begin, end in self._batches:
            self._checkpoint()
            batch, known = routes[first[begin] : first[end]], self._known[floor]
            starts, stops = batch["start"].tolist(), batch["end"].tolist()
            for start, stop, flow in zip(starts, stops, batch["flow"].tolist(), strict=True):
                if flow > 0:
                    if (covers := known.get(key := arcs[start:stop].tobytes())) is None:
                        covers = known[key] = self.of_route(floor, arcs[start:stop].tolist())
                        self._remembered += 1 + len(covers)
                    if covers is _TOO_MANY or len(flows) > _MOST_KNOWN:
                        covers = self._projects_on(arcs[start:stop].tolist(), design)
                    for cover in covers:
                        if not cover & built:
                            cover &= design
                            flows[cover] = flows.get(cover, 0.0) + flow
        return flows

    def of_route(self, floor: float, arcs: list[int]) -> list[int]:
        """The charge is worked out exactly as the solver does."""
        self._checkpoint()
        network, supplies = self._network, self._supplies
        if floor == -np.inf or arcs[-1] >= len(supplies):  # no range limit, or the fallback
            return [supplies[arc][2] for arc in arcs if arc < len(supplies) and supplies[arc][0] == np.inf]
        covers: list[int] = []
        labels = [(0, network.battery.initial_charge)]  # the projects that are left out, and the charge then
        for arc in arcs:
            unbuilt, built, project = supplies[arc]
            before, labels = labels + [(out | project, c) for out, c in labels if project & ~out], []
            for out, charge in before:
                drain = built if project & ~out else unbuilt
                charge = after_arc(network.battery, charge, drain)
                if 0 in map((~out).__and__, covers):
                    continue
                if drain == np.inf or runs_out(charge, floor, arc >= len(network.tail)):
                    covers.append(out)
                elif all(other & ~out or level > charge for other, level in labels):
                    labels.append((out, charge))
            self.comparisons += len(before) * (10 + len(labels) + len(covers))
            if len(labels) + len(covers) > _MOST_LABELS:
                return _TOO_MANY
        return covers

    def _projects_on(self, arcs: list[int], design: int) -> list[int]:
        return [bit for arc in arcs if arc < len(self._supplies) and (bit := self._supplies[arc][2] & design)]
