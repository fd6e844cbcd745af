"""A tangent to the total travel time, as a function of the flows: it turns congestion into fixed times."""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats
from erbench.equilibrium.solver import Solver
from erbench.instance import link_times
from erbench.instance.model import Instance
from erbench.oracle.oracle import Oracle

_GAP = 1e-7  # any flows give a valid tangent, so this decides only how close it is


class Tangent(NamedTuple):
    """No flow has a total below the constant plus its total at these marginal times."""

    constant: float  # vehicle-hours, and never positive
    times: Floats  # per arc


def tangent_at(instance: Instance, flows: Floats) -> Tangent:
    """At these flows on the arcs. Flow times travel time is convex for every power of at least 0."""
    arcs = instance.arcs
    free = np.where(arcs.closed, 0.0, arcs.free_flow_time)
    load = np.divide(flows, arcs.capacity, out=np.zeros(len(flows)), where=flows > 0)
    delay = link_times.delay(free, arcs.b, load, arcs.power)
    constant = -float(flows @ (arcs.power * delay)) * instance.hours_per_time_unit
    return Tangent(constant, link_times.marginal_time(free, delay, arcs.power))


def system_flows(oracle: Oracle, design: Bools) -> Floats:
    """The flows on the arcs in the design's system optimum, as one relaxation.

    They are zero where they cannot matter, without congestion, and where none are found.
    """
    instance = oracle.problem.instance
    if instance.arcs.congestible:
        oracle.ledger.add_relaxation()
        solver = Solver(instance, _GAP, oracle.settings.work_limit, marginal=True)
        solver.start(oracle.problem.checked(design))
        if solver.run(oracle.checkpoint) == "feasible":
            return np.maximum(solver.per_arc(solver.space.traffic.curves["flow"], closed=0.0), 0.0)
    return np.zeros(len(instance.arcs.ids))
