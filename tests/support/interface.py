"""What a release offers to programs and scripts, as data: its Python names, designers and commands.

In a release's checkout, `PYTHONPATH=. python THIS_FILE > interface.json` records it for `tests/released`.
So this module imports nothing from the tests, and only such names from erbench as every release has.
"""

import inspect
import json
import re
from functools import cache
from pathlib import Path
from typing import get_args

from typer.testing import CliRunner

import erbench
from erbench.cli.app import app


def arguments(function):
    """Those that may be given by position, or by name, and the required ones. Stars stand for any more."""
    found = {"by_position": [], "by_name": [], "required": []}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind == parameter.VAR_POSITIONAL:
            found["by_position"].append("*")
        elif parameter.kind == parameter.VAR_KEYWORD:
            found["by_name"].append("**")
        elif name != "self":
            if parameter.kind != parameter.KEYWORD_ONLY:
                found["by_position"].append(name)
            if parameter.kind != parameter.POSITIONAL_ONLY:
                found["by_name"].append(name)
            if parameter.default is parameter.empty:
                found["required"].append(name)
    return found


@cache
def members(owner):
    """The public members of a module or class, by name. A field stands as its annotation, if it has one."""
    if inspect.ismodule(owner):
        return {name: getattr(owner, name) for name in owner.__all__}
    found = {}
    for cls in reversed(owner.__mro__):
        if _is_ours(cls):
            set_on_self = re.findall(r"\bself\.(\w+)", inspect.getsource(cls))
            found = dict.fromkeys(set_on_self) | found | vars(cls) | inspect.get_annotations(cls)
    return {name: member for name, member in found.items() if not name.startswith("_")}


def leads_to(member):
    """The module or class of ours whose members come next: the member itself, its type or what it returns."""
    if inspect.ismodule(member) or _is_ours(member):
        return member
    function = as_function(member) or getattr(member, "fget", None) or getattr(member, "func", None)
    if function:
        return leads_to(function.__annotations__.get("return"))
    return next(filter(_is_ours, get_args(member)), None)


def as_function(member):
    """A function or method as it is called. None for anything else."""
    if isinstance(member, classmethod):
        return member.__get__(object)
    return member if inspect.isfunction(member) else None


def help_page(*words):
    """What `erbench WORDS --help` prints, or None if the words are refused."""
    outcome = CliRunner().invoke(app, [*words, "--help"], prog_name="erbench")
    return outcome.output if outcome.exit_code == 0 and outcome.output.startswith("Usage:") else None


def describe_command(name):
    """From its help page: the options that take a value and those that take none, and what is required."""
    described = {"options": [], "flags": [], "choices": [], "required": 0}
    for entry in re.split(r"\n  (?=\S)", help_page(name))[1:]:
        heading = re.split(r"\s\s", entry)[0]
        spellings = re.findall(r"(?<!\S)--?[a-z][\w-]*", heading)
        takes_value = not heading.split()[-1].startswith("-")
        described["options" if takes_value else "flags"] += spellings
        for choices in re.findall(r"[<\[]([\w-]+(?:\|[\w-]+)+)[>\]]", heading):
            described["choices"] += choices.split("|")
        described["required"] += bool(re.search(r"\brequired\]", entry))
    return described


def _is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith("erbench.")


def _documented_names(manual):
    """Each path from `erbench` to a member that the manual names in code, such as `evaluate.flows_frame`."""
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.DOTALL))
    words = set(re.findall(r"\w+", code))
    names = {}
    owners = {erbench: ""}
    waiting = [erbench]
    while waiting:
        owner = waiting.pop(0)
        for name, member in members(owner).items():
            if inspect.ismodule(owner) or name in words:
                path = owners[owner] + name
                function = as_function(member)
                names[path] = arguments(function) if function else None
                following = leads_to(member)
                if following and following not in owners:
                    owners[following] = f"{path}."
                    waiting.append(following)
    return names


def _designers(registry):
    described = {}
    for name, reference in registry.BUILT_IN.items():
        cls = registry.designer_class(name)
        paths = sorted({reference, f"{cls.__module__}:{cls.__name__}"})
        described[name] = {"paths": paths, "arguments": arguments(cls)}
    return described


def _record():
    try:
        from erbench.designers.loading import registry
    except ImportError:  # the first release
        from erbench.designers import registry

    pages = [Path("README.md"), *(page for page in Path("docs").glob("*.md") if page.stem != "architecture")]
    manual = "\n".join(page.read_text("utf-8") for page in pages)
    commands = re.findall(r"^  (\S+)", help_page().partition("Commands:")[2], re.MULTILINE)
    sections = {
        "names": _documented_names(manual),
        "designers": _designers(registry),
        "commands": {name: describe_command(name) for name in commands},
    }
    blocks = []
    for title, entries in sections.items():
        lines = [f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items()]
        blocks.append(f' "{title}": {{\n' + ",\n".join(lines) + "\n }")
    print("{\n" + ",\n".join(blocks) + "\n}")


if __name__ == "__main__":
    _record()
