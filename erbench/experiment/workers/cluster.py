"""Making runs on a Dask cluster. Each Dask thread supervises a worker process, as a local job does."""

import asyncio
import logging
import pickle
import platform
import uuid
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from erbench.errors import InputError
from erbench.experiment.workers.supervisor import Supervisor
from erbench.experiment.workers.task import Task
from erbench.results.conversion import failed_run
from erbench.results.provenance import provenance
from erbench.results.run_file import StoredRun

CONNECT_SECONDS = 10

# On a Dask worker: one for each `erbench run`, so that none meets code that an earlier one imported.
_supervisors: dict[str, Supervisor] = {}


class ClusterError(RuntimeError):
    """The cluster failed, rather than a run."""


def run_on_cluster(
    tasks: Sequence[Task],
    instances: Mapping[str, bytes],
    keep: Callable[[StoredRun], None],
    address: str,
    announce: Callable[[str], None],
) -> None:
    """Call `keep` with each run as it arrives. Dask repeats the runs of a worker that is lost."""
    session = uuid.uuid4().hex
    with _connect(address) as client:
        for worker, version in client.run(platform.python_version, on_error="ignore").items():
            _require_same_python(platform.python_version(), version, worker)
        if not client.nthreads():
            announce(f"Waiting for a worker to join {address}.")
        futures = _submit(client, tasks, instances, session)
        try:
            _collect(futures, keep, address)
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.cancel(list(futures))
                client.sync(client.run, _close, session, on_error="ignore", callback_timeout=CONNECT_SECONDS)


def _require_same_python(ours: str, theirs: str, worker: str) -> None:
    """A designer may travel as bytecode, which changes with each minor version of Python."""
    if ours.split(".")[:2] != theirs.split(".")[:2]:
        raise InputError(
            f"The Dask worker at {worker} has Python {theirs}, and the experiment was started with {ours}. "
            "Use the same version everywhere."
        )


def _is_news(entry: logging.LogRecord) -> bool:
    """A client that is closed while it looks for a lost scheduler logs each cancelled attempt in full."""
    return not (entry.exc_info and entry.exc_info[0] is asyncio.CancelledError)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install "erbench[cluster]"') from None
    if not address.rpartition(":")[2].isdigit():
        raise InputError(f"A scheduler's address looks like tcp://host:8786, not '{address}'.")
    logging.getLogger("distributed.client").addFilter(_is_news)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None


def _submit(
    client: Any, tasks: Sequence[Task], instances: Mapping[str, bytes], session: str
) -> dict[Any, Task]:
    # An instance is a task rather than scattered data, so that it outlives the worker that held it.
    needed = dict.fromkeys(task.inputs.instance_digest for task in tasks)
    sent = {name: client.submit(bytes, instances[name], key=("instance", session, name)) for name in needed}
    futures = client.map(
        _run,
        [pickle.dumps(task) for task in tasks],  # Dask would take a dataclass apart
        [sent[task.inputs.instance_digest] for task in tasks],
        key=[("run", session, task.inputs.key) for task in tasks],
        session=session,
        python=platform.python_version(),
    )
    return dict(zip(futures, tasks, strict=True))


def _collect(futures: dict[Any, Task], keep: Callable[[StoredRun], None], address: str) -> None:
    from distributed import KilledWorker, as_completed

    for future in as_completed(futures, loop=next(iter(futures)).client.loop):
        task = futures.pop(future)
        try:
            run = StoredRun.model_validate_json(future.result())
        except KilledWorker:
            error = "Each Dask worker that tried this run was lost."
            run = failed_run(task.inputs, error, provenance(0, 0, 0), stopped_by="exit")
        except CancelledError:
            raise ClusterError(f"The scheduler at {address} was lost, or cancelled the runs.") from None
        except InputError as error:
            raise ClusterError(str(error)) from None
        except Exception as error:
            raise ClusterError(
                f"The cluster could not make a run ({type(error).__name__}: {error}). "
                "The scheduler and every worker need the same versions of erbench and Dask as this machine."
            ) from None
        keep(run)
        future.release()


def _run(pickled_task: bytes, instance: bytes, session: str, python: str) -> str:
    _require_same_python(python, platform.python_version(), platform.node())  # it may have joined late
    if session not in _supervisors:
        for earlier in list(_supervisors.values()):  # a client that was killed has not closed its own
            earlier.release_idle()
    supervisor = _supervisors.setdefault(session, Supervisor())
    return supervisor.run(pickle.loads(pickled_task), instance).model_dump_json()


def _close(session: str) -> None:
    """The closed supervisor stays, so that a task which is still on its way starts no worker."""
    _supervisors.setdefault(session, Supervisor()).close()
