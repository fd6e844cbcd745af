"""The caution about runs that got much less CPU time than wall time."""

from collections import Counter
from collections.abc import Iterator

from erbench.report.analysis.study import Study
from erbench.report.wording import listed
from erbench.wording import counted


def busy_machine(study: Study) -> Iterator[str]:
    if not (short := [run for run in study.latest_runs if run.provenance.short_of_cpu]):
        return
    names = listed([f"{n} of {name}" for name, n in Counter(run.designer for run in short).items()], most=5)
    least = min(run.provenance.cpu_share for run in short)
    timed = any(run.limits.seconds is not None for run in short)
    yield (
        f"{'Time limits were not fair' if timed else 'Seconds do not compare'}: {counted(len(short), 'run')} "
        f"({names}) got much less CPU time than wall time, as little as {least:.0%}. The machine was busy, "
        "or the designer waited. Repeat them in a new folder, on a quiet machine or with fewer jobs."
    )
