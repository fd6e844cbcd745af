"""Starting, hearing, measuring and killing one worker process.

It is a plain subprocess: that needs no fork, never imports the user's main script again, and may be started
by a Dask worker, which as a daemon cannot use multiprocessing.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from erbench.designers.loading.user_files import designer_folders
from erbench.results.provenance import MEGABYTE

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class WorkerProcess:
    def __init__(self) -> None:
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, "1")
        # With a fixed hash seed, a set of link ids has the same order in every worker.
        environment |= {"PYTHONHASHSEED": "0", "PYTHONPATH": os.pathsep.join(_import_path())}
        self._scratch = tempfile.mkdtemp(prefix="erbench-")
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "erbench.experiment.workers.worker", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # A group of its own keeps Ctrl-C from it, and lets us end whatever it starts.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._process = psutil.Process(self._popen.pid)
        self._family, self._family_time = [self._process], -1.0
        self._messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self._killing, self._killed = threading.Lock(), False
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, content: Any) -> None:
        assert self._popen.stdin is not None
        with suppress(OSError, ValueError):  # it has ended, as `receive` will tell
            self._popen.stdin.write(pickle.dumps(content))
            self._popen.stdin.flush()

    def receive(self, timeout: float) -> tuple[str, Any]:
        """The next message, or ("idle", None) if there is none, or ("ended", how)."""
        try:
            return self._messages.get(timeout=timeout)
        except Empty:
            code = self._popen.poll()
            return ("idle", None) if code is None else ("ended", _ending(code))

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def usage(self) -> tuple[float, float]:
        """Resident megabytes and CPU seconds, with those of the processes that it has started."""
        if time.monotonic() - self._family_time > 1:  # looking for them is slow
            self._family, self._family_time = self._find_family(), time.monotonic()
        memory = cpu = 0.0
        for process in self._family:
            with suppress(psutil.Error):
                memory += process.memory_info().rss / MEGABYTE
                cpu += sum(process.cpu_times()[:2])
        return memory, cpu

    def kill(self) -> None:
        with self._killing:
            if self._killed:
                return
            self._killed = True
            family = self._find_family()
            if sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(self._popen.pid, signal.SIGKILL)
            for process in family:
                with suppress(psutil.Error):
                    process.kill()
            self._popen.wait()
            assert self._popen.stdin is not None
            with suppress(OSError):
                self._popen.stdin.close()
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _find_family(self) -> list[psutil.Process]:
        try:
            return [self._process, *self._process.children(recursive=True)]
        except psutil.Error:
            return []

    def _listen(self) -> None:
        assert self._popen.stdout is not None
        with self._popen.stdout as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(stream))


def _import_path() -> list[str]:
    """Ours, less the folder of one designer: its modules must not stand in for another designer's."""
    return [entry or os.getcwd() for entry in sys.path if entry not in designer_folders()]


def _ending(code: int) -> str:
    if code >= 0:
        return f"The process exited with status {code}."
    hint = " The system may have run out of memory." if -code == signal.SIGKILL else ""
    return f"The process was ended by signal {-code} ({signal.strsignal(-code)}).{hint}"
