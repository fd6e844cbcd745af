"""Join the tables of an instance, and check what no single cell shows."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from erbench.arrays import Ints
from erbench.errors import InputError
from erbench.instance.network import NO_STATIONS, Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Specification
from erbench.instance.readers.checks.unit_checks import check_cost_scale, check_units
from erbench.instance.readers.checks.unroutable_pairs import never_built, routable_pairs
from erbench.instance.readers.checks.unused_text import check_text
from erbench.instance.readers.entities.classes import row_classes, split_by_class
from erbench.instance.readers.entities.demand import build_pairs
from erbench.instance.readers.entities.gmns import Config, barred_to_cars, blank_missing_values
from erbench.instance.readers.entities.links import build_links
from erbench.instance.readers.entities.nodes import build_nodes, with_centroids
from erbench.instance.readers.entities.openstreetmap import translate_tags
from erbench.instance.readers.entities.periods import (
    capacity_factor,
    demand_factor,
    station_capacity_factor,
    take_unit_from_titles,
)
from erbench.instance.readers.entities.stations import build_stations
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.sexagesimal import convert_sexagesimals
from erbench.instance.readers.tables.similar_ids import Spellings
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values
from erbench.wording import counted, some


@dataclass(frozen=True)
class Tables:
    links: Table
    demand: Table
    nodes: Table | None
    config: Config
    stations: Table | None = None

    def present(self) -> list[Table]:
        return [table for table in (self.links, self.demand, self.nodes, self.stations) if table is not None]


def assemble(tables: Tables, spec: Specification, problems: Problems) -> tuple[Nodes, Links, Pairs, Stations]:
    """``problems`` holds what reading the tables has found, and is raised with what is found here."""
    network = spec.network
    if not len(tables.links):
        problems.add(tables.links.source, "there are no links.")
        raise problems.error()
    blank_missing_values(tables.links, tables.nodes)
    translate_tags(tables.links, network)
    take_unit_from_titles(tables.demand, network.demand_scale)
    for table in tables.present():
        convert_sexagesimals(table, network.time_unit)
        check_text(table, network)
    link_values = Values(tables.links, problems, spec)
    node_values = None if tables.nodes is None else Values(tables.nodes, problems, spec)
    nodes, ends, spellings = build_nodes(node_values, link_values, network.similar_ids)
    links, link_rows = build_links(link_values, ends, nodes, spec, tables.config)
    scale = demand_factor(tables.demand, network.demand_scale)
    demand_values = Values(tables.demand, problems, spec)
    classes = row_classes(demand_values, spec.classes)
    pairs, pair_rows = build_pairs(demand_values, nodes, node_values, scale, spellings, classes)
    if links.b.any():
        factor = capacity_factor(tables.links, tables.demand, network, problems)
        links = replace(links, capacity=links.capacity * factor)
    stations = NO_STATIONS
    if tables.stations is not None:
        stations = build_stations(Values(tables.stations, problems, spec), nodes, links, spellings)
        factor = station_capacity_factor(tables.stations, tables.links, tables.demand, network.demand_scale)
        stations = replace(stations, capacity=stations.capacity * factor)
    problems.raise_if_any()

    projects = Spellings("projects", network.similar_ids, links.project + stations.project)
    projects.warn_of_doubles(tables.links.source)
    links = replace(links, project=tuple(projects.unified(list(links.project))))
    stations = replace(stations, project=tuple(projects.unified(list(stations.project))))
    nodes = with_centroids(nodes, links, pairs, node_values, tables.links, network.centroids)
    nodes = replace(nodes, crs=network.crs or tables.config.crs)
    check_units(tables.links, nodes, links, spec, tables.config)
    check_cost_scale(tables.links, links.cost, spec)
    if tables.stations is not None:
        check_cost_scale(tables.stations, stations.cost, spec)
    closed = _named(tables.links, links, link_rows, np.flatnonzero(links.closed))
    if closed:
        _warn_of_closed(tables.links, closed, network.car_uses)
    _check_new_links(tables.links, links, link_rows)
    if pairs.intrazonal:
        warn(
            f"{tables.demand.source}: left out {pairs.intrazonal:,.10g} intrazonal trips, which use no link."
        )
    pairs = routable_pairs(nodes, links, pairs, (tables.links, tables.demand), pair_rows, closed, network)
    if not len(pairs.demand):
        raise InputError(f"{tables.demand.source}: there is no demand between two different nodes.")
    return nodes, links, split_by_class(pairs, spec, tables.demand), stations


def _named(table: Table, links: Links, rows: Ints, chosen: Ints) -> list[str]:
    return [f"{links.ids[link]} on {table.line(rows[link])}" for link in chosen.tolist()]


def _warn_of_closed(table: Table, closed: list[str], car_uses: str | None) -> None:
    barred = compress(table.columns.get("allowed_uses", ()), barred_to_cars(table, car_uses))
    uses = sorted(set(map(quoted, barred)))
    causes = "with infinite time or no capacity" + (f", or only for {some(uses)}" if uses else "")
    warn(f"{table.source}: closed {counted(len(closed), 'link')} {causes}: {some(closed)}.")


def _check_new_links(table: Table, links: Links, rows: Ints) -> None:
    if links.new is None:
        return
    unpriced = links.new & links.candidate & np.isnan(links.cost)
    for chosen, finding in (
        (unpriced, "no cost is given for {}, so road.unit_cost, the price of electrifying, was used"),
        (never_built(links), "'candidate' rules out {}, which no design can then build"),
    ):
        if names := _named(table, links, rows, np.flatnonzero(chosen)):
            warn(f"{table.source}: {finding.format(counted(len(names), 'new link'))}: {some(names)}.")
