"""What an experiment stores for its report: the baseline, the groups and the total with nothing built."""

import json

import pytest

import erbench
from erbench.errors import InputError
from erbench.experiment.plan import make_plan
from erbench.results.reading import read_results
from erbench.results.writing import write_results
from tests.support.cases import CASES
from tests.support.experiments import GRID, run_experiment

LIMITS = [("exact", 1), ("annealing", 50)]
FALLBACK = json.dumps(str(CASES / "fallback"))
ENTRIES = f"""
[limits]
evaluations = 5
[[instances]]
instance = {FALLBACK}
label = "optional"
[[instances]]
instance = {GRID}
label = "needed"
[[designers]]
designer = "annealing"
"""


def test_they_reach_the_results_and_survive_a_merge(tmp_path):
    (tmp_path / "e.toml").write_text(f'baseline = "annealing"\n[groups]\na = "opt*"\nb = ["*"]\n{ENTRIES}')
    run_experiment(tmp_path / "e.toml", tmp_path / "out")
    write_results(read_results([tmp_path / "out", tmp_path / "out"]), tmp_path / "merged")
    results = read_results([tmp_path / "merged"])
    optional, needed = results.runs
    assert results.baseline == "annealing"
    digests = [optional.instance_digest, needed.instance_digest]
    assert results.groups == {"a": digests[:1], "b": digests}
    assert optional.unbuilt_total == pytest.approx(erbench.evaluate(CASES / "fallback").total_travel_time)
    assert needed.unbuilt_total is None


@pytest.mark.parametrize(
    ("head", "words"),
    [
        ('baseline = "anealing"', "line 1.*no designer of this experiment. Did you mean 'annealing'"),
        ('[groups]\na = "large-*"', r"line 2.*'large-\*' matches no instance"),
        ("[groups]\na = []", "groups"),
    ],
)
def test_a_wrong_name_is_refused(tmp_path, head, words):
    (tmp_path / "e.toml").write_text(head + ENTRIES)
    with pytest.raises(InputError, match=words):
        make_plan(tmp_path / "e.toml")


def test_a_run_says_where_its_heuristic_start_ended():
    cut_short, longer = (erbench.solve("sioux-falls", name, max_evaluations=n) for name, n in LIMITS)
    assert cut_short.start_evaluations == 1
    assert 1 <= longer.start_evaluations < longer.evaluations
