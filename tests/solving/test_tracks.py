"""In the black-box track a designer sees only scores, by whichever public call it asks."""

import inspect
import json
from dataclasses import dataclass

import numpy as np
import pytest

import erbench
from erbench import parts
from erbench.designers.loading.registry import BUILT_IN, make_designer
from erbench.results.reading import read_results
from erbench.results.run_key import with_key
from tests.support.calling import call
from tests.support.cases import CASES, TESTS

MIXED = CASES / "mixed"  # with a fallback, stations, new links and congestion
BLACK_BOX = ["random", "greedy", "annealing", "tabu", "genetic", "nsga2", "active-set"]


def in_black_box(search, instance=MIXED, **options):
    class Given(erbench.Designer):
        def search(self, oracle, rng):
            search(oracle, rng)

    return erbench.solve(instance, Given(), **{"track": "black-box", "max_evaluations": 200} | options)


def public_calls(oracle):
    """Every public function and class, and every method of the run's oracle, a second one and the problem."""
    modules = {"erbench": erbench, "erbench.plot": erbench.plot, "parts": parts}
    for prefix, module in modules.items():
        yield from ((f"{prefix}.{name}", getattr(module, name)) for name in module.__all__)
    objects = [("oracle", oracle), ("oracle", erbench.Oracle(MIXED)), ("problem", oracle.problem)]
    for prefix, thing in objects:
        for name in dir(thing):
            if not name.startswith("_"):
                is_method = inspect.isfunction(getattr(type(thing), name, None))
                read = lambda thing=thing, name=name: getattr(thing, name)  # noqa: E731
                yield f"{prefix}.{name}", getattr(thing, name) if is_method else read


# What each call that the track allows may return. A new public name fails the test until it is judged here.
SCORES_ONLY = {
    "erbench": """Designer Equilibrium Evaluation InputError InputWarning Instance Oracle Problem Result
        TrackError __version__ as_pymoo_problem constructive_start load_instance parts plot""",
    "parts": """FixedRoute Mating MetropolisCriterion MilpSolver Moves NeighbourSampler OracleEvaluator TIE
        as_bits constructive_start first_generation members new_starts require_flag require_number
        require_whole uniforms worsening""",
    "oracle": """begin_proof best busy_seconds checkpoint checksum evaluate evaluations known ledger limits
        problem progress relaxations report_bound seconds seconds_left settings trace track undecided""",
    # The last three only rearrange what they are given.
    "problem": """adjacency affordable budget building_matters built checked congested cost costs design
        electrified everyone_has_a_fallback instance kinds link_project links neighbours projects repair size
        spending_limit marginal_times project_flows sum_by_project""",
}


def test_every_public_call_is_refused_by_name_or_gives_only_scores(tmp_path):
    allowed = {f"{prefix}.{name}" for prefix, names in SCORES_ONLY.items() for name in names.split()}
    refused = set()

    def search(oracle, rng):
        everything = np.ones(oracle.problem.size)
        arguments = {
            "oracle": oracle,
            "rng": rng,
            "design": everything,
            "larger": everything,
            "projects": [0],
        }
        for name, function in public_calls(oracle):
            if name not in allowed:
                needed = [p for p in inspect.signature(function).parameters.values() if p.default is p.empty]
                given = [arguments.get(p.name, MIXED) for p in needed if p.kind != p.VAR_POSITIONAL]
                with pytest.raises(erbench.TrackError, match=f"^{name} is not allowed.*the open track"):
                    function(*given)
                refused.add(name)

    result = in_black_box(search)
    assert {"erbench.evaluate", "oracle.equilibrium", "oracle.system_bound", "parts.Surrogate"} <= refused
    assert (result.evaluations, result.relaxations) == (0, 0)


def test_an_evaluation_holds_nothing_but_the_score():
    assert erbench.Evaluation._fields == (
        "design",
        "status",
        "total_travel_time",
        "unserved_demand",
        "cost",
        "within_budget",
    )


def test_no_total_is_free():
    """Without congestion, the fastest routes add up to the total. A second oracle's score is paid for."""
    fallback = CASES / "fallback"
    with pytest.raises(erbench.TrackError, match="fastest_routes"):
        erbench.Oracle(fallback, track="black-box").fastest_routes([True])
    result = in_black_box(lambda oracle, rng: erbench.Oracle(MIXED).evaluate(np.ones(oracle.problem.size)))
    assert result.evaluations == 1


@pytest.mark.parametrize("instance", [MIXED, "sioux-falls", "small-2"])
def test_a_start_depends_only_on_the_seed_and_the_number_of_starts(instance):
    def starts(seed, busy):
        found = []

        def search(oracle, rng):
            for _ in range(3):
                for _ in range(busy):
                    oracle.evaluate(oracle.problem.repair(rng.random(oracle.problem.size) < 0.7, rng))
                found.append(erbench.constructive_start(oracle, rng))

        assert in_black_box(search, instance, seed=seed).relaxations == 0
        assert all(start.feasible and start.within_budget for start in found)
        return [start.design.tolist() for start in found]

    first = starts(1, busy=0)
    assert first == starts(1, busy=5) != starts(2, busy=0)
    assert len(set(map(tuple, first))) > 1


