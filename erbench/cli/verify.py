"""``erbench verify``: re-check stored results."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from erbench.cli.options import LabelLimitOption, given


def verify(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="RUN.json|DIR...", help="Run files, or results or published folders."),
    ],
    label_limit: LabelLimitOption = None,
) -> None:
    """Re-check stored designs and their equilibria in plain Python. Proofs are not repeated."""
    from erbench.results.archive import Archive
    from erbench.results.verification import runs

    verdicts = []
    for source in sources:
        for verdict in runs.verify(source, **given(label_limit=label_limit)):
            verdicts.append(verdict)
            if verdict.fault:
                print(f"FAILED {verdict.path}: {verdict.fault}", flush=True)
    failed = sum(verdict.fault is not None for verdict in verdicts)
    empty = sum(not verdict.checked for verdict in verdicts)
    counts = f"{len(verdicts) - failed - empty:,} verified, {failed:,} failed"
    print(counts + (f", {empty:,} with no design to check." if empty else "."))
    verified = [verdict for verdict in verdicts if verdict.checked and verdict.fault is None]
    if any(not verdict.archived for verdict in verified):
        print("Confirmed for each verified design: its cost, and its equilibrium or its unserved demand.")
    if any(verdict.archived for verdict in verified):
        print("An archive has no flows, so erbench's solver evaluated its designs again, for cost and total.")
    if gaps := [verdict.gap for verdict in verdicts if verdict.gap is not None]:
        print(f"Largest true relative gap among those verified: {max(gaps):.1e}")
    unconfirmed = Counter(verdict.unconfirmed for verdict in verdicts if verdict.unconfirmed)
    for statement, count in sorted(unconfirmed.items()):
        print(f"Not checked: the {statement} in {count:,} run{'' if count == 1 else 's'}.")
    if not any(verdict.archived for verdict in verdicts) and any(Archive(one).exists() for one in sources):
        print("Not checked: archived runs. Those are verified in the published folder that they come from.")
    print("No search is repeated, so this does not show that any design is the best, or that none exists.")
    if failed:
        raise typer.Exit(1)
