"""Bringing the best-known record up to date from stored runs."""

import json
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from erbench.equilibrium.solution import DEFAULT_GAP, DEFAULT_WORK_LIMIT
from erbench.errors import InputError, InputWarning
from erbench.instance.model import Instance
from erbench.oracle.evaluation import OPTIMALITY_TOLERANCE, TIE, cheaper_than
from erbench.results.atomic_write import write_atomically
from erbench.results.best_known import RECORD, Entry, best_known, record_text
from erbench.results.collection import Results
from erbench.results.reloading import AbsentInstanceError, built_in_original, evaluated_again
from erbench.results.run_file import StoredRun
from erbench.results.run_key import label
from erbench.results.standing import error_of, is_claimed, is_rough, is_trusted, require_designers
from erbench.results.verification.equilibrium import VerificationError
from erbench.results.verification.route_search import DEFAULT_LABEL_LIMIT, LabelLimitError
from erbench.results.verification.runs import verify_run
from erbench.shell import quoted, shell_command
from erbench.version import MODEL_VERSION


class Change(NamedTuple):
    old: Entry | None
    new: Entry


def update_record(
    results: Results,
    path: Path = RECORD,
    trusted: Collection[str] = (),
    label_limit: int = DEFAULT_LABEL_LIMIT,
) -> list[Change]:
    """Enter every better design, bound and proof. Claims count only from the ``trusted`` designers."""
    require_designers(results.runs, trusted)
    entries = dict(best_known(path))
    by_instance: dict[str, list[StoredRun]] = {}
    for run in results.runs:
        by_instance.setdefault(run.instance_digest, []).append(run)
    changes = []
    for key, runs in by_instance.items():
        try:
            instance = results.instance(runs[0])
        except AbsentInstanceError as error:
            _warn(f"{error} Its runs are left out.")
            continue
        old = entries.get(key)
        start = old or _blank_entry(runs)
        confirmed = partial(_confirmed, instance=instance, label_limit=label_limit)
        if start and (new := _improved(start, _eligible(runs, instance), confirmed, trusted)) != start:
            entries[key] = new
            changes.append(Change(old, new))
    if changes:
        write_atomically(path, record_text(entries).encode())
    return changes


def _blank_entry(runs: list[StoredRun]) -> Entry | None:
    """Only for a built-in instance, as anyone must be able to re-evaluate an entry."""
    for run in {(run.instance_source, run.instance): run for run in runs}.values():
        if built_in := built_in_original(run):
            source, _ = built_in
            return Entry(instance=label(source, run.overrides), source=source, overrides=run.overrides)
    _warn(f"{runs[0].instance} is left out: its content is not that of a built-in instance.")
    return None


def _eligible(runs: list[StoredRun], instance: Instance) -> list[StoredRun]:
    comparable = [r for r in runs if not is_rough(r) and r.model_version == MODEL_VERSION]
    if len(comparable) < len(runs):
        _warn(
            f"{len(runs) - len(comparable)} runs on {runs[0].instance} are left out: "
            f"their gap is above {DEFAULT_GAP:g}, or they are of another model version."
        )
    affordable = instance.budget * (1 + 1e-12)
    return [
        r.model_copy(update={"total_error": error_of(r, instance)})
        for r in comparable
        if r.kind == "run" or (r.status == "feasible" and (r.cost or 0) <= affordable)
    ]


def _improved(
    entry: Entry, runs: list[StoredRun], confirmed: Callable[[StoredRun], bool], trusted: Collection[str]
) -> Entry:
    proofs = [run for run in runs if not is_claimed(run) or is_trusted(run, trusted)]
    for designer in dict.fromkeys(r.designer for r in runs if is_claimed(r) and not is_trusted(r, trusted)):
        _warn(
            f"The bound of {designer} on {entry.instance} is claimed, not proved, and is left out. "
            f"--trust {quoted(designer)} enters it."
        )
    with_design = [run for run in runs if run.total_travel_time is not None]
    for run in sorted(with_design, key=lambda run: run.total_travel_time or 0.0):
        if _beats(run, entry) and confirmed(run):
            if entry.total_travel_time is None and entry.proved:
                entry = _without_bound(entry)
            entry = _with_design(entry, run)
    if _refutes(entry, entry.lower_bound):
        entry = _without_bound(entry)
    for run in proofs:
        if _corrects(run, entry) and confirmed(run):
            entry = _with_design(entry, run)
        entry = _with_bound(entry, run)
    return entry


