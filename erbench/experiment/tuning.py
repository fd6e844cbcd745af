"""Choose a designer's parameters with Optuna."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from erbench.designers.loading.parameters import parameter_fields, parameter_values
from erbench.designers.loading.registry import make_designer, require_track
from erbench.errors import InputError, suggest
from erbench.instance.loading import built_in_instances, load_instance
from erbench.instance.model import Instance
from erbench.oracle.settings import Limits, require_count
from erbench.solving.solve import solve

_WORST = 1.0  # the score of a run without a feasible design, and the cap on any other


@dataclass(frozen=True)
class Tuning:
    """A score is the mean excess over the best total that the first trial reached on each instance."""

    reference: str
    params: dict[str, Any]  # those of the best trial, and the fixed ones
    score: float
    default_score: float
    # On seeds that took no part in the choice: the best of many noisy trials flatters itself.
    fresh_score: float
    fresh_default_score: float

    def block(self) -> str:
        """The entry for an experiment file."""
        values = ", ".join(f"{name} = {_toml(value)}" for name, value in self.params.items())
        return f"[[designers]]\ndesigner = {_toml(self.reference)}\nparams = {{ {values} }}"


def tuning_set() -> list[Instance]:
    return [load_instance(name) for name in sorted(built_in_instances()) if name.startswith("tuning-")]


def tune(
    reference: str,
    instances: Sequence[Instance],
    limits: Limits,
    *,
    trials: int,
    seeds: int,
    seed: int = 0,
    track: str = "open",
    fixed: Mapping[str, Any] | None = None,
    on_trial: Callable[[int, float, dict[str, Any]], None] = lambda number, score, params: None,
) -> Tuning:
    """The first trial has the default parameters, and every trial runs on the same seeds."""
    try:
        import optuna
    except ImportError:
        raise InputError('Tuning needs Optuna. Install it with: pip install "erbench[tune]"') from None
    require_count("The number of trials", trials)
    require_count("The number of seeds", seeds)
    if not 0 <= seed < 2**32:
        raise InputError(f"The seed must be a whole number from 0 to {2**32 - 1}, not {seed}.")
    if not instances:
        raise InputError("There is no instance to tune on. Name at least one.")
    fixed = dict(fixed or {})
    designer = make_designer(reference, fixed)
    require_track(designer, track)
    space = _space(reference, designer, fixed, track)
    scorer = _Scorer(reference, instances, limits, track)
    training, fresh = range(1, seeds + 1), range(seeds + 1, 2 * seeds + 1)

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    defaults = {name: value for name, value in parameter_values(designer).items() if name in space}
    best = defaults
    best_score = default_score = scorer.score(fixed, training)
    on_trial(1, default_score, defaults)
    # Defaults may lie outside the ranges, and then the sampler cannot learn from them.
    if all(_within(designer.ranges[name], value) for name, value in defaults.items()):
        study.add_trial(optuna.create_trial(params=defaults, distributions=space, value=default_score))
    for number in range(2, trials + 1):
        trial = study.ask(space)
        params = {name: _rounded(value, designer.ranges[name]) for name, value in trial.params.items()}
        score = scorer.score(params | fixed, training)
        study.tell(trial, score)
        on_trial(number, score, params)
        if score < best_score:
            best, best_score = params, score
    if not scorer.references:
        raise InputError("No run found a feasible design, so there is nothing to compare. Raise the limits.")
    fresh_default = scorer.score(fixed, fresh)
    fresh_best = fresh_default if best is defaults else scorer.score(best | fixed, fresh)
    chosen = {name: value for name, value in (best | fixed).items() if value is not None}
    return Tuning(reference, chosen, best_score, default_score, fresh_best, fresh_default)


class _Scorer:
    def __init__(self, reference: str, instances: Sequence[Instance], limits: Limits, track: str) -> None:
        self._reference = reference
        self._instances = instances
        self._limits = limits
        self._track = track
        self.references: dict[int, float] = {}  # fixed once set, so that all trials share one scale

    def score(self, params: Mapping[str, Any], seeds: range) -> float:
        designer = make_designer(self._reference, params)
        seconds, evaluations = self._limits.seconds, self._limits.evaluations
        excesses = []
        for index, instance in enumerate(self._instances):
            runs = (
                solve(
                    instance,
                    designer,
                    seed=s,
                    time_limit=seconds,
                    max_evaluations=evaluations,
                    track=self._track,
                )
                for s in seeds
            )
            totals = [run.total_travel_time for run in runs if run.total_travel_time is not None]
            excesses += [_WORST] * (len(seeds) - len(totals))
            for total in totals:
                reference = self.references.setdefault(index, min(totals))
                excesses.append(min(total / reference - 1, _WORST) if reference else 0.0)
        return fmean(excesses)


def _space(reference: str, designer: Any, fixed: Mapping[str, Any], track: str) -> dict[str, Any]:
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    fields = parameter_fields(designer)
    space: dict[str, Any] = {}
    for name, span in designer.ranges.items():
        if name not in fields:
            raise InputError(
                f"{reference} has a range for '{name}', which is no parameter.{suggest(name, fields)}"
            )
        if name in fixed:
            continue
        if isinstance(span, list) and span:
            if track == "black-box":
                span = [
                    one for one in span if not make_designer(reference, {**fixed, name: one}).open_track_only
                ]
            space[name] = CategoricalDistribution(span)
        elif _is_interval(span):
            whole = fields[name].type not in (float, "float") and all(
                isinstance(end, int) for end in span[:2]
            )
            space[name] = (IntDistribution if whole else FloatDistribution)(
                span[0], span[1], log=len(span) == 3
            )
        else:
            raise InputError(
                f"The range of '{name}' must be (low, high), (low, high, \"log\") with low above 0, "
                f"or a list of choices, not {span!r}."
            )
    if not space:
        raise InputError(
            f"{reference} has no parameter left to tune. A designer declares them in its class, "
            "as in: ranges = {'density': (0.05, 0.5)}"
        )
    return space


def _is_interval(span: Any) -> bool:
    if not (isinstance(span, tuple) and len(span) >= 2 and span[2:] in ((), ("log",))):
        return False
    numbers = all(isinstance(end, int | float) and math.isfinite(end) for end in span[:2])
    return numbers and span[0] <= span[1] and (len(span) == 2 or span[0] > 0)


def _within(span: Any, value: Any) -> bool:
    if isinstance(span, list):
        return value in span
    return isinstance(value, int | float) and span[0] <= value <= span[1]


def _rounded(value: Any, span: Any) -> Any:
    """Three digits are run, so that the printed block is exactly what was scored."""
    if isinstance(span, list) or not isinstance(value, float):
        return value
    return min(max(float(f"{value:.3g}"), span[0]), span[1])


def _toml(value: Any) -> str:
    if isinstance(value, list | tuple):
        # In an experiment a list is a grid, so a value that is itself a list is a grid of one.
        return f"[{json.dumps(value, ensure_ascii=False)}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
