"""Bringing a results folder up to date with a plan."""

import math
from collections.abc import Callable, Sequence

from erbench.experiment.plan import Plan
from erbench.experiment.workers.cluster import run_on_cluster
from erbench.experiment.workers.local import run_locally
from erbench.experiment.workers.task import Task
from erbench.results.folder import Manifest, ResultsFolder
from erbench.results.publishing import write_archive
from erbench.results.run_file import StoredRun


def missing_tasks(plan: Plan, folder: ResultsFolder, *, set_aside: bool = False) -> list[Task]:
    """Each run once, the longest first, so that no job is left alone with a long one at the end."""
    distinct: dict[str, Task] = {}
    for task in plan.tasks:
        distinct.setdefault(task.inputs.key, task)
    missing = [task for key, task in distinct.items() if not folder.finished(key, set_aside=set_aside)]
    return sorted(missing, key=lambda task: -(task.inputs.limits.seconds or math.inf))


def prepare(plan: Plan, folder: ResultsFolder, command: str) -> list[Task]:
    """Make the plan the locked folder's current experiment, and return the runs that it lacks."""
    missing = missing_tasks(plan, folder, set_aside=True)
    for instance_digest, content in plan.instances.items():
        folder.write_instance(instance_digest, content)
    for source_digest, files in plan.sources.items():
        folder.write_designer(source_digest, files)
    folder.write_experiment(plan.text)
    if plan.archive is not None:
        write_archive(plan.archive, folder.path)
    folder.write_manifest(
        Manifest(
            name=plan.name,
            description=plan.description,
            commands=[command] if command else [],
            specification=plan.text,
            baseline=plan.baseline,
            groups=plan.groups,
            runs=[task.inputs.labels() for task in plan.tasks],
            with_archive=plan.archive is not None,
        )
    )
    return missing


def make_runs(
    plan: Plan,
    tasks: Sequence[Task],
    folder: ResultsFolder,
    *,
    jobs: int,
    scheduler: str | None = None,
    on_run: Callable[[StoredRun], None] = lambda run: None,
    announce: Callable[[str], None] = lambda message: None,
) -> None:
    def keep(run: StoredRun) -> None:
        folder.write_run(run)
        on_run(run)

    if scheduler is None:
        run_locally(tasks, plan.instances, keep, jobs)
    else:
        run_on_cluster(tasks, plan.instances, keep, scheduler, announce)
