"""Which ways each row of a table of links runs, and the values of each direction."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.readers.headings.columns import GMNS_LINKS
from erbench.instance.readers.headings.matching import SIDES, bare_name
from erbench.instance.readers.problems import quoted, warn
from erbench.instance.readers.tables.cell_parsing import BLANKS, TRUTH, as_word
from erbench.instance.readers.tables.values import Values
from erbench.wording import counted, some

FORWARD, BOTH, BACKWARD, UNSAID = 1, 0, -1, 9
DIRECTION_COLUMNS = ("directed", "two_way", "one_way", "direction", "dir_flag")  # the first has the last word
_WORDS = (
    dict.fromkeys(("forward", "ab", "ft", "oneway", "1way", "one", "single"), FORWARD)
    | dict.fromkeys(
        ("both", "b", "twoway", "2way", "two", "bothways", "bothdirections", "bidirectional"), BOTH
    )
    | dict.fromkeys(("-1", "backward", "reverse", "ba", "tf"), BACKWARD)
)
_CODES = {"1": FORWARD, "0": BOTH, "2": BOTH}
_SETTLE = 'set network.direction: "as-marked" follows the column, and "one-way" takes each row as it stands'


@dataclass(frozen=True)
class DirectedValues:
    """The links that the rows give. A two-way row gives its own direction, and then the reverse."""

    values: Values
    rows: Ints
    back: Bools  # from the row's second node to its first

    def __contains__(self, name: str) -> bool:
        return any(column in self.values for column in (name, f"{name}_ab", f"{name}_ba"))

    def quietly(self) -> "DirectedValues":
        return DirectedValues(self.values.quietly(), self.rows, self.back)

    def columns(self, name: str) -> list[tuple[str, Bools]]:
        """The columns that may hold this value, each with the links whose value it does hold."""
        rest, found = np.ones(len(self.rows), dtype=bool), []
        for column, chosen in ((f"{name}_ab", ~self.back), (f"{name}_ba", self.back), (name, rest)):
            if column in self.values:
                found.append((column, chosen & rest & ~self.values.blanks(column)[self.rows]))
                rest &= ~found[-1][1]
        return found

    def numbers(
        self,
        name: str,
        default: float = math.nan,
        *,
        only: Bools | None = None,
        signed: bool = False,
        infinite: bool = False,
        length: Floats | None = None,
    ) -> Floats:
        """The links outside ``only`` have no use for the value, so their cells may hold anything."""
        result = np.full(len(self.rows), default)
        for column, holds in self.columns(name):
            chosen = holds if only is None else holds & only
            if only is None or chosen.any():
                by_row = None if length is None else self._by_row(length, chosen, math.nan)
                wanted = self._by_row(chosen, chosen, False)
                read = self.values.numbers(
                    column, default, only=wanted, signed=signed, infinite=infinite, length=by_row
                )
                downhill = -1 if column == "grade" else 1
                result[chosen] = (read[self.rows] * np.where(self.back, downhill, 1))[chosen]
        return result

    def blanks(self, name: str) -> Bools:
        blank = np.ones(len(self.rows), dtype=bool)
        for _, holds in self.columns(name):
            blank &= ~holds
        return blank

    def require(self, name: str, missing: Bools, remedy: str = "") -> None:
        """Record the links that need this value and have none."""
        values = self.values
        for side, chosen in zip(SIDES, (~self.back, self.back), strict=True):
            column = next((one for one in (f"{name}_{side}", name) if one in values), None)
            faulty = self._by_row(missing, missing & chosen, False)
            if column and faulty.any():
                values.refuse(column, faulty, f"gives no number, and one is needed{remedy}")
            elif faulty.any():
                wanted = f"{name}_{side}" if name in self else name
                cause = f"this link needs a column '{wanted}'{remedy}.{values.table.guess_at(name)}"
                values.problems.add(values.table.place(int(faulty.argmax())), cause)
            if column in (name, None):  # one message for a row, whichever of its links lacks the value
                missing = (
                    missing & ~faulty[self.rows] & (column is not None or name in self or not faulty.any())
                )

    def _by_row(self, of_links: Floats | Bools, chosen: Bools, empty: float) -> np.ndarray:
        by_row = np.full(len(self.values.table), empty)
        by_row[self.rows[chosen]] = of_links[chosen]
        return by_row


def directed_values(values: Values, ends: tuple[list[str], list[str]], setting: str | None) -> DirectedValues:
    ways = np.full(len(values.table), UNSAID)
    if setting != "one-way":
        certain = _said_by(values, "directed", setting) if "directed" in values else ways
        ways, cause = _marked(values, certain.copy(), setting)
        if setting == "two-way":
            ways, cause = np.where(ways == UNSAID, BOTH, ways), cause or "network.direction"
        if setting != "as-marked":
            _spare_listed_reverses(values, ends, ways, certain, cause)
    rows = np.repeat(np.arange(len(ways)), 1 + (ways == BOTH))
    return DirectedValues(values, rows, (np.diff(rows, prepend=-1) == 0) | (ways[rows] == BACKWARD))


def _marked(values: Values, ways: Ints, setting: str | None) -> tuple[Ints, str]:
    """Fill in what the columns say, and name the first column that has said it."""
    causes = []
    for name in DIRECTION_COLUMNS[1:]:
        if name in values and (ways == UNSAID).any():
            ways = np.where(ways == UNSAID, _said_by(values, name, setting), ways)
            causes.append(f"column {quoted(values.table.headings[name])}")
    reverse = [name for name in values.table.columns if name.endswith("_ba")]
    if reverse and (ways == UNSAID).any():
        filled = np.any([~values.blanks(name) for name in reverse], axis=0)
        ways = np.where((ways == UNSAID) & filled, BOTH, ways)
        causes.append(f"column {quoted(values.table.headings[reverse[0]])}")
    return ways, causes[0] if causes else ""


def _said_by(values: Values, name: str, setting: str | None) -> Ints:
    table = values.table
    if name == "directed":
        return np.where(values.blanks(name), UNSAID, np.where(values.flags(name, True), FORWARD, BOTH))
    words = {cell: as_word(cell) for cell in set(table.columns[name])}
    words = {
        cell: word if word == "-1" else word.replace("-", "").replace(" ", "") for cell, word in words.items()
    }
    filled = set(words.values()) - BLANKS
    if name in ("direction", "dir_flag"):
        meanings = _WORDS | _CODES
    else:
        # As with a tick box, an empty cell says no.
        yes, no = (BOTH, FORWARD) if name == "two_way" else (FORWARD, BOTH)
        meanings = _WORDS | {"2": BOTH} | {word: yes if truth else no for word, truth in TRUTH.items()}
        meanings |= dict.fromkeys(BLANKS, no) if filled else {}
        if filled & {"ft", "tf"}:
            del meanings["n"]  # ArcGIS: no travel at all
    if "b" in filled:
        meanings |= {"f": FORWARD, "t": BACKWARD}  # Geofabrik's shapefiles
    heading = quoted(table.headings[name])
    labels = name == "direction" and (
        "=" in table.units.get(name, "") or len(filled - set(meanings)) > len(filled) / 2
    )
    if labels:  # such as northbound and southbound
        if setting is None:
            warn(
                f"{table.source}: column {heading} was not used, so each row runs one way. Its codes should "
                'be 1 (one way), 0 (both) and -1 (reverse). Set network.direction to "one-way" or '
                '"two-way".'
            )
        return np.full(len(table), UNSAID)
    ways = np.array([meanings.get(words[cell], UNSAID) for cell in table.columns[name]])
    strange = np.array(
        [words[cell] in filled and words[cell] not in meanings for cell in table.columns[name]]
    )
    expected = "yes or no" if name.endswith("_way") else "1 (one way), 0 (both ways) or -1 (reverse)"
    values.refuse(
        name, strange, f'should be {expected}. To leave the column out, set network.direction = "one-way"'
    )
    if name == "dir_flag" and setting != "as-marked":
        ways = _dir_flag(values, ways, setting)
    table.used.add(name)
    return ways


def _dir_flag(values: Values, ways: Ints, setting: str | None) -> Ints:
    """To DTALite, dir_flag is the direction of travel. To GMNS, it is the order of a link's shape points."""
    table = values.table
    standard = "directed" in values
    unsaid = values.blanks("directed")
    if standard or any("geometry" in bare_name(heading) for heading in table.unknown):
        if (ways == BACKWARD).any() and not standard and setting is None:
            warn(
                f"{table.source}: a dir_flag of -1 was taken to reverse only a link's geometry, as in GMNS. "
                f"If it reverses the link, as in DTALite, {_SETTLE}."
            )
        ways = np.where(ways == BACKWARD, FORWARD, ways)
    if setting is None and ((ways == BOTH).all() or standard) and (unsaid & (ways == BOTH)).any():
        warn(
            f"{table.source}: a dir_flag of 0 was read as both ways, as in DTALite. In GMNS it may just "
            f"mean that a link has no geometry. To settle that, {_SETTLE}."
        )
    return ways