def test_where_building_nothing_is_feasible_the_start_is_random():
    instance = erbench.load_instance("sioux-falls", {"vehicle.fallback_penalty": 1.0, "road.budget": 5e7})
    oracle = erbench.Oracle(instance, track="black-box")
    designs = np.array([erbench.constructive_start(oracle, None).design for _ in range(150)])
    assert designs.any(axis=0).tolist() == (oracle.problem.costs <= 5e7).tolist()
    left = 5e7 - designs @ oracle.problem.costs
    assert all(
        0 <= money < oracle.problem.costs[~design].min() for money, design in zip(left, designs, strict=True)
    )


def test_greedy_builds_up_from_nothing():
    instance = erbench.load_instance("sioux-falls", {"vehicle.fallback_penalty": 1.0})
    result = erbench.solve(instance, "greedy", track="black-box", max_evaluations=300)
    assert result.trace[0].cost == 0
    assert result.total_travel_time < 0.9 * result.trace[0].total_travel_time


@pytest.mark.parametrize("designer", BLACK_BOX)
@pytest.mark.parametrize("instance", [MIXED, "small-2"])
def test_a_black_box_designer_needs_only_scores_and_repeats_itself(designer, instance):
    one, other = (
        erbench.solve(instance, designer, track="black-box", seed=4, max_evaluations=40) for _ in "ab"
    )
    assert (one.status, one.track, one.relaxations) == ("feasible", "black-box", 0)
    assert one.checksum == other.checksum


def test_the_other_designers_are_refused_beforehand(tmp_path, capfd):
    others = [*(make_designer(name) for name in BUILT_IN if name not in BLACK_BOX)]
    others.append(make_designer("active-set", {"multipliers": "dual"}))
    for designer in others:
        with pytest.raises(erbench.TrackError, match="Run it in the open track"):
            erbench.solve(MIXED, designer, track="black-box")
        with pytest.raises(erbench.TrackError, match="Run it in the open track"):
            erbench.compare(MIXED, ["random", designer], track="black-box", out=tmp_path / "out")
    experiment = tmp_path / "mine.toml"
    experiment.write_text(
        'track = "black-box"\n[[instances]]\ninstance = "small-1"\n[[designers]]\ndesigner = "exact"\n'
    )
    for command in (
        ["run", experiment, "--out", tmp_path / "out"],
        ["check-designer", "exact", "--track", "black-box"],
    ):
        status, _, err = call(capfd, *command)
        assert (status, "exact needs flows, routes or bounds" in err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_an_unknown_track_is_bad_input(capfd):
    status, _, err = call(capfd, "solve", MIXED, "--designer", "random", "--track", "blackbox")
    assert (status, "'open' or 'black-box', not 'blackbox'" in err) == (2, True)


def test_the_track_is_stored_and_is_part_of_the_key(tmp_path, capfd):
    runs = {}
    for track in ("open", "black-box"):
        plug_in = TESTS / "released" / "hill_climb.py"
        options = [
            "--designer",
            plug_in,
            "--max-evaluations",
            9,
            "--track",
            track,
            "--out",
            tmp_path / "run.json",
        ]
        assert json.loads(call(capfd, "solve", MIXED, *options, "--json").out)["track"] == track
        runs[track] = read_results([tmp_path / "run.json"]).runs[0]
        assert runs[track].track == track
    assert runs["open"].key != runs["black-box"].key
    assert with_key(**runs["black-box"].model_dump(exclude={"key", "track"})).key == runs["open"].key


@dataclass(frozen=True)
class Curious(erbench.Designer):
    def search(self, oracle, rng):
        oracle.equilibrium(erbench.constructive_start(oracle, rng).design)


def test_workers_keep_to_the_track(tmp_path):
    with pytest.warns(RuntimeWarning, match="oracle.equilibrium is not allowed in the black-box track"):
        erbench.compare(
            MIXED,
            ["tabu", Curious()],
            track="black-box",
            max_evaluations=30,
            out=tmp_path,
            jobs=1,
            report=False,
        )
    tabu, curious = read_results([tmp_path]).runs
    assert (
        tabu.checksum == erbench.solve(MIXED, "tabu", track="black-box", seed=1, max_evaluations=30).checksum
    )
    assert (curious.status, curious.stopped_by, curious.track) == ("failed", "error", "black-box")


def test_check_designer_and_tune_take_the_track(tmp_path, capfd):
    (tmp_path / "curious.py").write_text(
        f"from dataclasses import dataclass\nimport erbench\n{inspect.getsource(Curious)}"
    )
    status, out, _ = call(capfd, "check-designer", tmp_path / "curious.py", "--track", "black-box")
    assert (status, "oracle.equilibrium is not allowed" in out) == (1, True)
    assert call(capfd, "check-designer", "greedy", "--track", "black-box").status == 0
    options = [
        "--instance",
        MIXED,
        "--trials",
        6,
        "--seeds",
        1,
        "--max-evaluations",
        10,
        "--track",
        "black-box",
    ]
    status, out, err = call(capfd, "tune", "active-set", *options)
    assert (status, "dual" in out + err) == (0, False)
