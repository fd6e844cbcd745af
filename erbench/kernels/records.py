"""The types and records that all groups of kernels use."""

from typing import Any

import numpy as np

from erbench.instance.model import Instance

Records = Any  # a structured array, whose fields compiled code reads as attributes
Record = Any

# Indices are unsigned where they can be, which spares a test for negative values at every access.
INDEX = np.uint32
NONE = -1

# The types of fields: a float, an unsigned index, and a signed one that may be NONE.
F = np.float64
U = INDEX
S = np.int32


def record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


HEAP_ENTRY = record(key=F, item=U)

# What an arc takes from the battery without its project (NONE for none) and with it; inf if it is absent.
SUPPLY = record(unbuilt=F, built=F, project=np.int64)

# A vehicle class. It can stand for a `Battery`. `simple` says whether a route may visit each node only once.
VEHICLE = record(capacity=F, initial_charge=F, simple=np.bool_)


def supplies_of(instance: Instance) -> Records:
    """A row for each vehicle class, and a column for each arc."""
    supplies = np.zeros((len(instance.fleet), len(instance.arcs.ids)), SUPPLY)
    supplies["unbuilt"] = [one.unbuilt_drain for one in instance.fleet]
    supplies["built"] = [one.built_drain for one in instance.fleet]
    supplies["project"] = instance.arcs.project
    return supplies


def vehicles_of(instance: Instance) -> Records:
    return np.array([(*one.battery, one.vehicle.routes == "simple") for one in instance.fleet], VEHICLE)