def _spare_listed_reverses(
    values: Values, ends: tuple[list[str], list[str]], ways: Ints, certain: Ints, cause: str
) -> None:
    """A table may mark a road as two-way and yet give each direction a row, as OSMnx does."""
    marked = np.flatnonzero((ways == BOTH) | (ways == BACKWARD)).tolist()
    if not marked:
        return
    table = values.table
    lengths = values.quietly().numbers("length", 0.0)
    by_ends = defaultdict(list)
    for row, pair in enumerate(zip(*ends, strict=True)):
        by_ends[pair].append(row)
    opposite = {row: by_ends.get((ends[1][row], ends[0][row]), []) for row in marked}
    loops = {row for row in marked if ends[0][row] == ends[1][row]}
    listed = [row for row in marked if row not in loops and opposite[row]]
    if len(listed) < len(marked) - len(loops):  # then a row back may be another road, if its length differs
        listed = [row for row in listed if np.isclose(lengths[opposite[row]], lengths[row], rtol=0.01).any()]
    if doubled := [table.line(row) for row in listed if certain[row] == BOTH]:
        if table.layout is GMNS_LINKS:
            warn(
                f"{table.source}: {counted(len(doubled), 'undirected link')} ({some(doubled)}) got a "
                f"reverse, although another row goes back already. To settle that, {_SETTLE}."
            )
            listed = [row for row in listed if certain[row] != BOTH]
        cause = cause or "column 'directed'"
    if listed:
        ways[listed] = FORWARD
        warn(
            f"{table.source}: by {cause}, {counted(len(listed), 'row')} would give a link back that has its "
            f"own row ({some([table.line(row) for row in listed])}), so none was added. To settle that, "
            f"{_SETTLE}."
        )
