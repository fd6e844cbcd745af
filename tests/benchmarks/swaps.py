"""Moves on the congested networks."""

import numpy as np

from erbench import Oracle, constructive_start, load_instance

# With the number of swaps to time.
CONGESTED = {"tntp-eastern-massachusetts": 300, "tntp-anaheim": 150, "tntp-chicago-sketch": 12}


def seeded_swaps(name, count):
    """The constructive start, and then different designs that each swap one of its projects for another."""
    rng = np.random.default_rng(1)
    start = constructive_start(Oracle(load_instance(name)), rng).design
    drops, adds = np.meshgrid(np.flatnonzero(start), np.flatnonzero(~start))
    designs = [start]
    for swap in rng.choice(drops.size, count, replace=False):
        design = start.copy()
        design[drops.flat[swap]] = False
        design[adds.flat[swap]] = True
        designs.append(design)
    return designs
