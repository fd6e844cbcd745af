"""From a table of charging stations to checked stations."""

import math

import numpy as np

from erbench.instance.network import Links, Nodes, Stations
from erbench.instance.readers.entities.links import LARGEST_POWER
from erbench.instance.readers.headings.matching import bare_name
from erbench.instance.readers.problems import warn
from erbench.instance.readers.tables.ids import refuse_repeats, with_defaults
from erbench.instance.readers.tables.similar_ids import Spellings
from erbench.instance.readers.tables.values import Values

_LARGEST_USUAL_POWER = 20


def build_stations(values: Values, nodes: Nodes, links: Links, spellings: Spellings) -> Stations:
    at = spellings.looked_up(values.ids("node"), values.table.source)
    index = {node: position for position, node in enumerate(nodes.ids)}
    node = np.array([index.get(name, -1) for name in at], dtype=np.int64)
    named = np.array([name != "" for name in at], dtype=bool)
    values.refuse(
        "node",
        named & (node < 0),
        lambda row: f"is an unknown node: the network does not have it{spellings.hint(at[row])}",
    )

    link_ids = set(links.ids)
    ids = values.ids("id", required=False)
    refuse_repeats(values, ids)
    ids = with_defaults(ids, [f"station:{name}" for name in at], link_ids)
    clash = np.array([name in link_ids for name in ids], dtype=bool)
    values.refuse("id", clash, "is also the id of a link. A design names both, so they must differ")

    built = values.flags("built", False)
    cost = values.numbers("cost", required=~built)
    if "cost" not in values and not built.all():
        cause = "this station is not built yet, so the table needs a column 'cost'."
        values.problems.add(values.table.place(int(built.argmin())), cause)
    capacity = values.numbers("capacity", math.inf, infinite=True)
    values.refuse("capacity", capacity == 0, "lets nobody stop. Leave it empty for a station with no queue")
    energy = values.numbers("energy", math.inf, infinite=True)
    values.refuse("energy", energy == 0, "adds no charge. Leave it empty for a stop that fills the battery")
    power = values.numbers("power", 4.0)
    meaning = "the exponent of the BPR function, not a charger's kW"
    values.refuse(
        "power", power > LARGEST_POWER, f"is larger than the limit of {LARGEST_POWER}. It is {meaning}"
    )
    # Whoever means the BPR function mostly gives both of its parameters, or a small whole exponent.
    odd = power[power > _LARGEST_USUAL_POWER] if "b" in values else power[(power > 5) | (power % 1 > 0)]
    heading = values.table.headings.get("power", "")
    ambiguous = bare_name(heading) == "power" and "power" not in values.table.renamed
    if ambiguous and 0 < odd.max(initial=0) <= LARGEST_POWER:
        warn(
            f"{values.table.source}: a 'power' of {odd.max():g} was read as {meaning}. To leave the column "
            f'out, set network.headings = {{ "{heading}" = "" }}. "bpr_power" in place of "" confirms this '
            "reading."
        )
    return Stations(
        ids=tuple(ids),
        node=node,
        stop_time=values.numbers("stop_time", required=True),
        energy=energy,
        capacity=capacity,
        b=values.numbers("b", 0.15),
        power=power,
        cost=np.where(built, 0.0, cost),
        built=built,
        project=tuple(values.ids("project", required=False)),
    )
