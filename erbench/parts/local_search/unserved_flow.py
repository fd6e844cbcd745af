"""How much the traffic on the fallback would use each project, which guides the moves."""

import numpy as np

from erbench.arrays import Floats
from erbench.oracle.oracle import Oracle
from erbench.parts.passing_traffic import passing


def unserved_flow(oracle: Oracle) -> Floats | None:
    """Per project, the flow on its busiest arc that is on the fallback with nothing built, at free flow.

    None on an instance with no such flow.
    """
    problem = oracle.problem
    instance = problem.instance
    if not instance.has_fallback:
        return None
    arcs = instance.arcs
    routes = oracle.fastest_routes(np.zeros(problem.size, dtype=np.bool_)).routes
    fallback_flow = routes.flow * (instance.pair_range_limited[routes.pair] & ~routes.electric)
    on_arc = passing(instance, routes, fallback_flow)
    flow = np.zeros(problem.size)
    has_project = arcs.project >= 0
    np.maximum.at(flow, arcs.project[has_project], on_arc[has_project])
    return flow if flow.any() else None
