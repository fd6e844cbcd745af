"""Whether a title or a note is known to say nothing about the size of a table's numbers.

The words here are those that are harmless. So one that is missing costs a warning, and never a wrong result.
"""

import re
from collections.abc import Collection

from erbench.instance.readers.headings.matching import DIMENSIONS, Layout, column_unit
from erbench.instance.readers.headings.units import Unit, without_clock_hour
from erbench.instance.units import unit_symbol

_HARMLESS = re.compile(
    r"the|an|of|in|on|at|by|and|for|from|to|between|with|is|are|all|(19|20)\d\d"
    r"|(table|list|sheet|data|input|note|matrix|network|draft|scenario|forecast|label|row|column|total)s?"
    r"|(link|road|motorway|highway|edge|node|zone|taz|town|station|site|charger)s?|charging"
    r"|(pair|origin|destination|id|name)s?|index"
    r"|(trip|vehicle|car|truck)s?|veh|traffic|od|coordinates|base|sum|grand|am|pm|morning|evening|peak"
)
# Dates, the number of a table, "O-D", and a cell with a share of the total.
_NUMBERING = r"#date .*|\b\d{4}-\d\d-\d\d\b|^\W*(table|sheet) ?\d+\b|\bo ?[-/\u2013] ?d\b|^\d[\d.,e+-]*%$"
_CREDIT = re.compile(r"\W*source:(.*)", re.IGNORECASE)
_OF_A_PLACE = re.compile(r"^\W*\w+( \w+)? network\b|\b(network|roads|towns) of \w+\W*\d*$")
_ALSO_NAMED = ("cost", "free_speed", "x", "y")  # a title that names other columns may set them: "New links"


def is_plain(text: str, layout: Layout, units: Collection[str | None] = ()) -> bool:
    """``units`` are those in which the table is read anyway."""
    if credit := _CREDIT.fullmatch(text):
        names = re.findall(r"\b[A-ZÀ-Ý]\w*|\b(?:a|own|survey|census|model)\b", credit[1])
        text = " ".join(
            word for word in re.findall(r"\w+", credit[1]) if word not in names or not is_plain_name(word)
        )
    rest = re.sub(_NUMBERING, " ", without_clock_hour(text[:500].lower()))
    unknown = [word for word in re.findall(r"km/h|[^\W_]+|[%‰]", rest) if not _is_known(word, layout, units)]
    if len(unknown) == 1 and _OF_A_PLACE.search(rest):  # as in "Skåne motorway network"
        word = unknown[0]
        return word.isalpha() and word.title() in text and is_plain_name(word) and not layout.name_of(word)
    return not unknown and len(text) <= 500


def _is_known(word: str, layout: Layout, units: Collection[str | None]) -> bool:
    if len(word) == 1:
        return False
    singular = re.sub("ies$", "y", word).removesuffix("s")
    columns = {layout.name_of(word), layout.name_of(singular)} & {*layout.required, *_ALSO_NAMED}
    return bool(_HARMLESS.fullmatch(word) or columns or (unit_symbol(word) or "") in units)


def is_plain_name(name: str) -> bool:
    """The name of a source or a sheet may be any word but a unit, a scale or a period."""
    words = [word for word in re.findall(r"[^\W_]+", name.lower()) if len(word) > 1]
    return all(column_unit(column, word) in (None, Unit()) for word in words for column in DIMENSIONS)
