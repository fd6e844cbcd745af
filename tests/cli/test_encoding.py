"""Output that cannot take every character, or any: a pipe on Windows, or one whose reader has gone."""

import io
import json
import sys

import pytest

from erbench.cli.app import main
from erbench.results.reading import read_results
from tests.support.calling import call
from tests.support.cases import FAULTS

POLAND = FAULTS / "console-encoding"
COMMANDS = [("solve", POLAND, "--designer", "greedy"), ("evaluate", POLAND, "--links", "all")]
ENCODINGS = ["cp1252", "cp932", "ascii"]


@pytest.fixture(params=ENCODINGS)
def piped(request, monkeypatch):
    """Runs a command that must succeed, and returns the bytes of its standard output."""

    def piped(*arguments):
        output = io.TextIOWrapper(io.BytesIO(), request.param, write_through=True)
        with monkeypatch.context() as patch:
            patch.setenv("PYTHONIOENCODING", request.param)  # for the workers
            patch.setattr(sys, "stdout", output)
            with pytest.raises(SystemExit) as stop:
                main([str(argument) for argument in arguments])
        assert stop.value.code == 0
        return output.buffer.getvalue()

    return piped


def test_solve_escapes_names_and_its_json_and_export_keep_them(piped, tmp_path):
    assert b"P\\u0142ock" in piped(*COMMANDS[0], "--out", tmp_path / "r.json")
    assert "Łódź-Płock" in json.loads(piped(*COMMANDS[0], "--json"))["links"]
    assert "Łódź-Płock" in piped("export", tmp_path / "r.json").decode("utf-8")


def test_evaluate_keeps_its_columns_and_its_json_keeps_names(piped):
    lines = piped(*COMMANDS[1], "--paths").splitlines()
    heading = next(line for line in lines if line.startswith(b"Origin"))
    assert heading.index(b"Electric") == lines[-1].index(b"yes")
    assert json.loads(piped(*COMMANDS[1], "--json"))["links"][0]["from"] == "Łódź"


def test_list_prints_a_plug_ins_description(piped, monkeypatch):
    monkeypatch.setattr("erbench.designers.greedy.Greedy.__doc__", "From Płock.")
    assert b"From P\\u0142ock." in piped("list")


def test_run_prints_its_tables_and_a_designer_may_print_too(piped, tmp_path):
    (tmp_path / "loud.py").write_text(
        "import erbench\n"
        "class Loud(erbench.Designer):\n"
        "    def search(self, oracle, rng):\n"
        "        print(oracle.problem.instance.nodes.ids)\n"
        "        erbench.constructive_start(oracle, rng)\n"
    )
    (tmp_path / "study.toml").write_text(
        f"seeds = 1\n[limits]\nevaluations = 5\n[[instances]]\ninstance = {json.dumps(str(POLAND))}\n"
        '[[designers]]\ndesigner = "loud.py"\nlabel = "Płock"\n',
        encoding="utf-8",
    )
    printed = piped("run", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert b"P\\u0142ock" in printed
    assert b"\\u2" not in printed  # dashes and rules have plain stand-ins


class ClosedPipe(io.StringIO):
    def write(self, text):
        raise OSError("The reader has gone")


@pytest.mark.parametrize("command", COMMANDS)
def test_files_are_saved_though_nothing_can_be_printed(command, monkeypatch, tmp_path):
    arguments = [*command, "--out", tmp_path / "r.json", "--map", tmp_path / "map.svg"]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", ClosedPipe())
        patch.setattr(sys, "stderr", ClosedPipe())
        with pytest.raises(SystemExit):
            main([str(argument) for argument in arguments])
    assert "Łódź-Płock" in read_results([tmp_path / "r.json"]).runs[0].links
    assert (tmp_path / "map.svg").exists()


@pytest.mark.parametrize("command", COMMANDS)
def test_the_answer_is_printed_though_it_cannot_be_saved(command, capfd, monkeypatch, tmp_path):
    def no_room(descriptor):
        raise OSError("No space left")

    monkeypatch.setattr("os.fsync", no_room)
    outcome = call(capfd, *command, "--json", "--out", tmp_path / "r.json")
    assert outcome.status == 2
    assert outcome.answer["total_travel_time"] > 0
