"""Results of random shapes. Real runs on small instances lend their designs to runs with chosen outcomes."""

import json
import random
from functools import cache

import erbench
from erbench.designers.loading.registry import make_designer
from erbench.instance.serial import to_dict
from erbench.oracle.settings import Limits, OracleSettings
from erbench.results.conversion import run_from_result
from erbench.results.folder import Manifest, ResultsFolder
from tests.support.cases import CASES
from tests.support.made_up import PROVENANCE

NETWORKS = ["fallback", "new-link", "mixed", "grid-a", "station", "detour"]  # with and without a fallback
BUDGETS = ["60%", "80%", "100%"]
LIMITS = [{"seconds": 0.5}, {"seconds": 60.0}, {"evaluations": 1}, {"seconds": 2.0, "evaluations": 500}, {}]
NO_DESIGN = {
    **dict.fromkeys(["total_travel_time", "total_error", "cost", "equilibrium"]),
    "links": [],
    "trace": [],
    "front": {},
}


@cache
def real_run(network, budget):
    overrides = {"road.budget": budget}
    instance = erbench.load_instance(CASES / network, overrides)
    designer = make_designer("random")
    result = erbench.solve(instance, designer, max_evaluations=20)
    effort = {"seed": 1, "limits": Limits(evaluations=20), "settings": OracleSettings()}
    labels = {
        "instance": f"{network}(road.budget={budget})",
        "instance_name": network,
        "overrides": overrides,
        "unbuilt_total": erbench.evaluate(instance, []).total_travel_time,
        "embedded_instance": None,
    }
    if labels["unbuilt_total"] == float("inf"):
        labels["unbuilt_total"] = None
    return instance, run_from_result(instance, designer, result, PROVENANCE, **effort).model_copy(
        update=labels
    )


def random_designer(rng, number):
    """What it is, and how its runs tend to end."""
    exact = rng.random() < 0.3
    swept = {"size": 10 * (number + 1)} if not exact and rng.random() < 0.4 else {}
    fields = {
        "designer": f"designer-{number}",
        "designer_name": "swept" if swept else f"designer-{number}",
        "params": swept,
        "all_params": swept,
        "deterministic": exact or rng.random() < 0.15,
        "claimed": exact and rng.random() < 0.3,
        "limits": rng.choice(LIMITS),
    }
    habits = {
        "exact": exact,
        "spread": rng.choice([0, 1e-7, 0.01, 0.2, 5]),
        "failing": rng.choice([0, 0, 0, 0.3, 1]),
        "empty": rng.choice([0, 0, 0, 0.3, 1]),
    }
    return fields, habits


def random_outcome(rng, real, infeasible, *, exact, spread, failing, empty):
    seconds = rng.choice([0.0, 1e-4, 0.3, 60.0])
    evaluations = rng.choice([1, 2, 500, 100_000])
    fields = {"seconds": seconds, "evaluations": evaluations, "relaxations": rng.choice([0, 900])}
    if rng.random() < failing:
        return fields | NO_DESIGN | {"status": "failed", "error": "It broke.", "evaluations": 0}
    if infeasible or real.total_travel_time is None:
        return fields | NO_DESIGN | {"status": "infeasible" if exact else "no_solution"}
    least = real.total_travel_time
    if evaluations > 1:
        fields["start_evaluations"] = 1
    if exact:
        bound = least * rng.choice([0, 0.1, 0.99, 1])
        fields |= {"lower_bound": bound, "bounds": [(0, seconds / 2, bound)], "start_evaluations": 1}
    if rng.random() < empty:
        return fields | NO_DESIGN | {"status": rng.choice(["no_solution", "undecided"])}
    total = least * (1 + spread * rng.choice([0, rng.random()]))
    first = [(1, seconds / 10, total * 1.5, real.cost)] if evaluations > 1 else []
    return fields | {
        "status": "optimal" if fields.get("lower_bound") == total else "feasible",
        "total_travel_time": total,
        "trace": [*first, (evaluations, seconds, total, real.cost)],
    }


def write_shape(seed, path):
    """A results folder. Gives the number of its runs."""
    rng = random.Random(seed)
    folder = ResultsFolder(path)
    variants = [(network, budget) for network in NETWORKS for budget in BUDGETS]
    chosen = rng.sample(variants, rng.choice([1, 1, 2, 2, 3, 4, 7]))
    designers = [random_designer(rng, number) for number in range(rng.choice([1, 2, 3, 3, 5]))]
    infeasible = {variant for variant in chosen if rng.random() < 0.15}
    usual_seeds = rng.choice([1, 2, 3, 6])
    track = "black-box" if seed % 3 == 1 else "open"
    labels = []
    for fields, habits in designers:
        own = rng.sample(chosen, rng.randint(1, len(chosen))) if rng.random() < 0.35 else chosen
        for variant in own:
            instance, real = real_run(*variant)
            folder.write_instance(real.instance_digest, json.dumps(to_dict(instance)).encode())
            for run_seed in range(usual_seeds if rng.random() < 0.8 else rng.randint(1, 6)):
                outcome = random_outcome(rng, real, variant in infeasible, **habits)
                identity = {"key": f"run-{len(labels)}", "seed": run_seed, "track": track}
                run = type(real)(**dict(real) | fields | outcome | identity)
                folder.write_run(run)
                labels.append(run.labels())
    digests = [real_run(*variant)[1].instance_digest for variant in chosen]
    groups = {
        f"group {n}": rng.sample(digests, rng.randint(1, len(digests))) for n in range(rng.randint(0, 2))
    }
    baseline = rng.choice(designers)[0]["designer"] if rng.random() < 0.5 else None
    folder.write_manifest(Manifest(name=f"shape {seed}", baseline=baseline, groups=groups, runs=labels))
    return len(labels)
