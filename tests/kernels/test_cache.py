"""Faults of the cache, tried on a kernel that compiles in a moment."""

import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import pytest

from erbench.errors import InputWarning
from erbench.kernels import cache as kernel_cache
from erbench.kernels import jit


def double(number):
    return 2 * number


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    kernel_cache._warn_unsaved.cache_clear()
    return tmp_path


def came_from_the_cache():
    """A new dispatcher knows as little as a new process."""
    kernel = jit.kernel(double)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content.replace(b"double", b"d0uble"),
    ],
)
def test_a_damaged_cache_is_made_again(folder, damage):
    assert [came_from_the_cache(), came_from_the_cache()] == [False, True]
    for path in files(folder):
        path.write_bytes(damage(path.read_bytes()))
    assert [came_from_the_cache(), came_from_the_cache()] == [False, True]


def test_a_file_that_cannot_be_replaced_costs_only_time(folder):
    came_from_the_cache()
    for path in files(folder):
        path.unlink()
        path.mkdir()
    with pytest.warns(InputWarning, match="NUMBA_CACHE_DIR"):
        assert not came_from_the_cache()
    assert files(folder) == []


def test_it_works_where_no_folder_can_be_written_to(folder, monkeypatch):
    def refuse(*arguments, **keywords):
        raise PermissionError

    monkeypatch.setattr(os, "makedirs", refuse)
    with pytest.warns(InputWarning, match="NUMBA_CACHE_DIR"):
        assert not came_from_the_cache()


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME moves the user's cache on Linux")
def test_the_users_own_folder_comes_first_and_is_not_probed_with_tempfile(folder, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("This can hang on Windows."))
    assert [came_from_the_cache(), came_from_the_cache()] == [False, True]
    assert [path.parent for path in files(folder)] == [folder / "erbench" / "kernels"]


@pytest.mark.parametrize(
    ("edited", "groups"),
    [
        ("kernels/jit.py", {"assignment", "surrogate", "covers"}),
        ("instance/battery.py", {"assignment", "surrogate", "covers"}),
        ("kernels/routing/pricing.py", {"assignment"}),
        ("kernels/surrogate/route_trie.py", {"surrogate"}),
    ],
)
def test_an_edit_changes_the_stamps_of_the_groups_that_it_can_affect(tmp_path, monkeypatch, edited, groups):
    copy = shutil.copytree(
        Path(jit.__file__).parents[1], tmp_path / "copy", ignore=lambda *_: ["__pycache__"]
    )
    monkeypatch.setattr(jit, "_HERE", copy / "kernels")

    def stamps():
        names = ("assignment", "surrogate", "covers")
        return {(name, jit._stamp.__wrapped__(f"erbench.kernels.{name}.any")) for name in names}

    before = stamps()
    (copy / edited).write_text("edited")
    assert {name for name, _ in stamps() - before} == groups


def test_another_stamp_finds_nothing(folder, monkeypatch):
    came_from_the_cache()
    monkeypatch.setattr(jit, "_stamp", lambda module: "edited")
    assert not came_from_the_cache()


def python(code, **variables):
    command = [sys.executable, "-c", code]
    root = Path(__file__).parents[2]
    return subprocess.check_output(command, env=os.environ | variables, cwd=root, text=True).strip()


def test_two_kinds_of_processor_compile_into_one_folder_at_once(tmp_path):
    (tmp_path / "tiny.py").write_text(
        "from erbench.kernels.jit import kernel\n@kernel\ndef double(number):\n    return 2 * number\n"
    )
    code = f"import sys; sys.path.append({str(tmp_path)!r}); from tiny import double as d; "
    code += "print(d(21), len(d.stats.cache_hits))"
    processors = [{}, {"NUMBA_CPU_NAME": "generic"}]
    with ThreadPoolExecutor(2) as pool:
        for expected in ("42 0", "42 1"):
            answers = pool.map(lambda cpu: python(code, NUMBA_CACHE_DIR=str(tmp_path), **cpu), processors)
            assert list(answers) == [expected] * 2


def test_the_solver_works_with_jit_disabled_and_leaves_it_disabled():
    code = (
        "import erbench, numba; sioux_falls = erbench.load_instance('sioux-falls'); "
        "print(round(erbench.evaluate(sioux_falls, 'all').total_travel_time), numba.config.DISABLE_JIT)"
    )
    assert python(code, NUMBA_DISABLE_JIT="1") == "89938 1"
