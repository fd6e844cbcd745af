"""The exact designers on one core. The truck and DNDP rows need ``erbench download``."""

import csv
import json
import os
import tomllib
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from erbench import InputError, Oracle, load_instance, solve
from erbench.designers.loading.registry import make_designer
from erbench.instance.serial import digest
from erbench.oracle.settings import Limits, OracleSettings
from erbench.results.conversion import run_from_result
from erbench.results.provenance import Meter
from erbench.results.run_file import write_run
from erbench.results.run_key import label
from tests.benchmarks.countries import PROVED, REACHED
from tests.benchmarks.table import duration

TOPIC = None  # the published reports give the times of proofs
# From independent implementations, by budget.
OPTIMA = {1.2e8: 96_260.61, 1.4e8: 92_182.71, 2e8: 89_525.46}
ROOT = Path(__file__).resolve().parents[2]
RECORD = json.loads((ROOT / "data" / "best-known.json").read_text())["entries"]
OPEN = [f"{size}-{n}" for size, n in product(("medium", "large"), range(1, 9)) if (size, n) != ("medium", 2)]


def outcome(result, seconds):
    best = "no design" if result.total_travel_time is None else f"{result.total_travel_time:,.2f}"
    if result.status == "optimal":
        work = f"{result.evaluations:,} evaluations and {result.relaxations:,} relaxations"
        return f"{best} proved in {duration(seconds)}, with {work}"
    return f"{best}, bound {result.lower_bound or 0:,.0f} after {duration(seconds)}"


def downloaded(name, overrides=None):
    try:
        return load_instance(name, overrides or {})
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture
def checked(request):
    """A run whose bound passes no known total, and whose proof agrees with any in the record."""

    def run(name, seconds, overrides=None, designer="exact", known=None):
        instance, meter = downloaded(name, overrides), Meter()
        result, entry = solve(instance, designer, time_limit=seconds), RECORD.get(digest(instance), {})
        if folder := request.config.getoption("--runs"):
            inputs = {"seed": 0, "limits": Limits(seconds, None), "settings": OracleSettings()}
            names = {"source": name, "overrides": overrides, "reference": designer}
            stored = run_from_result(
                instance, make_designer(designer), result, meter.read(), **inputs, **names
            )
            Path(folder).mkdir(parents=True, exist_ok=True)
            write_run(stored, Path(folder) / f"{stored.key}.json")
        for total in filter(None, (known, entry.get("total_travel_time"))):
            assert result.lower_bound <= total * (1 + 1e-6), name
        if result.status == "optimal" and entry.get("proved"):
            assert result.total_travel_time == pytest.approx(entry["total_travel_time"], rel=3e-6), name
        return result

    return run


def paper_scenarios():
    for entry in tomllib.loads((ROOT / "experiments" / "paper.toml").read_text())["instances"]:
        choices = [value if isinstance(value, list) else [value] for value in entry["set"].values()]
        yield from (dict(zip(entry["set"], values, strict=True)) for values in product(*choices))


@pytest.mark.parametrize("scenario", list(paper_scenarios()), ids=lambda scenario: label("", scenario))
def test_paper_scenario(scenario, checked, measure, add_row):
    known = OPTIMA.get(scenario["road.budget"]) if len(scenario) == 1 else None
    seconds, result = measure(lambda: checked("sioux-falls", 600, scenario, known=known))
    if result.status == "optimal" and known:
        assert result.total_travel_time == pytest.approx(known, rel=1e-6)
    work = f"`exact` on {label('sioux-falls', scenario)}"
    add_row(work, "proved in 600 s", outcome(result, seconds), result.status == "optimal")


def test_milp_on_the_base_case(checked, measure, add_row):
    seconds, result = measure(lambda: checked("sioux-falls", 60, designer="milp", known=OPTIMA[2e8]))
    work = "`milp` on the paper's instance, budget 2e8, one minute"
    add_row(work, "bound above 85,000", outcome(result, seconds), result.lower_bound > 85_000)


def proofs(results):
    times = [result.seconds for result in results if result.status in ("optimal", "infeasible")]
    longest = f", in at most {duration(max(times))}" if times else ""
    return f"{len(times)} of {len(results)} proved{longest}", len(times) == len(results)


