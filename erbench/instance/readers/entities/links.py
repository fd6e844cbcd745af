"""From a table of links to checked links."""

import math

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.instance.network import Links, Nodes
from erbench.instance.parameters import Specification
from erbench.instance.readers.entities import gmns
from erbench.instance.readers.entities.directions import DirectedValues, directed_values
from erbench.instance.readers.entities.link_performance import capacity_and_time, marked_closed
from erbench.instance.readers.headings.columns import GMNS_LINKS
from erbench.instance.readers.problems import quoted, warn
from erbench.instance.readers.tables.cell_parsing import BLANKS, TRUTH, as_word
from erbench.instance.readers.tables.ids import refuse_repeats, with_defaults
from erbench.instance.readers.tables.values import Values
from erbench.instance.units import METRES
from erbench.wording import counted, some

LARGEST_POWER = 100  # beyond it, an overloaded link's time overflows
STEEPEST_RATIO = 0.3  # hardly any road is steeper, and hardly any network is flatter than as many percent


def build_links(
    values: Values, ends: tuple[list[str], list[str]], nodes: Nodes, spec: Specification, config: gmns.Config
) -> tuple[Links, Ints]:
    """The links, and the row that each came from."""
    directed = directed_values(values, ends, spec.network.direction)
    rows, back = directed.rows, directed.back
    stated_length = directed.numbers("length", 0.0)
    if (unmeasured := directed.blanks("length")).any():
        directed.require("length", unmeasured & ~marked_closed(directed, spec.network))
    capacity, time = capacity_and_time(directed, stated_length, spec.network, config)
    length = stated_length * (METRES[spec.network.length_unit] / METRES[spec.rate_unit])
    power = directed.numbers("power", 4.0)
    for column, holds in directed.columns("power"):
        faulty = np.isin(np.arange(len(values.table)), rows[holds & (power > LARGEST_POWER)])
        values.refuse(column, faulty, f"is larger than the limit of {LARGEST_POWER}")
    new, built = _flags_unless_other(values, "new"), _flags_unless_other(values, "built")
    values.refuse(
        "built",
        new & built,
        "says that a new link is electrified already. Put 0 under 'new' if it exists, else under 'built'",
    )
    index = {node: position for position, node in enumerate(nodes.ids)}
    first, second = (np.array([index.get(node, -1) for node in end], dtype=np.int64)[rows] for end in ends)
    project = values.ids("project", required=False)
    links = Links(
        ids=_link_ids(directed, ends),
        tail=np.where(back, second, first),
        head=np.where(back, first, second),
        free_flow_time=time,
        capacity=capacity,
        length=length,
        b=directed.numbers("b", 0.15),
        power=power,
        grade=_grade(directed, spec),
        width=directed.numbers("width"),
        consumption=directed.numbers("consumption", signed=True, length=length),
        cost=directed.numbers(gmns.cost_column(values.table), length=length),
        candidate=values.flags("candidate", True)[rows],
        project=tuple(project[row] for row in rows.tolist()),
        new=new[rows] if new.any() else None,
        built=built[rows] if built.any() else None,
    )
    return links, rows


def _flags_unless_other(values: Values, name: str) -> Bools:
    """A list of roads may have a column of this name with another meaning, such as the year of building."""
    words = set(map(as_word, set(values.table.columns.get(name, ())))) - BLANKS
    if words and words.isdisjoint(TRUTH):
        heading = quoted(values.table.headings[name])
        warn(f"{values.table.source}: ignored the column {heading}, as it holds no 1 or 0 (or yes or no).")
        return np.zeros(len(values.table), dtype=bool)
    return values.flags(name, False)


def _link_ids(directed: DirectedValues, ends: tuple[list[str], list[str]]) -> tuple[str, ...]:
    """The reverse of a link with the id 7 has the id 7:r."""
    values, rows = directed.values, directed.rows.tolist()
    ids = _with_shared_ids_told_apart(values, ends, np.bincount(rows) == 1)
    refuse_repeats(values, ids)
    if values.table.layout is GMNS_LINKS:
        ids = with_defaults(ids, [f"{start}-{end}" for start, end in zip(*ends, strict=True)])
    second = np.diff(rows, prepend=-1) == 0
    taken = set(ids)
    clash = np.zeros(len(ids), dtype=bool)
    clash[[row for row in directed.rows[second].tolist() if f"{ids[row]}:r" in taken]] = True
    values.refuse("id", clash, "is undirected, but another link has the id of its reverse (with ':r')")
    given = [
        ids[row] + (":r" if again and ids[row] else "")
        for row, again in zip(rows, second.tolist(), strict=True)
    ]
    defaults = [
        f"{ends[back][row]}-{ends[not back][row]}"
        for row, back in zip(rows, directed.back.tolist(), strict=True)
    ]
    return tuple(with_defaults(given, defaults))


def _with_shared_ids_told_apart(
    values: Values, ends: tuple[list[str], list[str]], one_way: Bools
) -> list[str]:
    """Many tables give both directions of a road one id. Rows of quite different lengths are not one road."""
    ids = values.ids("id", required=False)
    taken = set(ids)
    if len(taken) == len(ids):
        return ids
    first: dict[str, int] = {}
    shared, lengths = [], values.quietly().numbers("length", 0.0)
    for row, name in enumerate(ids):
        other = first.setdefault(name, row)
        opposite = other != row and (ends[0][row], ends[1][row]) == (ends[1][other], ends[0][other])
        opposite = opposite and math.isclose(lengths[row], lengths[other], rel_tol=0.25)
        if name and opposite and one_way[row] and one_way[other] and f"{name}:r" not in taken:
            ids[row] = f"{name}:r"
            taken.add(ids[row])
            shared.append(quoted(name))
    if shared:
        warn(
            f"{values.table.source}: both directions share {counted(len(shared), 'id')} ({some(shared)}). "
            "The second row of each has ':r' added to its id."
        )
    return ids


def _grade(directed: DirectedValues, spec: Specification) -> Floats:
    """In percent. OSMnx, and some surveys, give rise over run."""
    table, setting = directed.values.table, spec.network.grade_unit
    grade = directed.numbers("grade", 0.0, signed=True)
    slopes = np.sort(np.abs(grade[grade != 0]))
    stated = any(
        table.unit(column).dimension or any(str(cell).endswith("%") for cell in set(table.columns[column]))
        for column, _ in directed.columns("grade")
    )
    if stated or not len(slopes):
        return grade
    if setting is None:
        gentle = slopes[len(slopes) // 2] <= STEEPEST_RATIO
        osmnx = "grade_abs" in directed or "osmid" in directed
        certain = False
        if "grade_abs" in directed:  # OSMnx writes both, so they differ once 'grade' has been converted
            size = directed.values.quietly().numbers("grade_abs")[directed.rows]
            osmnx = not np.isclose(np.abs(grade), 100 * size, rtol=0.05)[grade != 0].all()
            certain = gentle or not osmnx
        setting = "ratio" if osmnx and gentle else "percent"
        grades_matter = any(vehicle.grade_consumption for vehicle in spec.vehicles)
        doubtful = osmnx or (slopes[-1] <= STEEPEST_RATIO and grades_matter)
        if doubtful and not certain:
            reading = "rise over run, as OSMnx gives them" if setting == "ratio" else "percent"
            warn(
                f"{table.source}: grades of up to {slopes[-1]:g} were read as {reading}. Set "
                'network.grade_unit to "percent" or "ratio" (rise over run) to confirm or change that.'
            )
    return grade * 100 if setting == "ratio" else grade
