"""From an experiment file to its runs. Everything is checked here, before any run starts."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from erbench.errors import InputError, InputWarning, suggest
from erbench.experiment.specification import MAX_RUNS, Specification, find_experiment
from erbench.experiment.variants import (
    DesignerVariant,
    InstanceVariant,
    designer_variants,
    instance_variants,
    matching_instances,
    tell_designers_apart,
    tell_instances_apart,
)
from erbench.experiment.workers.task import DEFAULT_STALL_SECONDS, Task
from erbench.instance.readers.formats.toml_file import place_in, read_toml
from erbench.results.collection import Results
from erbench.results.run_file import StoredLimits, StoredSettings
from erbench.results.run_key import with_key

DEFAULT_SECONDS = 60.0  # with neither limit, as in `erbench solve`

Step = Callable[[str, float], None]  # hears what is being done, and which share of it is done


def _unheard(text: str, share: float) -> None:
    pass


@dataclass(frozen=True)
class Plan:
    name: str
    description: str
    text: str
    tasks: list[Task]  # in the file's order; two labels for the same run share a key
    instances: dict[str, bytes]  # as JSON, by digest
    baseline: str | None = None
    groups: dict[str, list[str]] = field(default_factory=dict)  # instance digests, by group
    sources: dict[str, dict[str, bytes]] = field(default_factory=dict)  # designers' files, by source digest
    archive: Results | None = None  # runs that are not made, but reported beside these
    repeats: Path | None = None  # the folder whose runs it makes again


def make_plan(source: str | Path, on_step: Step = _unheard) -> Plan:
    path = find_experiment(source)
    spec, text = read_toml(path, Specification)

    @contextmanager
    def blaming(*location: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{place_in(text, path, location)}: {error}") from None

    instances: list[InstanceVariant] = []
    for index, instance_entry in enumerate(spec.instances):
        with blaming("instances", index):
            for variant in instance_variants(instance_entry, path.parent):
                instances.append(variant)
                on_step(f"Reading instances: {len(instances):,} so far", index / len(spec.instances))
    tell_instances_apart(instances)
    designers: list[DesignerVariant] = []
    for index, designer_entry in enumerate(spec.designers):
        with blaming("designers", index):
            for entrant in designer_variants(designer_entry, path.parent, instances, spec.track):
                designers.append(entrant)
                on_step(f"Checking designers: {len(designers):,} so far", index / len(spec.designers))
    tell_designers_apart(designers)
    with blaming("baseline"):
        check_baseline(spec.baseline, [designer.label for designer in designers])
    groups = {}
    for group, patterns in spec.groups.items():
        with blaming("groups", group):
            members = matching_instances(patterns, instances)
        groups[group] = list(dict.fromkeys(member.fields["instance_digest"] for member in members))
    with blaming():
        plan = assemble_plan(spec, path.stem, text, instances, designers, on_step)
    return replace(plan, baseline=spec.baseline, groups=groups)


def check_baseline(baseline: str | None, labels: list[str]) -> None:
    if baseline is not None and baseline not in labels:
        raise InputError(
            f"The baseline '{baseline}' is no designer of this experiment.{suggest(baseline, labels)} "
            f"The designers are: {'; '.join(dict.fromkeys(labels))}"
        )


def assemble_plan(
    spec: Specification,
    default_name: str,
    text: str,
    instances: list[InstanceVariant],
    designers: list[DesignerVariant],
    on_step: Step = _unheard,
) -> Plan:
    tasks = _tasks(spec, instances, designers, on_step)
    contents = {variant.fields["instance_digest"]: variant.content for variant in reversed(instances)}
    return Plan(
        spec.name or default_name, spec.description, text, tasks, contents, sources=sources_of(designers)
    )


def sources_of(designers: Iterable[DesignerVariant]) -> dict[str, dict[str, bytes]]:
    sources: dict[str, dict[str, bytes]] = {}
    for designer in designers:
        sources.setdefault(designer.fields["source_digest"], {}).update(designer.source)
    return sources


def _tasks(
    spec: Specification, instances: list[InstanceVariant], designers: list[DesignerVariant], on_step: Step
) -> list[Task]:
    count = sum(len(designer.instances) * len(designer.entry.seeds or spec.seeds) for designer in designers)
    if count > MAX_RUNS:
        raise InputError(f"This experiment has {count:,} runs, and the limit is {MAX_RUNS:,}.")
    digests: dict[str, str] = {}
    tasks: dict[tuple[str, str, int], Task] = {}
    for instance in instances:
        if (
            digests.setdefault(instance.label, instance.fields["instance_digest"])
            != instance.fields["instance_digest"]
        ):
            raise InputError(
                f"Two different instances are called '{instance.label}'. Give each its own label."
            )
        entrants = [designer for designer in designers if instance in designer.instances]
        if not entrants:
            warnings.warn(f"No designer runs on {instance.label}.", InputWarning, stacklevel=2)
        for task in (task for designer in entrants for task in _seeded(spec, instance, designer)):
            inputs = task.inputs
            if len(tasks) % 1000 == 0:
                on_step(f"Listing runs: {len(tasks):,} of {count:,}", len(tasks) / count)
            if (
                tasks.setdefault((inputs.instance, inputs.designer, inputs.seed), task).inputs.key
                != inputs.key
            ):
                raise InputError(
                    f"Two different runs are called '{inputs.designer}' on '{inputs.instance}'. "
                    "Give their entries different labels."
                )
    return list(tasks.values())


def _seeded(spec: Specification, instance: InstanceVariant, designer: DesignerVariant) -> Iterator[Task]:
    given = spec.limits.given() | instance.entry.limits.given() | designer.entry.limits.given()
    stall_seconds = given.pop("stall_seconds", DEFAULT_STALL_SECONDS)
    if given.get("seconds") is None and given.get("evaluations") is None:
        given["seconds"] = DEFAULT_SECONDS
    shared = instance.fields | designer.fields | {"instance": instance.label, "designer": designer.label}
    oracle = instance.oracle or spec.oracle
    shared |= {"limits": StoredLimits(**given), "settings": StoredSettings(**oracle.model_dump())}
    for seed in designer.entry.seeds or spec.seeds:
        yield Task(with_key(**shared, track=spec.track, seed=seed), designer.portable, stall_seconds)
