import math
import shutil

import pytest

from erbench.errors import InputError, InputWarning
from erbench.experiment.plan import make_plan
from erbench.results.run_file import StoredLimits
from erbench.results.run_key import label, with_key
from tests.support.cases import CASES

INSTANCE = '[[instances]]\ninstance = "sioux-falls"\n'
DESIGNER = '[[designers]]\ndesigner = "random"\n'
OWN = "import erbench\nclass Own(erbench.Designer):\n    def search(self, oracle, rng): pass\n"


@pytest.fixture
def plan(tmp_path):
    def plan(text, encoding="utf-8"):
        (tmp_path / "e.toml").write_text(text, encoding=encoding)
        return [task.inputs for task in make_plan(tmp_path / "e.toml").tasks]

    return plan


def test_lists_make_grids(plan):
    with pytest.warns(InputWarning, match="No link is a candidate"):  # none gives an infinite charge
        runs = plan(
            f"seeds = [0, 7]\n{INSTANCE}set = {{ road.budget = [1.2e8, 2e8], 'vehicle.battery' = inf }}\n"
            f"{DESIGNER}params = {{ start = [true, false] }}"
        )
    assert [(run.instance, run.designer, run.seed) for run in runs] == [
        (f"sioux-falls(road.budget={budget}, vehicle.battery=inf)", f"random(start={start})", seed)
        for budget in ("1.2e8", "2e8")
        for start in ("true", "false")
        for seed in (0, 7)
    ]
    assert len({run.key for run in runs}) == 8
    assert runs[0].overrides == {"road.budget": 1.2e8, "vehicle.battery": "inf"}
    assert runs[0].limits == StoredLimits(seconds=60)


def test_an_entry_may_have_its_own_instances_seeds_limits_and_label(plan):
    runs = plan(
        "seeds = 2\n[limits]\nseconds = 5\nevaluations = 1e4\n"
        f"{INSTANCE}{INSTANCE}label = 'tight'\nset = {{ 'road.budget' = [1e8], 'vehicle.reserve' = 1 }}\n"
        f"limits = {{ seconds = 9 }}\n{DESIGNER}instances = 'sioux-falls'\n"
        f"{DESIGNER}label = 'long'\ninstances = ['ti*']\nseeds = [5]\nlimits = {{ evaluations = inf }}"
    )
    assert [
        (run.instance, run.designer, run.seed, run.limits.seconds, run.limits.evaluations) for run in runs
    ] == [
        ("sioux-falls", "random", 1, 5, 10_000),
        ("sioux-falls", "random", 2, 5, 10_000),
        ("tight(road.budget=1e8)", "long", 5, 9, None),
    ]


def test_a_key_follows_what_determines_a_run_and_nothing_else(plan, tmp_path):
    def key(head="", instance="", designer=""):
        return plan(head + INSTANCE + instance + DESIGNER + designer)[0].key

    same = [
        key(),
        key("name = 'other'\nseeds = 3\n[limits]\nseconds = 60\nstall_seconds = 5\n"),
        key(
            instance="label = 'x'\nset = { 'road.budget' = 200000000 }\n",
            designer="params = { start = true }",
        ),
    ]
    assert len(set(same)) == 1
    (run,) = plan(INSTANCE + DESIGNER)
    fields = run.model_dump(exclude={"key"})
    changed = [
        key("seeds = [2]\n"),
        *(key(f"[limits]\n{limit}\n") for limit in ("seconds = 5", "evaluations = 5", "memory_mb = 500")),
        *(
            key(f"[oracle]\n{setting}\n")
            for setting in ("gap = 1e-6", "work_limit = 1e6", "warm_start = false")
        ),
        key(instance="set = { 'road.budget' = 1e8 }\n"),
        key(designer="params = { start = false }"),
        with_key(**fields | {"model_version": run.model_version + 1}).key,
        with_key(**fields | {"source_digest": "edited"}).key,
    ]
    assert len({same[0], *changed}) == len(changed) + 1


def test_paths_start_at_the_experiment_file_and_namesakes_are_told_apart(plan, tmp_path):
    for folder in ("a", "b"):
        shutil.copytree(CASES / "braess", tmp_path / folder)
        (tmp_path / folder / "own.py").write_text(f"{OWN}# {folder}\n")
    (tmp_path / "b" / "demand.csv").write_text("origin,destination,demand\nA,D,10\n")
    runs = plan(
        "[[instances]]\ninstance = 'a'\n[[instances]]\ninstance = 'b'\n"
        "[[designers]]\ndesigner = 'a/own.py:Own'\n[[designers]]\ndesigner = 'b/own.py:Own'\n"
        f"{DESIGNER}{DESIGNER}limits = {{ seconds = 3 }}\n"
    )
    names = ["a/own.py:Own", "b/own.py:Own", "random", "random(seconds=3)"]
    assert [(run.instance, run.designer) for run in runs] == [(i, d) for i in "ab" for d in names]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_is_read(plan, encoding):
    assert plan(f"{INSTANCE}label = 'Zürich'\n{DESIGNER}", encoding)[0].instance == "Zürich"


