"""Demand in an Open Matrix (OMX) file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from erbench.errors import InputError, suggest
from erbench.instance.readers.headings.columns import DEMAND
from erbench.instance.readers.limits import check_rows
from erbench.instance.readers.problems import quoted, warn
from erbench.instance.readers.tables.table import Cell, Table
from erbench.wording import some


def read_omx(path: Path, selection: str | None) -> Table:
    """``selection`` names the matrix, or the matrix and the zone mapping as "matrix#mapping"."""
    try:
        import openmatrix
    except ImportError:
        raise InputError(f'{path}: reading OMX needs an extra: pip install "erbench[omx]".') from None
    matrix_name, _, mapping_name = (selection or "").partition("#")
    try:
        with openmatrix.open_file(str(path)) as file:
            name = _choose(path, "matrix", file.list_matrices(), matrix_name, path.name)
            shape = tuple(map(int, file[name].shape))
            if len(shape) != 2 or shape[0] != shape[1]:
                raise InputError(f"{path}: the matrix {quoted(name)} is not square: its shape is {shape}.")
            check_rows(path, "demand", shape[0] * shape[1])
            zones = _zones(file, path, name, mapping_name, shape[0])
            trips = np.asarray(file[name][:], dtype=float)
            labels = _labels(file[name].attrs)
            if "NA" in file[name].attrs:  # the value that stands for "no data"
                absent = np.asarray(file[name].attrs["NA"], dtype=float)
                trips[np.isclose(trips, absent, rtol=1e-7, atol=0, equal_nan=True)] = 0  # perhaps in 32 bits
    except InputError:
        raise
    except Exception as error:  # the HDF5 libraries have many kinds of their own
        cause = str(error).strip().rpartition("\n")[2]
        raise InputError(f"{path}: not a readable OMX file ({cause}). Is it cut short?") from None
    origins, destinations = np.nonzero(trips)
    columns: dict[str, list[Cell]] = {
        "origin": [zones[row] for row in origins.tolist()],
        "destination": [zones[column] for column in destinations.tolist()],
        "demand": trips[origins, destinations].tolist(),
    }
    cells = np.column_stack([origins, destinations]) + 1
    table = Table(f"{path}#{name}", DEMAND, columns, {}, cells, "cell", implicit_nodes=True)  # type: ignore[arg-type]
    table.titles = labels
    table.sheet = name
    return table


def _labels(attributes: Any) -> list[str]:
    """The texts among a matrix's attributes, by h5py or PyTables. Those in capitals are the library's."""
    named = attributes if isinstance(attributes, Mapping) else vars(attributes)
    own = [value for key, value in named.items() if not key.isupper() and not key.startswith("_")]
    texts = [value.decode(errors="replace") if isinstance(value, bytes) else value for value in own]
    return [str(text) for text in texts if isinstance(text, str)]


def _zones(file: Any, path: Path, matrix: str, wanted: str, size: int) -> list[Cell]:
    if not wanted and not file.list_mappings():
        warn(f"{path} has no zone mapping, so its rows were read as zones 1 to {size}.")
        return [str(zone) for zone in range(1, size + 1)]
    name = _choose(path, "zone mapping", file.list_mappings(), wanted, f"{path.name}#{matrix}")
    mapping = np.asarray(file.map_entries(name))
    if mapping.shape != (size,):
        raise InputError(
            f"{path}: the mapping {quoted(name)} does not have one zone for each of {size} rows."
        )
    return [zone.decode() if isinstance(zone, bytes) else str(zone) for zone in mapping.tolist()]


def _choose(path: Path, what: str, names: list[str], wanted: str, prefix: str) -> str:
    if wanted in names or (not wanted and len(names) == 1):
        return wanted or names[0]
    if wanted or not names:
        raise InputError(f"{path}: there is no {what} {quoted(wanted)}.{suggest(wanted, names)}")
    raise InputError(
        f"{path}: there is more than one {what}: {some(list(map(quoted, names)))}. "
        f'Name one, as in demand = "{prefix}#{names[0]}".'
    )
