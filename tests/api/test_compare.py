import runpy
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

import erbench
from erbench.api.progress import RunProgress
from erbench.designers.genetic import Genetic
from erbench.experiment.comparison import plan_comparison
from erbench.experiment.plan import make_plan
from erbench.results.reading import read_results
from tests.support.cases import CASES
from tests.support.experiments import GRID, outcomes

CELL = """
from dataclasses import dataclass
import erbench

DENSITY = 0.3

def draw(problem, rng):
    return problem.repair(rng.random(problem.size) < DENSITY, rng)

@dataclass(frozen=True)
class Coin(erbench.Designer):
    tries: int = 1

    def search(self, oracle, rng):
        while "a" in {"a", "b", "c"}:
            oracle.evaluate(draw(oracle.problem, rng))
"""


def from_cell(text, name="<cell 1>"):
    """A class as a notebook makes it: in __main__, from text that is in no file."""
    namespace = {"__name__": "__main__"}
    exec(compile(text, name, "exec"), namespace)
    return namespace["Coin"]


def planned(designers, instances=CASES / "grid-a"):
    return [task.inputs for task in plan_comparison(instances, designers, 1, limits={"evaluations": 5}).tasks]


def key(designer):
    return planned(designer)[0].key


def stored(out):
    return {path.name: path.read_bytes() for path in (out / "runs").glob("*.json")}


def test_compare_and_run_make_the_same_runs(tmp_path):
    (tmp_path / "same.toml").write_text(
        f"seeds = 2\n[limits]\nevaluations = 30\n[[instances]]\ninstance = {GRID}\n"
        '[[designers]]\ndesigner = "annealing"\n[[designers]]\ndesigner = "enumerate"\n'
        '[[designers]]\ndesigner = "genetic"\nparams = { population = 6 }\n'
    )
    options = {"report": False, "progress": False}
    by_file = erbench.run(tmp_path / "same.toml", out=tmp_path / "file", jobs=1, **options)
    instance, designers = (
        erbench.load_instance(CASES / "grid-a"),
        ["annealing", "enumerate", Genetic(population=6)],
    )
    by_call = erbench.compare(
        [instance], designers, seeds=2, max_evaluations=30, out=tmp_path / "call", jobs=2, **options
    )
    unnamed = {"instance_source": "", "designer_reference": ""}
    assert [run | unnamed for run in outcomes(tmp_path / "call")] == [
        run | unnamed for run in outcomes(tmp_path / "file")
    ]
    assert by_call.runs.key.tolist() == by_file.runs.key.tolist()
    assert len(by_call.runs) == 6
    assert not by_call.runs.claimed.any()
    assert "genetic(population=6)" in by_call._repr_html_()


def test_a_proof_stays_a_proof_in_a_worker(tmp_path):
    results = erbench.compare(CASES / "braess", "exact", out=tmp_path, report=False, progress=False)
    assert results.runs[["status", "claimed", "reference_kind"]].values.tolist() == [
        ["optimal", False, "proved optimum"]
    ]


def test_an_interrupted_script_without_a_guard_resumes_and_repeats_nothing(tmp_path, monkeypatch, capsys):
    arguments = {"seeds": 4, "max_evaluations": 10, "out": str(tmp_path / "out"), "jobs": 1, "report": False}
    add = RunProgress.add

    def interrupt_after_two(progress, run):
        add(progress, run)
        if run.seed == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(RunProgress, "add", interrupt_after_two)
    with pytest.raises(KeyboardInterrupt):
        erbench.compare(CASES / "grid-a", from_cell(CELL)(), **arguments)
    assert "Expected time: roughly" in capsys.readouterr().err
    finished = stored(tmp_path / "out")
    assert len(finished) == 2

    (tmp_path / "script.py").write_text(
        f"# a new session\n{CELL}\nerbench.compare({GRID}, Coin(), **{arguments})"
    )
    again = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert "2 to run, 2 already" in again.stderr
    assert finished.items() < stored(tmp_path / "out").items()
    assert erbench.load_results(tmp_path / "out").runs.evaluations.tolist() == [10] * 4


def test_an_error_in_a_scripts_designer_names_its_file_and_line(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import erbench\n"
        "class Mine(erbench.Designer):\n"
        "    def search(self, oracle, rng):\n"
        "        return {}['oops']\n"
    )
    designer = runpy.run_path(str(script), run_name="__main__")["Mine"]()
    with pytest.warns(RuntimeWarning, match=r"KeyError: 'oops' \(script.py, line 4\)"):
        erbench.compare(CASES / "grid-a", designer, out=tmp_path, seeds=1, max_evaluations=1, report=False)
    (run,) = read_results([tmp_path]).runs
    assert "return {}['oops']" in run.traceback


