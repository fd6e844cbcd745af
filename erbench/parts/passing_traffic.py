"""How much of something that routes carry passes each link and station."""

import numpy as np

from erbench.arrays import Floats
from erbench.equilibrium.solution import Routes
from erbench.instance.model import Instance


def passing(instance: Instance, routes: Routes, per_route: Floats) -> Floats:
    """Per arc, the sum over the routes that pass it. A station is passed by all that leaves its node."""
    links = instance.links
    per_step = np.repeat(per_route, np.diff(routes.start))
    on_link = np.bincount(routes.links, per_step, len(instance.arcs.ids))[: len(links.ids)]
    leaving_node = np.bincount(links.tail, on_link, len(instance.nodes.ids))
    return np.append(on_link, leaving_node[instance.stations.node]).astype(np.float64)
