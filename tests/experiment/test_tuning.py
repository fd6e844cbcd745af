import sys
import tomllib

import pytest

from erbench import InputError, load_instance
from erbench.cli.app import main
from erbench.designers.loading.registry import make_designer
from erbench.experiment.tuning import tune, tuning_set
from erbench.oracle.settings import Limits
from tests.support.cases import CASES

DIAL = """
from dataclasses import dataclass
import erbench

@dataclass(frozen=True)
class Dial(erbench.Designer):
    build: bool = True
    share: float = 0.5
    count: int = 1
    ranges = {ranges}

    def search(self, oracle, rng):
        oracle.evaluate([self.build] * oracle.problem.size)
"""


def tune_dial(tmp_path, ranges, case="braess", **options):
    (tmp_path / "dial.py").write_text(DIAL.format(ranges=ranges))
    instances = [load_instance(CASES / case, {"road.budget": 1e12 if case == "braess" else 0})]
    return tune(f"{tmp_path / 'dial.py'}:Dial", instances, Limits(None, 5), trials=8, seeds=1, **options)


def test_finds_the_better_setting_and_keeps_types(tmp_path):
    found = tune_dial(tmp_path, {"build": [True, False], "share": (0, 1), "count": (2, 9, "log")})
    params = tomllib.loads(found.block())["designers"][0]["params"]
    assert params == found.params
    assert (params["build"], type(params["share"]), type(params["count"])) == (False, float, int)
    assert found.score == found.fresh_score == pytest.approx(4400 / 5533.333333 - 1)
    assert found.default_score == found.fresh_default_score == 0


def test_a_fixed_parameter_is_not_tuned(tmp_path):
    found = tune_dial(tmp_path, {"build": [True, False], "share": (0, 1)}, fixed={"build": True})
    assert (found.params, found.score) == ({"build": True, "share": 0.5}, 0)


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({}, "no parameter left to tune"),
        ({"shar": (0, 1)}, "Did you mean 'share'"),
        ({"share": (1, 0)}, "range of 'share'"),
        ({"share": (0, 1, "log")}, "range of 'share'"),
        ({"share": []}, "range of 'share'"),
    ],
)
def test_bad_ranges_are_refused(tmp_path, ranges, message):
    with pytest.raises(InputError, match=message):
        tune_dial(tmp_path, ranges)


def test_nothing_feasible_is_no_result(tmp_path):
    with pytest.raises(InputError, match="No run found a feasible design"):
        tune_dial(tmp_path, {"share": (0, 1)}, case="grid-b")


def test_a_missing_optuna_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(InputError, match=r"erbench\[tune\]"):
        tune_dial(tmp_path, {"share": (0, 1)})


def test_the_default_instances_are_the_tuning_set_alone():
    assert {instance.name.partition("-")[0] for instance in tuning_set()} == {"tuning"}


def test_the_command_prints_the_same_usable_block_each_time(capsys):
    def run():
        with pytest.raises(SystemExit, match="0"):
            main(["tune", "annealing", "--instance", "tuning-1", "--trials", "3", "--max-evaluations", "40"])
        return capsys.readouterr().out

    printed = run()
    (entry,) = tomllib.loads(printed)["designers"]
    assert set(entry["params"]) == set(make_designer(entry["designer"], entry["params"]).ranges)
    assert run() == printed
