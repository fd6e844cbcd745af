"""The columns of each kind of table, and the headings by which people know them."""

from collections.abc import Sequence

from erbench.instance.readers.headings.matching import Layout, bare_name

# In the same order, so that each alias has its partner.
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
_SHARED = {
    **_DESIGN,
    **dict.fromkeys(("directed", "two_way", "one_way", "direction", "dir_flag"), ""),
    **dict.fromkeys(("free_speed", "lanes", "allowed_uses"), ""),
    "vdf_fftt1": "vdffftt",
    "vdf_cap1": "vdfcap",
    **dict.fromkeys(("osmid", "osm_way_id", "grade_abs"), ""),  # these only show where the table came from
}
_OURS = {
    "from": f"{_FROM} origin",
    "to": f"{_TO} destination",
    "free_flow_time": "fft fftt fftime freeflow freeflowtraveltime t0 time traveltime",
    "capacity": "cap linkcapacity",
    "length": "len distance dist linklength",
    "id": "linkid link edgeid",
    "b": "alpha bpralpha bprb",
    "power": "beta bprbeta bprpower",
}
_GMNS = dict.fromkeys(_OURS, "") | {
    "from": "fromnodeid",
    "to": "tonodeid",
    "id": "linkid",
    "b": "vdfalpha1 vdfalpha",
    "power": "vdfbeta1 vdfbeta",
}
# The further columns of GMNS, and those of osm2gmns and Path4GMNS. None has a part in our model.
_GMNS_OTHERS = (
    "name|geometry(id)?|parentlinkid|(facility|link)type(name)?|(bike|ped)facility|parking|toll|jurisdiction"
    r"|rowwidth|frombiway|islink|notes|vdf[a-z]+\d*"
)
_WEAK = {
    "free_speed": "freeflowspeed ffspeed ffs speed averagespeed avgspeed speedlimit postedspeed maxspeed",
    "lanes": "numlanes nlanes numberoflanes nooflanes lanecount lanesperdirection",
    "two_way": "istwoway 2way bothways bothdirections bidirectional undirected",
    "one_way": "isoneway 1way",
    "direction": "dir directions traveldirection",
}
_SIDED: tuple[str, ...] = (
    "free_flow_time",
    "free_speed",
    "capacity",
    "lanes",
    "length",
    "b",
    "power",
    "grade",
    "width",
)
_SIDED += ("consumption", "cost", "build_cost")
_PLACES = "town city place location junction site"

# Both layouts know every heading. Where a table has two for one column, that of its own format comes first.
LINKS = Layout(
    "links",
    _OURS | _SHARED | {"cost": "buildcost"},
    required=("from", "to", "free_flow_time", "capacity", "length"),
    weak_aliases=_WEAK | _GMNS,
    sided=_SIDED,
    replaceable=("free_flow_time", "capacity"),
)
GMNS_LINKS = Layout(
    "links",
    _GMNS | _SHARED | {"cost": "", "build_cost": ""},
    required=("from", "to", "length"),
    others=_GMNS_OTHERS,
    weak_aliases=_WEAK | _OURS,
    sided=_SIDED,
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
        "class": "vehicleclass",
    },
    required=("origin", "destination", "demand"),
    weak_aliases={"demand": "trucks cars journeys traffic"},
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
NODES = Layout(
    "nodes", _NODES, required=("id",), weak_aliases={"id": f"{_PLACES} name nodes", "node_type": "type"}
)
GMNS_NODES = Layout("nodes", _NODES, required=("id",), others=".*")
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
    weak_aliases={"node": _PLACES, "stop_time": "dwelltime duration stop time", "id": "name"},
)
GMNS_CONFIG = Layout("config", dict.fromkeys(("long_length", "speed", "crs"), ""), ("speed",), others=".*")

# By these, the name of a file or a sheet tells which of several holds a table.
USUAL_NAMES = {
    "links": r"link|edge|net|road",
    "demand": r"demand|trip|(\b|_)o.?d(\b|_)",
    "nodes": r"node|town",
    "stations": r"station|charg",
}
KINDS = tuple(USUAL_NAMES)


def layout_for(kind: str, headings: Sequence[str]) -> Layout:
    """Our own layout, unless the headings are those of GMNS."""
    keys = set(map(bare_name, headings))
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
    if set(LINKS.missing(headings)) <= set(LINKS.replaceable):
        return "links"
    names = set(NODES.names(headings))
    return "nodes" if "id" in names and names & {"x", "y", "through", "centroid"} else None
