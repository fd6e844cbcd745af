"""One run to be made, in a form that can travel to another process or machine."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from erbench.designers.base import Designer
from erbench.designers.loading.registry import make_designer, split_reference
from erbench.designers.loading.source_digest import files_within, source_digest, source_files
from erbench.errors import InputError
from erbench.experiment.workers.pickled_designer import PickledDesigner
from erbench.results.run_file import RunInputs

DEFAULT_STALL_SECONDS = 300.0


@dataclass(frozen=True)
class PortableDesigner:
    """How to make a designer elsewhere. One from a file brings that file and the neighbours it imports."""

    reference: str
    params: Mapping[str, Any]
    folder: str
    files: Mapping[str, bytes]  # by their paths within the folder

    @classmethod
    def of(cls, designer: Designer, reference: str, params: Mapping[str, Any], folder: Path) -> Self:
        home, name = split_reference(reference)
        if not home.endswith(".py"):
            return cls(reference, params, str(folder.resolve()), {})
        main = (folder / Path(home).expanduser()).resolve()
        files = {main.name: main.read_bytes()} | files_within(main.parent, type(designer))
        return cls(f"{main.name}:{name}" if name else main.name, params, str(main.parent), files)

    def make(self, scratch: Path) -> Designer:
        """From the original files if they are here and unchanged, so that data beside them can be found."""
        if self._in_place():
            try:
                designer = make_designer(self.reference, self.params, Path(self.folder))
                source_files(type(designer))  # read now, since they may change at any moment
                if self._in_place():
                    return designer
            except (InputError, OSError):
                if self._in_place():
                    raise
        for name, text in self.files.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_bytes(text)
        return make_designer(self.reference, self.params, scratch)

    def _in_place(self) -> bool:
        return all(_holds(Path(self.folder) / name, text) for name, text in self.files.items())

    def found_digest(self, designer: Designer) -> str:
        """Of the code that ``make`` found where it ran."""
        return source_digest(type(designer))


@dataclass(frozen=True)
class Task:
    inputs: RunInputs
    portable: PortableDesigner | PickledDesigner
    stall_seconds: float = DEFAULT_STALL_SECONDS  # how long the designer may leave the oracle unused


def _holds(path: Path, text: bytes) -> bool:
    try:
        return path.read_bytes() == text
    except OSError:
        return False
