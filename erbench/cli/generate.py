"""``erbench generate``: a synthetic instance."""

from pathlib import Path
from typing import Annotated

import typer

from erbench.instance.generation.settings import GeneratorSettings


def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="grid, corridor or intercity.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write.  [default: the name]")
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same bytes.")
    ] = GeneratorSettings.seed,
    nodes: Annotated[int, typer.Option(metavar="N", help="Size of the network.")] = GeneratorSettings.nodes,
    origins: Annotated[
        int, typer.Option(metavar="N", help="Nodes at which trips start.")
    ] = GeneratorSettings.origins,
    pairs: Annotated[
        int | None, typer.Option(metavar="N", help="Origin-destination pairs.  [default: 3 per origin]")
    ] = None,
    candidates: Annotated[
        int | None, typer.Option(metavar="N", help="Links that may be electrified.  [default: all]")
    ] = None,
    tightness: Annotated[
        float, typer.Option(metavar="T", help="1 pays for just one feasible design, 0 for every candidate.")
    ] = GeneratorSettings.tightness,
    congestion: Annotated[
        float, typer.Option(metavar="C", help="Delay over free-flow time, were no driver to avoid queues.")
    ] = GeneratorSettings.congestion,
    charge_rate: Annotated[
        float, typer.Option(metavar="R", help="kWh per km of electric road. Vehicles use 0.2 on the flat.")
    ] = GeneratorSettings.charge_rate,
    name: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The instance's name.  [default: FAMILY-NODES-SEED]")
    ] = None,
) -> None:
    """Write a seeded synthetic instance."""
    from erbench.instance.generation.generator import write_instance

    pairs = 3 * origins if pairs is None else pairs
    settings = GeneratorSettings(
        family, seed, nodes, origins, pairs, candidates, tightness, congestion, charge_rate, name
    )
    folder = out or Path(settings.label)
    write_instance(settings, folder)
    print(f"Wrote {settings.label} to {folder}")
