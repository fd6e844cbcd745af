"""The nodes' positions as longitude and latitude."""

import re
import warnings

import numpy as np

from erbench.arrays import Floats
from erbench.errors import InputError, InputWarning
from erbench.instance.model import Instance
from erbench.instance.units import METRES

METRES_PER_DEGREE = 111_200
_WGS84 = re.compile(r"(epsg:)?4326|wgs ?-?84|(ogc:)?crs84", re.IGNORECASE)
_LARGEST_STRETCH = 3  # of straight lines over the links' lengths


def are_degrees(instance: Instance) -> bool:
    """Whether x and y can be longitude and latitude as they stand."""
    return _objection(instance, np.column_stack((instance.nodes.x, instance.nodes.y))) is None


def longitudes_and_latitudes(instance: Instance, crs: str | None = None) -> Floats:
    """One row for each node. ``crs`` names the system of x and y, in place of the instance's own word."""
    points = np.column_stack((instance.nodes.x, instance.nodes.y))
    system = crs or instance.nodes.crs
    if not np.isfinite(points).all(axis=1).any():
        raise InputError(f"{instance.name} has no node coordinates. Give it a nodes file with x and y.")
    if system and _WGS84.fullmatch(system.strip()):
        points[:, 0] -= 360 * (points[:, 0] > 180)  # some count from 0 to 360
    elif system:
        converted = _converted(points, system)
        if not (are_degrees(instance) and _stretch(instance, converted) < 0.001):
            points = converted
        else:
            message = f"The coordinates of {instance.name} were taken as degrees: they do not fit '{system}'."
            warnings.warn(message, InputWarning, stacklevel=2)
    if objection := _objection(instance, points):
        remedy = (
            f"They were read as '{system}': check that, and that x is the easting."
            if system
            else 'If they are projected, name their system: network.crs = "EPSG:3006", or --crs EPSG:3006.'
        )
        raise InputError(f"{instance.name} {objection}. {remedy}")
    return points


def unwrapped(longitudes: Floats, instance: Instance) -> Floats:
    """Longitudes that run on past 180, so that a link across that meridian is short."""
    start, end = longitudes[instance.links.tail], longitudes[instance.links.head]
    if not (np.abs(end - start) > 180).any():
        return longitudes
    placed = np.unique(longitudes[np.isfinite(longitudes)])
    cut = placed[np.argmax(np.diff(placed))]  # the map ends at the widest gap between nodes
    return np.where(longitudes <= cut, longitudes + 360, longitudes)


def _converted(points: Floats, system: str) -> Floats:
    try:
        import pyproj
    except ImportError:
        raise InputError(f'Converting from {system!r} needs an extra: pip install "erbench[gis]".') from None
    try:
        name = f"EPSG:{system}" if system.isdecimal() else system
        transformer = pyproj.Transformer.from_crs(name, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"'{system}' is no known coordinate system. Name one as in EPSG:3006.") from None
    known = np.isfinite(points).all(axis=1, keepdims=True)
    return np.where(known, np.column_stack(transformer.transform(*points.T)), np.nan)


def _objection(instance: Instance, points: Floats) -> str | None:
    if (np.abs(points) > (180, 90)).any():
        return "has coordinates outside their range"
    stretch = _stretch(instance, points)
    if np.isnan(stretch):
        return "has no node coordinates at both ends of any link"
    # A schematic layout may have small numbers too. Read as degrees, it puts nodes too far apart.
    if stretch > _LARGEST_STRETCH:
        return "has coordinates that, as degrees, lie much farther apart than its links are long"
    return None


def _stretch(instance: Instance, points: Floats) -> float:
    """The straight lines between the links' ends, over the links' lengths."""
    (x, y), links = points.T, instance.links
    with np.errstate(invalid="ignore"):
        east = ((x[links.head] - x[links.tail] + 180) % 360 - 180) * np.cos(np.radians(y[links.tail]))
        straight = METRES_PER_DEGREE * np.hypot(east, y[links.head] - y[links.tail])
    placed = np.isfinite(straight)
    length = links.length[placed].sum() * METRES[instance.distance_unit]
    return float(straight[placed].sum() / max(length, 1e-9)) if placed.any() else float("nan")
