"""The ``erbench`` command: its subcommands and its exit status."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from erbench.cli.benchmark import benchmark
from erbench.cli.designers import check_designer, new_designer
from erbench.cli.download import download
from erbench.cli.encoding import print_in_any_encoding
from erbench.cli.evaluate import evaluate
from erbench.cli.export import export
from erbench.cli.generate import generate
from erbench.cli.init import init
from erbench.cli.listing import list_built_ins
from erbench.cli.record import record
from erbench.cli.report import report
from erbench.cli.run import run
from erbench.cli.solve import solve
from erbench.cli.terminal import note, warnings_once
from erbench.cli.tune import tune
from erbench.cli.verify import verify
from erbench.errors import InputError
from erbench.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # help texts and users' arguments contain brackets
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"erbench {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Benchmark metaheuristics against exact methods on the electric road location problem."""


app.command()(benchmark)
app.command()(run)
app.command()(report)
app.command()(solve)
app.command()(evaluate)
app.command("list")(list_built_ins)
app.command()(download)
app.command()(init)
app.command()(generate)
app.command()(tune)
app.command()(verify)
app.command()(export)
app.command()(record)
app.command()(new_designer)
app.command()(check_designer)


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 when the question was answered, 1 when a run or a check failed, and 2 on bad input."""
    print_in_any_encoding()
    with warnings_once():
        try:
            app(arguments, prog_name="erbench")
        except InputError as error:
            note(f"Error: {error}")
            sys.exit(2)
        except OSError as error:
            # A path that cannot be used is bad input. A full disk or a lost connection names no path.
            place = f"{error.filename}: " if error.filename else ""
            note(f"Error: {place}{error.strerror or error}")
            sys.exit(2 if error.filename else 1)
