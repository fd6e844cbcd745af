"""The examples, run outside the checkout as a user would."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("library", ["optuna", "nevergrad", "alns"])
def test_a_library_becomes_a_designer(library, tmp_path, monkeypatch, capsys):
    pytest.importorskip(library)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / f"{library}_designer.py"), run_name="__main__")
    rows = dict(line.rsplit(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert rows["Status"] == "feasible"
    assert int(rows["Evaluations"]) >= 40


def test_the_notebook_goes_from_a_network_to_figures(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    for variable in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    heard = []

    class Listening(nbclient.NotebookClient):
        def process_message(self, message, *arguments):
            heard.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *arguments)

    Listening(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("<progress" in html and "of 9 runs" in html for html in heard)
    assert any("<table" in html and "FollowTheFlow" in html and "3 of 3" in html for html in heard)
    assert "image/png" in notebook.cells[-1].outputs[-1].data
    assert (tmp_path / "results" / "towns" / "index.html").is_file()
