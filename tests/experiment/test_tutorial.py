"""Follows the tutorial of docs/designers.md: writes each file that it shows, and runs each command."""

import csv
import re
import shlex
from pathlib import Path

import pytest

import erbench
from erbench.cli.app import main

PAGE = Path(__file__).resolve().parents[2] / "docs" / "designers.md"


def test_the_tutorial_leads_to_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tutorial = PAGE.read_text(encoding="utf-8").partition("## Tutorial")[2].partition("\n## ")[0]
    for language, text in re.findall(r"^```(sh|python|toml)\n(.*?)^```", tutorial, re.MULTILINE | re.DOTALL):
        if language != "sh":
            Path(text.split()[1]).write_text(text)  # its first line is a comment with its name
            continue
        for command in text.splitlines():
            with pytest.raises(SystemExit) as end:
                main(shlex.split(command)[1:])
            assert end.value.code == 0, (command, capsys.readouterr())
    assert capsys.readouterr().out.count("pass  ") == 5
    with Path("results/mine/results.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["designer"] for row in rows} == {
        "HillClimb(patience=50)",
        "HillClimb(patience=200)",
        "annealing",
    }
    assert {row["status"] for row in rows} == {"feasible"}
    assert "HillClimb(patience=50)" in Path("results/mine/index.html").read_text(encoding="utf-8")


def test_the_pymoo_example_competes(tmp_path):
    section = PAGE.read_text(encoding="utf-8").partition("## Other libraries as designers")[2]
    (tmp_path / "evolution.py").write_text(section.partition("```python\n")[2].partition("```")[0])
    result = erbench.solve(
        erbench.load_instance("sioux-falls"), str(tmp_path / "evolution.py"), max_evaluations=80
    )
    assert (result.designer, result.status, result.evaluations) == ("Evolution", "feasible", 80)


def test_the_search_that_asks_the_surrogate_improves_on_its_start(tmp_path):
    section = PAGE.read_text(encoding="utf-8").partition("## Parts")[2]
    (tmp_path / "screened.py").write_text(section.partition("```python\n")[2].partition("```")[0])
    result = erbench.solve("sioux-falls", str(tmp_path / "screened.py"), seed=1, max_evaluations=6)
    assert result.start_evaluations < result.trace[-1].evaluations
