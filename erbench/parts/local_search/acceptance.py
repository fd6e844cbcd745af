"""The Metropolis rule, with a temperature that calibrates itself on the instance."""

import math

from erbench.oracle.evaluation import TIE, Evaluation
from erbench.parts.parameter_checks import require_number
from erbench.parts.random_numbers import Randomness, uniforms

_LARGEST_STEP = 0.05  # by which one rejected move raises the logarithm of the temperature


def worsening(current: Evaluation, candidate: Evaluation) -> float:
    """How much worse the candidate is: the logarithm of its total over the current total. A tie gives 0.

    Two infeasible designs are compared by their unserved demand. Where only one of the two is feasible, or
    only one is affordable, the answer is inf or -inf.
    """
    if current.status != candidate.status or current.within_budget != candidate.within_budget:
        return -math.inf if candidate.beats(current) else math.inf
    before = current.total_travel_time if current.feasible else current.unserved_demand
    after = candidate.total_travel_time if candidate.feasible else candidate.unserved_demand
    if before == after:
        return 0.0
    if before <= 0 or after <= 0:
        return math.copysign(math.inf, after - before)
    change = math.log(after / before)
    return change if abs(change) > TIE else 0.0


class MetropolisCriterion:
    """Accepts a rise with the chance exp(-rise / temperature), as in simulated annealing.

    The temperature is steered so that a given share of the uphill moves is accepted. It therefore suits
    any instance, and both a poor start and a good design, whose rises differ by orders of magnitude.

    - `initial_acceptance`, `final_acceptance`: that share before and after `cool`, from 1e-6 to 0.99.
      Without the second, it stays the same.
    """

    def __init__(
        self, rng: Randomness, initial_acceptance: float = 0.05, final_acceptance: float | None = None
    ) -> None:
        self._uniform = uniforms(rng)
        self._initial = initial_acceptance
        self._final = initial_acceptance if final_acceptance is None else final_acceptance
        require_number("initial_acceptance", self._initial, low=1e-6, high=0.99)
        require_number("final_acceptance", self._final, low=1e-6, high=0.99)
        self._acceptance = initial_acceptance
        self._temperature = 0.0  # until the first rise

    def cool(self, phase: float) -> None:
        """Lower the share geometrically as the phase, such as `oracle.progress`, goes from 0 to 1."""
        if not 0 <= phase <= 1:
            require_number("phase", phase, high=1)
        self._acceptance = self._initial * (self._final / self._initial) ** phase

    def accepts(self, rise: float) -> bool:
        """Whether to take a move that is worse by `rise`, in any unit: a `worsening`, or a lost gain."""
        if rise <= 0:
            return True
        if rise == math.inf:
            return False
        acceptance = self._acceptance
        if self._temperature == 0:
            self._temperature = rise / -math.log(acceptance)
        chance = math.exp(-rise / self._temperature)
        # Stochastic approximation: the temperature is at rest where the mean chance equals the share.
        # The rate is at most 1, so one tiny rise cools by no more than a factor of e.
        rate = min(_LARGEST_STEP, acceptance) / acceptance
        self._temperature *= math.exp(rate * (acceptance - chance))
        return self._uniform() < chance
