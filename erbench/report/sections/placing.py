"""How newcomers stand beside an archive: their place, whom they beat, and where they are strong or weak."""

import math
from collections.abc import Sequence

from erbench.report import wording
from erbench.report.analysis.placing import (
    Placing,
    best_first,
    placing,
    placings_by_group,
    placings_by_instance,
)
from erbench.report.analysis.standings import Standings
from erbench.report.analysis.study import Study
from erbench.report.document import Section
from erbench.report.tables import Column, Table
from erbench.report.wording import listed, ordinal
from erbench.wording import counted

_MOST_NAMED = 2  # strong points, and weak ones


def _placed(study: Study) -> list[str]:
    return [name for name in study.newcomers if name in study.ranked and len(study.ranked) > 1]


def placings(standings: Standings) -> str:
    study = standings.study
    sentences = []
    for name in _placed(study):
        sentences += [
            _place(study, name),
            _tests(standings, name),
            _strengths("group", placings_by_group(study, name)),
            _strengths("instance", placings_by_instance(study, name)),
        ]
    return " ".join(filter(None, sentences))


def _place(study: Study, name: str) -> str:
    overall = placing(study, name, "", study.compared)
    score = study.score
    rival = "The leader" if overall.place > 1 else "Its closest rival"
    instances = counted(len(study.compared), "instance")
    return (
        f"{name} is {ordinal(overall.place)} of {len(study.ranked)} designers in the {study.track} track, "
        f"with a mean {score.name} of {score.text(overall.scaled_gap)} on {instances}. "
        f"{rival}, {overall.best_rival}, has {score.text(overall.best_rival_gap)}."
    )


def _tests(standings: Standings, name: str) -> str:
    study = standings.study
    tests = standings.within[study.compared[0]] if len(study.compared) == 1 else standings.across
    if tests.obstacle or tests.shortfall:
        return f"It cannot be tested: {tests.obstacle or 'there are too few instances or seeds'}."
    better = {rival: pair.better for rival, pair in tests.pairs_of(name).items() if not math.isnan(pair.p)}
    rivals = [row.designer for row in standings.ranking if row.designer in better]
    beaten = [rival for rival in rivals if better[rival] == name]
    beating = [rival for rival in rivals if better[rival] == rival]
    level = [rival for rival in rivals if better[rival] is None]
    text = (
        f"At the 5% level it is significantly better than {_all(beaten)}, and significantly worse than "
        f"{_all(beating)}."
    )
    return f"{text} The tests cannot tell it from {_all(level)}." if level else text


def _all(rivals: Sequence[str]) -> str:
    return listed(rivals, most=len(rivals)) or "none"


def _strengths(noun: str, found: Sequence[Placing]) -> str:
    if len(found) < 2:
        return ""
    order = best_first(found)
    if order[0].place == order[-1].place:
        return f"It has the same place for every {noun}."
    count = min(_MOST_NAMED, len(order) // 2)
    strong = [one for one in order[:count] if one.place < order[-1].place]
    weak = [one for one in reversed(order[-count:]) if one.place > order[0].place]
    return f"Its strongest {_named(noun, strong)}. Its weakest {_named(noun, weak)}."


def _named(noun: str, found: Sequence[Placing]) -> str:
    names = listed([f"'{one.where}' ({ordinal(one.place)})" for one in found])
    return f"{noun}s are {names}" if len(found) > 1 else f"{noun} is {names}"


def placing_section(study: Study) -> Section:
    by_group = {name: placings_by_group(study, name) for name in _placed(study)}
    by_instance = {name: placings_by_instance(study, name) for name in _placed(study)}
    tables = [_table(study, "group", by_group), _table(study, "instance", by_instance)]
    return Section("Beside the archive", tables)


def _table(study: Study, noun: str, by_designer: dict[str, list[Placing]]) -> Table:
    score = study.score
    rows = []
    for name, found in by_designer.items():
        for one in best_first(found):
            own, rival = score.of([one.scaled_gap, one.best_rival_gap]).tolist()
            rows.append([name, one.where, one.place, own, one.best_rival, rival])
    columns = [
        Column("Designer"),
        Column(noun.capitalize()),
        Column("Place", wording.number),
        Column(f"Mean {score.name}", score.show),
        Column("Best rival"),
        Column(f"Its {score.name}", score.show),
    ]
    caption = (
        f"The place among {counted(len(study.ranked), 'designer')} for each {noun}, from the strongest to "
        "the weakest. These places are not tested for significance."
    )
    return Table(f"place-by-{noun}", caption, columns, rows, grouped=True, long=len(rows) > 60)
