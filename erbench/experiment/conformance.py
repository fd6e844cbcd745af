"""The checks of `erbench check-designer`. Each test is a supervised run, so a hang is a finding too."""

import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from erbench.designers.loading.registry import make_designer, require_track
from erbench.experiment.check_instance import check_instance, check_optimum
from erbench.experiment.specification import OracleTable
from erbench.experiment.workers.supervisor import Supervisor
from erbench.experiment.workers.task import PortableDesigner, Task
from erbench.instance.loading import load_instance
from erbench.instance.model import Instance
from erbench.instance.serial import digest, to_dict
from erbench.oracle.evaluation import TIE
from erbench.results.run_file import StoredRun
from erbench.results.run_key import designer_fields, with_key

ROOMY, TIGHT, TOO_SMALL, EVERYTHING = 50.0, 20.0, 8.5, 120.0  # budgets of the check instance
STALL_SECONDS = 10.0
LATE_SECONDS = 1.0
_BRIEFLY: dict[str, Any] = {"evaluations": 20, "seconds": 0.1}  # where it only has to survive

_HANG_ADVICE = (
    "The oracle ends a search by raising an exception: let it pass, with no bare `except:`, "
    "and call oracle.checkpoint() in long stretches without evaluations."
)


class Verdict(NamedTuple):
    check: str
    outcome: Literal["pass", "FAIL", "skip"]
    explanation: str


class _FailedError(Exception):
    pass


class _SkippedError(Exception):
    pass


class _Runner:
    def __init__(self, supervisor: Supervisor, reference: str, params: Mapping[str, Any], track: str) -> None:
        designer = make_designer(reference, params)
        require_track(designer, track)
        self.deterministic = designer.deterministic
        self._supervisor = supervisor
        self._fields = designer_fields(designer) | {"track": track}
        self._portable = PortableDesigner.of(designer, reference, params, Path())

    def run(self, instance: Instance, setting: str, *, seed: int = 1, **limits: float) -> StoredRun:
        """A run that did not fail. A designer may refuse an instance, by raising InputError."""
        inputs = with_key(
            **self._fields,
            designer=self._fields["designer_name"],
            instance=instance.name,
            instance_name=instance.name,
            instance_digest=digest(instance),
            seed=seed,
            limits=limits,
            settings=OracleTable().model_dump(),
        )
        task = Task(inputs, self._portable, STALL_SECONDS)
        run = self._supervisor.run(task, json.dumps(to_dict(instance)).encode())
        if run.stopped_by == "refusal":
            raise _SkippedError(f"It refused to run {setting}: {run.error}")
        if run.status == "failed":
            advice = f" {_HANG_ADVICE}" if run.stopped_by == "hang" else ""
            raise _FailedError(f"It failed {setting}: {run.error}{advice}")
        return run


def _limits(runner: _Runner) -> str:
    try:  # on an instance that is too large to finish in the time
        run = runner.run(load_instance("sioux-falls"), "on sioux-falls with 0.3 s", seconds=0.3)
    except _SkippedError:
        run = runner.run(check_instance(ROOMY), "with 0.3 s", seconds=0.3)
    if run.seconds > 0.3 + LATE_SECONDS:
        raise _FailedError(f"Given 0.3 s, it took {run.seconds:.1f} s. {_HANG_ADVICE}")
    runner.run(check_instance(ROOMY), "with a limit of 1 evaluation", evaluations=1)
    return "It stops at a time limit and at an evaluation limit."


def _reproducibility(runner: _Runner) -> str:
    def search(seed: int) -> tuple[int, int]:
        run = runner.run(check_instance(ROOMY), "with a limit of 60 evaluations", seed=seed, evaluations=60)
        return run.evaluations, run.checksum

    first, other, again = search(1), search(2), search(1)
    if first != again:
        raise _FailedError(
            "Two runs with one seed evaluated different designs. Draw all random numbers from rng, or "
            "seed other generators from it. Follow oracle.progress rather than a clock, and keep nothing "
            "between runs."
        )
    if runner.deterministic and first != other:
        raise _FailedError("It sets deterministic = True, but two seeds evaluated different designs.")
    if not runner.deterministic and first == other:
        return "One seed gives one search. So did two seeds: if they always do, set deterministic = True."
    return "One seed gives one search."


