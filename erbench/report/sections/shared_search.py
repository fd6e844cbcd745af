"""The caution that an exact designer's design can be the work of a heuristic that it is ranked beside."""

from collections.abc import Iterator
from contextlib import suppress

from erbench.designers.incumbents.corridor_threshold import PROJECTS_PER_CYCLE
from erbench.errors import InputError
from erbench.report.analysis.study import Case, Study
from erbench.report.wording import listed
from erbench.wording import counted

# These designers run corridor-search while they round, from PROJECTS_PER_CYCLE projects up.
ROUNDING_DESIGNERS = ("exact", "branch-and-cut", "milp")


def shared_search(study: Study) -> Iterator[str]:
    names: dict[str, None] = {}
    count = 0
    for case in study.cases.values():
        rounding = [run.designer for run in case.runs if run.designer_name in ROUNDING_DESIGNERS]
        if rounding and len(set(rounding)) < len(case.samples) and _is_searched(study, case):
            names |= dict.fromkeys(rounding)
            count += 1
    if names:
        yield (
            f"From {PROJECTS_PER_CYCLE} projects up, where every trip has a fallback, "
            f"{listed(list(names))} also {'runs' if len(names) == 1 else 'run'} corridor-search, "
            "as route-search does. "
            f"That holds for {counted(count, 'instance')} here. "
            "A good design there may be that heuristic's work."
        )


def _is_searched(study: Study, case: Case) -> bool:
    with suppress(InputError):  # a missing instance is reported where it is drawn
        facts = study.facts(case)
        return facts.projects >= PROJECTS_PER_CYCLE and facts.every_trip_has_fallback
    return False
