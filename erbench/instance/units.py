"""The units of time, length and speed, and their usual spellings."""

from collections.abc import Mapping

HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0}
METRES = {"mi": 1609.344, "km": 1000.0, "m": 1.0, "ft": 0.3048}
METRES_PER_HOUR = {"mph": 1609.344, "km/h": 1000.0, "m/s": 3600.0}

_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "mi": "mile miles",
    "km": "kilometer kilometers kilometre kilometres",
    "m": "meter meters metre metres",
    "ft": "foot feet",
    "mph": "mi/h",
    "km/h": "kph kmh kmph km/hr",
    "m/s": "mps",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in (symbol, *words.split())}


def unit_symbol(word: str, among: Mapping[str, float] | None = None) -> str | None:
    """The symbol for a spelling such as "Miles", if it is a unit (of the given kind)."""
    symbol = _SYMBOLS.get(word.strip().lower())
    return symbol if among is None or symbol in among else None


def is_imperial(length_unit: str) -> bool:
    return length_unit in ("mi", "ft")