@pytest.mark.parametrize("designer", ["exact", "milp"])
def test_small_countries(designer, checked, measure, add_row):
    _, results = measure(lambda: {c: checked(f"trucks-{c}", 200, None, designer, PROVED[c]) for c in PROVED})
    seconds = {country: result.seconds for country, result in results.items() if result.status == "optimal"}
    for country in seconds:
        assert results[country].total_travel_time == pytest.approx(PROVED[country], rel=3e-6)
    measured = ", ".join(f"{c} {duration(seconds[c]) if c in seconds else 'open'}" for c in results)
    target, met = "five proved in 30 s, all in 200 s", len(seconds) == 7 and sorted(seconds.values())[4] <= 30
    if designer == "milp":
        target, met = "none; 200 s each", None
    add_row(f"`{designer}` on the seven countries with under 100 projects", target, measured, met)


@pytest.mark.parametrize("country", REACHED, ids="trucks-{}".format)
def test_large_country(country, checked, measure, add_row):
    instance = downloaded(f"trucks-{country}")
    nothing = Oracle(instance).evaluate(np.zeros(len(instance.projects))).total_travel_time
    seconds, result = measure(lambda: checked(f"trucks-{country}", 600, known=REACHED[country]))
    excess = (nothing - result.lower_bound) / (nothing - result.total_travel_time) - 1
    target = "the bound's gain at most 25% above the design's"
    measured = f"{outcome(result, seconds)}; the bound's gain is {excess:.1%} above the design's"
    add_row(f"`exact` on trucks-{country}, 600 s", target, measured, excess <= 0.25)


def published_dndp():
    """Best totals by case and budget, if the file that ERBENCH_DNDP_VALUES names is there."""
    path = Path(os.environ.get("ERBENCH_DNDP_VALUES", ""))
    rows = csv.DictReader(path.read_text().splitlines()) if path.is_file() else []
    # They are in thousands, and some are rounded to 0.1.
    return {
        (row["instance"], int(row["budget_pct"])): 1000 * (float(row["best"]) + 0.05)
        for row in rows
        if row["demand_pct"] == "100"
    }


@pytest.mark.parametrize("percent", [25, 50, 75], ids="{}pc".format)
@pytest.mark.parametrize("links", [10, 20], ids="{}links".format)
def test_dndp(links, percent, checked, measure, add_row):
    budget = {} if percent == 50 else {"road.budget": f"{percent}%"}
    _, results = measure(lambda: {n: checked(f"dndp-sf-{links}-{n}", 120, budget) for n in range(1, 11)})
    (measured, met), published = proofs(results.values()), published_dndp()
    known = {n: published[key] for n in results if (key := (f"SF_DNDP_{links}_{n}", percent)) in published}
    above = sum(results[n].total_travel_time > total for n, total in known.items())
    measured += f"; {above} of {len(known)} above the published value" if known else ""
    work = f"`exact` on the Sioux Falls DNDP, {links} new links, budget {percent}%"
    add_row(work, "all proved in 120 s, none above its published value", measured, met and not above)


@pytest.mark.parametrize("case", [1, 2, 3])
@pytest.mark.parametrize("network", ["a", "b"])
def test_dndp_under_heavy_load(network, case, checked, measure, add_row):
    name = f"dndp-{network}-10-{case}"
    seconds, result = measure(lambda: checked(name, 900))
    met = result.status == "optimal" and seconds <= 300
    add_row(f"`exact` on {name}", "proved in 300 s", outcome(result, seconds), met)


@pytest.mark.parametrize("tier", ["medium", "large"], ids="{}-tier".format)
def test_open_suite_instances(tier, checked, measure, add_row):
    def closed(name):
        """The share of the gap that the bound closes, from the system optimum with everything built."""
        instance = load_instance(name)
        start = Oracle(instance).system_bound(np.ones(len(instance.projects)))
        result = checked(name, 60)
        best = min(result.total_travel_time, RECORD[digest(instance)]["total_travel_time"])
        rise = result.lower_bound - start
        return rise / (best - start) if rise > 1e-6 * start else 0.0

    _, shares = measure(lambda: {name: closed(name) for name in OPEN if name.startswith(tier)})
    measured = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
    work = f"`exact` on the {tier} tier, 60 s: the share of the gap that the bound closes"
    add_row(work, "each bound above the system optimum with everything built", measured, all(shares.values()))
