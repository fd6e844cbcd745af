"""The vehicle class of each row of demand, and the split of the rows that name none."""

import math
from collections.abc import Mapping

import numpy as np

from erbench.arrays import Ints
from erbench.errors import InputError, suggest
from erbench.instance.network import Pairs
from erbench.instance.parameters import ClassSettings, Specification
from erbench.instance.readers.problems import Problems, quoted, warn
from erbench.instance.readers.tables.table import Table
from erbench.instance.readers.tables.values import Values
from erbench.wording import some

NO_CLASS = -1
_UNKNOWN = -2


def row_names(demand: Table) -> list[str]:
    """For each row, the class that it names, or "". A fault in a cell counts only once the column is used."""
    return Values(demand, Problems()).quietly().ids("class", required=False)


def row_classes(values: Values, classes: Mapping[str, ClassSettings]) -> Ints | None:
    """For each row, the index of the class that it names, or NO_CLASS. None if there are no classes."""
    if any(not name.strip() for name in classes):
        raise InputError("A vehicle class needs a name, as in [classes.truck].")
    if not classes:
        if named := sorted(set(row_names(values.table)) - {""}):
            warn(
                f"{values.table.source}: the classes {some(list(map(quoted, named)))} were not used, and all "
                f"trips are of [vehicle]. Give each class a table, headed [classes.NAME]."
            )
        return None
    names = values.ids("class", required=False)
    index = {name: place for place, name in enumerate(classes)} | {"": NO_CLASS}
    found = np.array([index.get(name, _UNKNOWN) for name in names], np.int64)
    values.refuse(
        "class",
        found == _UNKNOWN,
        lambda row: f"is a class that has no [classes.NAME] table.{suggest(names[row], classes)}",
    )
    # The rows are refused. Until then, rows of different unknown classes must not pass for repeats.
    return np.where(found == _UNKNOWN, len(classes) + np.arange(len(found)), found)


def split_by_class(pairs: Pairs, spec: Specification, table: Table) -> Pairs:
    """One row for each pair and class. Rows that differ in their reserve or penalty stay apart."""
    if pairs.vehicle_class is None:
        return pairs
    classes = spec.classes
    source = table.source
    shares = np.array([own.share for own in classes.values()])
    unnamed = pairs.vehicle_class == NO_CLASS
    _check_shares(classes, bool(unnamed.any()), source)
    by_class = np.where(unnamed[:, None], shares, pairs.vehicle_class[:, None] == np.arange(len(shares)))
    row, vehicle_class = np.nonzero(by_class)
    demand = pairs.demand[row] * by_class[row, vehicle_class]

    penalty = pairs.fallback_penalty
    if unnamed.any() and not unnamed.all():  # only then can a pair have two rows of one class
        columns = [pairs.origin, pairs.destination, pairs.reserve, *([] if penalty is None else [penalty])]
        # No value is negative, so -1 can stand for NaN, which equals nothing.
        keys = np.nan_to_num([vehicle_class, *(column[row] for column in columns)], nan=-1, posinf=np.inf)
        _, first, group = np.unique(keys, return_index=True, return_inverse=True, axis=1)
        order = np.argsort(first)
        demand = np.bincount(group.ravel(), demand).astype(np.float64)[order]
        row = row[first[order]]
        vehicle_class = vehicle_class[first[order]]

    if idle := [name for place, name in enumerate(classes) if place not in vehicle_class]:
        warn(f"{source}: no trip is of the class {some(idle)}. Give it a share, or name it under 'class'.")
    reserve = pairs.reserve[row]
    if table.unit("reserve").dimension == "ratio":  # of each class's own battery, if it has one
        batteries = np.nan_to_num([vehicle.battery for vehicle in spec.vehicles], posinf=0.0)
        reserve = reserve * batteries[vehicle_class]
    return Pairs(
        origin=pairs.origin[row],
        destination=pairs.destination[row],
        demand=demand,
        reserve=reserve,
        intrazonal=pairs.intrazonal,
        fallback_penalty=None if penalty is None else penalty[row],
        vehicle_class=vehicle_class,
    )


def _check_shares(classes: Mapping[str, ClassSettings], are_needed: bool, source: str) -> None:
    total = math.fsum(own.share for own in classes.values())
    if are_needed and not math.isclose(total, 1, rel_tol=1e-9):
        shares = ", ".join(f"{name} {own.share:.10g}" for name, own in classes.items())
        raise InputError(
            f"{source} has rows that name no class, so the classes' shares must add up to 1. They add up "
            f"to {total:.10g} ({shares}). Set classes.NAME.share, or give every row a 'class'."
        )
    if total and not are_needed:
        warn(f"{source}: every row names its class, so the classes' shares were not used.")
