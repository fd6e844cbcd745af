"""The columns of each kind of table, and the headings by which people know them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from erbench.instance.units import unit_symbol


@dataclass(frozen=True, eq=False)
class Layout:
    kind: str
    aliases: Mapping[str, str]  # column name: other headings, in lower case and without separators
    required: tuple[str, ...]
    open_ended: bool = False  # a standard with many columns of its own, which need no warning

    def name_of(self, heading: str) -> str | None:
        key = split_heading(heading)[0]
        for name, others in self.aliases.items():
            if key == name.replace("_", "") or key in others.split():
                return name
        return None

    def names(self, headings: Sequence[str]) -> list[str | None]:
        names = [self.name_of(heading) for heading in headings]
        keys = [split_heading(heading)[0] for heading in headings]
        if self.kind == "links" and "from" not in names and "to" not in names and {"a", "b"} <= set(keys):
            names[keys.index("a")], names[keys.index("b")] = "from", "to"  # Cube's B is a node, not BPR's b
        return names

    def fit(self, headings: Sequence[str]) -> float:
        """The share of the required columns that are present."""
        return len(set(self.required).intersection(self.names(headings))) / len(self.required)


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str | None]:
    """The bare name and the unit, if any, of a heading such as "Length (km)" or "length_km"."""
    text = unicodedata.normalize("NFKC", heading[:200]).lower()
    bracketed = re.search(r"[(\[]([^)\]]*)[)\]]", text)
    words = re.findall(r"[^\W_]+", text.replace(bracketed[0], " ") if bracketed else text)
    if len(words) > 1 and (unit := unit_symbol(words[-1])):
        return "".join(words[:-1]), unit
    return "".join(words), unit_symbol(bracketed[1]) if bracketed else None


_FROM = "fromnode fromnodeid fromid initnode tail tailnode source start startnode anode nodea u"
_TO = "tonode tonodeid toid termnode head headnode target end endnode bnode nodeb v"
_DESIGN = {
    "grade": "slope gradient gradepercent",
    "width": "roadwidth",
    "consumption": "",
    "candidate": "iscandidate",
    "project": "projectid corridor",
    "new": "isnew newlink",
    "built": "isbuilt alreadybuilt",
}

LINKS = Layout(
    "links",
    {
        "from": f"{_FROM} origin",
        "to": f"{_TO} destination",
        "free_flow_time": "fft fftt fftime freeflow freeflowtraveltime t0 time traveltime",
        "capacity": "cap linkcapacity capacityvph",
        "length": "len distance dist linklength",
        "id": "linkid link edgeid",
        "b": "alpha bpralpha bprb",
        "power": "beta bprbeta bprpower",
        "cost": "buildcost",
        **_DESIGN,
    },
    required=("from", "to", "free_flow_time", "capacity", "length"),
)
GMNS_LINKS = Layout(
    "links",
    {
        "from": "fromnodeid",
        "to": "tonodeid",
        "length": "",
        "id": "linkid",
        **dict.fromkeys(
            ("capacity", "lanes", "free_speed", "free_flow_time", "directed", "allowed_uses"), ""
        ),
        "vdf_fftt1": "vdffftt",
        "vdf_cap1": "vdfcap",
        "b": "vdfalpha1 vdfalpha",
        "power": "vdfbeta1 vdfbeta",
        "cost": "",
        "build_cost": "",
        **_DESIGN,
    },
    required=("from", "to", "length"),
    open_ended=True,
)
DEMAND = Layout(
    "demand",
    {
        "origin": "o orig from source originid originzone originnode ozoneid ozone origtaz otaz onodeid "
        "fromzone fromzoneid fromnode fromnodeid",
        "destination": "d dest to target destinationid destinationzone destinationnode dzoneid dzone desttaz "
        "dtaz dnodeid tozone tozoneid tonode tonodeid",
        "demand": "volume total trips flow vehicles count value oddemand",
        "reserve": "",
        "fallback_penalty": "",
    },
    required=("origin", "destination", "demand"),
)
_NODES = {
    "id": "node nodeid osmid",
    "x": "xcoord xcoordinate lon long lng longitude easting",
    "y": "ycoord ycoordinate lat latitude northing",
    "through": "thru",
    "centroid": "iscentroid",
    "zone_id": "",
    "node_type": "",
}
NODES = Layout("nodes", _NODES, required=("id",))
GMNS_NODES = Layout("nodes", _NODES, required=("id",), open_ended=True)
STATIONS = Layout(
    "stations",
    {
        "node": "nodeid",
        "stop_time": "chargetime chargingtime stopduration",
        "cost": "buildcost",
        "id": "stationid station",
        "energy": "energykwh",
        "capacity": "cap",
        "b": "alpha bpralpha bprb",
        "power": "beta bprbeta bprpower",
        "project": _DESIGN["project"],
        "built": _DESIGN["built"],
    },
    required=("node", "stop_time"),
)
GMNS_CONFIG = Layout(
    "config", dict.fromkeys(("long_length", "speed", "crs"), ""), ("speed",), open_ended=True
)


def layout_for(kind: str, headings: Sequence[str]) -> Layout:
    """Our own layout, unless the headings are those of GMNS."""
    keys = {split_heading(heading)[0] for heading in headings}
    if kind == "links":
        gmns = "fromnodeid" in keys and keys & {"freespeed", "vdffftt1", "vdffftt", "directed", "lanes"}
        return GMNS_LINKS if gmns else LINKS
    if kind == "nodes":
        return GMNS_NODES if {"nodeid", "xcoord"} <= keys else NODES
    return {"demand": DEMAND, "stations": STATIONS}.get(kind, GMNS_CONFIG)


def kind_of(headings: Sequence[str]) -> str | None:
    """Whether these are the headings of links, demand, stations or nodes."""
    for kind in ("links", "demand", "stations"):
        if layout_for(kind, headings).fit(headings) == 1:
            return kind
    names = set(NODES.names(headings))
    return "nodes" if "id" in names and names & {"x", "through", "centroid"} else None
