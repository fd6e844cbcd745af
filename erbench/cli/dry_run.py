"""What ``erbench run --dry-run`` prints."""

import json
from collections import Counter
from collections.abc import Sequence

from erbench.cli.columns import print_columns
from erbench.experiment.duration import duration, worst_case_seconds
from erbench.experiment.plan import Plan
from erbench.experiment.workers.task import Task
from erbench.instance.restoring import from_dict
from erbench.report.escaping import printable
from erbench.results.run_file import StoredLimits


def print_dry_run(plan: Plan, missing: Sequence[Task], jobs: int) -> None:
    keys = {task.inputs.key for task in missing}
    seeds: dict[tuple[str, str, StoredLimits], list[int]] = {}
    to_run: Counter[tuple[str, str, StoredLimits]] = Counter()
    for inputs in (task.inputs for task in plan.tasks):
        row = (inputs.instance, inputs.designer, inputs.limits)
        seeds.setdefault(row, []).append(inputs.seed)
        to_run[row] += inputs.key in keys
    rows = [
        (*map(printable, row[:2]), _limits(row[2]), _seeds(seeds[row]), str(to_run[row])) for row in seeds
    ]
    print_columns([("instance", "designer", "limits", "seeds", "to run"), *rows], numeric=[4])
    _print_percentage_budgets(plan)
    total = len({task.inputs.key for task in plan.tasks})
    print(f"\nRuns: {total:,}, of which {total - len(missing):,} finished and {len(missing):,} to run.")
    if plan.tasks:
        print(f"Track: {plan.tasks[0].inputs.track}.")
    if total < len(plan.tasks):
        print("A run that is listed under two names is made once.")
    untimed = sum(task.inputs.limits.seconds is None for task in missing)
    worst = f"{duration(worst_case_seconds(missing, jobs))} with --jobs {jobs}"
    if not untimed:
        print(f"Worst-case time: {worst}.")
    elif untimed < len(missing):
        print(f"Worst-case time: {worst}, and unknown for the {untimed:,} with no time limit.")
    else:
        print("Worst-case time: unknown, since no run has a time limit.")


def _print_percentage_budgets(plan: Plan) -> None:
    rows = []
    for name, digest in {task.inputs.instance: task.inputs.instance_digest for task in plan.tasks}.items():
        stored = json.loads(plan.instances[digest])
        if isinstance(stored["road"]["budget"], str):
            rows.append((printable(name), from_dict(stored).budget_text))
    if rows:
        print()
        print_columns([("instance", "budget"), *rows])


def _limits(limits: StoredLimits) -> str:
    seconds = "scaled s" if limits.scaled else "s"
    units = {seconds: limits.seconds, "evaluations": limits.evaluations, "MB": limits.memory_mb}
    return ", ".join(f"{value:,.10g} {unit}" for unit, value in units.items() if value is not None)


def _seeds(seeds: list[int]) -> str:
    in_a_row = len(seeds) > 2 and seeds == list(range(seeds[0], seeds[0] + len(seeds)))
    return f"{seeds[0]}-{seeds[-1]}" if in_a_row else ",".join(map(str, seeds))
