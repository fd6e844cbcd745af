"""``erbench new-designer`` and ``erbench check-designer``."""

from typing import Annotated

import typer

from erbench.cli.options import TrackOption, parse_assignments
from erbench.cli.terminal import compile_solver
from erbench.shell import shell_command


def new_designer(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="As in hill-climb, for hill_climb.py:HillClimb.")
    ],
) -> None:
    """Write a short working designer to start from."""
    from erbench.designers.loading.template import write_designer

    path, class_name = write_designer(name)
    reference = f"{path}:{class_name}"
    print(f"Wrote {path}. Next:")
    print("  " + shell_command("check-designer", reference))
    print("  " + shell_command("solve", "sioux-falls", "--designer", reference, "--max-evaluations", "2000"))
    print("  " + shell_command("benchmark", str(path)))


def check_designer(
    designer: Annotated[
        str, typer.Argument(metavar="DESIGNER", help="A name, file.py:Class or package.module:Class.")
    ],
    param: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="Set a parameter of the designer. Repeatable.")
    ] = None,
    track: TrackOption = "open",
) -> None:
    """Try a designer for limits, reproducibility, budget, awkward instances and valid bounds."""
    from erbench.designers.loading.registry import make_designer, require_track
    from erbench.experiment.conformance import CHECKS, check
    from erbench.experiment.workers.supervisor import Supervisor

    params = parse_assignments("--param", param)
    # Bad input is refused before the wait for the solver.
    require_track(make_designer(designer, params), track)
    compile_solver()
    failed, width = False, max(map(len, CHECKS))
    with Supervisor() as supervisor:
        for verdict in check(designer, params, supervisor, track):
            print(f"{verdict.outcome}  {verdict.check:{width}}  {verdict.explanation}", flush=True)
            failed |= verdict.outcome == "FAIL"
    if failed:
        raise typer.Exit(1)
