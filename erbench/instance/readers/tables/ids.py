"""Ids that must be unique in their table, and the defaults of links and stations."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from erbench.instance.readers.tables.values import Values


def refuse_repeats(values: Values, ids: Sequence[str]) -> None:
    first: dict[str, int] = {}
    repeated = np.array(
        [first.setdefault(name, row) != row and name != "" for row, name in enumerate(ids)], bool
    )
    values.refuse("id", repeated, lambda row: f"is a duplicate id: see {values.table.line(first[ids[row]])}")


def with_defaults(given: Sequence[str], defaults: Sequence[str], reserved: Collection[str] = ()) -> list[str]:
    """An empty id takes its default, followed by #2, #3 and so on where that is taken."""
    ids, taken = list(given), {*given, *reserved}
    seen: Counter[str] = Counter()
    for row, plain in enumerate(defaults):
        while not ids[row]:
            seen[plain] += 1
            default = plain if seen[plain] == 1 else f"{plain}#{seen[plain]}"
            if default not in taken:
                ids[row] = default
                taken.add(default)
    return ids
