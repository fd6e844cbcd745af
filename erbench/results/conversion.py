"""From what a solve or an evaluation returned to a stored run."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from erbench.arrays import Floats
from erbench.designers.base import Designer
from erbench.designers.loading.registry import designer_name
from erbench.equilibrium.solution import Equilibrium
from erbench.errors import InputError
from erbench.instance.model import Instance
from erbench.instance.serial import digest, to_dict
from erbench.oracle.settings import Limits, OracleSettings
from erbench.results.packing import PackedFront, PackedRoutes
from erbench.results.provenance import provenance
from erbench.results.run_file import Provenance, RunInputs, StoredEquilibrium, StoredRun
from erbench.results.run_key import designer_fields, label, short_hash, with_key

if TYPE_CHECKING:
    from erbench.solving.assessment import Assessment
    from erbench.solving.result import Result


def finished_run(inputs: RunInputs, result: "Result", provenance: Provenance) -> StoredRun:
    among_inputs = ("designer", "instance", "track")
    found = {name: value for name, value in vars(result).items() if name not in among_inputs}
    found |= {"front": PackedFront.pack(result.front), "equilibrium": stored_equilibrium(result.equilibrium)}
    return StoredRun(**dict(inputs), **found, provenance=provenance)


def failed_run(
    inputs: RunInputs,
    error: str,
    provenance: Provenance,
    *,
    stopped_by: str,
    seconds: float = 0.0,
    evaluations: int = 0,
    traceback: str | None = None,
) -> StoredRun:
    return StoredRun(
        **dict(inputs),
        status="failed",
        stopped_by=stopped_by,
        seconds=seconds,
        evaluations=evaluations,
        error=_printable(error),
        traceback=traceback and _printable(traceback),
        provenance=provenance,
    )


def run_from_result(
    instance: Instance,
    designer: Designer,
    result: "Result",
    provenance: Provenance,
    *,
    seed: int,
    limits: Limits,
    settings: OracleSettings,
    source: str = "",
    overrides: Mapping[str, Any] | None = None,
    reference: str = "",
    params: Mapping[str, Any] | None = None,
) -> StoredRun:
    """A stored run that holds its instance, so that its file can be verified and reported alone."""
    inputs = with_key(
        **_instance_fields(instance, source, overrides or {}),
        **designer_fields(designer),
        designer=label(designer_name(designer), params or {}),
        designer_reference=reference,
        params=dict(params or {}),
        seed=seed,
        limits=asdict(limits),
        track=result.track,
        settings=asdict(settings),
    )
    run = finished_run(inputs, result, provenance)
    return run.model_copy(update={"embedded_instance": to_dict(instance)})


def run_for_drawing(result: "Result") -> StoredRun:
    """A result as the report's figures take it. It does not know its seed, limits or machine."""
    if result.instance is None:
        raise InputError("This result does not hold its instance.")
    inputs = with_key(
        **_instance_fields(result.instance, "", {}),
        designer=result.designer,
        designer_name=result.designer,
        seed=0,
        settings=asdict(OracleSettings()),
        track=result.track,
    )
    return finished_run(inputs, result, provenance(0, 0, 0))


def run_from_evaluation(
    assessment: "Assessment",
    provenance: Provenance,
    *,
    settings: OracleSettings,
    source: str = "",
    overrides: Mapping[str, Any] | None = None,
) -> StoredRun:
    """The stored form of one given design, which also holds its instance."""
    inputs = with_key(
        **_instance_fields(assessment.instance, source, overrides or {}),
        designer="evaluate",
        designer_name="evaluate",
        source_digest=short_hash(list(assessment.links)),  # the design is all that there is to this designer
        deterministic=True,
        seed=0,
        settings=asdict(settings),
    )
    equilibrium = assessment.equilibrium
    return StoredRun(
        **dict(inputs),
        kind="evaluation",
        status=equilibrium.status,
        total_travel_time=equilibrium.total_travel_time,
        unserved_demand=equilibrium.unserved_demand,
        cost=assessment.cost,
        links=list(assessment.links),
        evaluations=1,
        seconds=assessment.seconds,
        provenance=provenance,
        equilibrium=stored_equilibrium(equilibrium),
        embedded_instance=to_dict(assessment.instance),
    )


def _instance_fields(instance: Instance, source: str, overrides: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "instance": label(instance.name, overrides),
        "instance_name": instance.name,
        "instance_source": source,
        "instance_digest": digest(instance),
        "overrides": dict(overrides),
    }


def stored_equilibrium(equilibrium: Equilibrium | None) -> StoredEquilibrium | None:
    if equilibrium is None or equilibrium.routes is None:
        return None
    beckmann, gap, flows, times = equilibrium.beckmann, equilibrium.gap, equilibrium.flows, equilibrium.times
    assert beckmann is not None
    assert gap is not None
    assert flows is not None
    assert times is not None
    stops, stop_times = equilibrium.stops, equilibrium.stop_times
    return StoredEquilibrium(
        beckmann=beckmann,
        gap=gap,
        flows=flows.tolist(),
        times=_finite(times),
        routes=PackedRoutes.pack(equilibrium.routes, equilibrium.on_fallback),
        penalty=equilibrium.penalty or None,
        stops=stops.tolist() if stops is not None and len(stops) else None,
        stop_times=_finite(stop_times) if stop_times is not None and len(stop_times) else None,
    )


def _finite(times: Floats) -> list[float | None]:
    return [time if math.isfinite(time) else None for time in times.tolist()]


def _printable(text: str) -> str:
    """A designer's exception may say anything, at any length, and the file must still be written."""
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= 8000 else f"{text[:4000]} [...] {text[-4000:]}"
