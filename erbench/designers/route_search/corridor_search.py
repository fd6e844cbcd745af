"""A search for where a fallback serves every trip: anneal on the routes known so far, and learn more.

The surrogate scores a move far faster than the oracle, but knows only the routes that it was shown. So after
each stage of cooling it is shown those of the design at which it stands, detours included.
"""

from collections.abc import Iterator

import numpy as np

from erbench import Evaluation, Oracle
from erbench.parts import NeighbourSampler, Surrogate, worsening

TEMPERATURE = 0.25
SWEEPS = 30
_STAGES = 10  # of cooling, in one cycle
_COOLING = 10  # from the first stage's temperature to the last's
# Short cycles come first, so that any time limit sees some end.
_FIRST_SWEEPS = 2.0
_GROWTH = 1.3
_TRUE_MOVES = 10  # scored by the oracle after each cycle


def corridor_cycles(
    oracle: Oracle, rng: np.random.Generator, best: Evaluation, temperature: float, most_sweeps: int
) -> Iterator[None]:
    """Yields after each cycle of annealing, so that a caller can do other work in between."""
    sampler = NeighbourSampler(oracle, rng, swap=0.5, nearby=0.8)
    surrogate = Surrogate(oracle, rng, at=best)
    fitted_to = best
    sweeps = _FIRST_SWEEPS
    while not sampler.exhausted:
        surrogate.learn(best.design)
        from_best = rng.random() < 0.5
        surrogate.move_to(best.design if from_best else surrogate.greedy(int(rng.integers(2, 20))))
        found = _cycle(oracle, rng, surrogate, temperature, int(sweeps))
        sweeps = min(sweeps * _GROWTH, most_sweeps)
        if found.beats(best):
            best = found
        # These see what the surrogate cannot: congestion, routes not met yet, and a cheaper tie.
        for _ in range(_TRUE_MOVES):
            candidate = sampler.neighbour(best.design)
            if candidate.beats(best):
                best = candidate
        if oracle.problem.congested and worsening(fitted_to, best) < 0:
            surrogate = Surrogate(oracle, rng, at=best)
            fitted_to = best
        yield


def _cycle(
    oracle: Oracle, rng: np.random.Generator, surrogate: Surrogate, temperature: float, sweeps: int
) -> Evaluation:
    problem = oracle.problem
    steps = sweeps * problem.size
    hottest = temperature * 2 ** rng.uniform(-1, 1)
    surrogate.cool(steps, np.geomspace(hottest, hottest / _COOLING, _STAGES))
    surrogate.anneal(steps, temperature=0.0)
    # Where the cooling ended may beat its best design once the oracle has found the detours.
    last = oracle.evaluate(problem.repair(surrogate.design, rng))
    found = oracle.evaluate(problem.repair(surrogate.best, rng))
    return last if last.beats(found) else found
