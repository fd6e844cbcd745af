"""How much of the best known gain over building nothing each designer achieves."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from erbench.report import wording
from erbench.report.analysis import gain
from erbench.report.analysis.study import Case, Study
from erbench.report.document import Block, Plot, Section
from erbench.report.figures.gain import gain_shares
from erbench.report.figures.style import LineStyles
from erbench.report.sections.references import own_runs_note
from erbench.report.tables import Column, Table
from erbench.report.wording import listed, share
from erbench.wording import counted

TITLE = "Gain over building nothing"


def gain_paragraph(study: Study) -> str:
    """With which a report opens, where there is a gain."""
    cases, shares = gain.gaining(study), gain.mean_shares(study)
    if not shares:
        return ""
    savings = [case.gain / case.unbuilt for case in cases if case.gain and case.unbuilt]
    saved = " to ".join(dict.fromkeys(map(wording.percent, (min(savings), max(savings)))))
    where = "Compared with building nothing"
    if len(cases) < len(study.compared):
        where = f"On the {counted(len(cases), 'instance')} with a known gain over building nothing"
    best = "design saves" if len(cases) == 1 else "designs save"
    level: dict[str, list[str]] = {}
    for name, estimate in shares.items():
        level.setdefault(share(estimate.mean), []).append(name)
    (top, leaders), *rest = level.items()
    text = (
        f"{where}, the best known {best} {saved} of the total travel time. On average, {listed(leaders)} "
        f"{'achieves' if len(leaders) == 1 else 'achieve'} {top} of that gain"
    )
    following = [f"{listed(names, most=4)} ({value})" for value, names in rest]
    last = f" The least goes to {following[-1]}." if len(following) > 3 else ""
    following = following[:2] if last else following
    text += f"{', followed by ' if rest else ''}{', then '.join(following)}.{last}"
    text += own_runs_note(cases)
    # A run's share falls short of 100% by its gap times the best total over the gain.
    if halved := sum(saving > 0.5 for saving in savings):
        text += (
            f" On {counted(halved, 'instance')} the best design saves over half, so a high share can hide a "
            "large gap there."
        )
    return text


def gain_section(study: Study, styles: LineStyles) -> Section:
    cases, order = gain.gaining(study), list(gain.mean_shares(study))
    every = [case for case in study.cases.values() if case.gain is not None]
    if not every:
        return Section(TITLE, [])
    blocks: list[Block] = [
        "A design's gain is the travel time that it saves over building nothing. Its share is that gain "
        "divided by the best known design's, so the best known has 100%. A run without a design has 0%.",
        _overall(study),
    ]
    if cases:
        caption = (
            "Share of the best known gain. Each small mark is the mean on one instance, or one run if there "
            "is only one instance. The black line is the overall mean."
        ) + own_runs_note(cases)
        blocks.append(Plot("gain-shares", caption, partial(gain_shares, cases, order, styles)))
    unranked = [name for name in study.designers if name not in order]
    return Section(TITLE, [*blocks, _per_instance(every, order + unranked)])


def _overall(study: Study) -> Table:
    groups = {name: cases for name, group in study.groups.items() if (cases := gain.gaining(group))}
    rows = [
        [name, estimate, *(gain.mean_share(cases, name).mean for cases in groups.values())]
        for name, estimate in gain.mean_shares(study).items()
    ]
    titles = ["All", *groups] if groups else ["Share of the gain"]
    caption = (
        f"Mean share of the best known gain over {counted(len(gain.gaining(study)), 'instance')}, with 95% "
        f"bootstrap intervals{', and within each group of instances' if groups else ''}."
    ) + own_runs_note(gain.gaining(study))
    return Table("gain", caption, [Column("Designer"), *(Column(t, share, max) for t in titles)], rows)


def _per_instance(cases: Sequence[Case], order: Sequence[str]) -> Table:
    rows = [
        [
            case.label,
            *(float(np.mean(gain.run_shares(case, n))) if n in case.samples else None for n in order),
            gain.share_of(case, case.reference.bound),
        ]
        for case in cases
    ]
    columns = [Column("Instance"), *(Column(name, share, max) for name in order), Column("Bound", share)]
    caption = (
        "Mean share of the best known gain on each instance. No design can have a larger share than the "
        "bound's, which is 100% where the optimum is proved."
    ) + own_runs_note(cases)
    return Table("gain-per-instance", caption, columns, rows, across=True)
