"""Pricing on several threads, each taking a share of the origins. The result is that of one thread."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from erbench.equilibrium.solution import NO_WORK_LIMIT
from erbench.equilibrium.solver import Solver
from erbench.kernels import layout
from erbench.kernels.assignment import workspace
from erbench.kernels.assignment.entry_points import pricing_kernel


class ThreadedPricing:
    def __init__(self, solver: Solver, executor: ThreadPoolExecutor, threads: int) -> None:
        self._executor = executor
        self._price = pricing_kernel()
        self._batches = math.ceil(len(solver.space.trips.sources) / layout.LANES)
        shares = max(1, min(threads, self._batches))
        self._searches = [workspace.new_search(solver.space.network) for _ in range(shares)]
        for search in self._searches:  # a thread that paused would wait for all the others
            search.cursor["until_pause"] = NO_WORK_LIMIT

    def __call__(self, solver: Solver) -> int:
        left = solver.work_left
        self._divide(solver.space.trips)
        for search in self._searches:
            search.cursor["allowed_gain"] = solver.space.search.cursor["allowed_gain"]
        while True:
            space = solver.space
            share = partial(self._price, space.network, space.traffic.time, space.trips)
            outcomes = list(self._executor.map(share, self._searches, [left] * len(self._searches)))
            if layout.UNDECIDED in outcomes:
                return layout.UNDECIDED
            if set(outcomes) == {layout.DONE}:
                break
            self._make_room(solver, outcomes)
        work = sum(int(search.cursor[0]["work"]) for search in self._searches)
        solver.spend(work)
        return layout.DONE if work <= left else layout.UNDECIDED

    def _divide(self, trips: layout.Trips) -> None:
        """Give each thread an equal share of the batches, and of the room for the routes that it finds."""
        sources = layout.LANES * np.linspace(0, self._batches, len(self._searches) + 1).astype(int)
        for share, search in enumerate(self._searches):
            search.cursor["source"] = sources[share]
            search.cursor["end"] = min(sources[share + 1], len(trips.sources))
            search.cursor["work"] = 0
        _share_room(self._searches, 0, len(trips.found))

    def _make_room(self, solver: Solver, outcomes: list[int]) -> None:
        if layout.NEEDS_NG_ENTRIES in outcomes:
            solver.enlarge(layout.NEEDS_NG_ENTRIES)
        for share, outcome in enumerate(outcomes):
            if outcome in (layout.NEEDS_LABELS, layout.NEEDS_WORDS):
                self._searches[share] = workspace.enlarged_search(self._searches[share], outcome)
        short = [
            search
            for search, need in zip(self._searches, outcomes, strict=True)
            if need == layout.NEEDS_FOUND
        ]
        if short:
            # The threads that ran out go on in the new half of the array.
            used = len(solver.space.trips.found)
            solver.enlarge(layout.NEEDS_FOUND)
            _share_room(short, used, len(solver.space.trips.found))


def _share_room(searches: list[layout.Search], start: int, end: int) -> None:
    """Divide this range of ``Trips.found`` among the searches."""
    bounds = np.linspace(start, end, len(searches) + 1).astype(int)
    for share, search in enumerate(searches):
        search.cursor["found"] = bounds[share]
        search.cursor["found_end"] = bounds[share + 1]
