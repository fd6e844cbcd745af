"""Tell the formats apart by content, and read the files that instance.toml names."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from erbench.errors import InputError
from erbench.instance.network import Links, Nodes, Pairs, Stations
from erbench.instance.parameters import Network, Specification
from erbench.instance.readers.assembly import Tables, assemble
from erbench.instance.readers.entities.gmns import Config, read_config
from erbench.instance.readers.formats.delimited import read_delimited
from erbench.instance.readers.formats.omx import read_omx
from erbench.instance.readers.formats.size import check_size
from erbench.instance.readers.formats.text import HDF5, ZIP, decode, read_bytes
from erbench.instance.readers.formats.tntp import read_tntp, tntp_kind
from erbench.instance.readers.headings.columns import GMNS_LINKS
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.options import ReadOptions
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values

_TURN_FILES = ("movement.csv", "movements.csv", "turns.csv", "turn_restrictions.csv", "turn_penalties.csv")


def read_network(
    spec: Specification, toml: Path, read: Callable[..., Table] | None = None
) -> tuple[Nodes, Links, Pairs, Stations]:
    """``read`` stands in for ``read_table``, for files in a form of their own."""
    problems = Problems()
    return assemble(read_tables(spec.network, toml, problems, read), spec, problems)


def read_tables(
    network: Network, toml: Path, problems: Problems, read: Callable[..., Table] | None = None
) -> Tables:
    tables: dict[str, Table] = {}
    config = Config()
    names = {
        "links": network.links,
        "nodes": network.nodes,
        "demand": network.demand,
        "stations": network.stations,
    }
    for kind in names:
        with problems.collecting():
            if (name := names[kind]) is None:
                continue
            path, part = locate(toml, name)
            options = ReadOptions.of(network)
            if kind == "demand" and "nodes" in tables and "zone_id" not in tables["nodes"].columns:
                options = replace(options, nodes=Values(tables["nodes"], Problems()).ids("id"))
            tables[kind] = (read or read_table)(path, part, kind, problems, options)
            tables[kind].decimal = network.decimal
            if kind == "links" and network.turn_rules is None and not part:
                _warn_of_turn_rules(path)
            if tables[kind].layout is GMNS_LINKS:
                config = config_beside(path)
                if network.nodes is None and (nodes := _beside(path, "node.csv")):
                    names["nodes"] = re.sub(
                        r"[^/\\]*$", nodes.name, name, count=1
                    )  # its zones say what the demand means
    if any(name is not None and kind not in tables for kind, name in names.items()):
        raise problems.error()
    return Tables(tables["links"], tables["demand"], tables.get("nodes"), config, tables.get("stations"))


def locate(toml: Path, name: str) -> tuple[Path, str | None]:
    """The file, and the sheet or matrix named after a # sign."""
    if re.search(r"[\x00-\x1f]", name):  # TOML reads the \n of "data\net.tntp" as a line break
        raise InputError(f"{toml}: {quoted(name)} is no file name. Write paths with / in place of \\.")
    if not os.path.exists(toml.parent / name):
        name = os.path.expanduser(name.replace("\\", "/"))
        if match := re.fullmatch(r"(.*\.(?:xls[xm]|omx|h5))#(.+)", name, re.IGNORECASE):
            return toml.parent / match[1], match[2]
    return toml.parent / name, None


def read_table(
    path: Path, part: str | None, kind: str, problems: Problems, options: ReadOptions | None
) -> Table:
    options = options or ReadOptions()
    check_size(path, kind, options)
    data = read_bytes(path)
    if data.startswith(ZIP):
        from erbench.instance.readers.formats.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(data, str(path), part, kind, problems, options)
    if data.startswith(HDF5):
        if kind != "demand":
            raise InputError(f"{path}: this is an OMX matrix, but is given as {kind}. Are the files swapped?")
        return read_omx(path, part)
    text = decode(data, path, options.encoding)
    found = tntp_kind(text)
    if found and not (found == "nodes" and len(options.nodes) == 3):  # three zones look like node, x and y
        return read_tntp(text, str(path), kind, problems)
    return read_delimited(text, str(path), kind, problems, options)


def config_beside(links: Path) -> Config:
    if path := _beside(links, "config.csv"):
        try:
            problems = Problems()
            table = read_table(path, None, "config", problems, ReadOptions("latin-1"))  # units are ASCII
            problems.raise_if_any()
            return read_config(table)
        except InputError as error:
            warn(f"Took no units from {error}")
    return Config()


def _warn_of_turn_rules(links: Path) -> None:
    for path in filter(None, (_beside(links, name) for name in _TURN_FILES)):
        with suppress(OSError), path.open("rb") as file:
            if len(file.read(10_000).strip().splitlines()) > 1:
                warn(
                    f"{path} was not applied: every turn is allowed, and takes no time. "
                    'Set network.turn_rules = "ignore" to accept that.'
                )


def _beside(path: Path, name: str) -> Path | None:
    with suppress(OSError):
        return next((other for other in sorted(path.parent.iterdir()) if other.name.lower() == name), None)
    return None
