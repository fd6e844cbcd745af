"""The verdict on each stored run."""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from erbench.equilibrium.solution import DEFAULT_GAP
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.oracle.evaluation import OPTIMALITY_TOLERANCE
from erbench.results.archive import Archive
from erbench.results.folder import ResultsFolder, instance_from
from erbench.results.reading import read_archive
from erbench.results.reloading import evaluated_again
from erbench.results.run_file import StoredRun, read_run
from erbench.results.standing import is_claimed, is_unsettled, stated_bound
from erbench.results.verification.equilibrium import (
    VerificationError,
    check_totals,
    checked_routes,
    require_equal,
    true_gap,
    unserved_demand,
)
from erbench.results.verification.network import Network
from erbench.results.verification.route_search import DEFAULT_LABEL_LIMIT, LabelLimitError
from erbench.wording import counted

GAP_ROUNDING = 1e-11  # two programs add the same times in different orders
TOTAL_PER_GAP = 1000  # two solves to one relative gap may give totals that differ by this many such gaps


class Verdict(NamedTuple):
    path: Path
    fault: str | None = None
    checked: bool = True  # False if the run claims no design, so that there is nothing to check
    gap: float | None = None  # the true gap of its equilibrium
    # What it says of all other designs, which no check of its own design can confirm.
    unconfirmed: str | None = None
    archived: bool = False  # it has no flows, so its design was evaluated again


def verify(source: Path, label_limit: int = DEFAULT_LABEL_LIMIT) -> Iterator[Verdict]:
    """Check a run file, every run file of a results folder, or the archive of a folder that has none."""
    archive = Archive(source)
    if archive.exists() and not ResultsFolder(source).run_files():
        return _verify_archive(archive)
    return _verify_run_files(source, label_limit)


def _verify_archive(archive: Archive) -> Iterator[Verdict]:
    results = read_archive(archive)
    for path in results.damaged:
        yield Verdict(path, "it is missing or damaged")
    by_instance: dict[str, list[StoredRun]] = {}
    for run in results.runs:
        by_instance.setdefault(run.instance_digest, []).append(run)
    for runs in by_instance.values():
        try:
            instance = results.instance(runs[0])
        except InputError as error:
            yield Verdict(archive.path, f"{counted(len(runs), 'run')} cannot be checked. {error}")
            continue
        for run in runs:
            path = results.paths[run.key]
            try:
                verify_run(run, instance)
            except (VerificationError, InputError) as error:
                yield Verdict(path, f"seed {run.seed} on {run.instance}: {error}")
            else:
                checked = run.cost is not None
                yield Verdict(path, checked=checked, unconfirmed=_unconfirmed(run), archived=True)


def _verify_run_files(source: Path, label_limit: int) -> Iterator[Verdict]:
    shared_instance = cache(lambda folder, digest: ResultsFolder(folder).read_instance(digest))
    for path in _run_files(source):
        run = None
        try:
            run = read_run(path)
            if run.embedded_instance is None:
                instance = shared_instance(path.resolve().parent.parent, run.instance_digest)
            else:
                instance = instance_from(run.embedded_instance, run.instance_digest, path)
            gap = verify_run(run, instance, label_limit)
        except (VerificationError, InputError) as error:
            if run is None and path == source:
                raise  # what was named is no run file at all
            yield Verdict(path, str(error))
        except LabelLimitError:
            yield Verdict(path, f"not confirmed within {label_limit:,} labels; raise --label-limit")
        else:
            checked = run.cost is not None
            yield Verdict(path, None, checked, gap, _unconfirmed(run), run.archived)


def _unconfirmed(run: StoredRun) -> str | None:
    if stated_bound(run) is None:
        return None
    subject = {"optimal": "optimality", "infeasible": "infeasibility"}.get(run.status, "a lower bound")
    return f"{'claim' if is_claimed(run) else 'proof'} of {subject}"


def _run_files(source: Path) -> list[Path]:
    if source.is_file():
        return [source]
    if not source.is_dir():
        raise InputError(f"There is no results folder or run file at {source}.")
    if files := ResultsFolder(source).run_files():
        return files
    raise InputError(f"{source} holds no run files.")


