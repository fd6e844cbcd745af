import sys

import pytest

from erbench.designers.loading import registry
from erbench.designers.loading.registry import (
    BUILT_IN,
    available,
    designer_class,
    designer_name,
    make_designer,
)
from erbench.designers.loading.source_digest import source_digest, source_files
from erbench.designers.loading.template import write_designer
from erbench.errors import InputError

SOURCE = """\
from __future__ import annotations
from dataclasses import dataclass
from typing import Literal
import erbench

@dataclass(frozen=True)
class Own(erbench.Designer):
    size: int = 3
    share: float = 0.5
    mode: Literal["a", "b"] = "a"

    def search(self, oracle, rng):
        pass
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(folder, **modules):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in modules.items():
        (folder / f"{name}.py").write_text(text)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_designer_knows_its_name(name):
    assert designer_name(make_designer(name)) == designer_name(make_designer(BUILT_IN[name])) == name


@pytest.mark.parametrize("reference", ["own.py:Own", "own.py", "own:Own", "kit.own:Own", "kit/own.py:Own"])
def test_a_designer_is_found_by_file_or_module(tmp_path, reference):
    write(tmp_path, own=SOURCE)
    write(tmp_path / "kit", own=SOURCE, __init__="")
    designer = make_designer(reference, {"size": 50.0, "share": 1})
    assert (designer_name(designer), repr(designer.size), repr(designer.share)) == ("Own", "50", "1.0")


def test_an_installed_package_adds_designers_but_cannot_take_a_built_in_name(tmp_path, monkeypatch, request):
    write(tmp_path / "site", plugged=SOURCE)
    info = tmp_path / "site" / "plugged-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: plugged\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[erbench.designers]\nmine = plugged:Own\nrandom = plugged:Own\n")
    monkeypatch.syspath_prepend(tmp_path / "site")
    registry._named.cache_clear()
    request.addfinalizer(registry._named.cache_clear)
    assert available() == [*BUILT_IN, "mine"]
    assert designer_name(make_designer("mine")) == "mine"
    assert designer_class("random").__name__ == "RandomSearch"
    del sys.modules["plugged"]


@pytest.mark.parametrize(
    ("source", "reference", "params", "message"),
    [
        ("", "anealing", {}, "Did you mean 'annealing'?"),
        ("", "absent.py:Own", {}, "Cannot read the designer file"),
        ("", "absent:Own", {}, "No module named 'absent'"),
        ("", "own.py", {}, "defines no subclass of erbench.Designer"),
        ("x = (", "own.py:Own", {}, "SyntaxError"),
        ("\n1 / 0", "own.py:Own", {}, "ZeroDivisionError: division by zero (own.py, line 2)"),
        ("raise SystemExit", "own.py:Own", {}, "SystemExit"),
        ("class Own: pass", "own.py:Own", {}, "not a subclass of erbench.Designer"),
        (SOURCE.replace("search", "serch"), "own.py:Own", {}, "does not define search()"),
        (SOURCE, "own.py:Owl", {}, "Did you mean 'Own'?"),
        (SOURCE, "own.py:Own", {"sise": 1}, "no parameter 'sise'. Did you mean 'size'?"),
        (SOURCE, "own.py:Own", {"size": 1.5}, "size should be a valid integer"),
        (SOURCE, "own.py:Own", {"size": True}, "size should be a number; got true"),
        (SOURCE, "own.py:Own", {"mode": "c"}, "mode should be 'a' or 'b'; got 'c'"),
        (SOURCE.replace("int = 3", "int"), "own.py:Own", {}, "needs a value for its parameter 'size'"),
        (SOURCE.replace("@dataclass(frozen=True)", ""), "own.py:Own", {"size": 1}, "Put @dataclass"),
    ],
)
def test_bad_input_names_its_cause(tmp_path, source, reference, params, message):
    write(tmp_path, own=source)
    with pytest.raises(InputError) as refusal:
        make_designer(reference, params)
    assert message in str(refusal.value)


def test_two_designers_may_have_neighbours_of_one_name(tmp_path):
    for number in (1, 2):
        own = SOURCE.replace("import erbench", "import erbench, helper").replace("= 3", "= helper.SIZE")
        write(tmp_path / str(number), own=own, helper=f"SIZE = {number}")
    assert [make_designer(f"{number}/own.py:Own").size for number in (1, 2, 1)] == [1, 2, 1]


def test_a_digest_covers_what_a_designer_is_built_from_wherever_it_lies(tmp_path):
    def digest(folder, **changes):
        files = {
            "own": SOURCE + "import helper\n",
            "helper": "import deeper\n",
            "deeper": "",
            "unrelated": "",
        }
        write(tmp_path / folder, **files | changes)
        return source_digest(designer_class(f"{folder}/own.py:Own"))

    assert digest("a") == digest("b", unrelated="# edited") == digest("c", helper="import deeper\r\n")
    assert len({digest("a"), digest("d", deeper="# edited"), digest("e", own=SOURCE)}) == 3


def test_a_digest_follows_relative_imports_and_shared_code_but_not_other_designers(tmp_path):
    def files(reference):
        return {path.name for path in source_files(designer_class(reference))}

    own = SOURCE + "from . import moves\nfrom .rules import RULE\nstart = erbench.constructive_start\n"
    write(tmp_path / "kit", __init__="", own=own, moves="", rules="RULE = 1", other="")
    assert {"own.py", "moves.py", "rules.py", "constructive.py"} <= files("kit.own:Own")
    assert not {"other.py", "annealing.py", "base.py"} & files("kit.own:Own")
    assert {"annealing.py", "constructive.py"} <= files("annealing")
    assert not {"genetic.py", "tabu.py", "oracle.py"} & files("annealing")


@pytest.mark.parametrize("name", ["hill-climb", "HillClimb", "hill_climb.py"])
def test_a_new_designer_loads_and_is_never_overwritten(name):
    path, class_name = write_designer(name)
    assert (str(path), class_name) == ("hill_climb.py", "HillClimb")
    assert make_designer(f"{path}:{class_name}").flips == 2
    path.write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        write_designer(name)
    assert path.read_text() == "mine"


@pytest.mark.parametrize("name", ["2opt", "", "a.b", "none"])
def test_a_name_that_makes_no_class_is_refused(name):
    with pytest.raises(InputError, match="class name"):
        write_designer(name)
