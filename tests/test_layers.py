import ast
from pathlib import Path

import erbench

LAYERS = [
    "instance",
    "equilibrium",
    "oracle",
    "designers",
    "solving",
    "results",
    "experiment",
    "report",
    "cli",
]
PACKAGE = Path(erbench.__file__).parent


def imports(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("erbench."):
                yield path.name, node.module


def test_imports_run_one_way():
    found = [(layer, name, module) for layer in LAYERS for name, module in imports(layer)]
    assert len(found) > 100
    later = {layer: LAYERS[place + 1 :] for place, layer in enumerate(LAYERS)}
    assert [entry for entry in found if entry[2].split(".")[1] in later[entry[0]]] == []


def test_designers_and_reports_never_reach_the_solver():
    for layer in ("designers", "report"):
        modules = {module for _, module in imports(layer) if module.startswith("erbench.equilibrium")}
        assert modules <= {"erbench.equilibrium.solution"}
