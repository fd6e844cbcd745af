"""What the runner's tests share."""

import json
import sys
import time
from pathlib import Path

import psutil

from erbench.experiment.plan import make_plan
from erbench.experiment.running import make_runs, prepare
from erbench.results.folder import ResultsFolder
from erbench.results.reading import read_results
from tests.support.cases import CASES

DESIGNERS = Path(__file__).with_name("designers.py")
GRID = json.dumps(str(CASES / "grid-a"))

# `erbench run` in a process of its own, up to the moment at which it would begin its report.
RUN_WITHOUT_REPORT = [
    sys.executable,
    "-c",
    # Answer Ctrl-C as in a terminal: tests started as a background job hand down an ignored SIGINT.
    "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    "from erbench.cli import app, run; run._report = lambda store: None; app.main()",
    "run",
]


def entry(name, rest=""):
    """A [[designers]] table for a class of designers.py."""
    return f"[[designers]]\ndesigner = {json.dumps(f'{DESIGNERS}:{name}')}\n{rest}\n"


def write_experiment(folder, *designers, seeds=2, limits="evaluations = 25"):
    path = folder / "experiment.toml"
    head = f"seeds = {seeds}\n[limits]\n{limits}\n[[instances]]\ninstance = {GRID}\n"
    path.write_text(head + "".join(designers or [entry("Coin")]), encoding="utf-8")
    return path


def run_experiment(path, out, jobs=1, **options):
    """`erbench run` without its report. Returns the tasks that were missing."""
    plan, store = make_plan(path), ResultsFolder(out)
    with store.locked():
        tasks = prepare(plan, store, "erbench run")
        make_runs(plan, tasks, store, jobs=jobs, **options)
    return tasks


def outcome(record):
    """All that a run found, without its times."""
    kept = record.model_dump(exclude={"seconds", "oracle_seconds", "provenance", "trace", "bounds"})
    return kept | {"trace": [step._replace(seconds=0) for step in record.trace + record.bounds]}


def outcomes(folder):
    return [outcome(record) for record in read_results([folder]).runs]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return found


def gated_pids(gate):
    return [int(path.stem) for path in gate.glob("*.pid")]


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
