"""The worker process: it makes one run after another, and tells its supervisor how each is going.

Tasks arrive pickled on standard input. Messages leave on standard output, each as (kind, content).
"""

import faulthandler
import os
import pickle
import shutil
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

import highspy
import psutil
from pydantic_core import from_json

from erbench import equilibrium
from erbench.designers.base import Designer
from erbench.designers.loading.source_digest import source_files
from erbench.designers.loading.user_files import describe_error, keep_copies_in
from erbench.errors import InputError, TrackError
from erbench.experiment.workers.calibration import Calibration
from erbench.experiment.workers.task import Task
from erbench.experiment.workers.unbuilt import UnbuiltTotals
from erbench.instance.restoring import from_dict
from erbench.kernels.compiling import ensure_compiled
from erbench.oracle.oracle import Oracle
from erbench.oracle.settings import Limits, OracleSettings
from erbench.results.conversion import failed_run, finished_run
from erbench.results.provenance import Meter
from erbench.results.run_file import StoredLimits, StoredRun
from erbench.solving.result import Result, conclude
from erbench.solving.solve import search
from erbench.version import MODEL_VERSION

HEARTBEAT_SECONDS = 0.25
_SOLVER_FOLDER = str(Path(equilibrium.__file__).parent)


class Runner:
    def __init__(self, messages: BinaryIO, scratch: Path) -> None:
        self._messages = messages
        self._scratch = scratch
        self._sending = threading.Lock()
        self._oracle: Oracle | None = None
        self._unbuilt = UnbuiltTotals()
        self._calibration = Calibration()

    def serve(self, tasks: BinaryIO) -> NoReturn:
        threading.Thread(target=self._beat, daemon=True).start()
        folder = os.getcwd()
        while True:
            try:
                task, instance = pickle.load(tasks)
            except (EOFError, pickle.UnpicklingError):
                self._leave()
            _hold_highs_to_one_thread()
            threads = threading.active_count()
            run = self._run(task, instance)
            os.chdir(folder)
            sys.stdout.flush()
            # A thread that a designer left behind would take time from the next run.
            self._send("done", (run.model_dump_json(), threading.active_count() <= threads))

    def _run(self, task: Task, instance: bytes) -> StoredRun:
        meter, designer = Meter(), None
        try:
            designer = self._designer(task)
            ensure_compiled()
            unbuilt = self._unbuilt.of(task.inputs, instance)
            limits = self._real_limits(task.inputs.limits)
            meter = Meter()  # anew: waiting for the disk to deliver libraries is no lack of CPU
            result = self._solve(task, designer, instance, limits)
            run = finished_run(task.inputs, result, meter.read())
            return run.model_copy(update=unbuilt)
        except BaseException as error:  # also sys.exit() in a designer
            oracle = self._oracle
            # A designer may refuse an instance. To overstep its track is a fault, with a traceback.
            refused = (
                oracle is not None and isinstance(error, InputError) and not isinstance(error, TrackError)
            )
            files = () if designer is None else _own_files(designer)
            return failed_run(
                task.inputs,
                str(error) if isinstance(error, InputError) else describe_error(error, files),
                meter.read(),
                stopped_by="refusal" if refused else "error",
                seconds=oracle.seconds if oracle else 0.0,
                evaluations=oracle.evaluations if oracle else 0,
                traceback=None if refused else traceback.format_exc(),
            )
        finally:
            self._oracle = None

    def _designer(self, task: Task) -> Designer:
        """The key was made from the sender's code, so any other code must not answer to it."""
        inputs = task.inputs
        if inputs.model_version != MODEL_VERSION:
            raise InputError("The worker has another version of erbench. Install the same one everywhere.")
        designer = task.portable.make(self._scratch / inputs.source_digest)
        if task.portable.found_digest(designer) != inputs.source_digest:
            raise InputError(
                f"The worker's source of {inputs.designer_name} differs from the one that the experiment "
                "started with: it was edited since, or another version is installed there."
            )
        return designer

    def _real_limits(self, limits: StoredLimits) -> Limits:
        speed = self._calibration.speed() if limits.scaled else None
        self._send("speed", speed)
        return Limits(limits.real_seconds(speed), limits.evaluations)

    def _solve(self, task: Task, designer: Designer, instance: bytes, limits: Limits) -> Result:
        inputs = task.inputs
        self._oracle = oracle = Oracle(
            from_dict(from_json(instance)),  # anew for each run, in case a designer changes it
            limits,
            OracleSettings(**inputs.settings.model_dump()),
            track=inputs.track,
        )
        self._send("searching")
        try:
            stopped_by = search(designer, oracle, inputs.seed, whole_process=True)
        finally:
            self._send("concluding")  # the final solve is outside the time limit
        return conclude(designer, oracle, stopped_by)

    def _beat(self) -> None:
        """Report whether the oracle is in use. A failed report also shows that the supervisor is gone."""
        counts = (0, 0)
        while True:
            time.sleep(HEARTBEAT_SECONDS)
            oracle, before = self._oracle, counts
            counts = (oracle.evaluations, oracle.relaxations) if oracle else (0, 0)
            self._send("working" if counts != before or _inside_solver() else "idle", counts[0])

    def _send(self, kind: str, content: Any = None) -> None:
        try:
            with self._sending:
                self._messages.write(pickle.dumps((kind, content)))
                self._messages.flush()
        except OSError:
            self._leave()

    def _leave(self) -> NoReturn:
        """The supervisor is gone, perhaps by SIGKILL: leave nothing running."""
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        shutil.rmtree(self._scratch, ignore_errors=True)
        os._exit(0)


def _own_files(designer: Designer) -> set[Path]:
    """Where its author would look for a fault. A notebook cell has a file name, though no file."""
    written = Path(getattr(getattr(designer.search, "__code__", None), "co_filename", ""))
    return {written, *(source_files(type(designer)) if type(designer).__module__ != "__main__" else ())}


def _hold_highs_to_one_thread() -> None:
    """HiGHS reads no variable: the first solve in a process sizes the thread pool for all later ones."""
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.run()


def _inside_solver() -> bool:
    """One equilibrium of a large network can take minutes, and that is no hang."""
    return any(
        outer.f_code.co_filename.startswith(_SOLVER_FOLDER)
        for frame in sys._current_frames().values()  # noqa: SLF001
        for outer, _ in traceback.walk_stack(frame)
    )


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the supervisor to answer
    faulthandler.enable()
    # Take the pipes off the standard streams, so that a designer's print() or input() cannot touch them.
    tasks, messages = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which escapes a character that its encoding lacks, rather than failing the run
    scratch = Path(sys.argv[1])
    keep_copies_in(scratch / "modules")  # a worker is killed, and so cannot tidy up after itself
    Runner(messages, scratch).serve(tasks)


if __name__ == "__main__":
    main()
