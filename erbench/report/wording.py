"""How numbers and lists are written for people."""

import math
from collections.abc import Sequence

from erbench.wording import some

MISSING = "\N{EN DASH}"


def number(value: float | None, digits: int = 3) -> str:
    """At least ``digits`` significant digits, and no exponent."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{min(decimals, 8)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def total(value: float | None) -> str:
    """A total travel time, with the digits that tell untied designs apart."""
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:,.2f}" if abs(value) >= 1000 else number(value, 7)


def percent(share: float | None) -> str:
    """A gap or a saving. One that is not zero never looks like zero, nor one below 100% like the whole."""
    if share is None or not math.isfinite(share):
        return MISSING
    if 0 < abs(share) < 1e-4:
        return f"{number(100 * share, 1)}%"
    if 0.999 < share < 1:
        return f"{min(share, 0.9999):.2%}"
    return "0%" if share == 0 else f"{100 * share:,.{2 if abs(share) < 0.1 else 1}f}%"


def rate(share: float) -> str:
    """A share of runs. Only all is 100%, and only none is 0%."""
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.01), 0.99):.0%}"


def share(part: float | None) -> str:
    """A share of a gain, a budget or the traffic. Only the whole is 100%."""
    if part is None or not math.isfinite(part):
        return MISSING
    if abs(part - 1) < 1e-9 or abs(part) < 1e-9:
        return f"{abs(part):.0%}"
    return f"{min(part, 0.999) if part < 1 else part:,.1%}"


def p_value(p: float) -> str:
    return MISSING if math.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.3f}"


def p_clause(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def ordinal(place: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place}{'th' if 11 <= place % 100 <= 13 else ending}"


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        return some(names, most - 1)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