def _budget(runner: _Runner) -> str:
    runner.run(check_instance(0, range_limited=False), "with a budget of 0", **_BRIEFLY)
    runner.run(check_instance(EVERYTHING), "with a budget that buys everything", **_BRIEFLY)
    easy = check_instance(ROOMY, range_limited=False)
    run = runner.run(easy, "with unlimited range", evaluations=60, seconds=5)
    if run.total_travel_time is None:
        found = f"all {run.evaluations} that it evaluated were over the budget" if run.evaluations else ""
        raise _FailedError(
            f"Every design was feasible, but {found or 'it evaluated none'}. Only a design that is passed to "
            "oracle.evaluate() and is within the budget counts: see oracle.problem.repair()."
        )
    return "It finds affordable designs, and copes with a budget of nothing or of everything."


def _zero_candidates(runner: _Runner) -> str:
    instance = check_instance(ROOMY, range_limited=False, candidates=False)
    run = runner.run(instance, "with no candidates (oracle.problem.size is 0)", evaluations=20, seconds=1)
    if run.total_travel_time is None:
        raise _FailedError("With no candidates the empty design was feasible, but it was never evaluated.")
    return "It evaluates the only design that there is."


def _infeasible_instance(runner: _Runner) -> str:
    setting = "where no affordable design is feasible (oracle.best stays None)"
    runner.run(check_instance(TOO_SMALL), setting, evaluations=20, seconds=0.3)
    runner.run(check_instance(0), setting, **_BRIEFLY)
    runner.run(check_instance(ROOMY, candidates=False), setting, **_BRIEFLY)
    return "It ends without a design and without an error."


def _bounds(runner: _Runner) -> str:
    reported = False
    for budget, evaluations in ((ROOMY, 1), (ROOMY, 3), (TIGHT, 2), (ROOMY, 100), (EVERYTHING, 30)):
        setting = f"with a budget of {budget:g} and an evaluation limit of {evaluations}"
        run = runner.run(check_instance(budget), setting, evaluations=evaluations, seconds=2)
        if run.status == "infeasible":
            raise _FailedError(f"It called the instance infeasible {setting}, but a feasible design exists.")
        highest = max((step.lower_bound for step in run.bounds), default=None)
        reported |= highest is not None
        if highest is not None and highest > check_optimum(budget) * (1 + TIE):
            raise _FailedError(
                f"It reported a lower bound of {highest:,.2f} {setting}, but the optimum is "
                f"{check_optimum(budget):,.2f}. A bound must hold for every affordable design, seen or not, "
                "and building more can make travel slower."
            )
    if not reported:
        raise _SkippedError("It reports none.")
    return "None exceeds the true optimum, also when it is stopped early."


CHECKS: dict[str, Callable[[_Runner], str]] = {
    "limits": _limits,
    "reproducibility": _reproducibility,
    "budget": _budget,
    "zero candidates": _zero_candidates,
    "infeasible instance": _infeasible_instance,
    "bounds": _bounds,
}


def check(
    reference: str, params: Mapping[str, Any], supervisor: Supervisor, track: str = "open"
) -> Iterator[Verdict]:
    runner = _Runner(supervisor, reference, params, track)
    hangs = False
    for name, attempt in CHECKS.items():
        if hangs:
            yield Verdict(name, "skip", "It must stop at its limits first.")
            continue
        try:
            yield Verdict(name, "pass", attempt(runner))
        except _SkippedError as reason:
            # To refuse the plain check instance is to refuse everything.
            yield Verdict(name, "FAIL" if attempt is _limits else "skip", str(reason))
        except _FailedError as reason:
            hangs = attempt is _limits and _HANG_ADVICE in str(reason)
            yield Verdict(name, "FAIL", str(reason))
