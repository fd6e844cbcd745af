"""The types and records that all groups of kernels use."""

from typing import Any

import numpy as np

from erbench.instance.arcs import Arcs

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


def supplies_of(arcs: Arcs) -> Records:
    supplies = np.zeros(len(arcs.ids), SUPPLY)
    supplies["unbuilt"] = arcs.unbuilt_drain
    supplies["built"] = arcs.built_drain
    supplies["project"] = arcs.project
    return supplies
