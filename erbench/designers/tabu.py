"""Tabu search."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench.arrays import Bools
from erbench.designers.base import Designer
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.acceptance import worsening
from erbench.parts.local_search.moves import NeighbourSampler
from erbench.parts.parameter_checks import require_number, require_whole
from erbench.parts.random_numbers import uniforms
from erbench.parts.starts.constructive import constructive_start
from erbench.parts.starts.restarts import shaken


@dataclass(frozen=True)
class Tabu(Designer):
    """Tabu search over sampled add, drop and swap moves, with aspiration and restarts."""

    candidates: int = 17  # neighbours sampled in one iteration, unless one of them improves
    tenure: int = 2  # mean number of iterations for which a changed project stays as it is
    patience: int = 135  # iterations without a better design before a restart
    swap: float = 0.116
    nearby: float = 0.358

    ranges: ClassVar[dict[str, Any]] = {
        "candidates": (5, 200, "log"),
        "tenure": (1, 20, "log"),
        "patience": (5, 200, "log"),
        "swap": (0.1, 0.8),
        "nearby": (0.0, 0.9),
    }

    def __post_init__(self) -> None:
        require_whole(self, "candidates", "tenure", "patience")
        require_number(self, "swap", "nearby", high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        sampler = NeighbourSampler(oracle, uniforms(rng), self.swap, self.nearby)
        best = self._descend(constructive_start(oracle, rng), sampler, rng)
        while not sampler.exhausted:
            # Restarts alternate at random between the best design, shaken, and a new start.
            shake = best.feasible and rng.random() < 0.5
            start = shaken(best, sampler) if shake else constructive_start(oracle, rng)
            found = self._descend(start, sampler, rng)
            if found.beats(best):
                best = found

    def _descend(
        self, current: Evaluation, sampler: NeighbourSampler, rng: np.random.Generator
    ) -> Evaluation:
        best = current
        free_from = np.zeros(len(current.design), dtype=np.int64)
        iteration = improved_at = 0
        while iteration - improved_at < self.patience and not sampler.exhausted:
            iteration += 1
            chosen = self._choose(current, best, free_from > iteration, sampler)
            if chosen is not None:
                free_from[chosen.design != current.design] = iteration + 2 + rng.integers(2 * self.tenure - 1)
                current = chosen
                if current.beats(best):
                    best, improved_at = current, iteration
        return best

    def _choose(
        self, current: Evaluation, best: Evaluation, tabu: Bools, sampler: NeighbourSampler
    ) -> Evaluation | None:
        chosen, frozen = None, current.design[tabu].tobytes()
        for _ in range(self.candidates):
            candidate = sampler.neighbour(current)
            if candidate.beats(best):
                return candidate  # aspiration: a new best is taken even if it is tabu
            if (
                candidate.design[tabu].tobytes() != frozen
                or candidate.design.tobytes() == current.design.tobytes()
            ):
                continue
            if candidate.beats(current):
                return candidate
            if worsening(current, candidate) < np.inf and (chosen is None or candidate.beats(chosen)):
                chosen = candidate
        return chosen
