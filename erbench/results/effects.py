"""What a design achieves, in the figures that a report needs of its equilibrium."""

from typing import NamedTuple

from erbench.results.packing import Stored
from erbench.solving.class_outcomes import ClassOutcome


class FallbackPair(NamedTuple):
    origin: str
    destination: str
    trips: float


class Effects(Stored):
    electrified_links: int
    new_links: int
    stations: int
    length: float  # of those links, in the instance's distance unit
    penalty: float  # vehicle-hours of the total
    # Shares of all trips, or of all vehicle-distance
    electric_trips: float
    electric_distance: float
    fallback_trips: float
    fallback_pairs: int
    largest_fallback_pairs: list[FallbackPair]  # with all their classes; those with most such trips first
    road_energy: float  # kWh delivered
    station_energy: float
    conventional_distance: float
    classes: dict[str, ClassOutcome]
