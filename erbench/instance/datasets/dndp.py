"""The discrete network design benchmark of Rey (2020): new links, and no limit on range."""

import math

from erbench.instance.datasets.scenario import Family, Scenario


def _family(short: str, title: str, demand_scale: float, length_unit: str, **network: str) -> Family:
    folder = title.replace(" ", "")
    settings: dict[str, dict[str, object]] = {
        # Whatever the files' true unit, hours make a total 1,000 times the published figure.
        "network": {"time_unit": "h", "length_unit": length_unit, "demand_scale": demand_scale, **network},
        "vehicle": {"battery": math.inf, "initial_charge": 1.0, "consumption": 0.0},
        # A road that gives no charge is no candidate, which leaves the new links.
        "road": {"charge_rate": 0.0, "unit_cost": 0.0, "budget": "50%"},
    }
    scenarios = tuple(
        Scenario(
            f"dndp-{short}-{size}-{case}",
            "dndp",
            {"links": f"{folder}/{short.upper()}_DNDP_{size}_{case}.txt", "demand": f"{folder}/trips.txt"},
            settings,
        )
        for size in (10, 20)
        for case in range(1, 11)
    )
    return Family(f"dndp-{short}-{{10,20}}-{{1..10}}", f"New links in {title}", scenarios)


FAMILIES = (
    _family("sf", "Sioux Falls", 1.0, "mi"),
    _family("em", "Eastern Massachusetts", 4.0, "mi", overload="intended"),
    _family("bmc", "Berlin Mitte Center", 2.0, "m"),
    _family("a", "Anaheim", 4.0, "ft", overload="intended"),
    _family("b", "Barcelona", 2.0, "km"),
)
