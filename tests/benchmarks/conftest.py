"""Run with ``pytest tests/benchmarks --networks DIR``.

A benchmark asserts that its results are right. A missed target is no failure: its figure is published too.
"""

from pathlib import Path
from time import process_time

import pytest
from threadpoolctl import threadpool_limits

from erbench.kernels.compiling import ensure_compiled
from tests.benchmarks.table import new_row, update_page, verdicts

_ROWS = pytest.StashKey[list]()


def pytest_addoption(parser):
    page = Path(__file__).resolve().parents[2] / "docs" / "performance.md"
    parser.addoption("--table", default=str(page), help="Markdown page whose results tables are updated")
    parser.addoption(
        "--runs", help="folder in which the exact designers' runs are kept, for `erbench record`"
    )


@pytest.fixture(autouse=True)
def _compiled_on_one_thread():
    ensure_compiled()
    with threadpool_limits(1):
        yield


@pytest.fixture
def add_row(request):
    """``add_row(work, target, measured, met)``: three texts, and True, False or None for no target.

    The row goes to the table that its module's TOPIC names, or with None only to the terminal.
    """

    def add(work, target, measured, met):
        row = new_row(work, target, measured, met)
        request.config.stash.setdefault(_ROWS, []).append(row)
        if request.module.TOPIC:
            update_page(Path(request.config.getoption("--table")), request.module.TOPIC, row)

    return add


@pytest.fixture
def measure(benchmark):
    """``measure(work, rounds)``: the least CPU time of ``work()`` and its result. Once per benchmark."""

    def run(work, rounds=1):
        spent = []

        def timed():
            started = process_time()
            result = work()
            spent.append(process_time() - started)
            return result

        result = benchmark.pedantic(timed, rounds=rounds)
        return min(spent), result

    return run


def pytest_terminal_summary(terminalreporter, config):
    if rows := config.stash.get(_ROWS, None):
        terminalreporter.section(f"written to {config.getoption('--table')}")
        terminalreporter.write_line(verdicts(rows))
