"""How the objects that users hold show themselves: briefly as text, and as a table in Jupyter."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence

from erbench.wording import some

Rows = list[tuple[str, str]]

MOST_LISTED = 12


def listed(ids: Sequence[str], most: int | None = MOST_LISTED) -> str:
    return some(ids, len(ids) if most is None else most, ",") or "none"


def as_text(rows: Rows) -> str:
    width = max(len(name) for name, _ in rows)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in rows)


def as_html(rows: Rows) -> str:
    left = 'style="text-align:left"'
    cells = (
        f"<th {left}>{html.escape(name)}</th><td {left}>{html.escape(value)}</td>" for name, value in rows
    )
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


def as_line(thing: object, **values: object) -> str:
    shown = (f"{name}={round(v, 2) if isinstance(v, float) else v!r}" for name, v in values.items())
    return f"{type(thing).__name__}({', '.join(shown)})"


class Summarised(ABC):
    @abstractmethod
    def summary_rows(self) -> Rows: ...

    def __str__(self) -> str:
        return as_text(self.summary_rows())

    def _repr_html_(self) -> str:
        return as_html(self.summary_rows())
