"""A search for where a fallback serves every trip: anneal on the routes known so far, and learn more.

The surrogate scores a move far faster than the oracle, but knows only the routes that it was shown. So after
each stage of cooling it is shown those of the design at which it stands, detours included.
"""

from collections.abc import Iterator

import numpy as np

from erbench.arrays import Bools
from erbench.oracle.evaluation import Evaluation
from erbench.oracle.oracle import Oracle
from erbench.parts.local_search.acceptance import worsening
from erbench.parts.local_search.moves import NeighbourSampler
from erbench.parts.random_numbers import uniforms
from erbench.parts.starts.corridor import greedy_design, surrogate_at

_STAGES = 10  # of cooling, in one cycle
_COOLING = 10  # from the first stage's temperature to the last's
_FIRST_SWEEPS, _GROWTH = 2, 1.3  # short cycles come first, so that any time limit sees some end
TEMPERATURE, SWEEPS = 0.25, 30
_TRUE_MOVES = 10  # scored by the oracle after each cycle


class CorridorSearch:
    def __init__(self, oracle: Oracle, rng: np.random.Generator, temperature: float, sweeps: int) -> None:
        self._oracle, self._rng, self._temperature, self._most_sweeps = oracle, rng, temperature, sweeps
        self._sampler = NeighbourSampler(oracle, uniforms(rng), swap=0.5, nearby=0.8)

    def cycles(self, best: Evaluation) -> Iterator[None]:
        oracle, rng = self._oracle, self._rng
        congested = oracle.problem.instance.arcs.congestible
        self._surrogate, fitted_to, sweeps = surrogate_at(oracle, rng, best), best, float(_FIRST_SWEEPS)
        while not self._sampler.exhausted:
            self._surrogate.learn(best.design)
            start = (
                best.design
                if rng.random() < 0.5
                else greedy_design(self._surrogate, int(rng.integers(2, 20)))
            )
            found = self._cycle(start, int(sweeps))
            sweeps = min(sweeps * _GROWTH, self._most_sweeps)
            best = self._true_moves(found if found.beats(best) else best)
            if congested and worsening(fitted_to, best) < 0:
                self._surrogate, fitted_to = surrogate_at(oracle, rng, best), best
            yield

    def _cycle(self, start: Bools, sweeps: int) -> Evaluation:
        surrogate, problem = self._surrogate, self._oracle.problem
        surrogate.restart(start)
        hottest = self._temperature * 2 ** self._rng.uniform(-1, 1)
        for temperature in np.geomspace(hottest, hottest / _COOLING, _STAGES).tolist():
            surrogate.anneal(sweeps * problem.size, temperature)
            surrogate.learn(surrogate.design)
        surrogate.anneal(sweeps * problem.size, temperature=0.0)
        # Where the cooling ended may beat its best design once the oracle has found the detours.
        last = self._oracle.evaluate(problem.repair(surrogate.design, self._rng))
        found = self._oracle.evaluate(problem.repair(surrogate.best, self._rng))
        return last if last.beats(found) else found

    def _true_moves(self, best: Evaluation) -> Evaluation:
        """They see what the surrogate cannot: congestion, routes not met yet, and a cheaper tie."""
        for _ in range(_TRUE_MOVES):
            if (candidate := self._sampler.neighbour(best)).beats(best):
                best = candidate
        return best
