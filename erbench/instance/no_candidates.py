"""Why an instance has nothing to build, and what to set."""

import math

import numpy as np

from erbench.instance.model import Instance


def why_no_candidates(instance: Instance) -> str | None:
    if instance.candidates.any():
        return None
    links, unit = instance.links, instance.distance_unit
    real = (links.length > 0) & ~instance.closed
    if not real.any():
        return "No link is a candidate: every open link has length 0. Give the links their lengths."
    lengths = np.sort(links.length[real & links.candidate])
    if not len(lengths):
        return "No link is a candidate: the column 'candidate' rules them all out. Put 1 in some rows."
    rule = " (a full charge: battery / charge_rate)" if instance.road.min_length == "full-charge" else ""
    # Rounded down to one digit, so that at least the longest tenth qualify.
    length = float(lengths[int(len(lengths) * 0.9)])
    step = 10.0 ** max(math.floor(math.log10(length)), -300)
    proposal = float(f"{math.floor(length / step) * step:.1g}")
    return (
        f"No link is a candidate: road.min_length is {instance.min_length:,.4g} {unit}{rule}, but the "
        f"longest link is {lengths[-1]:,.4g} {unit}. Set road.min_length to a number: {proposal:g} would "
        f"give {int((lengths >= proposal).sum()):,} candidates, and 0 would give {len(lengths):,}."
    )
