"""The built-in heuristics use only what a user's designer may, so each can be copied and changed."""

import ast
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import erbench
from erbench import parts
from erbench.designers.loading.registry import BUILT_IN, make_designer
from tests.support.cases import CASES, HEURISTICS, TESTS

ROOT = TESTS.parent
PUBLIC = {"erbench": erbench.__all__, "erbench.parts": parts.__all__}
# A built-in designer's class is promised at its import path too.
for home, _, name in (reference.partition(":") for reference in BUILT_IN.values()):
    PUBLIC[home] = [name]


def source_of(designer):
    """Its folder, or else its file."""
    path = Path(erbench.__file__).parents[1].joinpath(*BUILT_IN[designer].partition(":")[0].split("."))
    return path if path.is_dir() else path.with_suffix(".py")


def undocumented_members():
    """Of the objects that a designer is handed, the members that the API reference does not name."""
    oracle = erbench.Oracle(CASES / "mixed")
    rng = np.random.default_rng(0)
    everything = np.ones(oracle.problem.size)
    set_cover = parts.SetCover(oracle, rng)
    things = [
        oracle,
        oracle.problem,
        oracle.problem.instance,
        oracle.equilibrium(everything),
        parts.Surrogate(oracle, rng),
        parts.Moves(oracle, rng),
        parts.NeighbourSampler(oracle, rng),
        parts.MetropolisCriterion(rng),
        erbench.as_pymoo_problem(oracle),
        set_cover,
        parts.FixedRoute,
    ]
    members = {name for thing in things for name in dir(thing) if not name.startswith("__")}
    quoted = re.findall(r"`([^`(]*)", (ROOT / "docs" / "api.md").read_text("utf-8"))
    documented = {word for text in quoted if " " not in text for word in text.split(".")}
    return members - documented - set(dir(type(erbench.as_pymoo_problem(oracle)).__base__()))


def private_uses(source):
    """The imports from erbench, and the members of its objects, that are not public."""
    hidden = undocumented_members()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names if alias.name.startswith("erbench")]
            yield from (name for name in names if name not in PUBLIC)
        elif isinstance(node, ast.ImportFrom) and node.level > 1:
            yield f"..{node.module}"
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("erbench"):
            yield from (alias.name for alias in node.names if alias.name not in PUBLIC.get(node.module, ()))
        elif isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value)
            owner = "erbench.parts" if owner == "parts" else owner
            if node.attr not in PUBLIC[owner] if owner in PUBLIC else owner != "self" and node.attr in hidden:
                yield node.attr


@pytest.mark.parametrize("path", [*map(source_of, HEURISTICS), ROOT / "examples"], ids=lambda path: path.stem)
def test_a_heuristic_uses_only_public_names(path):
    files = sorted(path.glob("*.py")) if path.is_dir() else [path]
    assert files
    assert [(file.name, use) for file in files for use in private_uses(file.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "line",
    [
        "from erbench.oracle.oracle import Oracle",
        "from erbench.parts.surrogate import Surrogate",
        "from erbench.parts import surrogate",
        "import erbench.highs",
        "from ..bounds import tangent",
        "erbench.highs",
        "parts.HOMES",
        "oracle.ledger",
        "self.oracle.problem.instance.arcs",
        "surrogate._trie",
    ],
)
def test_each_way_round_the_public_names_is_noticed(line):
    assert len(list(private_uses(line))) == 1


@pytest.mark.parametrize("designer", HEURISTICS)
def test_a_copy_under_another_name_searches_alike(designer, tmp_path):
    source = source_of(designer)
    name = f"my_{source.stem}"
    if source.is_dir():
        shutil.copytree(source, tmp_path / name)
    else:
        shutil.copy(source, tmp_path / f"{name}.py")
    copy = make_designer(f"{name}:{BUILT_IN[designer].partition(':')[2]}", folder=tmp_path)
    assert type(copy).__module__.startswith(name)
    for instance in ("small-2", CASES / "mixed"):
        ours, theirs = (erbench.solve(instance, one, seed=2, max_evaluations=25) for one in (designer, copy))
        assert (theirs.checksum, theirs.relaxations) == (ours.checksum, ours.relaxations)
