import csv
import io
import math

import pytest
from markdown_it import MarkdownIt

from erbench.file_names import file_stems
from erbench.report import escaping, wording
from erbench.report.analysis.measures import Estimate
from erbench.report.tables import Column, Table

NAMES = [
    "<script>alert(1)</script>",
    "a|b",
    "*bold* _it_",
    "[x](y) ![z](w)",
    "[x]: y",
    "`c` ~~s~~",
    "a\\|&amp;",
]
NAMES += ["# title", "- item", "1. item", "> quote", "snake_case"]


@pytest.mark.parametrize("name", NAMES)
def test_markdown_shows_a_name_as_it_is(name):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    table = Table("t", "", [Column("Name")], [[name]])
    for source, expected in ((escaping.markdown(name), [name]), (table.markdown(), ["Name", name])):
        inlines = [token.children for token in parser.parse(source) if token.type == "inline"]
        assert [[(part.type, part.content) for part in parts] for parts in inlines] == [
            [("text", text)] for text in expected
        ]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1"])
def test_csv_holds_no_formula_and_keeps_numbers(name):
    columns = [Column(name), Column("Gap", wording.percent), Column("N", wording.number)]
    table = Table("t", "", columns, [[name, Estimate(-0.5, -1.0, math.nan), math.inf]])
    assert list(csv.reader(io.StringIO(table.csv()))) == [
        [f"'{name}", "Gap", "Gap (low)", "Gap (high)", "N"],
        [f"'{name}", "-0.5", "-1.0", "", ""],
    ]


def test_control_characters_become_spaces():
    assert escaping.spreadsheet("\t=1\r\x1b[2J") == "' =1  [2J"


def test_file_names_are_safe_and_distinct():
    stems = file_stems(["../A b", "a/B", "a-b-2", "Zürich", "東京"])
    assert list(stems.values()) == ["a-b", "a-b-2", "a-b-2-2", "zurich", "unnamed"]


def test_rounding_never_hides_a_miss():
    assert [wording.rate(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "1%", "99%", "100%"]
    assert [wording.percent(gap) for gap in (0, 2e-6, 0.0123)] == ["0%", "0.0002%", "1.23%"]
