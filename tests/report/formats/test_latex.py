import math
import re
import shutil
import subprocess

import pytest

from erbench.report import wording
from erbench.report.analysis.measures import Estimate
from erbench.report.document import leaves
from erbench.report.formats.latex import table_latex
from erbench.report.formats.latex_text import latex
from erbench.report.tables import Column, Table
from tests.support.made_up import AWKWARD, document_of, run, study_of

PREAMBLE = r"""\documentclass[a4paper,12pt]{article}
\usepackage{booktabs,longtable,array,tabularx}
\setlength{\textwidth}{160mm}\setlength{\oddsidemargin}{0mm}
"""
NAMES = [
    *AWKWARD,
    'ILS_\u03b1 & "flow" \u03a9\u039b\u03bb\u03ac\u0391',
    "\u201cPlötz\u201d Łódź Győr ą ß ½ ≥ 🚚 Москва",
    "W" * 90,
    "genetic(population=50, mutation_rate=0.125, crossover=uniform)",
    r"[1] \input{x} ~^#%",
    "*star",
]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"[1] \input{x} & $", r"{[}1{]} \textbackslash{}input\{x\} \& \$"),
        ("\u03bb\u03a9\u0391", r"$\lambda$$\Omega$A"),
        ("Győr", r"Gy\H{o}r"),
        ("東", "{[}U+6771{]}"),
        ("--set", "-{}-set"),
    ],
)
def test_text_stays_text(text, expected):
    assert latex(text) == expected


def test_the_best_value_of_each_group_is_bold():
    columns = [
        Column("On"),
        Column("By"),
        Column("Gap", wording.percent, min),
        Column("Won", wording.rate, max),
    ]
    rows = [
        ["x", "a", Estimate(0.01, 0.0, 0.02), 1.0],
        ["x", "b", Estimate(0.02, 0.0, 0.03), 1.0],
        ["y", "a", Estimate(math.inf, math.nan, math.nan), 0.0],
        ["y", "b", Estimate(0.5, 0.5, 0.5), 0.5],
    ]
    table = Table("t", "", columns, rows, grouped=True)
    assert table.best_cells() == {(0, 2), (3, 2), (3, 3)}
    assert re.findall(r"\\textbf\{(.*?)\}", table_latex(table)) == [r"1.00\%", r"50.0\%", r"50\%"]
    assert "| **50.0%** | **50%** |" in table.markdown()


def test_the_best_value_of_each_row_is_marked():
    columns = [Column("On"), *(Column(name, wording.number, max) for name in "abc")]
    table = Table("t", "", columns, [["x", 1.0, 2.0, 2.0001], ["y", 3.0, None, 1.0]], across=True)
    assert table.best_cells() == {(0, 2), (0, 3), (1, 1)}


def test_a_page_break_leaves_neither_the_first_nor_the_last_row_alone():
    table = Table("t", "", [Column("On")], [[f"row{number}"] for number in range(1, 6)])
    assert re.findall(r"row(\d) \\\\(\*?)", table_latex(table)) == [
        ("1", "*"),
        ("2", ""),
        ("3", ""),
        ("4", "*"),
        ("5", ""),
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_table_compiles_and_fits_160_mm(built, tmp_path):
    proof = {"lower_bound": 4e8, "unbuilt_total": 6e8, "start_evaluations": 100}
    runs = [
        run(name, 5e8 + 1e6 * turn + 1e5 * seed, seed, instance, **(proof if turn == 1 else {}))
        for instance in NAMES[3:9]
        for turn, name in enumerate(NAMES)
        for seed in range(3)
    ]
    runs.append(run(NAMES[0], None, 9, NAMES[3], status="failed", error="A long story. " * 500))
    study = study_of(runs)
    study.results.groups = {name: list(study.cases)[:3] for name in NAMES}
    with pytest.warns(UserWarning, match="is not drawn"):
        blocks = leaves([*document_of(study).sections, *built.document.sections])
    tables = [table_latex(block) for block in blocks if isinstance(block, Table)]
    assert len(tables) > 20
    assert any("Further columns" in table for table in tables)
    (tmp_path / "all.tex").write_text(
        PREAMBLE + "\n".join([r"\begin{document}", *tables, r"\end{document}"]), "ascii"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False, timeout=120)
    log = (tmp_path / "all.log").read_text("latin-1")
    assert done.returncode == 0, log[-2000:]
    assert re.findall(r"(?:Overfull|Missing character).*\n.*", log) == []
