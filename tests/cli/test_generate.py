import re
import shlex

import pytest

from erbench.instance.loading import built_in_instances
from tests.support.calling import call

GENERATED = {name: path for name, path in built_in_instances().items() if "sioux-falls" not in name}


def command_of(path):
    return shlex.split(re.search("# Command: erbench (.*)", path.read_text())[1])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", GENERATED)
def test_a_shipped_instance_is_what_its_command_writes(capfd, tmp_path, name):
    assert call(capfd, *command_of(GENERATED[name]), "--out", tmp_path).status == 0
    assert contents(tmp_path) == contents(GENERATED[name].parent)


def test_no_two_shipped_instances_share_a_seed():
    seeds = [command[command.index("--seed") + 1] for command in map(command_of, GENERATED.values())]
    assert len(set(seeds)) == len(seeds) == 33


def test_the_folder_is_named_after_the_instance(capfd, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert call(capfd, "generate", "intercity", "--nodes", 12, "--seed", 5).status == 0
    assert (
        call(capfd, "evaluate", "intercity-12-5", "--links", "all", "--json").answer["status"] == "feasible"
    )