def _with_design(entry: Entry, run: StoredRun) -> Entry:
    found = {name: getattr(run, name) for name in ("links", "total_travel_time", "total_error", "cost")}
    return entry.model_copy(update=found | {"command": _command(run, entry)})


def _is_noise(found: Entry | StoredRun, bound: float | None) -> bool:
    """The total is below the bound, but only by what its equilibrium may be off."""
    total = found.total_travel_time
    below = total is not None and total * (1 + OPTIMALITY_TOLERANCE) < (bound or 0.0)
    return below and not _refutes(found, bound)


def _corrects(run: StoredRun, entry: Entry) -> bool:
    """The run proves an optimum above the recorded total, which was then too low."""
    return run.status == "optimal" and _is_noise(entry, run.lower_bound)


def _beats(run: StoredRun, entry: Entry) -> bool:
    total, best = run.total_travel_time or 0.0, entry.total_travel_time
    if _is_noise(run, entry.lower_bound):
        return False
    if best is None or total < best * (1 - TIE):
        return True
    return total <= best * (1 + TIE) and (run.cost or 0.0) < cheaper_than(entry.cost or 0.0)


def _confirmed(run: StoredRun, instance: Instance, label_limit: int) -> bool:
    try:
        verify_run(run, instance, label_limit)
        if run.archived:  # it has no flows of its own for the independent check
            whole = evaluated_again(run, instance).model_copy(update={"archived": False})
            verify_run(whole, instance, label_limit)
    except (VerificationError, LabelLimitError, InputError) as error:
        _warn(f"Run {run.key} is left out, as it does not verify: {str(error) or 'raise --label-limit'}.")
        return False
    return True


def _refutes(found: Entry | StoredRun, bound: float | None) -> bool:
    total, error = found.total_travel_time, found.total_error or 0.0
    return total is not None and bound is not None and bound > (total + error) * (1 + OPTIMALITY_TOLERANCE)


def _without_bound(entry: Entry) -> Entry:
    _warn(f"A design for {entry.instance} refutes the bound of `{entry.bound_command}`, which is removed.")
    return entry.model_copy(update={"lower_bound": None, "proved": False, "bound_command": None})


def _with_bound(entry: Entry, run: StoredRun) -> Entry:
    total, bound, infeasible = entry.total_travel_time, run.lower_bound, run.status == "infeasible"
    if _refutes(entry, bound) or (infeasible and total is not None):
        _warn(f"A design for {entry.instance} refutes the bound of run {run.key}, which is left out.")
        return entry
    better = bound is not None and (entry.lower_bound is None or bound > entry.lower_bound)
    if entry.proved or not (better or infeasible) or _is_noise(entry, bound):
        return entry
    proved = infeasible
    if total is not None and bound is not None:
        # The run may have proved a design that ties with the recorded one.
        bound, proved = (
            min(bound, total),
            bound >= total * (1 - (OPTIMALITY_TOLERANCE if run.status == "optimal" else TIE)),
        )
    return entry.model_copy(
        update={"lower_bound": bound, "proved": proved, "bound_command": _command(run, entry)}
    )


def _command(run: StoredRun, entry: Entry) -> str:
    words = [entry.source, *_assignments("--set", entry.overrides)]
    options: dict[str, Any] = {
        "--gap": None if run.settings.gap == DEFAULT_GAP else run.settings.gap,
        "--work-limit": None if run.settings.work_limit == DEFAULT_WORK_LIMIT else run.settings.work_limit,
    }
    if run.kind == "evaluation":
        words = ["evaluate", *words, "--links", ",".join(run.links) or "none"]
    else:
        designer = run.designer_reference or run.designer_name
        words = ["solve", *words, "--designer", designer, *_assignments("--param", run.params)]
        limits = {"--time-limit": run.limits.seconds, "--max-evaluations": run.limits.evaluations}
        options = (
            {"--seed": run.seed, "--track": None if run.track == "open" else run.track} | limits | options
        )
    words += [word for option, value in options.items() if value is not None for word in (option, str(value))]
    return shell_command(*words)


def _assignments(option: str, values: Mapping[str, Any]) -> list[str]:
    texts = {key: value if isinstance(value, str) else json.dumps(value) for key, value in values.items()}
    return [word for key, text in texts.items() for word in (option, f"{key}={text}")]


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
