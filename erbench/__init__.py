"""Benchmark metaheuristics against exact methods on the electric road location problem.

The names in ``__all__`` are the public API. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from erbench.errors import InputError, InputWarning, TrackError
from erbench.version import __version__

if TYPE_CHECKING:
    from erbench import parts, plot
    from erbench.api.experiments import benchmark, compare, run
    from erbench.designers.base import Designer
    from erbench.equilibrium.solution import Equilibrium
    from erbench.instance.loading import load_instance
    from erbench.instance.model import Instance
    from erbench.oracle.evaluation import Evaluation
    from erbench.oracle.oracle import Oracle
    from erbench.oracle.problem import Problem
    from erbench.parts.evolution.problem import as_pymoo_problem
    from erbench.parts.starts.constructive import constructive_start
    from erbench.report.formats.frames import load_results
    from erbench.solving.assessment import evaluate
    from erbench.solving.result import Result
    from erbench.solving.solve import solve

# Imported on first use, so that `erbench --help` does not wait for NumPy, Numba or pandas.
_HOMES = {
    "Designer": "designers.base",
    "Equilibrium": "equilibrium.solution",
    "Evaluation": "oracle.evaluation",
    "Instance": "instance.model",
    "Oracle": "oracle.oracle",
    "Problem": "oracle.problem",
    "Result": "solving.result",
    "as_pymoo_problem": "parts.evolution.problem",
    "benchmark": "api.experiments",
    "compare": "api.experiments",
    "constructive_start": "parts.starts.constructive",
    "evaluate": "solving.assessment",
    "load_instance": "instance.loading",
    "load_results": "report.formats.frames",
    "run": "api.experiments",
    "solve": "solving.solve",
}

__all__ = [
    "Designer",
    "Equilibrium",
    "Evaluation",
    "InputError",
    "InputWarning",
    "Instance",
    "Oracle",
    "Problem",
    "Result",
    "TrackError",
    "__version__",
    "as_pymoo_problem",
    "benchmark",
    "compare",
    "constructive_start",
    "evaluate",
    "load_instance",
    "load_results",
    "parts",
    "plot",
    "run",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name in ("parts", "plot"):
        return import_module(f"erbench.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'erbench' has no attribute '{name}'")
    return getattr(import_module(f"erbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
