"""What a report says, apart from the format in which it is written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from erbench.report.tables import Table


@dataclass(frozen=True)
class Plot:
    name: str  # of its files
    caption: str
    draw: Callable[[], Figure]  # called only if the plot is written, since drawing takes most of the time
    wide: bool = False  # too wide to stand beside another in the Markdown summary


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["str | Code | Table | Plot | Section"]  # a string is a paragraph of plain text
    long: bool = False  # folded on the page, and left out of the Markdown summary


Block = str | Code | Table | Plot | Section


@dataclass(frozen=True)
class Document:
    title: str
    description: str
    scope: str
    answer: Sequence[str]
    cautions: Sequence[str]
    sections: Sequence[Section]
    failures: Sequence[str] = ()  # what could not be made or written


def leaves(blocks: Sequence[Block], *, long: bool = True) -> list[Block]:
    """Every block but the sections themselves, in reading order, with or without the long ones."""
    found: list[Block] = []
    for block in blocks:
        if long or not (isinstance(block, Section | Table) and block.long):
            found += leaves(block.blocks, long=long) if isinstance(block, Section) else [block]
    return found


def in_rows(blocks: Sequence[Block]) -> list[Block | list[Plot]]:
    """The blocks, with neighbouring plots gathered so that they can stand side by side."""
    rows: list[Block | list[Plot]] = []
    for block in blocks:
        if not isinstance(block, Plot):
            rows.append(block)
        elif rows and isinstance(rows[-1], list):
            rows[-1].append(block)
        else:
            rows.append([block])
    return rows


def with_replaced(sections: Sequence[Section], replacements: Sequence[tuple[Block, str]]) -> list[Section]:
    """With a paragraph in place of each of the given blocks."""

    def replaced(block: Block) -> Block:
        if isinstance(block, Section):
            return with_replaced([block], replacements)[0]
        return next((paragraph for old, paragraph in replacements if old is block), block)

    return [Section(one.title, [replaced(block) for block in one.blocks], one.long) for one in sections]


def without_empty(sections: Sequence[Section]) -> list[Section]:
    """Drop empty paragraphs and tables, and sections that are then left with nothing."""
    kept = []
    for section in sections:
        blocks: list[Block] = []
        for block in section.blocks:
            if isinstance(block, Section):
                blocks += without_empty([block])
            elif block.rows if isinstance(block, Table) else block:
                blocks.append(block)
        if blocks:
            kept.append(Section(section.title, blocks, section.long))
    return kept
