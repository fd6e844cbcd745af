"""The settings of instance.toml that count while a file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from erbench.instance.parameters import Network
from erbench.instance.readers.tables.table import Cell


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    decimal: str | None = None
    matrix: str | None = None
    headings: Mapping[str, str] = field(default_factory=dict)
    notes: str | None = None
    nodes: Sequence[str] = ()  # the ids in the nodes file, which a matrix with no headings follows

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(network.encoding, network.decimal, network.matrix, network.headings or {}, network.notes)

    def renamed(self, kind: str, cells: Sequence[Cell]) -> list[str]:
        """The headings as network.headings has them read. A key such as "nodes:Name" is for one table."""
        texts = [str(cell).strip() for cell in cells]
        if not (names := self._new_names):
            return texts
        return [names.get(f"{kind}:{_key(text)}", names.get(_key(text), text)) for text in texts]

    @cached_property
    def _new_names(self) -> dict[str, str]:
        return {_key(old): new.strip() for old, new in self.headings.items()}


def _key(heading: str) -> str:
    return " ".join(heading.casefold().split())
