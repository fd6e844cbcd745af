"""``erbench tune``."""

from typing import Annotated, Any

import typer

from erbench.cli.options import TrackOption, parse_assignments
from erbench.cli.terminal import compile_solver, note, output_to_stderr

DEFAULT_EVALUATIONS = 2000


def tune(
    designer: Annotated[
        str, typer.Argument(metavar="DESIGNER", help="A name, package.module:Class or file.py:Class.")
    ],
    instance: Annotated[
        list[str] | None,
        typer.Option(
            "--instance", metavar="INSTANCE", help="Repeatable.  [default: the built-in tuning set]"
        ),
    ] = None,
    trials: Annotated[int, typer.Option(metavar="N", help="Parameter sets to try, the defaults first.")] = 30,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs on each instance in a trial.")] = 2,
    max_evaluations: Annotated[
        int | None,
        typer.Option(metavar="N", help=f"Per run.  [default: {DEFAULT_EVALUATIONS}, without a time limit]"),
    ] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds per run.")] = None,
    param: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="Hold a parameter fixed. Repeatable.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the search for parameters.")] = 0,
    track: TrackOption = "open",
) -> None:
    """Tune a designer's parameters, and print a block to paste into an experiment."""
    from erbench.experiment import tuning
    from erbench.instance.loading import load_instance
    from erbench.oracle.settings import Limits

    def show(number: int, score: float, params: dict[str, Any]) -> None:
        values = " ".join(f"{name}={value}" for name, value in params.items())
        note(f"Trial {number} of {trials}: {score:+.3%}  {values}")

    if max_evaluations is None and time_limit is None:
        max_evaluations = DEFAULT_EVALUATIONS
    limits, fixed = Limits(time_limit, max_evaluations), parse_assignments("--param", param)
    instances = [load_instance(source) for source in instance] if instance else tuning.tuning_set()
    compile_solver()
    with output_to_stderr():
        found = tuning.tune(
            designer,
            instances,
            limits,
            trials=trials,
            seeds=seeds,
            seed=seed,
            track=track,
            fixed=fixed,
            on_trial=show,
        )
    print("# Mean excess over the best totals of the first trial; lower is better.")
    print(f"# Tuning seeds: {found.score:+.3%}, against {found.default_score:+.3%} with the defaults.")
    print(f"# Fresh seeds: {found.fresh_score:+.3%}, against {found.fresh_default_score:+.3%}.")
    if found.fresh_score >= found.fresh_default_score:
        print("# These parameters did not beat the defaults on fresh seeds.")
    print(found.block())
