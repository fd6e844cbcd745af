"""Quote whatever a table says about its numbers that had no effect on how they were read."""

import re

from erbench.instance.parameters import Network
from erbench.instance.readers.entities.periods import demand_period, hours_of
from erbench.instance.readers.headings.matching import base_name
from erbench.instance.readers.headings.units import spans_other_than_an_hour
from erbench.instance.readers.problems import quoted, warn
from erbench.instance.readers.tables.plain_text import is_plain, is_plain_name
from erbench.instance.readers.tables.table import Table
from erbench.wording import some

_PER_PERIOD = ("demand", "capacity", "vdf_cap1")
_YES_OR_NO = ("candidate", "new", "built", "through", "centroid", "directed", "two_way", "one_way")
_USUAL_CODES = re.compile(
    r"1 ?= ?(yes|true)|0 ?= ?(no|false)|(?<!= )(?<!=)\b(yes|no|y|n|true|false|[01]|or)\b(?! ?=)"
)
_CONFIRM = 'network.notes = "ignore" confirms this reading.'


def check_text(table: Table, network: Network) -> None:
    texts = [*_unused_titles(table, network), *_headings_not_fully_used(table)]
    table.unused_text = list(dict.fromkeys(texts))
    if not texts or _is_settled(table, network):
        return
    said = some(list(map(quoted, table.unused_text)), 10)
    if table.layout.kind == "demand":
        scale = table.unit("demand").scale
        size = "taken as they stand" if scale == 1 else f"multiplied by {scale:,.0f}"
        period = f" {demand_period(table)}" if hours_of(table.unit("demand")) else ""
        warn(
            f"{table.source}: the numbers were {size} and read as vehicles{period}, although it says {said}. "
            "If that changes their scale or their period, set network.demand_scale. A scale of 1 confirms "
            "this reading."
        )
    else:
        warn(
            f"{table.source}: the numbers were read by their headings and instance.toml alone, although it "
            f"says {said}. If that gives a column its unit, set network.headings, as in "
            f'{{ "cost" = "cost (thousands)" }}. {_CONFIRM}'
        )


def _is_settled(table: Table, network: Network) -> bool:
    """Whether the user has answered the warning, or has stated the unit of a column that we knew already."""
    if network.notes or (table.layout.kind == "demand" and network.scale_is_set):
        return True
    return any(
        table.layout.name_of(table.headings[name]) == name and table.units.get(name) for name in table.renamed
    )


def _unused_titles(table: Table, network: Network) -> list[str]:
    layout = table.layout
    units = () if layout.kind == "demand" else (network.time_unit, network.length_unit, network.speed_unit)
    titles = [title for title in table.titles if not is_plain(title, layout, units)]
    one_word = " " not in table.sheet
    if not (is_plain(table.sheet, layout, units) or (one_word and is_plain_name(table.sheet))):
        titles.append(table.sheet)
    return titles


def _headings_not_fully_used(table: Table) -> list[str]:
    """A unit that cannot be converted is an error. These are the parts of a heading that are no units."""
    found = []
    for name, text in table.units.items():
        if base_name(name) in _PER_PERIOD:
            stated = text if name in table.renamed else f"{table.headings.get(name)} {text}"
            unused = spans_other_than_an_hour(stated) and not hours_of(table.unit(name))
        else:
            unused = name in _YES_OR_NO and not is_plain(_USUAL_CODES.sub(" ", text.lower()), table.layout)
        if unused:
            heading = table.headings[name]
            found.append(
                heading
                if text in heading.lower() or spans_other_than_an_hour(heading)
                else f"{heading}: {text}"
            )
    return found
