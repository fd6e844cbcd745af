"""``erbench record``: update the best-known record."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erbench.cli.columns import print_columns
from erbench.cli.options import LabelLimitOption, TrustOption, given
from erbench.wording import amount

if TYPE_CHECKING:
    from erbench.results.best_known import Entry


def record(
    sources: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Results folders, published folders or run files.")
    ],
    file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The record to update.  [default: the built-in one]")
    ] = None,
    trust: TrustOption = None,
    label_limit: LabelLimitOption = None,
) -> None:
    """Enter better designs, bounds and proofs from stored runs in the best-known record."""
    from erbench.results.best_known import RECORD
    from erbench.results.best_known_update import update_record
    from erbench.results.reading import read_results

    path = file or RECORD
    changes = update_record(read_results(sources), path, trust or (), **given(label_limit=label_limit))
    if not changes:
        print(f"No run improves on {path}.")
        return
    rows = [(new.instance, _state(old), _state(new)) for old, new in changes]
    print_columns([("Instance", "Before", "Now"), *rows])
    print(f"Updated {path}.")


def _state(entry: "Entry | None") -> str:
    if entry is None:
        return "-"
    if entry.total_travel_time is None:
        design = "no feasible design"
    else:
        design = f"{entry.total_travel_time:,.2f} at cost {amount(entry.cost or 0)}"
    if entry.proved:
        return f"{design} (proved)"
    return design if entry.lower_bound is None else f"{design} (bound {entry.lower_bound:,.2f})"
