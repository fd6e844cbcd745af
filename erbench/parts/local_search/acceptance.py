"""The Metropolis rule, with a temperature that calibrates itself on the instance."""

import math

from erbench.oracle.evaluation import TIE, Evaluation
from erbench.parts.random_numbers import Uniform

_GAIN = 0.05  # the most by which one rejected move raises the logarithm of the temperature


def worsening(current: Evaluation, candidate: Evaluation) -> float:
    """How much worse the candidate is, as the logarithm of a ratio. Ties give 0."""
    if current.status != candidate.status or current.within_budget != candidate.within_budget:
        return -math.inf if candidate.beats(current) else math.inf
    if current.status == "feasible":
        before, after = current.total_travel_time, candidate.total_travel_time
    else:
        before, after = current.unserved_demand, candidate.unserved_demand
    if before <= 0 or after <= 0:
        return 0.0 if before == after else math.copysign(math.inf, after - before)
    change = math.log(after / before)
    return change if abs(change) > TIE else 0.0


class MetropolisCriterion:
    """Steers the temperature so that a given share of the uphill moves is accepted.

    The rises near a poor start and near a good design differ by orders of magnitude, so a temperature
    calibrated only once would be wrong for most of the run.
    """

    def __init__(self, uniform: Uniform, initial_acceptance: float, final_acceptance: float) -> None:
        self._uniform, self._initial, self._final = uniform, initial_acceptance, final_acceptance
        self.acceptance = initial_acceptance
        self.temperature = 0.0

    def cool(self, phase: float) -> None:
        """Lower the share geometrically as the phase goes from 0 to 1."""
        self.acceptance = self._initial * (self._final / self._initial) ** phase

    def accepts(self, rise: float) -> bool:
        if rise <= 0 or rise == math.inf:
            return rise <= 0
        if not self.temperature:
            self.temperature = rise / -math.log(self.acceptance)
        chance = math.exp(-rise / self.temperature)
        # At rest, the mean chance equals the share. One small rise may cool by a factor of e at most.
        self.temperature *= math.exp(
            min(_GAIN, self.acceptance) / self.acceptance * (self.acceptance - chance)
        )
        return self._uniform() < chance
