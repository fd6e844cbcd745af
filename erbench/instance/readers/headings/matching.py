"""Which column a heading names, and what it says besides."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from erbench.instance.readers.headings.units import Unit, parse_unit
from erbench.instance.units import unit_symbol

# The dimensions of the units that each column of numbers may state. Nothing stands for a plain number.
DIMENSIONS = {
    "length": ("length",),
    "width": ("length",),
    **dict.fromkeys(("free_flow_time", "vdf_fftt1", "stop_time", "fallback_penalty"), ("time",)),
    "free_speed": ("length/time",),
    **dict.fromkeys(("capacity", "vdf_cap1", "demand"), ("/time", "time")),
    "grade": ("ratio", "angle"),
    "consumption": ("energy/length", "length/energy", "energy"),
    **dict.fromkeys(("cost", "build_cost"), ("money", "money/length", "/length")),
    **dict.fromkeys(("reserve", "energy"), ("energy", "ratio")),
    "b": ("ratio",),
    **dict.fromkeys(("power", "lanes"), ()),
    **dict.fromkeys("xy", ("length", "angle")),
}
SIDES = ("ab", "ba")  # from the first node to the second, and back
_AMOUNTS = ("cost", "build_cost", "demand")
_QUALIFIERS = ("daily", "hourly", "weekly", "annual", "yearly", "total", "lane", "am", "pm", "peak", "truck")
_BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
_SIDE = re.compile(r"(?<![^\W_])(ab|ba)(?![^\W_])")
# The ranks of a heading that is a column's name as it stands, its name respelled, an alias, or a weak alias.
EXACT, NAME, ALIAS, WEAK = 1, 2, 3, 10


class Match(NamedTuple):
    name: str
    rank: int  # of several headings for one column, the lowest wins
    unit: str  # what the heading says besides the name


@dataclass(frozen=True, eq=False)
class Layout:
    kind: str
    aliases: Mapping[str, str]  # column name: other headings, in lower case and without separators
    required: tuple[str, ...]
    others: str = ""  # a pattern for the further columns of a standard, which need no warning
    weak_aliases: Mapping[str, str] = field(default_factory=dict)  # for want of any other, best first
    sided: tuple[str, ...] = ()  # may be given for each direction, as in capacity_ab and capacity_ba
    replaceable: tuple[str, ...] = ()  # required, unless another column or a setting stands in

    def name_of(self, heading: str) -> str | None:
        match = _match(self, heading)
        return match.name if match else None

    def matches(self, headings: Sequence[str]) -> list[Match | None]:
        matches = [_match(self, heading) for heading in headings]
        keys = list(map(bare_name, headings))
        named = {match.name for match in matches if match}
        if self.kind == "links" and not named & {"from", "to"} and {"a", "b"} <= set(keys):
            for key, name in (("a", "from"), ("b", "to")):  # Cube's B is a node, not BPR's b
                matches[keys.index(key)] = Match(name, 0, "")
        if self.kind == "nodes" and "name" in keys:  # that column is the id only for want of a better one
            place = keys.index("name")
            best_id = min((match.rank for match in matches if match and match.name == "id"), default=0)
            if (weak := matches[place]) and best_id < weak.rank:
                matches[place] = weak._replace(name="name")
        lesser = self._lesser_aliases(keys)
        return [
            match._replace(rank=ALIAS + 1) if match and match.rank == ALIAS and key in lesser else match
            for match, key in zip(matches, keys, strict=True)
        ]

    def _lesser_aliases(self, keys: Sequence[str]) -> set[str]:
        """These give way to another alias: "u" without "v" to "start" with "end", and metres to degrees."""
        partners = zip(self.aliases.get("from", "").split(), self.aliases.get("to", "").split(), strict=True)
        return {
            "easting",
            "northing",
            *(key for pair in partners if not set(pair) <= set(keys) for key in pair),
        }

    def resembling(self, name: str, headings: Sequence[str]) -> list[str]:
        """The headings that have one of the column's names among their words, such as "Edge Length"."""
        found = []
        for heading in headings:
            words = re.findall(r"[^\W_]+", _spaced(_BRACKETED.sub(" ", heading)))
            runs = ["".join(words[start : start + size]) for start in range(len(words)) for size in (1, 2, 3)]
            if any(len(run) > 1 and _keys(self).get(run, ("",))[0] == name for run in runs):
                found.append(heading)
        return found

    def uncut(self, heading: str) -> str | None:
        """The column whose name gives this heading when it is cut to ten letters, as shapefiles do."""
        names = [*self.aliases, *(f"{name}_{side}" for name in self.sided for side in SIDES)]
        return next((name for name in names if len(name) > 10 and name[:10] == heading.lower()), None)

    def names(self, headings: Sequence[str]) -> list[str | None]:
        return [match.name if match else None for match in self.matches(headings)]

    def missing(self, headings: Sequence[str]) -> list[str]:
        present = {base_name(name) for name in self.names(headings) if name}
        if "free_speed" in present:
            present.add("free_flow_time")
        return [name for name in self.required if name not in present]

    def fit(self, headings: Sequence[str]) -> float:
        """The share of the required columns that are present."""
        return 1 - len(self.missing(headings)) / len(self.required)


