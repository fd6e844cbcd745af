"""The results table in docs/performance.md. A run replaces its own rows and leaves the others."""

import os
import platform
import re
from pathlib import Path
from typing import NamedTuple

BEGIN, END = "<!-- benchmarks: begin -->", "<!-- benchmarks: end -->"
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


def update_page(page, rows):
    text = page.read_text(encoding="utf-8") if page.exists() else "# Performance\n"
    if BEGIN not in text or END not in text:
        text += f"\n{BEGIN}\n{END}\n"
    before, _, rest = text.partition(BEGIN)
    old, _, after = rest.partition(END)
    merged = {row.work: row for row in [*_parse(old), *rows]}
    page.write_text(f"{before}{BEGIN}\n{render(merged.values())}\n{END}{after}", encoding="utf-8")


def verdicts(rows):
    """For the terminal: the manual gives the figures alone."""
    return "\n".join(f"{row.work}\n    {row.measured}\n    {row.verdict}: {row.target}" for row in rows)


def render(rows):
    machines = list(dict.fromkeys(row.machine for row in rows))
    lines = ["| Work | Measured | Machine |", "|---|---|---|"]
    lines += [f"| {row.work} | {row.measured} | {machines.index(row.machine) + 1} |" for row in rows]
    for number, machine in enumerate(machines, 1):
        lines += ["", f"Machine {number}: {machine}"]
    return "\n".join(lines)


def _parse(block):
    machines = dict(re.findall(r"^Machine (\d+): (.+)$", block, re.MULTILINE))
    lines = [line for line in block.splitlines() if line.startswith("|")][2:]
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    return [Row(work, "", measured, "", machines[machine]) for work, measured, machine in cells]


def duration(seconds):
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{_figure(seconds / size)} {unit}"
    return f"{_figure(seconds * 1e6)} µs"


def ratio(value):
    return f"{_figure(value)}x"


def _figure(value):
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"
