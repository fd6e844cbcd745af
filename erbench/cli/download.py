"""``erbench download``: get the public data sets."""

from typing import Annotated

import typer

from erbench.cli.terminal import note


def download(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[trucks|dndp|tntp|korea]...", help="The data sets.  [default: all]"),
    ] = None,
) -> None:
    """Download public data sets to the folder ERBENCH_DATA, by default your cache."""
    from erbench.instance.datasets.fetching import fetch
    from erbench.instance.datasets.sources import datasets, find_dataset
    from erbench.instance.datasets.storage import data_folder, wanting

    for dataset in [find_dataset(name) for name in dict.fromkeys(names or datasets())]:
        credit, files = dataset.credit, wanting(dataset)
        print(dataset.name)
        rows = [("Source", credit.source), ("Terms", credit.terms), ("Cite", credit.citation)]
        for name, text in [*rows, ("Folder", str(data_folder() / dataset.name))]:
            print(f"  {name:<6}  {text}")  # each on one line, to be copied
        for number, file in enumerate(files, 1):
            note(f"Downloading {dataset.name}/{file} ({number} of {len(files)})")
            fetch(dataset, file, note)
        print(f"  Ready: {len(files)} downloaded, {len(dataset.checksums) - len(files)} already there.")