@dataclass(frozen=True)
class OfThisFile(erbench.Designer):
    def search(self, oracle, rng):
        oracle.evaluate(np.zeros(oracle.problem.size, bool))


def test_designers_from_a_function_run_and_a_failure_is_told(tmp_path):
    count = 3

    class Local(OfThisFile):
        def search(self, oracle, rng):
            for project in range(count):
                oracle.evaluate(np.arange(oracle.problem.size) == project)

    class Broken(erbench.Designer):
        def search(self, oracle, rng):
            raise KeyError("oops")

    with pytest.warns(RuntimeWarning, match=r"Broken: KeyError: 'oops' \(.*, line \d+"):
        results = erbench.compare(
            CASES / "grid-a",
            [Local(), OfThisFile(), Broken()],
            out=tmp_path,
            jobs=1,
            report=False,
            progress=False,
        )
    assert results.runs.evaluations.tolist() == [3, 1, 0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.3", "0.4"),
        ("< DENSITY", "> DENSITY"),
        ("oracle.evaluate", "oracle.equilibrium"),
        ("int = 1", "int = 2"),
    ],
)
def test_an_edit_to_what_a_designer_uses_makes_new_runs(old, new):
    assert key(from_cell(CELL.replace(old, new))()) != key(from_cell(CELL)())


def test_running_a_cell_again_or_editing_its_comments_does_not():
    moved = "UNUSED = 5\n\n" + CELL.replace("        while", "        # forever\n        while")
    assert key(from_cell(moved, "<cell 7>")()) == key(from_cell(CELL)())


def test_an_edit_to_a_module_that_a_cell_imports_makes_new_runs(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    cell, keys = CELL.replace("    return problem", "    import my_moves\n    return problem"), set()
    for text in ("STEP = 1", "STEP = 2", "STEP = 2"):
        (tmp_path / "my_moves.py").write_text(text)
        keys.add(key(from_cell(cell)()))
    assert len(keys) == 2


def test_objects_that_differ_are_different_designers():
    class Plain(erbench.Designer):
        def __init__(self, weights):
            self.weights = weights

        def search(self, oracle, rng): ...

    @dataclass(frozen=True)
    class Ruled(OfThisFile):
        rule: object = None

    coin = from_cell(CELL)
    designers = [
        Plain(np.zeros(2000)),
        Plain(np.arange(2000) == 1000),
        Ruled(lambda: 1),
        Ruled(lambda: 2),
        coin(),
        coin(2),
        coin(1),
    ]
    runs = planned(designers)
    rules = ["Ruled(rule=<lambda>)", "Ruled(rule=<lambda>) #2"]
    assert [run.designer for run in runs] == ["Plain", "Plain #2", *rules, "Coin", "Coin(tries=2)"]
    assert len({run.key for run in runs}) == 6


def test_instances_are_labelled_by_what_sets_them_apart():
    same, poorer = (
        erbench.load_instance("sioux-falls"),
        erbench.load_instance("sioux-falls", {"road.budget": 1.2e8}),
    )
    labels = [run.instance for run in planned("random", ["sioux-falls", same])]
    assert labels == ["sioux-falls"]
    labels = [run.instance for run in planned("random", ["sioux-falls", poorer, "small-[12]"])]
    assert labels == ["sioux-falls", "sioux-falls(road.budget=1.2e8)", "small-1", "small-2"]
    assert [(run.instance, run.designer) for run in planned({"mine": "random"}, {"poor": poorer})] == [
        ("poor", "mine")
    ]


def test_a_built_in_object_has_the_key_of_its_name():
    built_in = {task.inputs.designer: task.inputs.source_digest for task in make_plan("quick").tasks}
    assert planned(Genetic())[0].source_digest == built_in["genetic"]


@pytest.mark.parametrize(
    ("instances", "designers", "options", "cause"),
    [
        ([], "random", {}, "nothing to compare"),
        ("sioux-fals", "random", {}, "Did you mean 'sioux-falls'"),
        ("small-1", [Genetic], {}, "instance of a Designer class"),
        ("small-1", "random", {"seeds": 0}, "seeds"),
        ("small-1", "random", {"time_limit": -1}, "time limit"),
        ("small-1", "random", {"baseline": "randon"}, "Did you mean 'random'"),
        ("small-1", "random", {"jobs": 0}, "jobs"),
        ("small-1", from_cell(CELL.replace("0.3", "(n for n in [1])"))(), {}, "cannot be sent"),
    ],
)
def test_bad_arguments_are_named_before_anything_is_written(instances, designers, options, cause, tmp_path):
    with pytest.raises(erbench.InputError, match=cause):
        erbench.compare(instances, designers, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
