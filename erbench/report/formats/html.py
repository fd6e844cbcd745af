"""The report as one HTML file, with its figures inside and no scripts."""

from collections.abc import Mapping
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from erbench.report.document import Document, in_rows
from erbench.report.escaping import printable
from erbench.report.figures.saving import RenderedPlot

MOST_ROWS = 400  # of one table; its files hold the rest


def page_html(document: Document, rendered_plots: Mapping[str, RenderedPlot]) -> str:
    environment = Environment(
        loader=PackageLoader("erbench.report.formats"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "in_rows": in_rows,
        "kind": lambda block: type(block).__name__,
        "printable": printable,
        "data_url": _data_url,
    }
    template = environment.get_template("page.html")
    return template.render(document=document, rendered_plots=rendered_plots, most_rows=MOST_ROWS)


def _data_url(svg: str) -> str:
    """As an image, a figure can run nothing, and its ids cannot clash with another's."""
    return "data:image/svg+xml," + quote(svg, safe=" =:/;,()!*")
