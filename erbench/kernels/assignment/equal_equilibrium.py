"""Growing a design for as long as no faster route becomes usable at its equilibrium."""

import numpy as np

from erbench.arrays import Bools, Ints
from erbench.kernels.assignment.warm_start import apply_design
from erbench.kernels.jit import inline, kernel
from erbench.kernels.layout import DONE, LANES, UNDECIDED, Workspace
from erbench.kernels.records import F, Record, Records, record
from erbench.kernels.routing.pricing import price, rewind

UPSET = -1  # an outcome: the design opens routes that are too much faster

# How far `extend` has come. It begins with all zero.
TRIAL = record(
    project=np.int64,  # the place in the list of the one on trial
    suspect=np.int64,  # the batch of sources that upset the last design, and so may well upset this one
    priced=np.int64,  # batches, from the suspect on
    is_pricing=np.bool_,  # the next one has been begun
    gain=F,  # the time that their drivers would save
)


@inline
def _keeps_equilibrium(space: Workspace, trial: Record) -> int:
    """Returns DONE if the flows still meet the target gap, and UPSET if they may not."""
    trips = space.trips
    progress = space.progress[0]
    cursor = space.search.cursor[0]
    # The time that drivers may gain by new routes, on top of what they lose already.
    allowed = (progress.target_gap - progress.gap) * progress.total
    batches = (len(trips.sources) + LANES - 1) // LANES
    while trial.priced < batches:
        batch = (trial.suspect + trial.priced) % batches
        start = batch * LANES
        end = min(start + LANES, len(trips.sources))
        if not trial.is_pricing:
            rewind(cursor, start, end)
            cursor.found = 0
            cursor.found_end = len(trips.found)
            trial.is_pricing = True
        outcome = price(space.network, space.traffic.time, trips, space.search, progress.work_limit)
        if outcome != DONE and outcome != UNDECIDED:
            return outcome
        trial.is_pricing = False
        for commodity in trips.commodities[trips.sources[start].start : trips.sources[end - 1].end]:
            trial.gain += commodity.demand * (commodity.known - commodity.fastest)
        if outcome == UNDECIDED or trial.gain > allowed:
            trial.suspect = batch
            return UPSET
        trial.priced += 1
    return DONE


@kernel
def extend(space: Workspace, design: Bools, projects: Ints, trials: Records) -> int:
    """Add each project in turn that keeps the equilibrium. ``trials`` holds one TRIAL."""
    trial = trials[0]
    while trial.project < len(projects):
        project = projects[trial.project]
        design[project] = True
        apply_design(space.network, space.traffic, design)
        outcome = _keeps_equilibrium(space, trial)
        design[project] = outcome == DONE
        if outcome != DONE and outcome != UPSET:
            return outcome
        trial.project += 1
        trial.priced = 0
        trial.gain = 0.0
    return DONE
