"""Pricing on several threads, each taking a share of the origins. The result is that of one thread."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from erbench.equilibrium.solver import Solver
from erbench.kernels import layout
from erbench.kernels.assignment import workspace


class ThreadedPricing:
    def __init__(self, solver: Solver, executor: ThreadPoolExecutor, threads: int) -> None:
        self._executor = executor
        shares = max(1, min(threads, len(solver.space.trips.sources)))
        self._searches = [workspace.new_search(solver.space.network) for _ in range(shares)]

    def __call__(self, solver: Solver) -> int:
        left = solver.work_left
        self._divide(solver.space.trips)
        while True:
            network, trips, _, traffic, pool, *_ = solver.space
            share = partial(solver.kernels.price, network, traffic.time, trips, pool)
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
        sources = np.linspace(0, len(trips.sources), len(self._searches) + 1).astype(int)
        room = np.linspace(0, len(trips.found), len(self._searches) + 1).astype(int)
        for share, search in enumerate(self._searches):
            search.cursor[0] = (sources[share], sources[share + 1], room[share], room[share + 1], 0)

    def _make_room(self, solver: Solver, outcomes: list[int]) -> None:
        if layout.NEEDS_REMINDERS in outcomes:
            solver.space = workspace.enlarged(solver.space, layout.NEEDS_REMINDERS)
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
            solver.space = workspace.enlarged(solver.space, layout.NEEDS_FOUND)
            room = np.linspace(used, len(solver.space.trips.found), len(short) + 1).astype(int)
            for share, search in enumerate(short):
                search.cursor["found"], search.cursor["found_end"] = room[share], room[share + 1]
