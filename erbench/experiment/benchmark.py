"""The plan of a benchmark: the given designers on a suite, with the archived runs to set beside them."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from erbench.errors import InputError, InputWarning
from erbench.experiment.comparison import given_designers
from erbench.experiment.plan import Plan, assemble_plan
from erbench.experiment.specification import Specification
from erbench.experiment.suite import Suite, SuiteInstance, load_suite
from erbench.experiment.variants import InstanceVariant, instance_variants
from erbench.oracle.settings import checked_track
from erbench.resources import ARCHIVES, DATA
from erbench.results.archive import Archive
from erbench.results.collection import Results
from erbench.results.reading import read_archive


def plan_benchmark(designers: Any, track: str, suite_name: str, params: Mapping[str, Any]) -> Plan:
    """`params` are set on every designer that is given by its name or file."""
    track = checked_track(track)
    suite = load_suite(suite_name)
    suite.require_downloads()
    instances = [_instance(member, track) for member in suite.instances]
    entrants = given_designers(designers, instances, track, params)
    archive = _archived_runs(suite, track)
    rivals = {run.designer for run in archive.runs} if archive else set()
    for entrant in entrants:
        if entrant.fields["deterministic"]:
            entrant.entry = entrant.entry.model_copy(update={"seeds": [1]})
        if entrant.label in rivals:
            entrant.label += " (new)"
    spec = Specification(
        description=f"The suite {suite_name} of erbench's benchmark, version {suite.version}.",
        seeds=list(range(1, suite.seeds + 1)),
        track=track,
        instances=[instance.entry for instance in instances],
        designers=[entrant.entry for entrant in entrants],
    )
    plan = assemble_plan(spec, f"benchmark-{track}", "", instances, entrants)
    return replace(plan, groups=suite.groups(), archive=archive)


def _instance(member: SuiteInstance, track: str) -> InstanceVariant:
    # From erbench's own folder, where no folder of the user's can stand in for a built-in name.
    (variant,) = instance_variants(member.entry(track), DATA)
    if variant.fields["instance_digest"] != member.digest:
        raise InputError(f"{variant.label} is not the instance of the suite: its files have been changed.")
    return replace(variant, oracle=member.oracle(track))


def _archived_runs(suite: Suite, track: str) -> Results | None:
    archive = Archive(ARCHIVES / track)
    if not archive.exists():
        message = f"There is no archive at {archive.path}, so the designers are reported without rivals."
        warnings.warn(message, InputWarning, stacklevel=2)
        return None
    results = read_archive(archive)
    digests = {member.digest for member in suite.instances}
    return replace(results, runs=[run for run in results.runs if run.instance_digest in digests])
