"""The names on a map: which places have one, and how it is written."""

import re
import unicodedata

import numpy as np
from matplotlib.font_manager import FontProperties, findfont, get_font

from erbench.instance.model import Instance
from erbench.report.escaping import printable

_HANGUL = re.compile("[\uac00-\ud7a3]+")


def largest_places(instance: Instance, *, by_id: bool) -> list[tuple[int, str]]:
    """Nodes with their names, those where most trips start or end first.

    With `by_id`, ids without digits serve where there are no names. What the font cannot draw is left out.
    """
    nodes = instance.nodes
    pairs = instance.pairs
    names = nodes.names or [node if by_id and not re.search(r"\d", node) else "" for node in nodes.ids]
    ends = np.append(pairs.origin, pairs.destination)
    trips = np.bincount(ends, np.tile(pairs.demand, 2), len(nodes.ids))
    font = get_font(findfont(FontProperties()))
    places = []
    for node in np.argsort(-trips, kind="stable")[: np.count_nonzero(trips)].tolist():
        name = romanised(printable(names[node]))
        if name and all(font.get_char_index(ord(letter)) for letter in name):
            places.append((node, name))
    return places


def romanised(name: str) -> str:
    """Matplotlib's font has no Korean. Unicode names each syllable in Latin letters: HANGUL SYLLABLE SEO."""

    def spelled(word: re.Match[str]) -> str:
        return "".join(unicodedata.name(syllable).split()[-1] for syllable in word[0]).capitalize()

    return _HANGUL.sub(spelled, name)
