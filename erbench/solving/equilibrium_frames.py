"""The equilibrium of one design as pandas frames. pandas is slow to import, so each method does that."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from erbench.arrays import Floats, Ints
from erbench.equilibrium.solution import Equilibrium, Routes
from erbench.instance.model import Instance
from erbench.oracle.problem import Problem
from erbench.solving.class_outcomes import ClassOutcome, class_outcomes
from erbench.solving.energy import delivered_energy

if TYPE_CHECKING:
    import pandas as pd

_NO_INDICES = np.zeros(0, np.int64)
_NO_ROUTES = Routes(_NO_INDICES, np.zeros(0, np.bool_), np.zeros(0), np.zeros(1, np.int64), _NO_INDICES)


class EquilibriumFrames:
    """For a class that has an ``instance``, the ``links`` that are built and their ``equilibrium``."""

    def _solved(self: Any) -> tuple[Instance, list[str], Equilibrium]:
        unknown = Equilibrium("undecided", 0.0, np.zeros(len(self.instance.pairs.demand), np.bool_))
        return self.instance, self.links, self.equilibrium or unknown

    @cached_property
    def energy(self) -> Floats | None:
        """The kWh that each link, and then each station, delivers. Each vehicle takes all that it can."""
        instance, built, equilibrium = self._solved()
        if equilibrium.routes is None:
            return None
        problem = Problem(instance)
        return delivered_energy(instance, problem.electrified(problem.design(built)), equilibrium.routes)

    def flows_frame(self) -> "pd.DataFrame":
        """One row per link: `id`, `from`, `to`, `flow`, `time`, `electrified` and `energy`.

        Times are in the instance's unit. Flow, time and energy are NaN unless there is a feasible design.
        """
        instance, built, equilibrium = self._solved()
        links, problem = instance.links, Problem(instance)
        return _frame(
            {
                "id": links.ids,
                "from": _names(instance, links.tail),
                "to": _names(instance, links.head),
                "flow": np.nan if equilibrium.flows is None else equilibrium.flows,
                "time": np.nan if equilibrium.times is None else equilibrium.times,
                "electrified": problem.electrified(problem.design(built)),
                "energy": np.nan if self.energy is None else self.energy[: len(links.ids)],
            }
        )

    def stations_frame(self) -> "pd.DataFrame":
        """One row per station: `id`, `node`, `built`, `stops`, the `time` of one stop, and `energy`."""
        instance, built, equilibrium = self._solved()
        stations = instance.stations
        return _frame(
            {
                "id": stations.ids,
                "node": _names(instance, stations.node),
                "built": stations.built | np.isin(stations.ids, built),
                "stops": np.nan if equilibrium.stops is None else equilibrium.stops,
                "time": np.nan if equilibrium.stop_times is None else equilibrium.stop_times,
                "energy": np.nan if self.energy is None else self.energy[len(instance.links.ids) :],
            }
        )

    def classes_frame(self) -> "pd.DataFrame":
        """One row per vehicle class, and none if the instance has no classes.

        The columns are `class`, `trips`, `total_travel_time` and its `penalty` in vehicle-hours,
        `electric_trip_share` and `electric_distance_share`. A class's total is the same in every equilibrium.
        Its routes, penalty and shares need not be, since classes can swap equally fast routes.
        """
        instance, _, equilibrium = self._solved()
        outcomes = class_outcomes(instance, equilibrium)
        figures = np.array(list(outcomes.values()), np.float64).reshape(-1, len(ClassOutcome._fields))
        return _frame({"class": list(outcomes)} | dict(zip(ClassOutcome._fields, figures.T, strict=True)))

    def routes_frame(self) -> "pd.DataFrame":
        """One row per used route: `origin`, `destination`, `electric`, `fallback`, `flow`, `time`, `links`.

        `time` is without any penalty. `links` is a list of ids, with a station's id for each stop.
        With vehicle classes there is also `class`.
        """
        instance, _, equilibrium = self._solved()
        routes, ids = equilibrium.routes or _NO_ROUTES, np.array(instance.arcs.ids, dtype=object)
        return _frame(
            {
                **_pair_columns(instance, routes.pair),
                "electric": routes.electric,
                "fallback": False if equilibrium.on_fallback is None else equilibrium.on_fallback,
                "flow": routes.flow,
                "time": _route_times(equilibrium),
                "links": [ids[routes.links_of(route)].tolist() for route in range(len(routes.pair))],
            }
        )

    def pairs_frame(self) -> "pd.DataFrame":
        """One row per pair: `origin`, `destination`, `demand`, `stranded`, `electric`, `fallback`, `time`.

        `electric` and `fallback` count trips, and `time` is the mean of all its trips, without penalties.
        These three are NaN unless there is a feasible design. With vehicle classes, a pair has a row for
        each `class` that travels it.
        """
        instance, _, equilibrium = self._solved()
        pairs, routes = instance.pairs, equilibrium.routes
        outcome: dict[str, Any] = dict.fromkeys(("electric", "fallback", "time"), np.nan)
        if routes is not None:
            electric, time = (
                np.bincount(routes.pair, routes.flow * amount, len(pairs.demand))
                for amount in (routes.electric, _route_times(equilibrium))
            )
            outcome = {
                "electric": electric,
                "fallback": equilibrium.fallback_trips,
                "time": time / pairs.demand,
            }
        ends = _pair_columns(instance, np.arange(len(pairs.demand)))
        return _frame(ends | {"demand": pairs.demand, "stranded": equilibrium.stranded} | outcome)


def _frame(columns: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)


def _names(instance: Instance, nodes: Ints) -> list[str]:
    return [instance.nodes.ids[node] for node in nodes.tolist()]


def _pair_columns(instance: Instance, pairs: Ints) -> dict[str, list[str]]:
    columns = {
        "origin": _names(instance, instance.pairs.origin[pairs]),
        "destination": _names(instance, instance.pairs.destination[pairs]),
    }
    if instance.classes:
        columns["class"] = [instance.class_of(pair).name for pair in pairs.tolist()]
    return columns


def _route_times(equilibrium: Equilibrium) -> np.ndarray:
    routes, times = equilibrium.routes, equilibrium.arc_times
    if routes is None or times is None:
        return np.zeros(0)
    return np.add.reduceat(times[routes.links], routes.start[:-1])
