"""Each pair's fallback penalty, worked out again from the instance's tables."""

import math
from functools import cache, lru_cache

from erbench.instance.model import Instance
from erbench.results.verification.network import Network
from erbench.results.verification.route_search import OriginSearch
from erbench.results.verification.vehicles import vehicle_of


@lru_cache(maxsize=32)  # no design changes them, and a folder holds many runs on each instance
def fallback_penalties(instance: Instance) -> list[float]:
    """In time units per trip; inf for a pair that has no fallback."""
    pairs = instance.pairs
    lengths = instance.links.length.tolist()
    with_new_links = Network(instance, range(len(lengths)))

    @cache
    def distances_from(origin: int) -> list[float]:
        return OriginSearch(with_new_links, lengths, origin, label_limit=0).earliest

    def penalty_of(pair: int) -> float:
        vehicle = vehicle_of(instance, pair)
        if not vehicle.electric_share:
            return math.inf
        if pairs.fallback_penalty is not None and not math.isnan(pairs.fallback_penalty[pair]):
            return float(pairs.fallback_penalty[pair])
        if vehicle.fallback_penalty is None:
            return math.inf
        distance = distances_from(int(pairs.origin[pair]))[pairs.destination[pair]]
        return vehicle.fallback_penalty * distance if distance < math.inf else math.inf

    return [penalty_of(pair) for pair in range(len(pairs.demand))]
