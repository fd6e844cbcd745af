"""Seeded instances with vehicle classes on top of every other extension, made by way of the readers."""

import math
import warnings

import numpy as np
import pandas as pd

from erbench import InputWarning, Instance
from tests.support.extended_brute_force import Row
from tests.support.random_instances import random_instance


def class_instance(seed, *, congested, nodes=5, pairs=3, all_fall_back=False, roads_only=False):
    """An instance, and the rows of demand that it was read from.

    The pairs have as many origins as they can. With ``all_fall_back``, building nothing serves every trip.
    With ``roads_only`` there is no station, new link, walk or descent, which some bounds require.
    """
    base = random_instance(seed, family="extended", nodes=nodes)
    if roads_only:
        base = random_instance(seed, routes="simple", candidates=7, nodes=nodes)
    rng = np.random.default_rng([seed, nodes, pairs])
    classes = _classes(rng, all_fall_back)
    rows = _rows(rng, len(base.nodes.ids), pairs, list(classes), all_fall_back)
    links = _frame(base.links, ids="id", tail="from", head="to")
    stations = _frame(base.stations, ids="id")
    links["b"] *= congested
    stations["b"] *= congested
    if roads_only:
        links[["grade", "consumption"]] = links[["grade", "consumption"]].abs() / 2
        classes = {name: own | {"routes": "simple"} for name, own in classes.items()}
    elif all_fall_back:
        links.loc[: nodes - 1, "new"] = False  # the ring
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        instance = Instance.from_frames(
            links,
            pd.DataFrame(rows),
            pd.DataFrame({"id": base.nodes.ids, "through": base.nodes.through}),
            stations=None if roads_only else stations,
            time_unit="min",
            length_unit="km",
            vehicle=base.vehicle.model_copy(update={"fallback_penalty": None}),
            road=base.road.model_copy(update={"budget": f"{rng.integers(20, 45)}%"}),
            classes=classes,
            grade_unit="percent",
            overload="intended",
        )
    assert instance.nodes.ids == base.nodes.ids
    return instance, rows


def _classes(rng, all_fall_back):
    """In any order, since the kernels treat the first apart. Each key is at times left to [vehicle]."""
    names = rng.permutation(["car", "van", "truck", "diesel"])[: rng.integers(2, 5)].tolist()
    weights = rng.integers(0, 4, len(names))
    weights[rng.integers(len(names))] += 1
    classes = {}
    for name, weight in zip(names, weights, strict=True):
        size = {"van": 1.5, "truck": 6.0}.get(name, 1.0)
        choices = {
            "initial_charge": float(rng.choice([0.2, 0.5, 1.0])),
            "grade_consumption": size * rng.uniform(0, 0.2),
            "reserve": size * rng.uniform(0, 1),
            "charge_rate": size * rng.uniform(0.3, 1.5),
            "electric_share": float(rng.choice([1.0, 1.0, 0.5, 0.5, 0.0])),
            "routes": str(rng.choice(["simple", "walks"])),
        }
        own = {key: value for key, value in choices.items() if rng.random() < 0.5}
        if name != "car":
            own["battery"] = math.inf if name == "diesel" else size * rng.uniform(8, 14)
            own["consumption"] = size * rng.uniform(0.4, 0.9)
        if rng.random() < 0.55 or all_fall_back:
            own["fallback_penalty"] = rng.uniform(0.3, 3)
        classes[name] = own | {"share": float(weight / weights.sum())}
    return classes


def _rows(rng, nodes, pairs, names, all_fall_back):
    """A pair has a row that is split, or one of a class, or both. These may differ in reserve and penalty."""
    origins = np.resize(rng.permutation(nodes), pairs)
    ends = {(int(origin), int(origin + rng.integers(1, nodes)) % nodes) for origin in origins}
    penalties = [0.0, 5.0, 30.0] if all_fall_back else [0.0, 5.0, 30.0, math.inf]
    rows = []
    for origin, destination in sorted(ends):
        named = str(rng.choice(names))
        for name in [[""], [named], ["", named], [named, ""]][rng.integers(4)]:
            reserve = rng.choice([0.0, 1.0, 2.0]) if rng.random() < 0.25 else math.nan
            penalty = rng.choice(penalties) if rng.random() < 0.3 else math.nan
            rows.append(Row(origin, destination, rng.uniform(30, 200), float(reserve), float(penalty), name))
    return rows


def _frame(table, **renamed):
    return pd.DataFrame({renamed.get(key, key): column for key, column in vars(table).items()})
