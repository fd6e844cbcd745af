"""The charge along one fixed route: which projects would make it usable, without any route search.

Here a set of projects is an integer with one bit for each, which makes these questions very cheap.
"""

from functools import lru_cache

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.equilibrium.solution import Routes
from erbench.oracle.problem import Problem

_SLACK = 1e-9  # kWh; the model's tolerance on the reserve
_CAPACITY = 400_000  # answers remembered before the book starts afresh

Remedies = tuple[tuple[int, float], ...]


@lru_cache(maxsize=1024)
def members(projects: int) -> tuple[int, ...]:
    found = []
    while projects:
        highest = projects.bit_length() - 1
        found.append(highest)
        projects ^= 1 << highest
    return tuple(reversed(found))


def as_bits(design: Bools) -> int:
    return int.from_bytes(np.packbits(design, bitorder="little").tobytes(), "little")


class Itinerary:
    """One route of one pair."""

    __slots__ = ("_answers", "_book", "_links", "pair", "projects")

    def __init__(self, book: "RouteBook", pair: int, links: list[int]) -> None:
        self._book, self._links, self.pair = book, links, pair
        self._answers: dict[int, Remedies | None] = {}
        self.projects = 0  # those that matter: none if the route is usable as it is
        if self.remedies(0) is not None:
            for link in links:
                self.projects |= book.link_bit[link]

    def remedies(self, built: int) -> Remedies | None:
        """None if the route is usable. Otherwise the projects that help where the charge first runs out,
        each with the share of the missing charge that it supplies."""
        built &= self.projects
        try:
            return self._answers[built]
        except KeyError:
            answer = self._answers[built] = self._drive(built)
            self._book.remembered += 1
            return answer

    def _drive(self, built: int) -> Remedies | None:
        book = self._book
        battery, level, reserve = book.battery, book.initial_level, book.reserve[self.pair]
        energy, link_bit, least = book.energy, book.link_bit, reserve - _SLACK
        levels = []
        for link in self._links:
            level -= energy[link]
            if built & link_bit[link]:
                level += book.recharge[link]
            if level > battery:
                level = battery
            levels.append(level)
            if level < least:
                return self._remedies_before(levels, built, least - level)
        return None

    def _remedies_before(self, levels: list[float], built: int, missing: float) -> Remedies:
        book = self._book
        battery, link_bit, recharge, unbuilt = book.battery, book.link_bit, book.recharge, ~built
        found = []
        # Extra charge arrives only as far as the battery has room for it all the way.
        room = missing
        for position in reversed(range(len(levels))):
            if battery - levels[position] < room:
                room = battery - levels[position]
                if room <= 0:
                    break
            link = self._links[position]
            if link_bit[link] & unbuilt:
                supplied = recharge[link] if recharge[link] < room else room
                found.append((book.link_project[link], supplied / missing))
        return tuple(found)


class RouteBook:
    """The itineraries that a search has met, and the instance's figures as plain lists."""

    def __init__(self, problem: Problem) -> None:
        instance = problem.instance
        self.size = problem.size
        self.everything = (1 << problem.size) - 1
        self.costs: list[float] = problem.costs.tolist()
        self.battery = instance.vehicle.battery
        self.initial_level = self.battery * instance.vehicle.initial_charge
        self.reserve: list[float] = instance.pair_reserve.tolist()
        self.energy: list[float] = instance.link_energy.tolist()
        self.recharge: list[float] = instance.link_recharge.tolist()
        self.link_project: list[int] = problem.link_project.tolist()
        bits = [1 << project for project in range(problem.size)]
        self.link_bit = [bits[project] if project >= 0 else 0 for project in self.link_project]
        self.remembered = 0
        self._itineraries: dict[tuple[int, bytes], Itinerary] = {}

    def itineraries(self, routes: Routes, chosen: Ints) -> list[Itinerary]:
        """The itineraries of the routes with these indices."""
        if self.remembered > _CAPACITY:
            self._itineraries.clear()
            self.remembered = 0
        raw, width = routes.links.tobytes(), routes.links.itemsize
        starts, ends = routes.start[chosen].tolist(), routes.start[chosen + 1].tolist()
        found = []
        for pair, start, end in zip(routes.pair[chosen].tolist(), starts, ends, strict=True):
            key = pair, raw[start * width : end * width]
            itinerary = self._itineraries.get(key)
            if itinerary is None:
                itinerary = self._itineraries[key] = Itinerary(self, pair, routes.links[start:end].tolist())
            found.append(itinerary)
        return found

    def cost(self, projects: int) -> float:
        return sum(map(self.costs.__getitem__, members(projects)))

    def design(self, projects: int) -> Bools:
        packed = np.frombuffer(projects.to_bytes(self.size // 8 + 1, "little"), dtype=np.uint8)
        return np.unpackbits(packed, count=self.size, bitorder="little").view(np.bool_)
