"""Berlin Center, the largest public network. Its vehicle and road are illustrative."""

import json

_INSTANCE = """name = "berlin-center"
[network]
links = {links}
demand = {demand}
time_unit = "s"
length_unit = "m"
[vehicle]
battery = {battery}
initial_charge = 0.5
consumption = 0.2
fallback_penalty = 0.01
[road]
charge_rate = 0.6
unit_cost = 200
min_length = 0
budget = "2%"
"""


def write_berlin(folder, networks, battery):
    stem = networks.resolve() / "berlin-center" / "berlin-center"
    files = {"links": json.dumps(f"{stem}_net.tntp"), "demand": json.dumps(f"{stem}_trips.tntp")}
    (folder / "instance.toml").write_text(_INSTANCE.format(battery=battery, **files))
