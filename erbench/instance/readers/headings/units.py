"""The unit that a heading states, such as "kWh/100km", "x1000", "M€" or "veh/h per lane"."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from erbench.instance.units import HOURS, METRES, METRES_PER_HOUR, unit_symbol


def _each(words: str, value: float) -> dict[str, float]:
    return dict.fromkeys(words.split(), value)


_SIZES = {  # in metres, hours, kWh, plain ratios and degrees
    "length": METRES | _each("cm", 0.01) | _each("yd yard yards", 0.9144) | _each("kms", 1000),
    "time": HOURS | _each("d day days weekday", 24) | _each("week", 168) | _each("a y yr year years", 8760),
    "energy": {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3, "kj": 1 / 3600, "mj": 1 / 3.6},
    "ratio": _each("% percent pct percentage", 0.01)
    | _each("‰ permille promille", 0.001)
    | _each("ratio fraction share", 1),
    "angle": _each("° deg degree degrees", 1),
}
_SCALES = (
    _each("hundred hundreds", 1e2)
    | _each("k thousand thousands thsd tsd", 1e3)
    | _each("million millions mio mn mln mill", 1e6)
    | _each("billion billions bn mrd", 1e9)
)
_CURRENCY = "eur|usd|gbp|chf|sek|nok|dkk|pln|czk|huf|ron|cny|rmb|jpy|inr|cad|aud|nzd|brl|kr|[€$£¥₹]"
_CURRENCY_NAMES = {"euros?|€": "eur", r"(?:us ?)?(?:dollars?|\$)": "usd", "pounds?|£": "gbp", "yuan": "cny"}
_COUNTED = re.compile(r"veh|(vehicle|car|auto|truck|hgv|ev|pcu|pce|pc|trip|stop)s?|lorries|véh|kfz|fz|fordon")
# Words that say which figure a column holds, and nothing about its size.
_REMARK = re.compile(
    r"(19|20)\d\d|approx(imate)?|est(imated?)?|optional|required|am|pm|(off)?peak|morning|evening|average|avg"
    r"|mean|base|existing|current|forecast|model(l?ed)?|observed|free|flow|freeflow|ff|bpr|posted|limit|max"
    r"|nominal|design|road|link|node|zone|taz|town|city|id|name|number|no|of|in|x|prices?|total|electric"
    r"|passenger|freight|od|matrix|demand|unitless|dimensionless|alpha|beta|exponent|coefficient"
)
_TIMES_OF_DAY = r"\b(\d\d?)(?:[:.](\d\d))? ?(?:[ap]m)? ?[-\u2013] ?(\d\d?)(?:[:.](\d\d))?(?: ?[ap]m)?\b"
_PHRASES = {
    r"±|\+/?-": " ",
    r"[·* ]([a-z]+) ?\^?[-\u2212]1\b": r"/\1",
    _TIMES_OF_DAY: " ",
    r"\b(per|each|in each|by) (direction|way)\b|/ ?dir(ection)?\b|\bone[- ]way\b|\bdirectional\b": " ",
    r"\b(v|pc|pcu)ph(pl|pln)\b": "veh/h/lane",
    r"\b(v|pc|pcu)ph\b": "veh/h",
    r"\b(vpd|aadt|adt)\b": "veh/day",
    r"\bhourly\b|\bpeak[- ]hour\b": "/h",
    r"\bdaily\b": "/day",
    r"\bweekly\b": "/week",
    r"\b(annual|yearly|per annum|p\.a)\b": "/year",
    r"\bmph\b": "mi/h",
    r"\b(kph|kmh|kmph)\b": "km/h",
    r"\bmps\b": "m/s",
    r"\bper ?cent\b": "%",
    r"\bper ?mille?\b": "‰",
    r"\brise over run\b|\bm/m\b": "ratio",
    r"(?<![\d.,])(?<!\d['\u2019 ])000(['\u2019]?s)?\b": "1000",
    r"(?<=\d)(?<!\b0)[,.'\u2019 ](?=000(?!\d))": "",
    r"(?<=00)['\u2019]?s\b": "",
    r"\b10 ?(\^|\*\*) ?(?=\d)": "1e",
}
_PER_LANE = r"(/|\bper\b)? ?\b(lane|ln)\b"
_TOKEN = re.compile(r"\d+(?:[.,]\d+)?(?:e\+?\d\b)?|[^\W\d_]+|[^\s,;:.'\u2019*\u00d7()\[\]\u2013-]")


@dataclass(frozen=True)
class Unit:
    """``scale`` times ``size`` of the quantity ``above``, per ``per_size`` of the quantity ``below``."""

    scale: float = 1.0
    above: str = ""  # a key of _SIZES, "money", or nothing for a count
    size: float = 1.0
    below: str = ""
    per_size: float = 1.0
    per_lane: bool | None = None  # False where the heading says "all lanes"

    @property
    def dimension(self) -> str:
        return f"{self.above}/{self.below}" if self.below else self.above

    @property
    def factor(self) -> float:
        return self.scale * self.size / self.per_size

    @property
    def symbol(self) -> str | None:
        """The name that instance.toml has for this unit of length, time or speed, if it has one."""
        sizes = {"length": METRES, "time": HOURS, "length/time": METRES_PER_HOUR}.get(self.dimension, {})
        return next((symbol for symbol, size in sizes.items() if math.isclose(size, self.factor)), None)


@lru_cache(maxsize=4096)
def parse_unit(text: str, *, amount: bool = False) -> Unit | None:
    """None if any part is not understood. In an ``amount`` of money or trips, "m" stands for millions."""
    text = _plain(text)
    text, all_lanes = re.subn(r"\ball lanes\b", " ", text)
    text, per_lane = re.subn(_PER_LANE, " ", text)
    scale, counted = 1.0, False
    sides: list[tuple[str, float] | None] = [None, None]
    side, number = 0, None
    for token in [*_TOKEN.findall(text), ""]:
        millions = amount and token == "m" and not side
        quantity = None if millions else _quantity(token)
        if number is not None and quantity is None:  # a number with no unit of its own is a scale
            if side or number < 10 or not math.log10(number).is_integer():
                return None
            scale, number = scale * number, None
        if quantity:
            at = 1 if side or counted or sides[0] else 0  # "kwh_km" and "veh_h" have lost their slash
            if quantity[0] == "money" and not sides[1]:
                at = side
            if sides[at] and not quantity[0] == "money" == sides[at][0]:  # type: ignore[index]
                return None
            sides[at], number = (quantity[0], quantity[1] * (number or 1.0)), None
        elif token in ("/", "per"):
            side = 1
        elif millions or token in _SCALES:
            if side:
                return None
            scale *= _SCALES.get(token, 1e6)
        elif _COUNTED.fullmatch(token):
            counted = True
        elif token and not _REMARK.fullmatch(token):
            number = float(token.replace(",", ".")) if token[0].isdecimal() else 0.0
            if not 1e-9 < number < 1e15:
                return None
    lanes = True if per_lane else False if all_lanes else None
    return Unit(scale, *(sides[0] or ("", 1.0)), *(sides[1] or ("", 1.0)), lanes)


def without_clock_hour(text: str) -> str:
    """Without times of day that are an hour apart, as in "7:00-8:00". An hour is the usual period."""

    def unless_an_hour(span: re.Match[str]) -> str:
        an_hour = int(span[3]) - int(span[1]) == 1 and (span[2] or "00") == (span[4] or "00")
        return " " if an_hour else span[0]

    return re.sub(_TIMES_OF_DAY, unless_an_hour, text)


def spans_other_than_an_hour(text: str) -> bool:
    """Whether there are times of day such as "06:00-10:00", which `parse_unit` passes over."""
    return re.search(_TIMES_OF_DAY, without_clock_hour(text)) is not None


def _plain(text: str) -> str:
    """In lower case, with abbreviations spelled out."""
    text = re.sub("10([³⁶⁹])", r"10^\1", text)
    text = unicodedata.normalize("NFKC", text).lower().replace("_", " ")
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, text)
    for name, code in _CURRENCY_NAMES.items():
        text = re.sub(rf"(?<![a-z])([kmt]?)(?:{name})([km]?)(?![a-z])", rf" \1{code} \2 ", text)
    prefixes = {"k": "k", "t": "k", "m": "million"}
    return re.sub(rf"\b([kmt])({_CURRENCY})(?![a-z])", lambda found: f"{prefixes[found[1]]} {found[2]}", text)


def _quantity(token: str) -> tuple[str, float] | None:
    if re.fullmatch(_CURRENCY, token):
        return "money", 1.0
    if token in ("cent", "cents"):
        return "money", 0.01
    word = unit_symbol(token) or token
    return next(((kind, sizes[word]) for kind, sizes in _SIZES.items() if word in sizes), None)
