"""Making runs on this machine."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue

from erbench.experiment.workers.supervisor import Supervisor
from erbench.experiment.workers.task import Task
from erbench.results.run_file import StoredRun


def run_locally(
    tasks: Sequence[Task], instances: Mapping[str, bytes], keep: Callable[[StoredRun], None], jobs: int
) -> None:
    """Call `keep` with each run as it ends, one call at a time."""
    waiting: SimpleQueue[Task] = SimpleQueue()
    for task in tasks:
        waiting.put(task)
    keeping = threading.Lock()

    # Runs are kept in these threads because Ctrl-C reaches only the main one: it loses no finished run.
    def work(supervisor: Supervisor) -> None:
        while True:
            try:
                task = waiting.get_nowait()
            except Empty:
                return
            run = supervisor.run(task, instances[task.inputs.instance_digest])
            with keeping:
                keep(run)

    # On the way out, the supervisor kills its workers before the threads are waited for.
    with ThreadPoolExecutor(jobs) as threads, Supervisor() as supervisor:
        working = {threads.submit(work, supervisor) for _ in range(min(jobs, len(tasks)))}
        while working:
            # Windows does not deliver Ctrl-C to a wait that has no timeout.
            ended, working = wait(working, timeout=0.2, return_when=FIRST_EXCEPTION)
            for thread in ended:
                thread.result()
