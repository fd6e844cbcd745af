import ast
from pathlib import Path

import pytest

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
    "api",
    "cli",
]
PACKAGE = Path(erbench.__file__).parent

# Within a package, each part imports only from those before it. "*" stands for its other modules.
PARTS = {
    "instance": ["*", "generation", "datasets", "loading"],
    "equilibrium": ["kernel_cache", "jit", "kernels", "*"],
    "designers": ["base", "parts", "*", "loading"],
    "results": ["*", "verification", "best_known_update"],
    "experiment": ["workers", "*"],
    "report": [
        "wording",
        "escaping",
        "analysis",
        "tables",
        "document",
        "figures",
        "sections",
        "formats",
        "*",
    ],
}


def imports(layer):
    """Each file, as a path within the layer, with what it imports: a module, or a name in one."""
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("erbench."):
                yield from (
                    (path.relative_to(PACKAGE / layer), f"{node.module}.{a.name}") for a in node.names
                )


def test_imports_run_one_way():
    found = [(layer, name, module) for layer in LAYERS for name, module in imports(layer)]
    assert len(found) > 100
    later = {layer: LAYERS[place + 1 :] for place, layer in enumerate(LAYERS)}
    assert [entry for entry in found if entry[2].split(".")[1] in later[entry[0]]] == []


@pytest.mark.parametrize("layer", PARTS)
def test_imports_run_one_way_within_a_layer(layer):
    order = PARTS[layer]
    assert set(order) - {"*"} <= {path.stem for path in (PACKAGE / layer).iterdir()}

    def place(part):
        return order.index(part if part in order else "*")

    inner = [(path, module) for path, module in imports(layer) if module.split(".")[1] == layer]
    assert len(inner) > 10
    assert [
        (str(path), module)
        for path, module in inner
        if place(module.split(".")[2]) > place(path.parts[0].removesuffix(".py"))
    ] == []


def test_designers_and_reports_never_reach_the_solver():
    for layer in ("designers", "report"):
        names = {name for _, name in imports(layer) if name.startswith("erbench.equilibrium")}
        modules = {name.rpartition(".")[0] for name in names}
        assert modules <= {"erbench.equilibrium.solution"}
