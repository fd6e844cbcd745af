"""``--map``: a picture of the design."""

from pathlib import Path
from typing import TYPE_CHECKING

from erbench.cli.terminal import note

if TYPE_CHECKING:
    from erbench.equilibrium.solution import Equilibrium
    from erbench.instance.model import Instance


def write_map(path: Path, instance: "Instance", links: list[str], equilibrium: "Equilibrium | None") -> None:
    from erbench.report.figures.maps import design_map
    from erbench.report.figures.saving import picture
    from erbench.results.atomic_write import write_atomically

    flows = None if equilibrium is None else equilibrium.flows
    state = "no design" if equilibrium is None else equilibrium.status
    title = instance.name if flows is not None else f"{instance.name} ({state})"
    write_atomically(
        path, picture(lambda: design_map(instance, links, flows, title), path.suffix[1:].lower())
    )
    note(f"Wrote the map to {path}")
