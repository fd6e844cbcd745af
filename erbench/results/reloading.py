"""Getting back what an archive leaves out: a run's instance, and the equilibrium of its design."""

import os
import warnings
from contextlib import suppress

from erbench.equilibrium.solution import NO_WORK_LIMIT
from erbench.errors import InputError, InputWarning
from erbench.instance.datasets.catalogue import SCENARIOS
from erbench.instance.loading import built_in_names, load_built_in, load_instance
from erbench.instance.model import Instance
from erbench.instance.serial import digest
from erbench.results.conversion import stored_equilibrium
from erbench.results.run_file import StoredRun
from erbench.status_line import note
from erbench.wording import COMPILING_NOTICE


class AbsentInstanceError(InputError):
    """An archive holds no copy of the instance, and it is not to be found on this machine either."""


def built_in_original(run: StoredRun) -> tuple[str, Instance] | None:
    """The built-in instance that the run solved, with its name, if there is one and its files are here."""
    for name in {run.instance_source, run.instance_name}.intersection(built_in_names()):
        with suppress(InputError):
            instance = load_built_in(name, run.overrides)
            if digest(instance) == run.instance_digest:
                return name, instance
    return None


def original_instance(run: StoredRun) -> Instance:
    """From where the run's experiment read it."""
    source = run.instance_source
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they were for whoever ran the experiment
        if built_in := built_in_original(run):
            _, instance = built_in
            return instance
        is_on_a_server = source.replace("\\", "/").startswith("//")  # on Windows, to look is to connect
        if not is_on_a_server and os.path.exists(os.path.expanduser(source)):
            with suppress(InputError):
                instance = load_instance(source, run.overrides)
                if digest(instance) == run.instance_digest:
                    return instance
    if source in SCENARIOS:
        remedy = f"`erbench download {SCENARIOS[source].dataset}` gets it."
    else:
        remedy = "Its author can publish it with --with-instances."
    raise AbsentInstanceError(f"The archive holds no copy of {run.instance}. {remedy}")


def evaluated_again(run: StoredRun, instance: Instance) -> StoredRun:
    """The run with the equilibrium and the total that its design has today."""
    # Numba is slow to import, and only archived runs are ever solved for a report.
    from erbench.kernels.compiling import ensure_solver_compiled
    from erbench.solving.assessment import evaluate

    ensure_solver_compiled(lambda: note(COMPILING_NOTICE))
    work_limit = min(100 * run.settings.work_limit, NO_WORK_LIMIT)  # a warm start may have spared much
    found = evaluate(instance, run.links, gap=run.settings.gap, work_limit=work_limit)
    if found.total_travel_time is None:
        raise InputError(f"The design of run {run.key} is {found.status} when it is evaluated again.")
    equilibrium = stored_equilibrium(found.equilibrium)
    return run.model_copy(update={"total_travel_time": found.total_travel_time, "equilibrium": equilibrium})
