"""The source files that a designer is built from, found by following its imports."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from erbench import parts
from erbench.designers.base import Designer
from erbench.designers.loading.registry import BUILT_IN
from erbench.designers.loading.user_files import FILE_MODULE_PREFIX

_ROOT = Path(__file__).resolve().parents[3]
# The code of methods: the designers, their parts, and their kernels with what those are compiled from.
# The oracle and the solver are no part of a designer. The model version in a run's key answers for them.
_METHOD_CODE = (
    "erbench.designers.",
    "erbench.parts.",
    "erbench.highs.",
    *(f"erbench.kernels.{name}." for name in ("surrogate", "covers", "battery", "heap", "records")),
)
# These only list or run designers.
_FRAMEWORK = {
    _ROOT / "erbench" / f"{name}.py"
    for name in ("designers/__init__", "designers/base", "designers/loading/registry", "parts/__init__")
}
# Public names, which designers reach as attributes of a package rather than by an import of their module.
_BY_ATTRIBUTE = {name: f"erbench.{home}" for name, home in parts.HOMES.items()}
_BY_ATTRIBUTE["as_pymoo_problem"] = "erbench.parts.evolution.problem"
_BY_CALL = {"make_designer", "designer_class", "solve"}


@cache
def source_files(cls: type[Designer]) -> Mapping[Path, bytes]:
    """The files of the class and its bases, with what they import of their own project or our methods.

    They are read once for each class, so that they stay the text from which it was made.
    """
    return _with_imports([found for base in cls.__mro__ if (found := _home(base.__module__))])


def own_files(cls: type[Designer], modules: Iterable[str] = ()) -> dict[str, bytes]:
    """The user's files behind the class and these modules, by their paths from where their imports start."""
    files: dict[str, bytes] = {}
    for home in filter(None, [*_user_homes(modules), _home(cls.__module__)]):
        _, root, _ = home
        with suppress(SyntaxError):  # an editor runs the cells of a script that need not parse as a whole
            files |= _within(root, _with_imports([home]))
    return files


def files_within(folder: Path, cls: type[Designer]) -> dict[str, bytes]:
    """Those of its files that an import from this folder reaches, by their paths within it."""
    return _within(folder, source_files(cls))


def _within(folder: Path, sources: Mapping[Path, bytes]) -> dict[str, bytes]:
    files = {}
    for path, text in sources.items():
        if path.is_relative_to(folder) and _is_neighbour(path.relative_to(folder)):
            files[path.relative_to(folder).as_posix()] = text
    return files


def _is_neighbour(relative: Path) -> bool:
    """A virtual environment or a checkout of erbench may lie below the designer's folder too."""
    return relative.parts[0] != "erbench" and all(part.isidentifier() for part in relative.parts[:-1])


def user_sources(modules: Iterable[str]) -> list[bytes]:
    """The texts of those modules that are the user's own or our methods', with what they import."""
    return sorted(text.replace(b"\r\n", b"\n") for text in _with_imports(_user_homes(modules)).values())


def _user_homes(modules: Iterable[str]) -> list["_Source"]:
    pending = []
    for name in modules:
        top = name.partition(".")[0]
        with suppress(ImportError, ValueError):
            spec = find_spec(top)  # without importing it: a designer may do that only when it searches
            if spec and spec.origin and spec.has_location:
                origin = Path(spec.origin).resolve()
                root = origin.parents[spec.submodule_search_locations is not None]
                if (top == "erbench" or not _is_installed(root)) and (found := _locate(name, root, "")):
                    pending.append(found)
    return pending


def modules_named(names: Collection[str], constants: Iterable[object]) -> list[str]:
    """The modules of ours that compiled code with these names and constants reaches without an import."""
    called = constants if _BY_CALL.intersection(names) else ()
    designers = [
        BUILT_IN[text].partition(":")[0] for text in called if isinstance(text, str) and text in BUILT_IN
    ]
    return [*designers, *(module for name, module in _BY_ATTRIBUTE.items() if name in names)]


def _with_imports(pending: list["_Source"]) -> dict[Path, bytes]:
    files: dict[Path, bytes] = {}
    while pending:
        path, root, package = pending.pop()
        if path in files or path in _FRAMEWORK:
            continue
        files[path] = path.read_bytes()
        if path.suffix != ".py":
            continue
        for names in _imports(ast.parse(files[path]), path, root):
            pending += [found for name in names if (found := _locate(name, root, package))][:1]
    return files


def source_digest(cls: type[Designer]) -> str:
    """The same wherever the files lie, and whichever line endings a checkout gave them."""
    texts = sorted(text.replace(b"\r\n", b"\n") for text in source_files(cls).values())
    return hashlib.sha256(b"\0".join([cls.__qualname__.encode(), *texts])).hexdigest()[:24]


# A file, the folder from which its imports start, and the prefix of the modules that count as its own.
_Source = tuple[Path, Path, str]


def _home(module_name: str) -> _Source | None:
    top = module_name.partition(".")[0]
    file = getattr(sys.modules.get(module_name), "__file__", None)
    if top in sys.stdlib_module_names or file is None or not Path(file).is_file():
        return None
    path = Path(file).resolve()
    if top == "erbench":
        return _locate(module_name, _ROOT, "")
    depth = 0 if top.startswith(FILE_MODULE_PREFIX) else module_name.count(".") + (path.stem == "__init__")
    root = path.parents[depth]
    # The neighbours of an installed package are other people's libraries.
    return path, root, f"{top}." if _is_installed(root) else ""


def _is_installed(root: Path) -> bool:
    return root.name in ("site-packages", "dist-packages") or root == Path(sysconfig.get_path("purelib"))


def _locate(name: str, root: Path, package: str) -> _Source | None:
    top = name.partition(".")[0]
    if top == "erbench":
        root = _ROOT
        package = "erbench."  # once it is installed, its neighbours are other people's libraries
        is_own = f"{name}.".startswith(_METHOD_CODE)
    else:
        is_own = bool(name) and top not in sys.stdlib_module_names and f"{name}.".startswith(package)
    if not is_own:
        return None
    stem = root.joinpath(*name.split("."))
    paths = (stem / "__init__.py", stem.with_suffix(".py"))
    return next(((path, root, package) for path in paths if path.is_file()), None)


def _imports(tree: ast.AST, path: Path, root: Path) -> Iterator[Iterable[str]]:
    """For each import, the modules that it may mean, the likeliest first."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ([alias.name] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = path.relative_to(root).parts[: -node.level] if node.level else ()
            module = ".".join([*above, *filter(None, [node.module])])
            for alias in node.names:
                if module in ("erbench", "erbench.parts"):
                    named = _BY_ATTRIBUTE if alias.name == "*" else {alias.name} & _BY_ATTRIBUTE.keys()
                    yield from ([_BY_ATTRIBUTE[name]] for name in named)
                else:
                    yield [f"{module}.{alias.name}", module]
        elif isinstance(node, ast.Attribute) and node.attr in _BY_ATTRIBUTE:
            yield [_BY_ATTRIBUTE[node.attr]]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in _BY_CALL:
            texts = (argument.value for argument in node.args if isinstance(argument, ast.Constant))
            yield from ([BUILT_IN[text].partition(":")[0]] for text in texts if text in BUILT_IN)
