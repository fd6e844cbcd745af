"""The paper's claims, and how each is judged against our designs."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from erbench.instance.model import Instance
from erbench.oracle.evaluation import TIE
from erbench.report.analysis.reference import Design

AGREE = "agree"
BETTER = "we find better"
ACTIVE_SET_ONLY = "agree for active-set only"
NOT_REPRODUCED = "cannot reproduce"


@dataclass(frozen=True)
class Claim:
    """The head of claims.toml explains the fields."""

    section: str
    text: str
    test: Literal["value", "change", "falls", "rises", "least", "most", "builds"]
    quantity: Literal["total", "average", "cost", "links", "candidates"]
    scenarios: Sequence[str]
    stated: float = 0.0
    tolerance: float = 0.0
    link: str = ""
    note: str = ""


class Paper(NamedTuple):
    instance: str
    scenarios: dict[str, dict[str, Any]]
    claims: list[Claim]


def read_paper() -> Paper:
    data = tomllib.loads(files(__package__).joinpath("claims.toml").read_text("utf-8"))
    return Paper(data["instance"], data["scenarios"], [Claim(**claim) for claim in data["claims"]])


class Finding(NamedTuple):
    """What one set of designs says about a claim."""

    holds: bool
    values: Sequence[float]  # the one figure to set beside the paper's, or one per scenario


def examine(claim: Claim, instances: Sequence[Instance], designs: Sequence[Design | None]) -> Finding | None:
    """None if a scenario has no design to examine."""
    values = []
    for instance, design in zip(instances, designs, strict=True):
        if claim.quantity == "candidates":
            values.append(float(instance.candidates.sum()))
        elif design is None:
            return None
        else:
            values.append(_quantity(claim, instance, design))
    if claim.test in ("value", "change"):
        figure = values[0] if claim.test == "value" else values[1] / values[0] - 1
        return Finding(abs(figure - claim.stated) <= claim.tolerance, [figure])
    if claim.test == "builds":
        return Finding(all(values), values)
    signed = values if claim.test in ("falls", "least") else [-value for value in values]
    if claim.test in ("least", "most"):
        return Finding(all(_below(signed[0], other) for other in signed[1:]), values)
    return Finding(
        _below(signed[-1], signed[0]) and not any(_below(*step) for step in pairwise(signed)), values
    )


def _below(first: float, second: float) -> bool:
    return first < second - TIE * abs(second)


def _quantity(claim: Claim, instance: Instance, design: Design) -> float:
    if claim.test == "builds":
        return float(claim.link in design.links)
    average = design.total / float(instance.pairs.demand.sum())
    return {"total": design.total, "average": average, "cost": design.cost, "links": len(design.links)}[
        claim.quantity
    ]


def verdict(claim: Claim, best: Finding | None, active_set: Finding | None) -> str:
    """Our best designs decide. Only a travel time can be better; any other figure agrees or does not."""
    if best is not None and best.holds:
        return AGREE
    is_time = claim.test in ("value", "change") and claim.quantity in ("total", "average")
    if best is not None and is_time and best.values[0] < claim.stated:
        return BETTER
    return ACTIVE_SET_ONLY if active_set is not None and active_set.holds else NOT_REPRODUCED
