"""``erbench solve``: one run of one designer."""

import traceback
from typing import TYPE_CHECKING, Annotated, Any

import typer

from erbench.cli.columns import print_columns
from erbench.cli.drawing import write_map
from erbench.cli.options import (
    GapOption,
    InstanceArgument,
    JsonOption,
    MapOption,
    OutOption,
    SetOption,
    TrackOption,
    WorkLimitOption,
    given,
    parse_assignments,
)
from erbench.cli.terminal import INTERRUPTED, compile_solver, note, output_to_stderr, print_json
from erbench.errors import InputError

if TYPE_CHECKING:
    from erbench.designers.base import Designer
    from erbench.oracle.oracle import Oracle
    from erbench.results.run_file import Provenance
    from erbench.solving.result import Result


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
    track: TrackOption = "open",
    gap: GapOption = None,
    work_limit: WorkLimitOption = None,
    overrides: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    picture: MapOption = None,
) -> None:
    """Run one designer on one instance."""
    from erbench.designers.loading.registry import make_designer, require_track
    from erbench.instance.loading import load_instance
    from erbench.instance.no_candidates import why_no_candidates
    from erbench.oracle.oracle import Oracle
    from erbench.oracle.settings import Limits, OracleSettings
    from erbench.results.conversion import run_from_result
    from erbench.results.provenance import Meter
    from erbench.results.run_file import write_run
    from erbench.solving import solve as solving

    if time_limit is None and max_evaluations is None:
        time_limit = solving.DEFAULT_SECONDS
    solving.require_seed(seed)
    limits = Limits(time_limit, max_evaluations)
    settings = OracleSettings(**given(gap=gap, work_limit=work_limit))
    changes, params = parse_assignments("--set", overrides), parse_assignments("--param", param)
    instance = load_instance(source, changes)
    if reason := why_no_candidates(instance):
        note(f"Warning: {reason}")
    try:
        with output_to_stderr():
            designer = make_designer(reference, params)
            require_track(designer, track)
            compile_solver()
            meter = Meter()
            result = _run(designer, Oracle(instance, limits, settings, track=track), seed)
    except (InputError, typer.Exit):
        raise
    except (Exception, SystemExit) as error:
        # The fault lies in code, whose author needs to see where.
        note(f"{traceback.format_exc()}Error: the run of {reference} failed.")
        if as_json:
            print_json({"designer": reference, "status": "failed", "error": repr(error)})
        raise typer.Exit(1) from None
    used = meter.read()
    try:
        if out:
            run = run_from_result(
                instance,
                designer,
                result,
                used,
                seed=seed,
                limits=limits,
                settings=settings,
                source=source,
                overrides=changes,
                reference=reference,
                params=params,
            )
            write_run(run, out)
        if picture:
            write_map(picture, instance, result.links, result.equilibrium)
    finally:  # files come first, since printing can fail; but a full disk must not hide the answer
        _print(result, used, settings.work_limit, as_json)
    if result.stopped_by == "interrupt":
        raise typer.Exit(INTERRUPTED)


def _print(result: "Result", used: "Provenance", work_limit: int, as_json: bool) -> None:
    if used.short_of_cpu and result.stopped_by == "seconds":
        note(f"Warning: the run got only {used.cpu_share:.0%} of a core, so its time limit was not fair.")
    if result.undecided:
        note(
            f"{result.undecided:,} designs were undecided: the search for usable routes reached its "
            f"work limit. Raise it with --work-limit (now {work_limit})."
        )
    if as_json:
        print_json(_answer(result))
    else:
        print_columns(result.summary_rows(most_links=None))


def _run(designer: "Designer", oracle: "Oracle", seed: int) -> "Result":
    from erbench.solving.progress import showing_progress
    from erbench.solving.result import conclude
    from erbench.solving.solve import search

    with showing_progress(oracle):
        try:
            stopped_by = search(designer, oracle, seed)
        except KeyboardInterrupt:
            stopped_by = "interrupt"
            note(
                "Stopped. This is the best so far." if oracle.best else "Stopped before any design was found."
            )
        try:
            return conclude(designer, oracle, stopped_by)
        except KeyboardInterrupt:  # the final solve of a large network takes a while
            if best := oracle.best:
                links = ",".join(oracle.problem.links(best.design)) or "none"
                note(f"Stopped. The best design has {best.total_travel_time:,.2f} vehicle-hours: {links}")
            raise typer.Exit(INTERRUPTED) from None


def _answer(result: "Result") -> dict[str, Any]:
    found = (
        "designer",
        "status",
        "total_travel_time",
        "lower_bound",
        "cost",
        "links",
        "claimed",
        "total_error",
        "track",
    )
    effort = ("evaluations", "seconds", "relaxations", "undecided", "stopped_by")
    penalty = None if result.equilibrium is None else result.equilibrium.penalty
    budget = None if result.instance is None else result.instance.budget
    return {name: getattr(result, name) for name in found + effort} | {"penalty": penalty, "budget": budget}
