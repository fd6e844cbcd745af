"""The kinds of project, which `road.build` chooses from."""

import re
from typing import Any

ROADS = "roads"
STATIONS = "stations"
NEW_LINKS = "new-links"
ALL_KINDS = (ROADS, STATIONS, NEW_LINKS)


def chosen_kinds(value: Any) -> tuple[str, ...]:
    """From a list, or from text such as "roads+stations". They come in one order, however they are given."""
    given = re.findall(r"[\w-]+", value) if isinstance(value, str) else value
    if not (isinstance(given, list | tuple) and given and all(kind in ALL_KINDS for kind in given)):
        raise ValueError(f"should list one or more of '{ROADS}', '{STATIONS}' and '{NEW_LINKS}'")
    return tuple(kind for kind in ALL_KINDS if kind in given)
