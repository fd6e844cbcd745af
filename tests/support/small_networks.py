"""Networks that are small or regular enough to be worked out on paper."""

import pandas as pd

import erbench


def build(links, demand, columns=(), **vehicle):
    return erbench.Instance.from_frames(
        pd.DataFrame(links, columns=["from", "to", "free_flow_time", "capacity", "length", *columns]),
        pd.DataFrame(demand, columns=["origin", "destination", "demand"]),
        name="test",
        time_unit="h",
        length_unit="km",
        vehicle={"battery": 10, "initial_charge": 0.5, "consumption": 1} | vehicle,
        road={"charge_rate": 3, "unit_cost": 1, "min_length": 0, "budget": "100%"},
    )


def spurs(count, **vehicle):
    """A road of 2 km steps, with a charging loop beside each node that only a walk can use."""
    links = [(f"n{i}", f"n{i + 1}", 1, 1e9, 2, 0) for i in range(count)]
    for i in range(count):
        links += [(f"n{i}", f"s{i}", 1, 1e9, 2, 1), (f"s{i}", f"n{i}", 1, 1e9, 2, 0)]
    links.append(("n0", f"n{count}", 1e4, 1e9, 1, 0))
    return build(links, [("n0", f"n{count}", 1)], ["candidate"], **vehicle)


def ladder(count):
    """Each step has a fast link, and a slow one that regains its charge; a loop tempts at every node."""
    links = []
    for i in range(count):
        links += [(f"n{i}", f"n{i + 1}", 1, 1e9, 2, 0), (f"n{i}", f"n{i + 1}", 10, 1e9, 0, 0)]
        links += [(f"n{i}", f"s{i}", 1, 1e9, 2, 1), (f"s{i}", f"t{i}", 0.5, 1e9, 1, 0)]
        links += [(f"t{i}", f"n{i}", 0.5, 1e9, 1, 0)]
    return build(links, [("n0", f"n{count}", 1)], ["candidate"])
