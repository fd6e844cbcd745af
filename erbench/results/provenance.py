"""Where a run was made, and what it used."""

import os
import platform
import re
import subprocess
import time
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from erbench.results.run_file import Provenance
from erbench.version import __version__

MEGABYTE = 2**20
_LIBRARIES = ("numpy", "numba", "scipy", "pymoo", "pyomo", "highspy", "pyscipopt")


class Meter:
    """Measures this process from the moment that it is made."""

    def __init__(self) -> None:
        # Linux lets a process reset its peak, so that a reused worker does not report an earlier run's.
        with suppress(OSError), open("/proc/self/clear_refs", "w") as file:
            file.write("5")
        self._wall, self._cpu = time.perf_counter(), _cpu_seconds()

    def read(self) -> Provenance:
        wall, cpu = time.perf_counter() - self._wall, _cpu_seconds() - self._cpu
        return provenance(wall, cpu, _peak_memory() / MEGABYTE)


def provenance(wall_seconds: float, cpu_seconds: float, peak_memory_mb: float) -> Provenance:
    return Provenance(
        versions=_versions(),
        platform=f"{platform.system()} {platform.release()} {platform.machine()}",
        cpu=_cpu_name(),
        cores=usable_cores(),
        finished=datetime.now(UTC).isoformat(timespec="milliseconds"),
        wall_seconds=wall_seconds,
        cpu_seconds=cpu_seconds,
        peak_memory_mb=round(peak_memory_mb, 1),
    )


def usable_cores() -> int:
    """Those that this process may use, which under a batch system or in a container are not all."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, max(1, int(quota) // int(period)))
    return cores


def _cpu_seconds() -> float:
    """With those of the child processes that have ended: a designer may call another program."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _peak_memory() -> int:
    """Away from Linux this is the memory now, which the supervisor raises to the most that it saw."""
    peak = _field("/proc/self/status", "VmHWM")
    return int(peak.split()[0]) * 1024 if peak else psutil.Process().memory_info().rss


def _field(file: str, name: str) -> str:
    try:
        found = re.search(rf"^{name}\s*:\s*(.+)$", Path(file).read_text(), re.MULTILINE)
    except OSError:
        return ""
    return found[1].strip() if found else ""


@cache
def _versions() -> dict[str, str]:
    versions = {"erbench": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions


@cache
def _cpu_name() -> str:
    if platform.system() == "Darwin":
        with suppress(OSError, subprocess.SubprocessError):
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
    return _field("/proc/cpuinfo", "model name") or platform.processor() or platform.machine()
