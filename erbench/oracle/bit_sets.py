"""Sets of projects as integers, in which bit i stands for project i."""

from functools import lru_cache

import numpy as np

from erbench.arrays import Bools


def as_bits(design: Bools) -> int:
    """The projects that a boolean design builds, as an integer in which bit i stands for project i."""
    return int.from_bytes(np.packbits(design, bitorder="little").tobytes(), "little")


def as_design(projects: int, size: int) -> Bools:
    packed = np.frombuffer(projects.to_bytes(size // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").view(np.bool_)


@lru_cache(maxsize=4096)
def members(projects: int) -> tuple[int, ...]:
    """The projects in such an integer, in rising order."""
    found = []
    while projects:
        highest = projects.bit_length() - 1
        found.append(highest)
        projects ^= 1 << highest
    return tuple(reversed(found))


def cost_of(projects: int, costs: list[float]) -> float:
    return sum([costs[project] for project in members(projects)])
