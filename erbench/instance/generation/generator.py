"""From the generator's settings to the files of an instance."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from random import Random

import networkx as nx

from erbench.errors import InputError
from erbench.instance.generation.layouts import LAYOUTS
from erbench.instance.generation.links import CONSUMPTION, GRADE_CONSUMPTION, UNIT_COST, lay_links
from erbench.instance.generation.planted_design import choose_candidates, plant_design, size_battery
from erbench.instance.generation.settings import GeneratorSettings
from erbench.instance.generation.trips import Link, draw_trips
from erbench.instance.readers.entities.links import STEEPEST_RATIO

LINK_COLUMNS = ("free_flow_time", "capacity", "length", "width", "grade")

SETTINGS = """\
# Generated {settings.family} network: {links:,} links, {candidates:,} candidates, {settings.pairs:,} pairs.
# Command: {settings.command}
# Feasible within the budget: {planted}
name = {name}

[network]
links = "links.csv"
demand = "demand.csv"
nodes = "nodes.csv"
time_unit = "min"
length_unit = "km"
{grade_unit}
[vehicle]
battery = {battery.capacity}
initial_charge = {battery.initial_charge}
consumption = {consumption}
grade_consumption = {grade_consumption}

[road]
charge_rate = {settings.charge_rate}
unit_cost = {unit_cost:_.0f}
min_length = 0
budget = {budget:_}
"""


def generate(settings: GeneratorSettings) -> dict[str, str]:
    """The text of each file, by name."""
    rng = Random(settings.seed)
    network = lay_links(LAYOUTS[settings.family](settings.nodes, rng), settings.charge_rate, rng)
    trips = draw_trips(network, settings, rng)
    battery = size_battery(network, trips)
    planted = plant_design(network, trips, battery)
    candidates = choose_candidates(network, trips, planted, settings.candidates, rng)
    # A reader would doubt that grades this small are percentages.
    nearly_flat = max(abs(grade) for *_, grade in network.edges(data="grade")) <= STEEPEST_RATIO
    toml = SETTINGS.format(
        grade_unit='grade_unit = "percent"\n' if nearly_flat else "",
        settings=settings,
        name=json.dumps(settings.label, ensure_ascii=False),
        links=len(network.edges),
        candidates=len(candidates),
        planted=",".join(f"{tail}-{head}" for tail, head in sorted(planted)),
        battery=battery,
        consumption=CONSUMPTION,
        grade_consumption=GRADE_CONSUMPTION,
        unit_cost=UNIT_COST,
        budget=_budget(network, planted, candidates, settings.tightness),
    )
    links = (
        (*link, *(network.edges[link][column] for column in LINK_COLUMNS), int(link in candidates))
        for link in sorted(network.edges)
    )
    nodes = ((node, round(1000 * x), round(1000 * y)) for node, (x, y) in network.nodes(data="pos"))
    return {
        "links.csv": _csv(("from", "to", *LINK_COLUMNS, "candidate"), links),
        "demand.csv": _csv(("origin", "destination", "demand"), (trip[:3] for trip in trips)),
        "nodes.csv": _csv(("id", "x", "y"), nodes),
        "instance.toml": toml,
    }


def write_instance(settings: GeneratorSettings, folder: Path) -> None:
    """Write the files, unless one of them would replace a different file."""
    files = {folder / name: text.encode() for name, text in generate(settings).items()}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists and is not overwritten. Choose another folder with --out.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)


def _budget(network: nx.DiGraph, planted: set[Link], candidates: set[Link], tightness: float) -> int:
    """Between the cost of the planted design (tightness 1) and of every candidate (0), on a log scale."""
    least, most = (
        math.fsum(network.edges[link]["cost"] for link in links) for links in (planted, candidates)
    )
    return 100_000 * (math.floor(round(least**tightness * most ** (1 - tightness)) / 100_000) + 1)


def _csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows))
