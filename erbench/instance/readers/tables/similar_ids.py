"""Ids that differ only in case, spacing, accents or leading zeros: usually one thing, spelled two ways."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from erbench.instance.readers.problems import quoted, warn
from erbench.wording import some

_MERGE = 'set network.similar_ids = "merge"'


def folded(name: str) -> str:
    if name.isascii() and name.isdigit():
        return name.lstrip("0") or "0"
    letters = unicodedata.normalize("NFKD", name.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    if re.fullmatch(r"\d{1,3}( \d{3})+", text):  # a number format has grouped the digits
        return text.replace(" ", "")
    text = re.sub(r"[\s_]+|(?<=\w)-|(?<!\d)\.|\.(?!\d)", " ", text)
    return re.sub(r"(?<!\d) | (?!\d)", "", text)  # "1 12" is not "11 2"


class Spellings:
    """The ids of nodes, or of projects, and what becomes of those that are nearly the same."""

    def __init__(
        self, what: str, setting: str | None, used: Iterable[str], listed: Sequence[str] = ()
    ) -> None:
        """``listed`` ids are those of a table of their own, and so are known to differ from one another."""
        self._what, self._setting, self._listed = what, setting, set(listed)
        self._names = [name for name in dict.fromkeys([*listed, *dict(Counter(used).most_common())]) if name]

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        """The listed spelling comes first, or else the most frequent."""
        groups: dict[str, list[str]] = {}
        for name in self._names:
            groups.setdefault(folded(name), []).append(name)
        return groups

    def unified(self, names: list[str]) -> list[str]:
        if self._setting != "merge":
            return names
        usual = {name: self._groups.get(folded(name), [name])[0] for name in set(names) - self._listed}
        return [usual.get(name, name) for name in names]

    def looked_up(self, names: list[str], source: str) -> list[str]:
        """Where a table only refers to these ids, an unknown one that is nearly a known one is that one."""
        if self._setting is not None:
            return self.unified(names)
        unknown = sorted(set(names).difference(self._names, [""]))
        near = {name: found[0] for name in unknown if len(found := self._groups.get(folded(name), [])) == 1}
        if not near:
            return names
        readings = some([f"{quoted(name)} as {quoted(known)}" for name, known in near.items()])
        warn(f'{source}: read {readings}. To confirm that, {_MERGE}. "distinct" forbids it.')
        return [near.get(name, name) for name in names]

    def hint(self, name: str) -> str:
        """A sentence for the error about an unknown id."""
        others = [other for other in self._groups.get(folded(name), ()) if other != name]
        return f". It has {quoted(others[0])}: correct the spelling, or {_MERGE}" if others else ""

    def warn_of_doubles(self, source: str) -> None:
        if self._setting is None:
            groups = [names for names in self._groups.values() if len(names) > 1]
            if doubles := [" and ".join(map(quoted, g)) for g in groups if not self._listed.issuperset(g)]:
                warn(
                    f"{source}: these were read as different {self._what}: {some(doubles)}. If they are the "
                    f'same, correct the spelling or {_MERGE}. "distinct" confirms that they differ.'
                )
