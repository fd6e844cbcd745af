"""Imports run one way. Every import counts, also one inside a function or under TYPE_CHECKING."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest

import erbench

# Within a package, each part imports only from those before it. "*" stands for its other modules.
ORDER = {
    "erbench": [
        "*",
        "instance",
        "kernels",
        "equilibrium",
        "oracle",
        "parts",
        "designers",
        "solving",
        "results",
        "experiment",
        "report",
        "plot",
        "api",
        "cli",
        "__main__",
        "__init__",
    ],
    "erbench.instance": [
        "units",
        "credit",
        "kinds",
        "parameters",
        "network",
        "reachability",
        "readers",
        "*",
        "generation",
        "datasets",
        "loading",
    ],
    "erbench.instance.readers": [
        "*",
        "headings",
        "tables",
        "formats",
        "entities",
        "checks",
        "assembly",
        "sources",
    ],
    "erbench.kernels": [
        "cache",
        "subroutines",
        "jit",
        "*",
        "layout",
        "routing",
        "assignment",
        "surrogate",
        "covers",
        "compiling",
    ],
    "erbench.parts": ["*", "surrogate", "routes", "local_search", "starts", "evolution", "__init__"],
    "erbench.designers": ["base", "corridor_search", "incumbents", "bounds", "*", "exact", "loading"],
    "erbench.results": ["*", "verification", "best_known_update"],
    "erbench.experiment": ["workers", "*"],
    "erbench.report": [
        "wording",
        "escaping",
        "failures",
        "analysis",
        "tables",
        "document",
        "figures",
        "sections",
        "formats",
        "*",
    ],
}


def import_graph(root):
    """An edge from each module of a package to each that it imports. A package's own is `NAME.__init__`."""
    files = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts): path for path in root.rglob("*.py")
    }
    graph = nx.DiGraph()
    graph.add_nodes_from(files)
    for module, path in files.items():
        for name in imported_names(module, path):
            graph.add_edges_from((module, target) for target in modules_run(name, module, files))
    return graph


def imported_names(module, path):
    """In full, and each either a module or a name in one."""
    package = module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (defined_at(source, alias.name) for alias in node.names)


def defined_at(source, name):
    if source == "erbench" and name in erbench.__all__:
        return f"{getattr(getattr(erbench, name), '__module__', source)}.{name}"
    return f"{source}.{name}"


def modules_run(name, importer, files):
    """The module that has this name or holds it, and the packages that Python opens on the way there."""
    parts = name.split(".")
    prefixes = [".".join(parts[:length]) for length in range(1, len(parts) + 1)]
    found = [prefix for prefix in prefixes if prefix in files or f"{prefix}.__init__" in files]
    opened = [package for package in found[:-1] if not importer.startswith(f"{package}.")]
    return [prefix if prefix in files else f"{prefix}.__init__" for prefix in opened + found[-1:]]


def cycles(graph):
    return [group for group in nx.strongly_connected_components(graph) if len(group) > 1]


def within(graph, package):
    """The imports between modules of the package, and the part of it that each end is in."""

    def part(module):
        return module.removeprefix(f"{package}.").partition(".")[0]

    inner = graph.subgraph(module for module in graph if module.startswith(f"{package}."))
    return {(importer, imported): (part(importer), part(imported)) for importer, imported in inner.edges}


def against_the_order(graph, package, order):
    def place(part):
        return order.index(part if part in order else "*")

    return [edge for edge, (start, end) in within(graph, package).items() if place(end) > place(start)]


@cache
def erbench_graph():
    """A public name counts as an import of the module that defines it: that is all which Python runs."""
    return import_graph(Path(erbench.__file__).parent)


@pytest.mark.parametrize("package", ORDER)
def test_imports_run_one_way(package):
    parts = {part for ends in within(erbench_graph(), package).values() for part in ends}
    assert set(ORDER[package]) - {"*"} <= parts
    assert against_the_order(erbench_graph(), package, ORDER[package]) == []


def test_no_modules_import_each_other():
    assert cycles(erbench_graph()) == []


def test_reports_import_no_solver():
    """Only `results.reloading` solves for them, and only archived designs."""
    reached = {
        imported
        for importer, imported in erbench_graph().edges
        if importer.startswith("erbench.report.")
        and imported.startswith(("erbench.equilibrium.", "erbench.kernels."))
    }
    results = {f"erbench.equilibrium.{name}" for name in ("__init__", "solution", "error_bound")}
    assert set() < reached <= results


def test_the_oracle_and_the_solver_hold_no_method_code():
    graph = erbench_graph()
    reached = nx.descendants(graph, "erbench.oracle.oracle")
    assert "erbench.kernels.routing.pricing" in reached
    methods = (
        "erbench.parts.",
        "erbench.designers.",
        "erbench.kernels.surrogate.",
        "erbench.kernels.covers.",
    )
    assert [module for module in reached if module.startswith(methods)] == []


def test_no_test_imports_another():
    graph = import_graph(Path(__file__).parent)
    imported = {module for _, module in graph.edges}
    assert "tests.support.cases" in imported
    assert [module for module in imported if ".test_" in module or module.endswith(".conftest")] == []


@pytest.mark.parametrize(
    "statement",
    [
        "import top.high.module",
        "import top.high.module as other",
        "from top.high.module import name",
        "from top.high import module",
        "from top.high import name",
        "from top import high",
        "from .. import high",
        "from ..high.module import *",
        "def function():\n    from top.high.module import name",
        "if TYPE_CHECKING:\n    from top.high.module import name",
    ],
)
def test_every_form_of_import_is_seen(statement, tmp_path):
    sources = {
        "__init__": "",
        "low/__init__": "",
        "low/module": statement,
        "high/__init__": "from .module import name",
        "high/module": "import os\nfrom top.low.module import name",
    }
    for name, source in sources.items():
        path = tmp_path / "top" / f"{name}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(source)
    graph = import_graph(tmp_path / "top")
    assert {importer for importer, _ in against_the_order(graph, "top", ["low", "high"])} == {
        "top.low.module"
    }
    assert cycles(graph) == [{"top.low.module", "top.high.__init__", "top.high.module"}]
