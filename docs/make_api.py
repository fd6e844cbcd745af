"""Write docs/api.md from the docstrings: python docs/make_api.py"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import erbench
from erbench.equilibrium.solution import FastestRoutes, Routes
from erbench.instance.model import Project
from erbench.report.formats.frames import Frames
from erbench.solving.assessment import Assessment

PAGE = Path(__file__).with_name("api.md")
INTRODUCTION = """\
<!-- Written by docs/make_api.py from the docstrings. Edit those, and run `make docs`. -->
# Python API

This page lists every public name. [The notebook](../examples/tour.ipynb) shows them at work, and
[the model](model.md) defines the terms. Wherever an instance is asked for, a built-in name or a path will do.
Classes without the prefix `erbench.` are returned to you, and need no import. `erbench.__version__` is the
release, as text.
"""

FRAMES = "flows_frame stations_frame classes_frame routes_frame pairs_frame"
NOT_CALLED = ("FixedRoute", "OracleEvaluator")  # parts whose constructor has nothing to say to a user
# Each entry is a public name, or a class that is only returned; with its public methods and properties.
SECTIONS: dict[str, dict[Any, str]] = {
    "Instances": {"load_instance": "", "Instance": "from_frames from_networkx save"},
    "One design, one run": {
        "evaluate": "",
        Assessment: f"penalty electric_trip_share electric_distance_share {FRAMES}",
        "solve": "",
        "Result": "trace_frame bounds_frame",
    },
    "Comparisons": {"benchmark": "", "compare": "", "run": "", "load_results": "", Frames: ""},
    "Figures": {"plot": "", "plot.design": "", "plot.convergence": ""},
    "Writing a designer": {
        "Designer": "search",
        "Oracle": "evaluate equilibrium known best track evaluations relaxations undecided checksum "
        "progress seconds seconds_left checkpoint report_bound "
        "begin_proof fastest_routes system_bound opens_faster_route extend",
        "Problem": "cost affordable repair links design built electrified kinds neighbours congested "
        "building_matters project_flows marginal_times",
        Project: "",
        "Evaluation": "feasible beats",
        "Equilibrium": "fallback_trips arc_times",
        Routes: "links_of",
        FastestRoutes: "",
        "constructive_start": "",
        "as_pymoo_problem": "",
    },
    "Parts of heuristics": {
        "parts": "",
        "parts.new_starts": "",
        "parts.building_is_optional": "",
        "parts.Moves": "apply",
        "parts.NeighbourSampler": "neighbour shake exhausted",
        "parts.worsening": "",
        "parts.MetropolisCriterion": "accepts cool",
        "parts.Surrogate": "design gain move_to gain_of_move gains_of_flips corridor learn greedy "
        "anneal cool best best_gain",
        "parts.SetCover": "fixed_routes unusable choose cover prune design cost",
        "parts.FixedRoute": "remedies",
        "parts.as_bits": "",
        "parts.members": "",
        "parts.first_generation": "",
        "parts.Mating": "",
        "parts.OracleEvaluator": "",
        "parts.MilpSolver": "solve",
        "parts.uniforms": "",
        "parts.require_number": "",
        "parts.require_whole": "",
        "parts.require_flag": "",
    },
    "Errors": {"InputError": "", "TrackError": "", "InputWarning": ""},
}


def signature(function: Any) -> str:
    """Without types, which the text gives in words, but for the class that is returned."""
    whole = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for name, p in whole.parameters.items() if name != "self"]
    returned = whole.return_annotation
    named = inspect.isclass(returned) and returned.__module__.startswith(("erbench", "matplotlib"))
    return str(inspect.Signature(bare)) + (f" -> {returned.__name__}" if named else "")


def text(thing: Any, name: str) -> str:
    if not thing.__doc__ or thing.__doc__.startswith(f"{name.rpartition('.')[2]}("):
        raise ValueError(f"{name} has no docstring.")
    return inspect.cleandoc(thing.__doc__).replace("``", "`")


def entry(key: Any, members: str) -> Iterator[str]:
    name, thing = (f"erbench.{key}", erbench) if isinstance(key, str) else (key.__name__, key)
    for part in name.split(".")[1:]:
        thing = getattr(thing, part)
    yield f"### `{name}`"
    is_made_by_users = name.startswith("erbench.parts.") and name.rpartition(".")[2] not in NOT_CALLED
    if inspect.isfunction(thing) or is_made_by_users:
        yield f"```python\n{wrapped(name + signature(thing))}\n```"
    yield text(thing, name)
    for member in members.split():
        found = getattr(thing, member)
        call = signature(found) if callable(found) else ""
        yield f"**`{name.removeprefix('erbench.')}.{member}{call}`**\\\n{text(found, f'{name}.{member}')}"


def wrapped(call: str) -> str:
    """Broken after commas, so that it needs no scrolling."""
    lines = [""]
    for piece in re.split(r"(?<=,) ", call):
        if len(lines[-1]) + len(piece) > 90:
            lines.append("    ")
        lines[-1] += f"{piece} "
    return "\n".join(line.rstrip() for line in lines)


def page() -> str:
    blocks = [INTRODUCTION.rstrip()]
    for title, entries in SECTIONS.items():
        blocks += [
            f"## {title}",
            *(block for key, members in entries.items() for block in entry(key, members)),
        ]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
