"""The design problem as a designer sees it: projects, their costs and a budget."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from erbench.arrays import Bools, Floats, Ints
from erbench.equilibrium.solution import Equilibrium
from erbench.errors import InputError, suggest
from erbench.instance import link_times
from erbench.instance.loading import InstanceSource, as_instance
from erbench.instance.no_candidates import why_ruled_out
from erbench.oracle.adjacency import Adjacency
from erbench.summary import as_line


class Problem:
    """A design is a boolean vector with one entry for each of the instance's candidate projects.

    - `instance`, `budget`, and `size`, which is the number of projects.
    - `spending_limit`: the budget, and a hair for rounding. Compare sums of costs with this.
    - `costs`: an array with the cost of each project.
    - `projects`: each `Project`, with its links and stations.
    """

    def __init__(self, instance: InstanceSource) -> None:
        instance = as_instance(instance)
        self.instance = instance
        self.projects = instance.projects
        self.size = len(instance.projects)
        self.budget = instance.budget
        # Costs are sums of floats: a design that costs exactly the budget must not fail by rounding.
        self.spending_limit = self.budget * (1 + 1e-12)
        self.costs: Floats = np.array([project.cost for project in instance.projects], dtype=np.float64)
        # -1 where a link is no candidate
        self.link_project = instance.arcs.project[: len(instance.links.ids)].copy()
        self.costs.flags.writeable = False
        self.link_project.flags.writeable = False

    def __repr__(self) -> str:
        return as_line(self, instance=self.instance.name, size=self.size, budget=self.budget)

    @cached_property
    def kinds(self) -> np.ndarray:
        """For each project, "electric road", "new link", "station", or "mixed" if its members differ."""
        is_new = self.instance.new_links
        kinds = []
        for project in self.projects:
            of_members = {"new link" if is_new[link] else "electric road" for link in project.links}
            if project.stations:
                of_members.add("station")
            kinds.append(of_members.pop() if len(of_members) == 1 else "mixed")
        return np.array(kinds, dtype=np.str_)

    @cached_property
    def building_matters(self) -> bool:
        """False if all designs have one equilibrium: with no project, or no range limit and no new link."""
        return self.size > 0 and (self.instance.range_limited or bool(self.instance.new_links.any()))

    @property
    def congested(self) -> bool:
        """Whether the time of any link or station depends on its flow."""
        return self.instance.arcs.congestible

    @cached_property
    def everyone_has_a_fallback(self) -> bool:
        return bool(np.isfinite(self.instance.pair_penalty).all())

    @cached_property
    def adjacency(self) -> Adjacency:
        return Adjacency(self.instance.arcs, self.size)

    def neighbours(self, project: int) -> Ints:
        """The other projects that share a node with this one, in rising order."""
        index = range(self.size)[project]  # a negative index counts from the end
        return np.array(self.adjacency.touching(index), dtype=np.int64)

    def marginal_times(self, times: Floats) -> Floats:
        """What one more vehicle costs everyone on each link and station, at these `Equilibrium.arc_times`."""
        arcs = self.instance.arcs
        return link_times.marginal_time_at(times, arcs.free_flow_time, arcs.power)

    def project_flows(self, equilibrium: Equilibrium) -> Floats:
        """For each project, built or not, the sum of the flows on its links and the stops at its stations.

        An equilibrium that is not feasible has no flows, and gives zeros.
        """
        if equilibrium.flows is None or equilibrium.stops is None:
            return np.zeros(self.size)
        flows = np.append(equilibrium.flows, equilibrium.stops)
        return self.sum_by_project(flows)

    def sum_by_project(self, per_arc: Floats) -> Floats:
        project = self.instance.arcs.project
        has_project = project >= 0
        return np.bincount(project[has_project], per_arc[has_project], self.size).astype(np.float64)

    def checked(self, design: ArrayLike) -> Bools:
        """A new boolean vector from a vector of booleans, or of zeros and ones."""
        values = np.asarray(design)
        if values.shape != (self.size,):
            raise ValueError(f"A design has {self.size} entries, one per project; got shape {values.shape}.")
        checked = values.astype(np.bool_)
        if values.dtype != np.bool_ and not np.array_equal(checked, values):
            raise ValueError("A design holds only booleans, or zeros and ones.")
        return checked

    def cost(self, design: ArrayLike) -> float:
        """What the design costs to build."""
        return float(self.costs.dot(np.asarray(design)))

    def affordable(self, design: ArrayLike) -> bool:
        """Whether the design is within the budget."""
        return self.cost(design) <= self.spending_limit

    def repair(self, design: ArrayLike, rng: np.random.Generator) -> Bools:
        """A copy within the budget: the built projects are taken in random order, and kept if they fit."""
        repaired = self.checked(design)
        if self.affordable(repaired):
            return repaired
        order = rng.permutation(np.flatnonzero(repaired))
        left = self.spending_limit
        for project, cost in zip(order.tolist(), self.costs[order].tolist(), strict=True):
            if cost <= left:
                left -= cost
            else:
                repaired[project] = False
        return repaired

    def built(self, design: ArrayLike) -> Bools:
        """The design as one boolean for each link, and then for each station."""
        return self.instance.arcs.built_by(self.checked(design))

    def electrified(self, design: ArrayLike) -> Bools:
        """Which links charge a vehicle under this design, those that were built before included."""
        instance = self.instance
        built_links = self.built(design)[: len(instance.links.ids)]
        return (built_links & ~instance.new_links) | instance.built_links

    def links(self, design: ArrayLike) -> list[str]:
        """The ids of the links and stations that a design builds."""
        ids = self.instance.arcs.ids
        return [ids[arc] for arc in np.flatnonzero(self.built(design))]

    def design(self, links: Iterable[str]) -> Bools:
        """The design that builds these links and stations, each with the rest of its project."""
        arcs = self.instance.arcs
        index = {name: arc for arc, name in enumerate(arcs.ids)}
        kinds = "link or station" if self.instance.stations.ids else "link"
        design = np.zeros(self.size, dtype=np.bool_)
        for name in links:
            if name not in index:
                raise InputError(f"{self.instance.name} has no {kinds} '{name}'.{suggest(str(name), index)}")
            if arcs.project[index[name]] < 0:
                kind = "Link" if index[name] < len(self.link_project) else "Station"
                raise InputError(f"{kind} '{name}' is no candidate: {self._ruled_out(index[name])}.")
            design[arcs.project[index[name]]] = True
        return design

    def _ruled_out(self, arc: int) -> str:
        instance = self.instance
        station = arc - len(instance.links.ids)  # negative for a link
        for project in instance.projects_of_any_kind:
            if arc in project.links or station in project.stations:
                return why_ruled_out(instance, [project])
        return "it is built already" if station >= 0 else self._why_not_eligible(arc)

    def _why_not_eligible(self, link: int) -> str:
        instance = self.instance
        length = instance.links.length[link]
        if instance.closed[link]:
            return "it is closed"
        if instance.built_links[link]:
            return "it is built already"
        if not instance.links.candidate[link]:
            return "its candidate column is 0"
        if length == 0:
            return "its length is 0"
        unit = instance.distance_unit
        return f"its length, {length:g} {unit}, is below road.min_length ({instance.min_length:g} {unit})"
