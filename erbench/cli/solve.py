"""``erbench solve``: one run of one designer."""

import traceback
from typing import TYPE_CHECKING, Annotated, Any

import typer

from erbench.cli.options import (
    GapOption,
    InstanceArgument,
    JsonOption,
    SetOption,
    WorkLimitOption,
    given,
    parse_assignments,
)
from erbench.cli.terminal import compile_solver, note, output_to_stderr, print_columns, print_json
from erbench.errors import InputError

if TYPE_CHECKING:
    from erbench.designers.solving import Result
    from erbench.instance.model import Instance

MEANINGS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible",
    "infeasible": "infeasible (proved: no affordable design serves everyone)",
    "no_solution": "no_solution (no affordable design that serves everyone was found)",
}


def solve(
    source: InstanceArgument,
    reference: Annotated[
        str, typer.Option("--designer", metavar="D", help="A name, package.module:Class or file.py:Class.")
    ],
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the designer's random numbers.")] = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after S seconds; 60 if neither limit is given.")
    ] = None,
    max_evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N distinct designs.")
    ] = None,
    param: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="Set a designer's parameter. Repeatable.")
    ] = None,
    gap: GapOption = None,
    work_limit: WorkLimitOption = None,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run one designer on one instance."""
    from erbench.designers import solving
    from erbench.designers.registry import make_designer
    from erbench.instance.loading import load_instance

    instance = load_instance(source, parse_assignments("--set", overrides))
    options = given(time_limit=time_limit, max_evaluations=max_evaluations, gap=gap, work_limit=work_limit)
    try:
        with output_to_stderr():
            designer = make_designer(reference, parse_assignments("--param", param))
            compile_solver()
            result = solving.solve(instance, designer, seed=seed, **options)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        # The fault lies in code, whose author needs to see where.
        note(f"{traceback.format_exc()}Error: the run of {reference} failed.")
        if as_json:
            print_json({"designer": reference, "status": "failed", "error": repr(error)})
        raise typer.Exit(1) from None
    if result.undecided:
        note(
            f"{result.undecided:,} designs were undecided: the search for usable routes reached its "
            "work limit. Raise it with --work-limit."
        )
    if as_json:
        print_json(_answer(result))
    else:
        print_columns(_summary(instance, result))


def _answer(result: "Result") -> dict[str, Any]:
    names = "designer status total_travel_time lower_bound cost links evaluations seconds"
    return {name: getattr(result, name) for name in f"{names} relaxations undecided stopped_by".split()}


def _summary(instance: "Instance", result: "Result") -> list[tuple[str, str]]:
    rows = [("Instance", instance.name), ("Designer", result.designer), ("Status", MEANINGS[result.status])]
    if result.total_travel_time is not None:
        rows += [
            ("Total travel time", f"{result.total_travel_time:,.2f} vehicle-hours"),
            ("Cost", f"{result.cost:,.0f} of a budget of {instance.road.budget:,.0f}"),
            ("Links", ",".join(result.links) or "none"),
        ]
    if result.lower_bound is not None:
        rows.append(("Lower bound", f"{result.lower_bound:,.2f} vehicle-hours"))
    return [*rows, ("Evaluations", f"{result.evaluations:,}"), ("Seconds", f"{result.seconds:.3g}")]
