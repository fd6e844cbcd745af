"""The report as Markdown, without its long tables and with only the instances that are shown in detail."""

from collections.abc import Iterator, Sequence

from erbench.report.document import Block, Code, Document, Plot, Section, in_rows
from erbench.report.escaping import markdown
from erbench.report.tables import Table


def summary_markdown(document: Document) -> str:
    parts = [
        f"# {markdown(document.title)}",
        f"{document.scope}, each in [results.csv](results.csv). {markdown(document.description)}".strip(),
        *(f"> **This report is incomplete.** {markdown(failure)}" for failure in document.failures),
        *map(markdown, document.answer),
        *(f"> {markdown(caution)}" for caution in document.cautions),
        *_parts(document.sections, level=2),
    ]
    return "\n\n".join(parts) + "\n"


def _parts(blocks: Sequence[Block], level: int) -> Iterator[str]:
    for block in in_rows(blocks):
        if isinstance(block, list):
            yield from _figures(block)
        elif isinstance(block, str):
            yield markdown(block)
        elif isinstance(block, Code):
            yield "\n".join(f"    {line}" for line in block.text.splitlines())
        elif isinstance(block, Table) and not block.long:
            yield f"{markdown(block.caption)}\n\n{block.markdown().rstrip()}"
        elif isinstance(block, Section) and not block.long:
            yield f"{'#' * level} {markdown(block.title)}"
            yield from _parts(block.blocks, level + 1)


def _figures(plots: Sequence[Plot]) -> Iterator[str]:
    """Two abreast unless one is wide, each above its caption."""
    pairs: list[list[Plot]] = []
    for plot in plots:
        if pairs and len(pairs[-1]) == 1 and not pairs[-1][0].wide and not plot.wide:
            pairs[-1].append(plot)
        else:
            pairs.append([plot])
    for pair in pairs:
        rows = [
            [f"![{plot.name}](figures/{plot.name}.svg)" for plot in pair],
            [":-:" for _ in pair],
            [markdown(plot.caption) for plot in pair],
        ]
        yield "\n".join(f"| {' | '.join(row)} |" for row in rows)
