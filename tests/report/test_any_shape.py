"""Results of any shape give a whole report."""

import re

import pytest

from erbench.results.reading import read_results
from tests.support.calling import call
from tests.support.result_shapes import write_shape

ALWAYS_RUN = (
    5,
    7,
    13,
)  # small ones: a designer on some instances, no design, a baseline, groups, both tracks


@pytest.mark.parametrize(
    "seed",
    [seed if seed in ALWAYS_RUN else pytest.param(seed, marks=pytest.mark.slow) for seed in range(200)],
)
def test_a_whole_report(seed, tmp_path, capfd):
    runs = write_shape(seed, tmp_path)
    status, out, _ = call(capfd, "report", tmp_path)
    assert status == 0
    assert "Finding: " in out
    assert len((tmp_path / "results.csv").read_text("utf-8").splitlines()) == runs + 1
    page = (tmp_path / "index.html").read_text("utf-8")
    assert {"Quality", "Instances and designs", "Provenance"} <= set(re.findall("<h2>(.*?)</h2>", page))
    linked = re.findall(r'href="((?:figures|tables)/[^"]*)"', page)
    assert [name for name in linked if not (tmp_path / name).is_file()] == []
    summary = (tmp_path / "summary.md").read_text("utf-8")
    assert f"in the {read_results([tmp_path]).runs[0].track} track" in summary
    assert not re.search(r"\b(nan|inf|None)\b", summary)
