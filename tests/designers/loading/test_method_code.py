"""A run's key covers all the code of its designer's method, and none of another's."""

import shutil
from pathlib import Path

import pytest

import erbench
from erbench.designers.loading import source_digest as digests
from erbench.designers.loading.registry import BUILT_IN, designer_class
from erbench.experiment.workers.pickled_designer import PickledDesigner
from tests.support.cases import EXACT

PACKAGE = Path(erbench.__file__).parent
WITH_THE_START = set(BUILT_IN) - {"enumerate"}
WITH_CUTS = set(EXACT) - {"enumerate"}


def users_of(file):
    return {name for name in BUILT_IN if PACKAGE / file in digests.source_files(designer_class(name))}


@pytest.mark.parametrize(
    ("file", "users"),
    [
        ("kernels/surrogate/trie_search.py", WITH_THE_START),
        ("parts/surrogate.py", WITH_THE_START),
        ("kernels/covers/pair_search.py", WITH_CUTS),
        ("designers/bounds/tangent.py", WITH_CUTS),
        ("designers/exact/route_covers.py", {"exact"}),
        ("designers/route_search/route_moves.py", {"route-search"}),
        ("designers/corridor_search.py", {"corridor-search", "route-search", *WITH_CUTS}),
        ("designers/tabu.py", {"tabu"}),
        ("parts/evolution/operators.py", {"genetic", "nsga2"}),
        ("highs.py", {"active-set", "milp"}),
        ("oracle/oracle.py", set()),
    ],
)
def test_a_file_is_part_of_the_designers_that_use_it(file, users):
    assert users_of(file) == users


def test_all_method_code_is_in_some_key():
    covered = {path for name in BUILT_IN for path in digests.source_files(designer_class(name))}
    folders = ("designers", "parts", "kernels/surrogate", "kernels/covers")
    files = {path for folder in folders for path in (PACKAGE / folder).rglob("*.py")}
    left_out = {
        path for path in files - covered if path.name != "__init__.py" and path.parent.name != "loading"
    }
    assert left_out == {PACKAGE / "designers" / "base.py"}


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Digests read a copy of the package. The function changes one of its files."""
    copy = shutil.copytree(PACKAGE, tmp_path / "erbench", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(digests, "_ROOT", tmp_path)
    monkeypatch.setattr(
        digests, "_FRAMEWORK", {copy / path.relative_to(PACKAGE) for path in digests._FRAMEWORK}
    )
    monkeypatch.setattr(digests, "source_files", digests.source_files.__wrapped__)
    return lambda file: (copy / file).write_text((copy / file).read_text("utf-8") + "# edited\n", "utf-8")


def test_an_edit_to_the_surrogates_kernel_changes_the_digest(edit):
    def both():
        return [digests.source_digest(designer_class(name)) for name in ("route-search", "enumerate")]

    before = both()
    edit("kernels/surrogate/trie_search.py")
    assert [old == new for old, new in zip(before, both(), strict=True)] == [False, True]


@pytest.mark.parametrize(
    "use",
    [
        "from erbench.parts import Surrogate",
        "from erbench.parts import Surrogate as Estimate",
        "from erbench.parts import *",
        "from erbench import parts\nparts.Surrogate",
        "import erbench.parts as kit\nkit.Surrogate",
        "erbench.parts.Surrogate",
    ],
)
def test_a_users_file_is_followed_into_the_parts_that_it_names(use, tmp_path):
    designer = "class Own(erbench.Designer):\n    def search(self, oracle, rng): pass\n"
    (tmp_path / "own.py").write_text(f"import erbench\n{use}\n{designer}")
    files = digests.source_files(designer_class("own.py", tmp_path))
    assert PACKAGE / "kernels/surrogate/route_trie.py" in files
    assert (PACKAGE / "parts/evolution/operators.py" in files) == use.endswith("*")


def test_a_designer_with_no_file_is_followed_too(edit):
    class Own(erbench.Designer):
        def search(self, oracle, rng):
            oracle.evaluate(erbench.parts.Surrogate(oracle, rng).greedy())

    before = PickledDesigner.of(Own()).digest
    edit("parts/evolution/operators.py")
    assert PickledDesigner.of(Own()).digest == before
    edit("kernels/surrogate/route_trie.py")
    assert PickledDesigner.of(Own()).digest != before


def test_libraries_installed_beside_erbench_are_no_part_of_a_designer(tmp_path, monkeypatch):
    """Otherwise a wheel would give other keys than a checkout, and take half a minute to work them out."""
    tabu = tmp_path / "erbench" / "designers" / "tabu.py"
    tabu.parent.mkdir(parents=True)
    tabu.write_text("import library\n")
    (tmp_path / "library.py").write_text("")
    monkeypatch.setattr(digests, "_ROOT", tmp_path)
    uncached = digests.source_files.__wrapped__
    assert list(uncached(designer_class("tabu"))) == [tabu]