def verify_run(run: StoredRun, instance: Instance, label_limit: int = DEFAULT_LABEL_LIMIT) -> float | None:
    """Raise VerificationError at the first false claim. Return the true gap, if there is an equilibrium."""
    feasible = run.status in ("optimal", "feasible")
    if not feasible and (run.total_travel_time is not None or run.equilibrium is not None):
        raise VerificationError(f"its status is {run.status}, yet it has a total travel time")
    if run.evaluations > (run.limits.evaluations or math.inf):
        raise VerificationError(f"it made {run.evaluations} evaluations, which is over its limit")
    if not feasible and run.kind == "run":
        if run.links or run.cost is not None:
            raise VerificationError(f"its status is {run.status}, yet it has a design")
        return None
    built = _checked_design(run, instance)
    if feasible and run.archived:
        _check_by_evaluating(run, instance)
        return None
    network = Network(instance, built)
    if run.status == "infeasible":
        unserved = unserved_demand(network, label_limit)
        if not unserved:
            raise VerificationError("it is stored as infeasible, but every pair has a usable route")
        require_equal("the unserved demand", run.unserved_demand, unserved)
    return _check_equilibrium(run, network, label_limit) if feasible else None


def _checked_design(run: StoredRun, instance: Instance) -> set[int]:
    """The arcs that it builds, numbered as in Network."""
    ids = instance.links.ids + instance.stations.ids
    costs = instance.link_cost.tolist() + instance.stations.cost.tolist()
    members = [
        [*project.links, *(len(instance.links.ids) + station for station in project.stations)]
        for project in instance.projects
    ]
    index = {ids[arc]: arc for arcs in members for arc in arcs}
    if unknown := [name for name in run.links if name not in index]:
        raise VerificationError(f"it builds {unknown[0]}, which is no candidate")
    built = {index[name] for name in run.links}
    for project, arcs in zip(instance.projects, members, strict=True):
        if not built.isdisjoint(arcs) and not built.issuperset(arcs):
            raise VerificationError(f"it builds only a part of project {project.name}")
    cost = math.fsum(costs[arc] for arc in built)
    require_equal("the cost", run.cost, cost)
    if run.kind == "run" and cost > instance.budget * (1 + 2e-12):
        raise VerificationError(f"its cost of {cost} is over the budget of {instance.budget}")
    return built


def _check_by_evaluating(run: StoredRun, instance: Instance) -> None:
    total = run.total_travel_time
    if total is None:
        raise VerificationError(f"its status is {run.status}, yet it has no total")
    found = evaluated_again(run, instance).total_travel_time or 0.0
    if abs(found - total) > TOTAL_PER_GAP * max(run.settings.gap, DEFAULT_GAP) * found:
        raise VerificationError(f"its total is stored as {total}, but its design has {found}")
    _check_bound(run, total)


def _check_equilibrium(run: StoredRun, network: Network, label_limit: int) -> float:
    stored, total = run.equilibrium, run.total_travel_time
    if stored is None or total is None:
        raise VerificationError(f"its status is {run.status}, yet it has no equilibrium")
    if run.unserved_demand:
        raise VerificationError(f"its status is {run.status}, yet it has unserved demand")
    routes = checked_routes(network, stored)
    gap = true_gap(network, routes, check_totals(network, routes, stored, total), label_limit)
    claimed = min(stored.gap, run.settings.gap)
    if gap > claimed + GAP_ROUNDING:
        raise VerificationError(f"its true relative gap is {gap:.3g}, above the {claimed:.3g} that it claims")
    _check_bound(run, total)
    return max(gap, 0.0)


def _check_bound(run: StoredRun, total: float) -> None:
    bound = run.lower_bound
    if bound is not None and bound > total * (1 + 1e-9):
        raise VerificationError(f"its lower bound of {bound} is above its own total of {total}")
    # A bound that settled no close calls may be a total of the search, which the final solve then moved.
    noise = 100 * run.settings.gap if is_claimed(run) or is_unsettled(run) else 0.0
    if run.status == "optimal" and (bound or 0.0) < total * (1 - OPTIMALITY_TOLERANCE - noise):
        raise VerificationError(
            f"it is called optimal, but its lower bound of {bound} does not reach {total}"
        )
