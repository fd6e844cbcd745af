"""From a name, "package.module:Class" or "file.py:Class" to a designer."""

import inspect
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from erbench.designers.base import Designer
from erbench.designers.loading.parameters import changed_parameters, checked_parameters
from erbench.designers.loading.user_files import describe_error, import_file, search_folder
from erbench.errors import InputError, TrackError, suggest
from erbench.oracle.settings import checked_track

ENTRY_POINT_GROUP = "erbench.designers"

# Imported on first use: some of them need pymoo or Pyomo, which are slow to load.
BUILT_IN = {
    "random": "erbench.designers.random_search:RandomSearch",
    "greedy": "erbench.designers.greedy:Greedy",
    "genetic": "erbench.designers.genetic:Genetic",
    "annealing": "erbench.designers.annealing:Annealing",
    "tabu": "erbench.designers.tabu:Tabu",
    "route-search": "erbench.designers.route_search:RouteSearch",
    "corridor-search": "erbench.designers.corridor_search:CorridorSearch",
    "nsga2": "erbench.designers.nsga2:Nsga2",
    "active-set": "erbench.designers.active_set:ActiveSet",
    "milp": "erbench.designers.milp:Milp",
    "branch-and-cut": "erbench.designers.branch_and_cut:BranchAndCut",
    "enumerate": "erbench.designers.enumeration:Enumerate",
    "exact": "erbench.designers.exact:Exact",
}


@cache
def _named() -> dict[str, str]:
    """A plug-in cannot take a built-in name: results under that name would mislead."""
    plug_ins = {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
    return BUILT_IN | {name: plug_ins[name] for name in sorted(plug_ins) if name not in BUILT_IN}


def available() -> list[str]:
    """The names of the built-in designers, then of those that installed packages add."""
    return list(_named())


def split_reference(reference: str) -> tuple[str, str]:
    """The module or file, and the class. A file with only one designer needs no class."""
    target = _named().get(reference, reference)
    if target.endswith(".py"):
        return target, ""
    home, _, name = target.rpartition(":")  # the last colon, since a Windows path has one of its own
    if not home or not name:
        raise InputError(
            f"Unknown designer '{reference}'.{suggest(reference, _named())} "
            f"Use one of {', '.join(_named())}, or 'file.py:Class', or 'package.module:Class'."
        )
    return home, name


def designer_class(reference: str, folder: Path | None = None) -> type[Designer]:
    """Files and uninstalled modules are looked for in `folder`, by default the current one."""
    home, name = split_reference(reference)
    folder = (folder or Path()).resolve()
    if home.endswith(".py"):
        module = import_file((folder / Path(home).expanduser()).resolve())
    else:
        if reference not in _named():
            search_folder(folder)
        try:
            module = import_module(home)
        except (Exception, SystemExit) as error:
            reason = str(error) if isinstance(error, ImportError) else describe_error(error)
            raise InputError(f"Cannot import the designer '{reference}': {reason}") from None
    return _class_in(module, home, name)


def _class_in(module: ModuleType, home: str, name: str) -> type[Designer]:
    own = [
        key
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Designer) and value.__module__ == module.__name__
    ]
    if not name and len(own) != 1:
        found = ", ".join(own) or "no subclass of erbench.Designer"
        raise InputError(f"{home} defines {found}. Name one designer, as in '{home}:Class'.")
    name = name or own[0]
    cls = getattr(module, name, None)
    if cls is None:
        raise InputError(f"{home} has no class '{name}'.{suggest(name, own)}")
    if not (isinstance(cls, type) and issubclass(cls, Designer)):
        raise InputError(f"{home}:{name} is not a subclass of erbench.Designer.")
    if inspect.isabstract(cls):
        raise InputError(f"{home}:{name} does not define {', '.join(sorted(cls.__abstractmethods__))}().")
    return cls


def make_designer(
    reference: str, params: Mapping[str, Any] | None = None, folder: Path | None = None
) -> Designer:
    cls = designer_class(reference, folder)
    name = designer_name(cls)
    values = checked_parameters(cls, name, params or {})
    try:
        return cls(**values)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"Cannot create {name}: {describe_error(error)}") from None


def require_track(designer: Designer, track: str) -> None:
    """Refuse a designer that has said that it cannot run in this track."""
    if checked_track(track) == "black-box" and designer.open_track_only:
        settings = ", ".join(f"{name}={value}" for name, value in changed_parameters(designer).items())
        named = f"{designer_name(designer)} with {settings}" if settings else designer_name(designer)
        raise TrackError(
            f"{named} needs flows, routes or bounds, and the black-box track gives only scores. "
            "Run it in the open track."
        )


def is_built_in(designer: Designer) -> bool:
    """Its class is one of ours: not a subclass, and not another class of the same name."""
    name = designer_name(designer)
    return name in BUILT_IN and type(designer) is designer_class(name)


def designer_name(designer: Designer | type[Designer]) -> str:
    """The name under which a designer is registered, or else the name of its class."""
    cls = designer if isinstance(designer, type) else type(designer)
    for name, target in _named().items():
        home, _, attribute = target.partition(":")
        if attribute == cls.__name__ and f"{cls.__module__}.".startswith(f"{home}."):
            return name
    return cls.__name__
