import pandas as pd

from erbench import load_instance
from erbench.cli.terminal import warnings_once
from tests.support.writing import DEMAND, write


def test_a_warning_is_printed_once_however_often_the_files_are_read(capfd, tmp_path):
    write(tmp_path, demand=f"{DEMAND}A,A,7\n")
    # Reading a workbook changes the warning filters, which makes Python forget what it has shown.
    pd.read_csv(tmp_path / "links.csv").to_excel(tmp_path / "links.xlsx", index=False)
    with warnings_once():
        for budget in (1e8, 2e8):
            load_instance(tmp_path, {"network.links": "links.xlsx", "road.budget": budget})
    assert capfd.readouterr().err.count("7 intrazonal trips") == 1
