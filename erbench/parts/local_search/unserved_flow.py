"""How much the traffic on the fallback would use each project, which guides the moves."""

import numpy as np

from erbench.arrays import Floats
from erbench.oracle.oracle import Oracle


def unserved_flow(oracle: Oracle) -> Floats | None:
    """Per project, the flow on its busiest arc that is on the fallback with nothing built, at free flow.

    None on an instance with no such flow.
    """
    problem, instance = oracle.problem, oracle.problem.instance
    if not instance.has_fallback:
        return None
    routes, arcs = oracle.fastest_routes(np.zeros(problem.size, dtype=np.bool_)).routes, instance.arcs
    on_route = np.repeat(routes.flow * ~routes.electric, np.diff(routes.start))
    on_arc = np.bincount(routes.links, on_route, len(arcs.ids))
    # A station is passed by all that leaves its node.
    first_stop = len(instance.links.ids)
    on_arc[first_stop:] = np.bincount(arcs.tail, on_arc, len(instance.nodes.ids))[arcs.tail[first_stop:]]
    flow = np.zeros(problem.size + 1)
    np.maximum.at(flow, arcs.project, on_arc)
    return flow[:-1] if flow[:-1].any() else None