def test_an_instance_that_no_designer_runs_on_is_pointed_out(plan):
    with pytest.warns(InputWarning, match="No designer runs on sioux-falls"):
        plan(f"{INSTANCE}{INSTANCE}label = 'b'\n{DESIGNER}instances = ['b']")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"seed = 3\n{INSTANCE}{DESIGNER}", "line 1: unknown key 'seed'. Did you mean 'seeds'?"),
        (f"seconds = 3\n{INSTANCE}{DESIGNER}", "Did you mean 'limits.seconds'?"),
        (f"{INSTANCE}seeds = 3\n{DESIGNER}", "line 3: unknown key 'instances.seeds'. Did you mean 'seeds'?"),
        (
            f"{INSTANCE}{DESIGNER}{DESIGNER}limits = {{ second = 1 }}",
            "line 7: unknown key 'designers.limits.second'. Did you",
        ),
        (f"seeds = 0\n{INSTANCE}{DESIGNER}", "seeds should be a count from 1"),
        (f"seeds = [1, 1]\n{INSTANCE}{DESIGNER}", "each seed once"),
        (f"seeds = [-1]\n{INSTANCE}{DESIGNER}", "whole numbers from 0"),
        (f"[limits]\nseconds = -1\n{INSTANCE}{DESIGNER}", "line 2: limits.seconds should be greater than 0"),
        (f"[limits]\nseconds = nan\n{INSTANCE}{DESIGNER}", "limits.seconds should be"),
        (
            f"[limits]\nevaluations = true\n{INSTANCE}{DESIGNER}",
            "limits.evaluations should be a whole number",
        ),
        (f"[oracle]\ngap = 2\n{INSTANCE}{DESIGNER}", "oracle.gap should be less than 1"),
        (INSTANCE, "the table 'designers' is missing"),
        (f"{INSTANCE}[designers]\ndesigner = 'random'", "each headed [[designers]]"),
        (f"{INSTANCE}[[designers]]\nseeds = 1", "line 3: the key 'designers.designer' is missing"),
        (f"{INSTANCE}[[designers]]\ndesigner = random", "Put text in quotes"),
        (f"{INSTANCE}[[designers]]\ndesigner = 'genetc'", "line 3: Unknown designer 'genetc'. Did you mean"),
        (f"[[instances]]\ninstance = 'siouxfalls'\n{DESIGNER}", "Did you mean 'sioux-falls'?"),
        (f"{INSTANCE}set = {{ 'road.budgt' = 1 }}\n{DESIGNER}", "Did you mean 'road.budget'?"),
        (f"{INSTANCE}set = {{ 'road.budget' = [] }}\n{DESIGNER}", "The list for 'road.budget' is empty"),
        (f"{INSTANCE}{DESIGNER}instances = ['sioux']", "'sioux' matches no instance"),
        (f"seeds = 1000000\n{INSTANCE}{DESIGNER}{DESIGNER}", "2,000,000 runs"),
        (
            f"{INSTANCE}{DESIGNER}{DESIGNER}label = 'random'\nparams = {{ start = false }}",
            "Two different runs are called 'random'",
        ),
    ],
)
def test_bad_input_names_its_place_and_cause(plan, text, message):
    with pytest.raises(InputError, match=r"e\.toml") as refusal:
        plan(text)
    assert message in str(refusal.value)


def test_an_unknown_experiment_gets_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean 'quick'"):
        make_plan("quik")
    with pytest.raises(InputError, match="is an instance, not an experiment"):
        make_plan(CASES / "braess" / "instance.toml")


def test_quick_compares_the_paper_s_method_with_heuristics_and_a_proof():
    runs = [task.inputs for task in make_plan("quick").tasks]
    assert {run.designer for run in runs} == {"active-set", "genetic", "annealing", "random", "exact"}
    assert [run.overrides for run in runs if run.designer == "exact"] == [{"road.budget": 1.2e8}]


def test_quick_has_no_time_limit_so_a_busy_machine_gets_the_same_totals():
    assert {task.inputs.limits for task in make_plan("quick").tasks} == {StoredLimits(evaluations=4000)}


def test_labels_never_round_a_value():
    values = {"a": 120_000_000, "b": 123456789.0, "c": 0.30000000000000004, "d": 25.0, "e": math.inf}
    assert label("x", values) == "x(a=1.2e8, b=123456789, c=0.30000000000000004, d=25, e=inf)"


def test_the_manual_s_example_is_an_experiment(plan):
    page = (CASES.parents[1] / "docs" / "experiments.md").read_text(encoding="utf-8")
    runs = plan(page.partition("```toml\n")[2].partition("```")[0])
    assert len(runs) == 2 * 2 * 10 + 1
    assert runs[20].limits == StoredLimits(seconds=600)
