"""Stored runs as pandas frames, and as results.csv."""

import html
import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from erbench.oracle.ledger import refuse_in_black_box_run
from erbench.report.analysis import gain, measures
from erbench.report.analysis.reference import seconds_to_best
from erbench.report.analysis.study import Case, Study, read_study
from erbench.report.sections.references import own_runs_note
from erbench.report.tables import csv_text
from erbench.report.wording import MISSING
from erbench.results.collection import Results
from erbench.results.run_file import StoredRun
from erbench.results.standing import is_claimed
from erbench.summary import as_line

_RUN = ["instance", "designer", "seed"]
_MOST_ROWS = 60


@dataclass(frozen=True, eq=False, repr=False)
class Frames:
    """Stored runs as pandas frames. Each begins with the columns `instance`, `designer` and `seed`.

    - `runs`: one row per run, as in results.csv. A run without a design has NaN totals, which pandas skips.
    - `traces`: one row per new best design of a run: `evaluations`, `seconds`, `total_travel_time`, `cost`.
    - `bounds`: one row per rise of a run's lower bound: `evaluations`, `seconds`, `lower_bound`.
    - `fronts`: one row per design that no other of its run beats in both `cost` and `total_travel_time`.
    - `designs`: one row per `link` (or station) of a run's best design.
    """

    runs: pd.DataFrame
    traces: pd.DataFrame
    bounds: pd.DataFrame
    fronts: pd.DataFrame
    designs: pd.DataFrame
    study: ClassVar[Study | None] = None  # set on each by load_results; no field, since those are all frames

    def __repr__(self) -> str:
        sizes = {"instances": self.runs.instance.nunique(), "designers": self.runs.designer.nunique()}
        return as_line(self, runs=len(self.runs), **sizes)

    def __str__(self) -> str:
        table = self._comparison().to_string(max_rows=_MOST_ROWS)
        return f"{table}\n{self._footnote()}".rstrip()

    def _repr_html_(self) -> str:
        table = self._comparison().to_html(max_rows=_MOST_ROWS)
        footnote = html.escape(self._footnote())
        return f"{table}<p>{footnote}</p>" if footnote else table

    def _footnote(self) -> str:
        if self.study is None:
            return ""
        return f"Runs of the {self.study.track} track.{own_runs_note(self.study.cases.values())}"

    def _comparison(self) -> pd.DataFrame:
        """The report's table of each designer on each instance."""
        if self.study is None:
            return self.runs
        from erbench.report.sections.quality import results_table  # it imports Matplotlib

        table = results_table(list(self.study.cases.values()))
        cells = pd.DataFrame(table.cells(), columns=[column.title for column in table.columns])
        return cells.set_index(["Instance", "Designer"]).loc[:, lambda shown: (shown != MISSING).any()]


def load_results(folder: str | os.PathLike[str], *more: str | os.PathLike[str]) -> Frames:
    """The runs in results folders or published folders, as frames: runs, traces, bounds, fronts, designs.

    They must all be of one track, which the column `track` of `runs` gives.
    """
    refuse_in_black_box_run("erbench.load_results")  # they hold bounds
    study = read_study([Path(source) for source in (folder, *more)])
    return frames_of(study.results, study)


def frames_of(results: Results, study: Study | None) -> Frames:
    """Without a study, the columns that measure a run against the others are empty."""
    runs = _runs(results)

    def frame(columns: list[str], rows_of: Callable[[StoredRun], Iterable[Sequence[Any]]]) -> pd.DataFrame:
        rows = [(run.instance, run.designer, run.seed, *row) for run in runs for row in rows_of(run)]
        return pd.DataFrame(rows, columns=_RUN + columns)

    table = pd.DataFrame(_rows(results, study))
    numeric = ["total_travel_time", "cost", "lower_bound", "gap", "reference", "gap_to_bound"]
    numeric += ["unbuilt_total", "gain_share", "bound_gain_share"]
    frames = Frames(
        runs=table.astype(dict.fromkeys([*numeric, "seconds_to_best", "limit_seconds"], float)),
        traces=frame(["evaluations", "seconds", "total_travel_time", "cost"], lambda run: run.trace),
        bounds=frame(["evaluations", "seconds", "lower_bound"], lambda run: run.bounds),
        fronts=frame(
            ["cost", "total_travel_time"],
            lambda run: zip(run.front.cost, run.front.total_travel_time, strict=True),
        ),
        designs=frame(["link"], lambda run: zip(run.links)),
    )
    object.__setattr__(frames, "study", study)
    return frames


def results_csv(study: Study) -> str:
    return _csv(list(_rows(study.results, study)))


def unmeasured_csv(results: Results) -> str:
    """With the columns left empty that measure a run against the others."""
    return _csv(list(_rows(results, None)))


def _csv(rows: Sequence[dict[str, Any]]) -> str:
    return csv_text(list(rows[0]), [list(row.values()) for row in rows])


def _runs(results: Results) -> list[StoredRun]:
    return [run for run in results.runs if run.kind == "run"]


class _Measures(NamedTuple):
    """Of a run, against all that is known of its instance."""

    gap: float | None = None
    reference: float | None = None
    reference_kind: str = ""
    reference_origin: str = ""
    gap_to_bound: float | None = None
    unbuilt_total: float | None = None
    gain_share: float | None = None
    bound_gain_share: float | None = None


def _measures(run: StoredRun, case: Case) -> _Measures:
    reference = case.reference
    total = reference.counted_total(run)
    found = math.isfinite(total)
    gap = measures.gap(total, reference.total).clip(min=0)
    bound = reference.bound
    return _Measures(
        gap=float(gap) if found else None,
        reference=None if reference.best is None else reference.total,
        reference_kind=reference.kind,
        reference_origin=reference.origin,
        gap_to_bound=max(0.0, float(measures.gap(total, bound))) if found and bound else None,
        unbuilt_total=case.unbuilt,
        gain_share=None if case.gain is None else float(gain.shares_at(case, gap)),
        bound_gain_share=gain.share_of(case, run.lower_bound),
    )


def _rows(results: Results, study: Study | None) -> Iterator[dict[str, Any]]:
    for run in _runs(results):
        measured = _Measures() if study is None else _measures(run, study.cases[run.instance_digest])
        yield {
            "instance": run.instance,
            "designer": run.designer,
            "seed": run.seed,
            "status": run.status,
            "total_travel_time": run.total_travel_time,
            "cost": run.cost,
            "lower_bound": run.lower_bound,
            "evaluations": run.evaluations,
            "seconds": run.seconds,
            "gap": measured.gap,
            "reference": measured.reference,
            "reference_kind": measured.reference_kind,
            "gap_to_bound": measured.gap_to_bound,
            "seconds_to_best": seconds_to_best(run),
            "relaxations": run.relaxations,
            "undecided": run.undecided,
            "stopped_by": run.stopped_by,
            "limit_seconds": run.limits.seconds,
            "limit_evaluations": run.limits.evaluations,
            "cpu_share": round(run.provenance.cpu_share, 3),
            "short_of_cpu": run.provenance.short_of_cpu,
            "error": run.error or "",
            "links": ",".join(run.links),
            "key": run.key,
            "claimed": is_claimed(run),
            "reference_origin": measured.reference_origin,
            "unbuilt_total": measured.unbuilt_total,
            "gain_share": measured.gain_share,
            "bound_gain_share": measured.bound_gain_share,
            "track": run.track,
            "archived": run.archived,
        }
