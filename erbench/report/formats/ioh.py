"""Runs in the IOHprofiler format, for IOHanalyzer and IOHinspector."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from erbench.file_names import file_stems
from erbench.oracle.problem import Problem
from erbench.report.analysis.reference import design_of
from erbench.report.analysis.study import Case, Study, read_study
from erbench.report.escaping import printable
from erbench.results.atomic_write import write_atomically
from erbench.results.reloading import AbsentInstanceError
from erbench.results.run_file import StoredRun

FORMAT_VERSION = "0.3.18"  # of IOHexperimenter, whose files these follow


def export_ioh(folder: Path, out: Path) -> int:
    """Write one folder per designer, with one IOH function per instance. Returns the number of runs."""
    study = read_study([folder])
    # First, so that a damaged instance is found while the earlier export is still whole.
    problems = [_problem(study, case) for case in study.cases.values()]
    _remove_earlier_export(out)
    # Readers pool the runs of one name, even from two exports.
    suffix = "" if study.track == "open" else f" ({study.track})"
    folders = file_stems(study.designers)
    names = file_stems(case.label for case in study.cases.values())
    for number, (case, problem) in enumerate(zip(study.cases.values(), problems, strict=True), start=1):
        # The format has no "none yet", and leaving such runs out would flatter their designers.
        worst = max((step.total_travel_time for run in case.runs for step in run.trace), default=0.0)
        no_design = 2 * worst or 1e30
        name = f"f{number}_{names[case.label]}"
        dimension = study.facts(case).projects
        data_path = f"data_{name}/IOHprofiler_f{number}_DIM{dimension}.dat"
        for designer, sample in case.samples.items():
            runs = [_summary(run, problem, no_design) for run in sample.runs]
            description = {
                "version": FORMAT_VERSION,
                "suite": "erbench",
                "function_id": number,
                "function_name": case.label,
                "maximization": False,
                "algorithm": {
                    "name": printable(designer) + suffix,
                    "info": f"y = {no_design!r} stands for no design",
                },
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [{"dimension": dimension, "path": data_path, "runs": runs}],
            }
            home = out / folders[designer]
            write_atomically(home / data_path, "".join(_data(run, no_design) for run in sample.runs).encode())
            write_atomically(home / f"IOHprofiler_{name}.json", json.dumps(description).encode())
    return len(study.runs)


def _problem(study: Study, case: Case) -> Problem | None:
    """Traces need no instance. Without one, only the best designs are left out."""
    try:
        return Problem(study.instance(case))
    except AbsentInstanceError:
        return None


def _remove_earlier_export(out: Path) -> None:
    """Readers take every file in the folder, so old runs would join the new. Other files stay."""
    for description in out.glob("*/IOHprofiler_f*.json"):
        try:
            if json.loads(description.read_bytes())["suite"] != "erbench":
                continue
        except (OSError, ValueError, LookupError, TypeError):
            continue
        data = description.with_name(description.stem.replace("IOHprofiler_", "data_", 1))
        for path in [*data.glob("IOHprofiler_f*_DIM*.dat"), description]:
            path.unlink()
        for emptied in (data, description.parent):
            with suppress(OSError):
                emptied.rmdir()


def _history(run: StoredRun, no_design: float) -> dict[int, float]:
    """Totals by evaluation count. Readers split runs at evaluation 1, so each has exactly one such row."""
    history = {1: no_design}
    if (design := design_of(run)) is not None:
        history |= {max(1, step.evaluations): step.total_travel_time for step in run.trace}
        history[max(history)] = design.total
    return history


def _data(run: StoredRun, no_design: float) -> str:
    history = _history(run, no_design)
    history.setdefault(max(1, run.evaluations), history[max(history)])
    return "evaluations raw_y\n" + "".join(f"{count} {total:.10f}\n" for count, total in history.items())


def _summary(run: StoredRun, problem: Problem | None, no_design: float) -> dict[str, Any]:
    count, total = max(_history(run, no_design).items())
    design = [] if problem is None else problem.design(run.links).astype(int).tolist()
    best = {"evals": count, "y": total, "x": design}
    return {"instance": 1, "evals": max(1, run.evaluations), "best": best}
