"""A file past a limit is refused from its first rows."""

import openpyxl
import pytest

from erbench.instance.readers import limits
from erbench.instance.readers.formats import workbook
from erbench.instance.readers.sources import files
from tests.support.writing import HEADER, load, network, refusal, write

ZONES = [f"Z{number}" for number in range(300)]
STAR = HEADER + "".join(f"\nZ0,{zone},6,900,5\n{zone},Z0,6,900,5" for zone in ZONES[1:])
ROWS = [["", *ZONES], *([zone, *[1] * len(ZONES)] for zone in ZONES)]


def as_text(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        as_text(ROWS),
        as_text([["Trips"], *ROWS], ";", "\r"),
        as_text(ROWS, end="\n\n"),
        as_text(row[1:] for row in ROWS[1:]),
        "<TOTAL OD FLOW> 90000\n" + "".join(f"Origin {n}\n{'1 : 1; ' * 300}\n" for n in range(300)),
    ],
    ids=["matrix", "title and old line ends", "empty lines", "no headings", "TNTP"],
)
def test_a_text_file_is_not_read_whole(tmp_path, monkeypatch, text):
    write(tmp_path, STAR, text)
    monkeypatch.setitem(limits.ROWS, "demand", 89_000)
    read = []
    monkeypatch.setattr(files, "read_bytes", lambda path: read.append(path.name) or path.read_bytes())
    assert "90,000 entries is past the limit of 89,000 pairs" in refusal(tmp_path)
    assert read == ["links.csv"]


@pytest.mark.parametrize("end", ["\n", "\n\n"])
def test_a_matrix_at_the_limit_is_read(tmp_path, monkeypatch, end):
    monkeypatch.setitem(limits.ROWS, "demand", 90_000)
    text = "Trips\n\n\n\n" + as_text(ROWS, end=end) + "\n" * 50
    assert len(load(write(tmp_path, STAR, text))[0].pairs.demand) == 300 * 299


def test_a_sheet_is_not_read_whole(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for row in [ROWS[0], *([zone, 1] + [None] * 7 for zone in ZONES)]:
        book.active.append(row)
    book.save(write(tmp_path, STAR) / "book.xlsx")
    monkeypatch.setitem(limits.ROWS, "demand", 89_000)
    monkeypatch.setattr(workbook, "table_of_rows", None)
    assert "90,000 entries is past the limit" in refusal(tmp_path, network(demand="book.xlsx"))
