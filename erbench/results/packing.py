"""Compact forms for the two parts of a run file that can be large: its routes and its front."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict, SerializerFunctionWrapHandler, model_serializer

from erbench.arrays import Bools
from erbench.equilibrium.solution import Routes
from erbench.errors import InputError

FrontPoints = Sequence[tuple[float, float, list[str]]]


class Stored(BaseModel):
    """Unknown keys are ignored, so that a later release can add some without a new format."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, protected_namespaces=())


class Extensible(Stored):
    """Its `extensions` are written only where they are used, so that other runs' files do not change."""

    extensions: ClassVar[tuple[str, ...]]

    @model_serializer(mode="wrap")
    def _without_unused(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields = type(self).model_fields
        unused = {name for name in self.extensions if getattr(self, name) == fields[name].default}
        return {name: value for name, value in serialize(self).items() if name not in unused}


def _pack(values: ArrayLike, dtype: str) -> str:
    return base64.b64encode(zlib.compress(np.asarray(values, dtype=dtype).tobytes())).decode()


def _unpack(text: str, dtype: str) -> NDArray[Any]:
    try:
        return np.frombuffer(zlib.decompress(base64.b64decode(text)), dtype=dtype)
    except (ValueError, zlib.error) as error:
        raise InputError(f"The routes in the run file are damaged ({error}).") from None


class PackedRoutes(Extensible):
    """Each field is a little-endian array, compressed with zlib and written in base 64."""

    pair: str  # int32, per route
    electric: str  # one byte per route
    flow: str  # float64, per route
    size: str  # int32, the number of arcs in each route
    links: str  # int32, the arcs of all routes in a row: a stop is the number of links plus its station
    fallback: str | None = None  # one byte per route; None if no route is a fallback

    extensions = ("fallback",)

    @classmethod
    def pack(cls, routes: Routes, on_fallback: Bools | None = None) -> Self:
        return cls(
            pair=_pack(routes.pair, "<i4"),
            electric=_pack(routes.electric, "?"),
            flow=_pack(routes.flow, "<f8"),
            size=_pack(np.diff(routes.start), "<i4"),
            links=_pack(routes.links[routes.start[0] : routes.start[-1]], "<i4"),
            fallback=_pack(on_fallback, "?") if on_fallback is not None and on_fallback.any() else None,
        )

    def unpack(self) -> Routes:
        pair, electric, flow = (
            _unpack(self.pair, "<i4"),
            _unpack(self.electric, "?"),
            _unpack(self.flow, "<f8"),
        )
        size, links = _unpack(self.size, "<i4"), _unpack(self.links, "<i4")
        if not len(pair) == len(electric) == len(flow) == len(size) or size.sum() != len(links):
            raise InputError("The routes in the run file are damaged (their arrays differ in length).")
        return Routes(pair, electric, flow, np.concatenate(([0], np.cumsum(size))), links)

    def on_fallback(self) -> Bools:
        count = len(_unpack(self.electric, "?"))
        flags = np.zeros(count, np.bool_) if self.fallback is None else _unpack(self.fallback, "?")
        if len(flags) != count:
            raise InputError("The routes in the run file are damaged (their arrays differ in length).")
        return flags


class PackedFront(Stored):
    """Feasible designs by rising cost and falling total, also over the budget."""

    cost: list[float] = []
    total_travel_time: list[float] = []
    links: list[str] = []  # every link and station that some design builds
    built: list[str] = []  # per design, a hexadecimal number whose bit i says whether it builds links[i]

    @classmethod
    def pack(cls, points: FrontPoints) -> Self:
        links = list(dict.fromkeys(link for _, _, design in points for link in design))
        bit = {link: 1 << position for position, link in enumerate(links)}
        return cls(
            cost=[cost for cost, _, _ in points],
            total_travel_time=[total for _, total, _ in points],
            links=links,
            built=[f"{sum(bit[link] for link in design):x}" for _, _, design in points],
        )

    def links_of(self, point: int) -> list[str]:
        built = int(self.built[point], 16)
        return [link for position, link in enumerate(self.links) if built >> position & 1]
