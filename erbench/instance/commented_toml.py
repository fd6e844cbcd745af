"""The text of an instance.toml, with a comment on each key."""

import json
import re
from collections.abc import Mapping
from typing import Any

from erbench.instance.drafts import Questions
from erbench.instance.parameters import Specification
from erbench.instance.units import HOURS, METRES

_COMMENTS = {
    "distance_unit": "of every rate below, and of min_length",
    "demand_scale": "brings all demand to the period of the capacity; 1 confirms it as it stands",
    "unroutable": 'or "drop", to leave out pairs that have no route at all',
    "default_speed": "where a link has neither a time nor a speed",
    "default_capacity": "of one lane, where a link has no capacity",
    "direction": 'which ways the rows of links run: "one-way", "two-way" or "as-marked"',
    "capacity_per": 'what the column of capacities counts: "link" (all lanes) or "lane"',
    "crs": "the coordinate system of the nodes, for GeoJSON",
    "battery": "kWh; inf switches range off",
    "initial_charge": "share of the battery at the start of a trip",
    "consumption": "kWh per {unit}",
    "grade_consumption": "extra kWh per {unit} per percent of grade",
    "reserve": "kWh that must always remain",
    "electric_share": "the rest of the demand has no range limit",
    "routes": 'or "walks", which may pass a node twice',
    "stations": "charging stations, with the columns node, stop_time and cost",
    "fallback_penalty": "{time} per {unit}; lets an electric trip switch to a conventional vehicle",
    "charge_rate": "kWh per {unit} on an electrified link",
    "unit_cost": "per {unit} per metre of width",
    "default_width": "metres, where a link has no width",
    "min_length": 'shortest candidate link in {unit}, or "full-charge" for battery / charge_rate',
    "budget": 'in the currency of unit_cost, or a share of the cost of all projects: "5%"',
    "build": "the kinds of project that may be built",
}
_CLASS_COMMENTS = {
    "share": "of the rows of demand that name no class",
    "charge_rate": "the most kWh per {unit} that it draws from a road",
    "battery": "kWh; inf makes the class conventional",
}
_FALLBACK_HOURS_PER_METRE = 0.15 / 60 / 1000


def commented_toml(spec: Specification, remarks: Mapping[str, str], questions: Questions) -> str:
    """``remarks`` replace the comments on some keys. Some keys that are not set are shown as comments."""
    comments = _with_units(_COMMENTS, spec) | dict(remarks)
    penalty = _FALLBACK_HOURS_PER_METRE * METRES[spec.rate_unit] / HOURS[spec.network.time_unit]
    examples = {"stations": "stations.csv", "fallback_penalty": float(f"{penalty:.2g}")}

    if not spec.network.scale_is_set:
        examples["demand_scale"] = 1.0
    if questions.headings:  # once they are known, the links may need these
        examples |= {"default_speed": 80, "default_capacity": 1800, "direction": "two-way"}

    def entry(key: str, value: Any, prefix: str = "") -> str:
        return _entry(key, value, comments, prefix)

    lines = ["# Written by erbench init. Paths are relative to this file."]
    lines += [entry("name", spec.name), entry("distance_unit", spec.rate_unit)]
    for name in ("network", "vehicle", "road"):
        lines.append("")
        if name == "vehicle":
            lines.append(
                "# From here on, the figures that you did not set are placeholders. Replace them with yours."
            )
        lines.append(f"[{name}]")
        for key, value in getattr(spec, name):
            if key in questions.settings:
                lines.append(
                    f"{key + ' = ' + _literal(''):<29} # FILL IN: {_one_line(questions.settings[key])}"
                )
            elif key == "headings":
                lines += _heading_lines(value or {}, questions)
            elif value is not None and (key != "demand_scale" or spec.network.scale_is_set):
                lines.append(entry(key, value))
            elif key in examples:
                lines.append(entry(key, examples[key], "# "))
    return "\n".join(lines + _class_lines(spec, examples["fallback_penalty"])) + "\n"


def _with_units(comments: Mapping[str, str], spec: Specification) -> dict[str, str]:
    return {
        key: text.format(unit=spec.rate_unit, time=spec.network.time_unit) for key, text in comments.items()
    }


def _entry(key: str, value: Any, comments: Mapping[str, str], prefix: str) -> str:
    line = f"{prefix}{key} = {_literal(value)}"
    return f"{line:<29} # {_one_line(comments[key])}" if key in comments else line


def _class_lines(spec: Specification, penalty: object) -> list[str]:
    """The keys in which classes usually differ are shown as comments, unless they are set."""
    comments = _with_units(_COMMENTS | _CLASS_COMMENTS, spec)
    vehicle = spec.vehicle
    usual = {
        "battery": vehicle.battery,
        "initial_charge": vehicle.initial_charge,
        "consumption": vehicle.consumption,
        "charge_rate": spec.road.charge_rate,
        "fallback_penalty": penalty if vehicle.fallback_penalty is None else vehicle.fallback_penalty,
    }
    lines = []
    for name, own in spec.classes.items():
        is_bare_key = re.fullmatch(r"[A-Za-z0-9_-]+", name)
        lines += ["", f"[classes.{name if is_bare_key else _literal(name)}]"]
        lines.append("# Remove the # from what is to differ from [vehicle]. Any other key of it will do too.")
        stated = ({"share": own.share} if own.share else {}) | own.stated
        lines += [_entry(key, value, comments, "") for key, value in stated.items()]
        lines += [_entry(key, value, comments, "# ") for key, value in usual.items() if key not in stated]
    return lines


def _heading_lines(headings: Mapping[str, str], questions: Questions) -> list[str]:
    lines = [f"headings.{_literal(old)} = {_literal(new)}" for old, new in headings.items()]
    for missing in questions.headings:
        lines.append(
            f"# FILL IN: {_one_line(missing.question)}. Remove the # from the right line, or correct it."
        )
        for old, new in map(missing.entry, missing.likely or ["YOUR HEADING"]):
            lines.append(f"# headings.{_literal(old)} = {_literal(new)}")
    return lines


def _one_line(text: str) -> str:
    """TOML allows no control character in a comment."""
    return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text).strip()


def _literal(value: Any) -> str:
    """A JSON string is a TOML string, and Python writes floats as TOML does."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | tuple) else repr(value)
