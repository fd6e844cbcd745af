"""What the built-in heuristics are made of. They use nothing else that your own designer could not.

A part works for one run: make it inside `search`, from that run's `oracle` and `rng`. Besides the names
below there are `erbench.parts.constructive_start`, as above, and `erbench.parts.TIE`, which is 1e-6: totals
that agree to this relative difference are equal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from erbench.oracle.bit_sets import as_bits, members
    from erbench.oracle.evaluation import TIE
    from erbench.parts.evolution.operators import Mating, OracleEvaluator, first_generation
    from erbench.parts.local_search.acceptance import MetropolisCriterion, worsening
    from erbench.parts.local_search.moves import Moves, NeighbourSampler
    from erbench.parts.milp_solver import MilpSolver
    from erbench.parts.parameter_checks import require_flag, require_number, require_whole
    from erbench.parts.random_numbers import uniforms
    from erbench.parts.routes.fixed_route import FixedRoute
    from erbench.parts.routes.set_cover import SetCover
    from erbench.parts.starts.constructive import building_is_optional, constructive_start
    from erbench.parts.starts.restarts import new_starts
    from erbench.parts.surrogate import Surrogate

# Imported on first use, since pymoo and Pyomo are slow to load. A run's key follows the names that its
# designer uses to these modules, so an edit to one part does not repeat the runs that use only others.
HOMES = {
    "FixedRoute": "parts.routes.fixed_route",
    "Mating": "parts.evolution.operators",
    "MetropolisCriterion": "parts.local_search.acceptance",
    "MilpSolver": "parts.milp_solver",
    "Moves": "parts.local_search.moves",
    "NeighbourSampler": "parts.local_search.moves",
    "OracleEvaluator": "parts.evolution.operators",
    "SetCover": "parts.routes.set_cover",
    "Surrogate": "parts.surrogate",
    "TIE": "oracle.evaluation",
    "as_bits": "oracle.bit_sets",
    "building_is_optional": "parts.starts.constructive",
    "constructive_start": "parts.starts.constructive",
    "first_generation": "parts.evolution.operators",
    "members": "oracle.bit_sets",
    "new_starts": "parts.starts.restarts",
    "require_flag": "parts.parameter_checks",
    "require_number": "parts.parameter_checks",
    "require_whole": "parts.parameter_checks",
    "uniforms": "parts.random_numbers",
    "worsening": "parts.local_search.acceptance",
}

__all__ = [
    "TIE",
    "FixedRoute",
    "Mating",
    "MetropolisCriterion",
    "MilpSolver",
    "Moves",
    "NeighbourSampler",
    "OracleEvaluator",
    "SetCover",
    "Surrogate",
    "as_bits",
    "building_is_optional",
    "constructive_start",
    "first_generation",
    "members",
    "new_starts",
    "require_flag",
    "require_number",
    "require_whole",
    "uniforms",
    "worsening",
]


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module 'erbench.parts' has no attribute '{name}'")
    part = getattr(import_module(f"erbench.{HOMES[name]}"), name)
    globals()[name] = part  # so that a search's inner loop does not come here again
    return part


def __dir__() -> list[str]:
    return list(__all__)
