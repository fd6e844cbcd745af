"""Merging the runs of several folders and archives."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from erbench.errors import InputWarning
from erbench.results.collection import Results
from erbench.results.facts import InstanceFacts
from erbench.results.run_file import StoredRun


def combined(parts: Sequence[Results]) -> Results:
    """A run that is in several folders counts once."""
    results = Results(" + ".join(dict.fromkeys(part.name for part in parts)), [])
    chosen: dict[tuple[str, str, str], StoredRun] = {}
    paths: dict[tuple[str, str, str], Path] = {}
    for part in parts:
        for run in part.runs:
            name = (run.key, run.instance, run.designer)
            if name not in chosen or _worth(run) > _worth(chosen[name]):
                chosen[name] = run
                paths[name] = part.paths[run.key]
        results.known_facts |= part.known_facts
        results.commands += [command for command in part.commands if command not in results.commands]
        results.missing += part.missing
        results.damaged += part.damaged
        for group, digests in part.groups.items():
            results.groups[group] = list(dict.fromkeys([*results.groups.get(group, []), *digests]))
    baselines = sorted({part.baseline for part in parts if part.baseline is not None})
    if len(baselines) > 1:
        _warn(f"The folders declare different baselines ({', '.join(baselines)}), so all pairs are tested.")
    results.baseline = baselines[0] if len(baselines) == 1 else None
    if len({part.description for part in parts}) == 1:
        results.description = parts[0].description
    results.runs = _told_apart(list(chosen.values()))
    results.known_facts = _facts_of_archived(results.runs, results.known_facts)
    # One run may stand under two labels, whole and archived. Its path is then that of its own file.
    for name in sorted(chosen, key=lambda name: not chosen[name].archived):
        results.paths[chosen[name].key] = paths[name]
    return results


def beside_archive(own: Results, archived: Results) -> Results:
    """A results folder's runs with those of its archive. Their labels were told apart when it was written."""
    runs = own.runs + archived.runs
    return replace(
        own,
        runs=runs,
        damaged=own.damaged + archived.damaged,
        paths=archived.paths | own.paths,
        known_facts=_facts_of_archived(runs, archived.known_facts),
    )


def _facts_of_archived(runs: list[StoredRun], facts: dict[str, InstanceFacts]) -> dict[str, InstanceFacts]:
    """Where a whole run brings its instance, that says more than an archive's facts."""
    at_hand = {run.instance_digest for run in runs if not run.archived}
    return {digest: known for digest, known in facts.items() if digest not in at_hand}


def _worth(copy: StoredRun) -> tuple[bool, bool]:
    """A finished copy of a run is preferred to a failed one, and a whole one to an archived one."""
    return copy.status != "failed", not copy.archived


def _told_apart(runs: list[StoredRun]) -> list[StoredRun]:
    """Different things that two folders call by one name must not be pooled: later ones get a number."""
    instances: dict[str, list[str]] = {}
    designers: dict[tuple[str, int, str, str], list[object]] = {}
    renamed, clashes = [], {}
    for run in runs:
        method = run.model_dump(
            include={"source_digest", "all_params", "limits", "settings", "model_version"}
        )
        instance = _position(instances.setdefault(run.instance, []), run.instance_digest)
        namesakes = designers.setdefault((run.instance, instance, run.designer, run.track), [])
        designer = _position(namesakes, method)
        numbers = {"instance": instance, "designer": designer}
        update = {part: f"{getattr(run, part)} #{n + 1}" for part, n in numbers.items() if n}
        clashes.update({label: getattr(run, part) for part, label in update.items()})
        renamed.append(run.model_copy(update=update) if update else run)
    for label, original in clashes.items():
        _warn(
            f"'{original}' differs between the folders in content, code or limits: one is shown as '{label}'."
        )
    return renamed


def _position(seen: list, item: object) -> int:
    if item not in seen:
        seen.append(item)
    return seen.index(item)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
