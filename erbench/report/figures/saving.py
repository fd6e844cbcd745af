"""Draw a plot once, and turn it into SVG and PDF."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from erbench.report.document import Plot
from erbench.report.figures.style import THEME

_LEAST_WIDTH = 4.2  # inches; figures of one width keep one size of type when a page scales them


class RenderedPlot(NamedTuple):
    svg: str
    pdf: bytes | None
    width: float  # inches
    height: float


@contextmanager
def _themed() -> Iterator[None]:
    with matplotlib.rc_context(THEME), warnings.catch_warnings():
        # A browser draws the SVG's text in its own fonts, whatever script a name is in.
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from|Matplotlib currently does not support")
        yield


def picture(draw: Callable[[], Figure], kind: str) -> bytes:
    """A figure that stands alone, as "png", "svg" or "pdf"."""
    content = io.BytesIO()
    with _themed():
        draw().savefig(content, format=kind, bbox_inches="tight", dpi=200)
    return content.getvalue()


def render(plot: Plot, *, with_pdf: bool) -> RenderedPlot:
    with _themed():
        figure = plot.draw()
        tight = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(0.05)
        margin = max(0.0, _LEAST_WIDTH - tight.width) / 2
        box = Bbox.from_extents(tight.x0 - margin, tight.y0, tight.x1 + margin, tight.y1)
        svg, pdf = io.StringIO(), io.BytesIO()
        blank = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        figure.savefig(svg, format="svg", bbox_inches=box, metadata=blank)
        if with_pdf:
            figure.savefig(pdf, format="pdf", bbox_inches=box, metadata={"CreationDate": None})
    return RenderedPlot(_compact(svg.getvalue()), pdf.getvalue() or None, box.width, box.height)


def _compact(svg: str) -> str:
    """Half the size: no preamble or indentation, and path coordinates to a tenth of a point."""

    def shorten(path: re.Match[str]) -> str:
        data = re.sub(r"\d+\.\d+", lambda value: f"{float(value[0]):.1f}", " ".join(path[2].split()))
        # After a move or a line, bare coordinates continue the line.
        return path[1] + (data if re.search("[CQ]", data) else data.replace(" L ", " "))

    body = re.sub(r'(<path (?:id="[^"]*" )?d=")([^"]*)', shorten, svg[svg.index("<svg") :])
    return re.sub(r">\n\s*<", "><", body)
