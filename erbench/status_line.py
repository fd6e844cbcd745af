"""A line that tells how long work is going: redrawn on a terminal or in a notebook, and repeated in a log."""

import html
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

LOG_SECONDS = 30.0
_DRAW_SECONDS = 0.5  # drawing takes time from the runs, and shorter work shows nothing

Status = tuple[str, float]  # the text, and the share that is done


def note(message: str) -> None:
    """A reader that has gone, as `tee` does at Ctrl-C, must not cost the work that is being reported."""
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


class StatusLine:
    """While the block lasts, a thread of its own calls ``status`` and shows the answer."""

    def __init__(self, status: Callable[[], Status], *, shown: bool = True, log_seconds: float = 0) -> None:
        self._status, self._shown = status, shown
        self._log_seconds = log_seconds or LOG_SECONDS
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._follow, daemon=True)

    def __enter__(self) -> Self:
        if self._shown:
            self._place = _Cell() if in_notebook() else _Terminal() if sys.stderr.isatty() else None
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown:
            self._ended.set()
            self._thread.join()
            if self._place:
                self._place.clear()

    def _follow(self) -> None:
        while not self._ended.wait(_DRAW_SECONDS if self._place else self._log_seconds):
            text, share = self._status()
            if self._place:
                self._place.draw(text, min(1.0, share))
            else:
                note(text)


class _Terminal:
    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live

        # Whatever else is printed meanwhile appears above the line.
        self._live = Live(
            "",
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        )
        self._live.start()

    def draw(self, text: str, share: float) -> None:
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        row = Table.grid(padding=(0, 1))
        row.add_row(ProgressBar(total=1, completed=share, width=10), Text(text))
        self._live.update(row, refresh=True)

    def clear(self) -> None:
        self._live.stop()


class _Cell:
    """Plain HTML, which every front end shows without widgets."""

    def __init__(self) -> None:
        self._handle: Any = sys.modules["IPython"].display.display(
            {"text/plain": ""}, raw=True, display_id=True
        )

    def draw(self, text: str, share: float) -> None:
        bar = f'<progress value="{share:.3f}"></progress> {html.escape(text)}'
        self._handle.update({"text/plain": text, "text/html": bar}, raw=True)

    def clear(self) -> None:
        self._handle.update({"text/plain": "", "text/html": ""}, raw=True)
