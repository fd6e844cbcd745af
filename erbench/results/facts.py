"""What a report needs to know of an instance, unless it draws it. An archive holds this and no more."""

from dataclasses import replace
from typing import Self

from erbench.instance.credit import Credit
from erbench.instance.kinds import ALL_KINDS
from erbench.instance.model import Instance
from erbench.instance.serial import digest
from erbench.oracle.problem import Problem
from erbench.results.packing import Stored
from erbench.results.run_key import short_hash


class InstanceFacts(Stored):
    # Instances with the same family digest differ at most in budget and kinds of project.
    family_digest: str
    roads_digest: str  # of the ids of the links that are there before anything is built
    projects: int
    kinds: tuple[str, ...]
    buildable: list[str]  # the ids of links and stations; in an archive, only those that a design builds
    budget: float
    spending_limit: float
    distance_unit: str
    range_limited: bool
    has_fallback: bool
    every_trip_has_fallback: bool
    credit: Credit | None

    @classmethod
    def of(cls, instance: Instance) -> Self:
        open_road = instance.road.model_copy(update={"budget": 0.0, "build": ALL_KINDS})
        links = zip(instance.links.ids, instance.new_links, strict=True)
        roads = sorted(link for link, is_new in links if not is_new)
        problem = Problem(instance)
        return cls(
            family_digest=digest(replace(instance, road=open_road)),
            roads_digest=short_hash(roads),
            projects=problem.size,
            kinds=instance.road.build,
            buildable=problem.links([True] * problem.size),
            budget=problem.budget,
            spending_limit=problem.spending_limit,
            distance_unit=instance.distance_unit,
            range_limited=instance.range_limited,
            has_fallback=instance.has_fallback,
            every_trip_has_fallback=problem.everyone_has_a_fallback,
            credit=instance.credit,
        )
