"""An instance.toml with lines left to fill in, for files that leave a heading, a unit or a speed open."""

import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from erbench.instance.readers.problems import quoted
from erbench.instance.readers.sources.contents import Content
from erbench.wording import some

_STAMP = "# A draft. Until you edit it, erbench init may replace it ({:08x}).\n"


@dataclass(frozen=True)
class MissingHeading:
    kind: str
    column: str
    likely: list[str]  # the headings that may stand for the column
    question: str

    def entry(self, heading: str) -> tuple[str, str]:
        """The key and the value in network.headings that read a heading as this column, with its unit."""
        key = heading if self.kind == "links" else f"{self.kind}:{heading}"
        return key, " ".join([self.column, *re.findall(r"[(\[].*[)\]]", heading)])


@dataclass
class Questions:
    settings: dict[str, str] = field(default_factory=dict)  # by the key of [network]
    headings: list[MissingHeading] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.settings or self.headings)

    def ask_for_headings(self, kind: str, name: str, content: Content, has_default_speed: bool) -> None:
        has = some([quoted(heading) for heading in content.headings(kind) if heading], 20)
        for column, likely in content.missing(kind).items():
            if has_default_speed and column in ("free_flow_time", "free_speed"):
                continue
            question = f"which heading of {name} is '{column}'? It has {has}"
            self.headings.append(MissingHeading(kind, column, likely, question))

    def guesses(self) -> dict[str, str] | None:
        """Entries of network.headings with which the rest of the files can be tried, if each has one."""
        guessed = dict(one.entry(one.likely[0]) for one in self.headings if one.likely)
        return guessed if len(guessed) == len(self.headings) else None


def stamped(text: str) -> str:
    return _STAMP.format(zlib.crc32(text.encode())) + text


def is_untouched_draft(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    text = path.read_bytes().decode(errors="replace")
    return text == stamped(text.partition("\n")[2])
