"""Each pair's fallback penalty, worked out again from the instance's tables."""

import math
from functools import lru_cache

from erbench.instance.model import Instance
from erbench.results.verification.network import Network
from erbench.results.verification.route_search import OriginSearch


@lru_cache(maxsize=32)  # no design changes them, and a folder holds many runs on each instance
def fallback_penalties(instance: Instance) -> list[float]:
    """In time units per trip; inf for a pair that has no fallback."""
    pairs, rate = instance.pairs, instance.vehicle.fallback_penalty
    penalties = [math.inf] * len(pairs.demand)
    if not instance.range_limited:
        return penalties
    if rate is not None:
        lengths = instance.links.length.tolist()
        with_new_links = Network(instance, range(len(lengths)))
        origins, ends = pairs.origin.tolist(), pairs.destination.tolist()
        distances = {
            origin: OriginSearch(with_new_links, lengths, origin, label_limit=0).earliest
            for origin in set(origins)
        }
        for pair, (origin, end) in enumerate(zip(origins, ends, strict=True)):
            if distances[origin][end] < math.inf:
                penalties[pair] = rate * distances[origin][end]
    if pairs.fallback_penalty is not None:
        for pair, own in enumerate(pairs.fallback_penalty.tolist()):
            if not math.isnan(own):
                penalties[pair] = own
    return penalties