def base_name(name: str) -> str:
    """Without the direction: capacity for capacity_ab."""
    return name.removesuffix("_ab").removesuffix("_ba")


def column_unit(name: str, text: str) -> Unit | None:
    """The unit that the text states, if it is understood and suits the column."""
    name = base_name(name)
    unit = parse_unit(text, amount=name in _AMOUNTS)
    if unit is None or unit.dimension not in ("", *DIMENSIONS.get(name, ())):
        return None
    return unit if unit.per_lane is None or name in ("capacity", "lanes") else None


@lru_cache(maxsize=4096)
def bare_name(heading: str) -> str:
    """A heading such as "Length (km)" or "length_km" without its separators and its unit."""
    words = re.findall(r"[^\W_]+", _BRACKETED.sub(" ", _normal(heading).lower()))
    return "".join(words[:-1] if len(words) > 1 and unit_symbol(words[-1]) else words)


def _normal(heading: str) -> str:
    return unicodedata.normalize("NFKC", re.sub("10([³⁶⁹])", r"10^\1", heading[:200]))


def _spaced(text: str) -> str:
    """In lower case, with the words of "FreeFlowTime" apart."""
    return re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=AB|BA)(?=[A-Z][a-z])", " ", text).lower()


@lru_cache(maxsize=8192)
def _match(layout: Layout, heading: str) -> Match | None:
    text = _normal(heading)
    spaced = _spaced(text)
    if text.lower().endswith("_a") and layout.uncut(text):
        return None  # that "a" is no year
    if (side := _SIDE.search(spaced)) and layout.sided:
        match = _match_words(layout, _SIDE.sub(" ", spaced, count=1))
        return (
            match._replace(name=f"{match.name}_{side[1]}") if match and match.name in layout.sided else None
        )
    match = _match_words(layout, text.lower()) or _match_words(layout, spaced)
    if match is None:
        first, _, rest = re.sub(r"[\s_]+", " ", spaced.strip()).partition(" ")
        if first in _QUALIFIERS and (match := _match_words(layout, f"{rest} ({first})")):  # "Daily trips"
            return (
                match._replace(rank=WEAK * 9)
                if match.name in set(layout.required) & set(DIMENSIONS)
                else None
            )
    elif match.name == "power" and re.search(r"\b[km]w\b", match.unit):
        return None  # a charger's power, and not the exponent of the BPR function
    elif text.strip().lower() == match.name:
        return match._replace(rank=EXACT)
    return match


def _match_words(layout: Layout, text: str) -> Match | None:
    """The longest run of leading words that names a column, where the rest can be its unit."""
    brackets = " ".join(_BRACKETED.findall(text))
    bare = _BRACKETED.sub(" ", text)
    words = list(re.finditer(r"[^\W_]+", bare))
    for count in range(min(len(words), 6), 0, -1):
        found = _keys(layout).get("".join(word[0] for word in words[:count]))
        if found is None:
            continue
        name, rank = found
        signs = re.sub("[^%‰°€$£¥₹]", "", bare[: words[count - 1].end()])
        rest = bare[words[count - 1].end() :]
        if count == len(words):
            rest = re.sub("[^%‰°€$£¥₹]", "", rest)
        else:
            rest = rest.lstrip(" _")
            if rest[0] == "/" and not column_unit(name, rest):  # as in "length/km"
                rest = rest[1:]
            unit = column_unit(name, rest)
            if unit is None or (unit == Unit() and name not in layout.required):
                continue
            if not (count == len(words) - 1 and unit_symbol(words[-1][0])):
                rank += 2  # below every heading that is just a name and a unit's symbol
        return Match(name, rank, " ".join(f"{signs} {rest} {brackets}".split()))
    return None


@lru_cache
def _keys(layout: Layout) -> dict[str, tuple[str, int]]:
    keys = {
        key: (name, WEAK + 3 * place)
        for name, others in layout.weak_aliases.items()
        for place, key in enumerate(others.split())
    }
    keys |= {key: (name, ALIAS) for name, others in layout.aliases.items() for key in others.split()}
    return keys | {name.replace("_", ""): (name, NAME) for name in layout.aliases}
