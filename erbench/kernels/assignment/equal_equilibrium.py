"""Growing a design for as long as no faster route becomes usable at its equilibrium."""

from erbench.arrays import Bools, Ints
from erbench.kernels.assignment.warm_start import apply_design
from erbench.kernels.jit import inline, kernel
from erbench.kernels.layout import DONE, PAUSED, UNDECIDED, Workspace
from erbench.kernels.routing.pricing import price, rewind

UPSET = -1  # an outcome: the design opens routes that are too much faster


@inline
def _keeps_equilibrium(space: Workspace, suspect: int) -> tuple[int, int]:
    """Returns DONE if the flows still meet the target gap, UPSET if not, and the next suspect.

    Pricing begins at the suspect: the source that upset the last design, and so may well upset this one.
    """
    trips = space.trips
    progress = space.progress[0]
    cursor = space.search.cursor[0]
    # The time that drivers may gain by new routes, on top of what they lose already.
    allowed = (progress.target_gap - progress.gap) * progress.total
    rewind(trips, cursor)
    for turn in range(len(trips.sources)):
        index = (suspect + turn) % len(trips.sources)
        cursor.source = index
        cursor.end = index + 1
        outcome = PAUSED
        while outcome == PAUSED:  # the caller passes few enough projects to need no pause
            outcome = price(
                space.network, space.traffic.time, trips, space.pool, space.search, progress.work_limit
            )
        if outcome != DONE:
            return outcome, index
        for commodity in trips.commodities[trips.sources[index].start : trips.sources[index].end]:
            allowed -= commodity.demand * (commodity.known - commodity.fastest)
        if allowed < 0.0:
            return UPSET, index
    return DONE, suspect


@kernel
def extend(space: Workspace, design: Bools, projects: Ints) -> tuple[int, int]:
    """Add each project in turn that keeps the equilibrium. Returns the outcome and how many were tried."""
    suspect = 0
    for tried in range(len(projects)):
        design[projects[tried]] = True
        apply_design(space.network, space.traffic, design)
        outcome, suspect = _keeps_equilibrium(space, suspect)
        design[projects[tried]] = outcome == DONE
        if outcome != DONE and outcome != UPSET and outcome != UNDECIDED:
            return outcome, tried
    return DONE, len(projects)
