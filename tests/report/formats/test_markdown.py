import re

from erbench.report.document import Document, Plot, Section
from erbench.report.formats.markdown import summary_markdown


def test_figures_stand_two_abreast_but_a_wide_one_alone():
    plots = [Plot(name, "", draw=None, wide=name == "b") for name in "abcde"]
    summary = summary_markdown(Document("", "", "", [], [], [Section("Figures", plots)]))
    rows = [re.findall(r"!\[(\w)\]", line) for line in summary.splitlines() if "![" in line]
    assert rows == [["a"], ["b"], ["c", "d"], ["e"]]
