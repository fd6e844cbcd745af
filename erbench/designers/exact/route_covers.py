"""A route's covers: it is usable under exactly those designs that build a project of each.

A set of projects is the bits of an integer. Arcs are in the solver's numbering, in which the links come
first, then the stations, and last the fallbacks.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from erbench.designers.exact.subproblem import is_implied
from erbench.equilibrium.solver import Solver
from erbench.instance.battery import Battery, after_arc, runs_out
from erbench.kernels.records import Records

_MOST_LABELS = 300  # on one route, before it is given up
_MOST_COVERS = 500_000  # that are remembered, and that the routes of one assignment may have
_BATCH = 1000  # commodities between two checkpoints
_LABEL_WORK = 10  # extending a label counts as this many comparisons

# A way to drive the start of a route: the projects on it that are left unbuilt, and the charge then.
_Label = tuple[int, float]


class _Supply(NamedTuple):
    """What an arc takes from the battery without its project and with it; inf if it is then absent."""

    unbuilt: float
    built: float
    project: int  # as a set, which is empty if the arc is no candidate


class _Batch(NamedTuple):
    """The commodities from ``begin`` up to ``end``, which share a vehicle class and a least charge."""

    vehicle: int
    floor: float
    begin: int
    end: int


class RouteCovers:
    """Finds and remembers the covers of routes, for any solver of the same instance as ``solver``."""

    def __init__(self, solver: Solver, checkpoint: Callable[[], None]) -> None:
        self.comparisons = 0  # of labels, roughly: a measure of the work so far
        self._checkpoint = checkpoint
        self._network = solver.space.network
        fleet = self._network.fleet
        self._batteries = [Battery(capacity, charge) for capacity, charge, _ in fleet.vehicles.tolist()]
        self._supplies_by_class = [
            [_Supply(unbuilt, built, 1 << project if project >= 0 else 0) for unbuilt, built, project in row]
            for row in fleet.supplies.tolist()
        ]
        self._supplies = self._supplies_by_class[0]  # for what all classes have in common
        self._batches = _batches(solver.space.trips.sources)
        # The covers by class and floor, and then by route. None stands for too many.
        self._known: defaultdict[tuple[int, float], dict[bytes, list[int] | None]] = defaultdict(dict)
        self._remembered = 0

    def in_use(self, solver: Solver, design: int, fixed: int) -> dict[int, float]:
        """The covers of the routes that the solver uses for this design, each with the flow that needs it.

        A subset of the design that holds ``fixed`` and meets them all keeps those routes usable. Where a
        route has too many covers, each of its projects stands as one, which asks for more than is needed.
        """
        first_route, routes, arcs = solver.used_pool()
        if not solver.instance.range_limited:
            return self._new_links_in_use(solver, design & ~fixed)
        if self._remembered > _MOST_COVERS:
            self._known.clear()
            self._remembered = 0
        flows: dict[int, float] = {}
        for vehicle, floor, begin, end in self._batches:
            self._checkpoint()
            known = self._known[vehicle, floor]
            batch = routes[first_route[begin] : first_route[end]]
            used = zip(batch["start"].tolist(), batch["end"].tolist(), batch["flow"].tolist(), strict=True)
            for start, stop, flow in used:
                if flow <= 0:
                    continue
                route = arcs[start:stop]
                key = route.tobytes()
                if key not in known:
                    known[key] = self.of_route(floor, route.tolist(), vehicle)
                    self._remembered += 1 + len(known[key] or ())
                covers = known[key]
                if covers is None or len(flows) > _MOST_COVERS:
                    covers = self._projects_on(route.tolist(), design)
                for cover in covers:
                    if not cover & fixed:
                        cover &= design
                        flows[cover] = flows.get(cover, 0.0) + flow
        return flows

    def of_route(self, floor: float, arcs: list[int], vehicle: int = 0) -> list[int] | None:
        """The covers of a route whose charge must not fall below ``floor``, or None if there are too many.

        Labels follow each way to build or leave out the route's projects, with the solver's own arithmetic.
        Where the battery runs out, the projects that the label has left out are a cover.
        """
        self._checkpoint()
        is_fallback = arcs[-1] >= len(self._supplies)
        if is_fallback or floor == -inf:  # range does not matter, but the route's new links must exist
            return [supply.project for supply in self._supplies_on(arcs) if supply.unbuilt == inf]
        battery = self._batteries[vehicle]
        supplies = self._supplies_by_class[vehicle]
        covers: list[int] = []
        labels: list[_Label] = [(0, battery.initial_charge)]
        for arc in arcs:
            unbuilt, built, project = supplies[arc]
            is_stop = arc >= len(self._network.tail)
            leaving_it_out = [
                (left_out | project, charge) for left_out, charge in labels if project & ~left_out
            ]
            entering = labels + leaving_it_out
            labels = []
            for left_out, charge in entering:
                if is_implied(left_out, covers):  # the battery runs out even with more built
                    continue
                drain = built if project & ~left_out else unbuilt
                charge = after_arc(battery, charge, drain)
                if drain == inf or runs_out(charge, floor, is_stop):
                    covers.append(left_out)
                elif not _is_dominated(left_out, charge, labels):
                    labels.append((left_out, charge))
            self.comparisons += len(entering) * (_LABEL_WORK + len(labels) + len(covers))
            if len(labels) + len(covers) > _MOST_LABELS:
                return None
        return covers

    def _new_links_in_use(self, solver: Solver, projects: int) -> dict[int, float]:
        """Each of these projects whose new links carry flow, with that flow."""
        new_links = self._network.optional["arc"]
        link_flows = solver.space.traffic.curves["flow"][new_links]
        flows: dict[int, float] = {}
        for arc, flow in zip(new_links.tolist(), link_flows.tolist(), strict=True):
            project = self._supplies[arc].project & projects
            if project and flow > 0:
                flows[project] = flows.get(project, 0.0) + flow
        return flows

    def _projects_on(self, arcs: list[int], design: int) -> list[int]:
        return [supply.project for supply in self._supplies_on(arcs) if supply.project & design]

    def _supplies_on(self, arcs: list[int]) -> list[_Supply]:
        return [self._supplies[arc] for arc in arcs if arc < len(self._supplies)]


def _is_dominated(left_out: int, charge: float, labels: list[_Label]) -> bool:
    """Whether a label leaves out only some of these projects and has no more charge: it runs out first."""
    for other_left_out, other_charge in labels:
        if other_charge <= charge and other_left_out & left_out == other_left_out:
            return True
    return False


def _batches(sources: Records) -> list[_Batch]:
    """Divide the commodities of the solver's sources into batches."""
    kinds = np.repeat(sources[["vehicle", "floor"]], sources["end"] - sources["start"]).tolist()
    begins = [index for index, kind in enumerate(kinds) if index % _BATCH == 0 or kind != kinds[index - 1]]
    return [
        _Batch(kinds[begin][0], kinds[begin][1], begin, end) for begin, end in pairwise([*begins, len(kinds)])
    ]
