"""The results tables in docs/performance.md, one for each topic. A run replaces only its own rows."""

import os
import platform
import re
from pathlib import Path
from typing import NamedTuple

END = "<!-- benchmarks: end -->"
_VERDICTS = {True: "met", False: "MISSED", None: "no target"}


class Row(NamedTuple):
    work: str  # identifies the row
    target: str
    measured: str
    verdict: str
    machine: str


def new_row(work, target, measured, met):
    cells = (" ".join(text.replace("|", "/").split()) for text in (work, target, measured))
    return Row(*cells, _VERDICTS[None if met is None else bool(met)], this_machine())


def this_machine():
    info = Path("/proc/cpuinfo")
    named = re.search(r"^model name\s*: (.+)$", info.read_text(), re.MULTILINE) if info.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{processor}, {cores} cores, {platform.system()}, Python {platform.python_version()}"


def begin(topic):
    return f"<!-- benchmarks: {topic} -->"


def update_page(page, topic, row):
    """Rows from another machine are dropped, since the figures in a table are there to be compared."""
    text = page.read_text(encoding="utf-8") if page.exists() else "# Performance\n"
    if begin(topic) not in text:
        text += f"\n{begin(topic)}\n{END}\n"
    before, _, rest = text.partition(begin(topic))
    old, _, after = rest.partition(END)
    footer = f"Measured on {row.machine}."
    measured = _parse(old) if footer in old else {}
    measured[row.work] = row.measured
    lines = ["| Work | Measured |", "|---|---|"]
    lines += [f"| {work} | {figures} |" for work, figures in measured.items()]
    block = "\n".join([begin(topic), *lines, "", footer, END])
    page.write_text(before + block + after, encoding="utf-8")


def verdicts(rows):
    """For the terminal: the manual gives the figures alone."""
    return "\n".join(f"{row.work}\n    {row.measured}\n    {row.verdict}: {row.target}" for row in rows)


def _parse(block):
    lines = [line for line in block.splitlines() if line.startswith("|")][2:]
    return dict([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)


def duration(seconds):
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{_figure(seconds / size)} {unit}"
    return f"{_figure(seconds * 1e6)} µs"


def ratio(value):
    return f"{_figure(value)}x"


def _figure(value):
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"
