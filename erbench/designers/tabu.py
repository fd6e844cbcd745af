"""Tabu search (Glover 1986)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from erbench import Designer, Evaluation, Oracle
from erbench.parts import NeighbourSampler, constructive_start, require_number, require_whole, worsening


@dataclass(frozen=True)
class Tabu(Designer):
    """Tabu search over sampled add, drop and swap moves, with aspiration and restarts."""

    candidates: int = 17  # neighbours sampled in one iteration, unless one of them improves
    tenure: int = 2  # mean number of iterations for which a changed project stays as it is
    patience: int = 135  # iterations without a better design before a restart
    swap: float = 0.116  # this and the next as in `Moves`
    nearby: float = 0.358

    ranges: ClassVar[dict[str, Any]] = {
        "candidates": (5, 200, "log"),
        "tenure": (1, 20, "log"),
        "patience": (5, 200, "log"),
        "swap": (0.1, 0.8),
        "nearby": (0.0, 0.9),
    }

    def __post_init__(self) -> None:
        require_whole("candidates", self.candidates)
        require_whole("tenure", self.tenure)
        require_whole("patience", self.patience)
        require_number("swap", self.swap, high=1)
        require_number("nearby", self.nearby, high=1)

    def search(self, oracle: Oracle, rng: np.random.Generator) -> None:
        sampler = NeighbourSampler(oracle, rng, swap=self.swap, nearby=self.nearby)
        best = self._descend(constructive_start(oracle, rng), sampler, rng)
        while not sampler.exhausted:
            # Restarts alternate at random between the best design, shaken, and a new start.
            shake = best.feasible and rng.random() < 0.5
            start = sampler.shake(best) if shake else constructive_start(oracle, rng)
            found = self._descend(start, sampler, rng)
            if found.beats(best):
                best = found

    def _descend(
        self, current: Evaluation, sampler: NeighbourSampler, rng: np.random.Generator
    ) -> Evaluation:
        best = current
        tabu_until = np.zeros(len(current.design), dtype=np.int64)  # for each project, an iteration
        iteration = 0
        improved_at = 0
        while iteration - improved_at < self.patience and not sampler.exhausted:
            iteration += 1
            chosen = self._choose(current, best, tabu_until >= iteration, sampler)
            if chosen is None:
                continue
            tenure = 1 + rng.integers(2 * self.tenure - 1)
            tabu_until[chosen.design != current.design] = iteration + tenure
            current = chosen
            if current.beats(best):
                best = current
                improved_at = iteration
        return best

    def _choose(
        self, current: Evaluation, best: Evaluation, tabu: np.ndarray, sampler: NeighbourSampler
    ) -> Evaluation | None:
        """The first sampled neighbour that improves, or else the best that changes no tabu project."""
        chosen = None
        # Designs are compared as bytes, which is several times faster than as arrays.
        whole = current.design.tobytes()
        tabu_part = current.design[tabu].tobytes()
        for _ in range(self.candidates):
            candidate = sampler.neighbour(current.design)
            if candidate.beats(best):
                return candidate  # aspiration: a new best is taken even if it is tabu
            is_tabu = candidate.design[tabu].tobytes() != tabu_part
            if is_tabu or candidate.design.tobytes() == whole:
                continue
            if candidate.beats(current):
                return candidate
            if worsening(current, candidate) < np.inf and (chosen is None or candidate.beats(chosen)):
                chosen = candidate
        return chosen
