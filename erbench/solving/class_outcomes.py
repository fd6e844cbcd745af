"""What an equilibrium means for each vehicle class."""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.equilibrium.solution import Equilibrium, Routes
from erbench.instance.model import Instance

NOT_UNIQUE = (
    "A class's total is the same in every equilibrium. Its routes, penalty and electric shares need not be, "
    "since classes can swap equally fast routes."
)


class ClassOutcome(NamedTuple):
    """Times are in vehicle-hours. Without an equilibrium, only the trips are known."""

    trips: float
    total_travel_time: float | None = None
    penalty: float | None = None  # the part of that total
    electric_trip_share: float | None = None
    electric_distance_share: float | None = None


def class_outcomes(instance: Instance, equilibrium: Equilibrium) -> dict[str, ClassOutcome]:
    """By name, and empty for an instance without classes."""
    routes = equilibrium.routes
    times = equilibrium.arc_times
    if routes is not None and equilibrium.on_fallback is not None and times is not None:
        return outcomes_of_routes(instance, routes, equilibrium.on_fallback, times)
    trips = np.bincount(instance.pair_class, instance.pairs.demand, len(instance.fleet))
    return {name: ClassOutcome(float(trips[index])) for index, name in enumerate(instance.classes)}


def outcomes_of_routes(
    instance: Instance, routes: Routes, on_fallback: Bools, arc_times: Floats
) -> dict[str, ClassOutcome]:
    flow = routes.flow
    hours = instance.hours_per_time_unit
    driving = flow * np.add.reduceat(arc_times[routes.links], routes.start[:-1]) * hours
    penalty = flow * np.where(on_fallback, instance.pair_penalty[routes.pair], 0.0) * hours
    distance = vehicle_distances(instance, routes)
    outcomes = {}
    for index, name in enumerate(instance.classes):
        own = instance.pair_class[routes.pair] == index
        outcomes[name] = ClassOutcome(
            trips=float(instance.pairs.demand[instance.pair_class == index].sum()),
            total_travel_time=float(driving[own].sum() + penalty[own].sum()),
            penalty=float(penalty[own].sum()),
            electric_trip_share=share_of(flow[own], routes.electric[own]),
            electric_distance_share=share_of(distance[own], routes.electric[own]),
        )
    return outcomes


def vehicle_distances(instance: Instance, routes: Routes) -> Floats:
    """For each route, its flow times its length."""
    length = np.append(instance.links.length, np.zeros(len(instance.stations.ids)))
    return routes.flow * np.add.reduceat(length[routes.links], routes.start[:-1])


def share_of(amounts: Floats, chosen: Bools) -> float:
    return float(amounts[chosen].sum() / amounts.sum()) if amounts.any() else 0.0
