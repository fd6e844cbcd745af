"""Finding an instance, instance.toml, overrides, and storing an instance."""

import json
import math
import subprocess
import sys

import pytest

from erbench import InputError
from erbench.instance.loading import built_in_instances
from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest, to_dict
from tests.support.cases import CASES
from tests.support.writing import FORMATS, QUIRKS, load, refusal, write


def test_the_built_in_instance_is_the_papers():
    instance, warned = load("sioux-falls")
    assert (len(instance.nodes.ids), len(instance.links.ids), len(instance.projects)) == (24, 76, 48)
    assert len(set(zip(instance.nodes.x, instance.nodes.y, strict=True))) == 24
    assert not warned
    assert digest(load("sioux-falls", {"network.nodes": None})[0]) == digest(load(CASES / "sioux-falls")[0])


def test_a_built_in_name_outranks_a_folder_but_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sioux-falls").mkdir()
    write(tmp_path / "sioux-falls")
    instance, warned = load("sioux-falls")
    assert instance.name == "sioux-falls"
    assert "write ./sioux-falls" in warned
    assert load("./sioux-falls")[0].name == "Zürich"


def test_what_is_no_instance(tmp_path):
    assert "Did you mean 'sioux-falls'?" in refusal("siouxfalls")
    assert "has no instance.toml" in refusal(tmp_path)
    assert "is a data file" in refusal(QUIRKS / "links.csv")


def test_notepads_suffix_and_the_default_name(tmp_path):
    toml = write(tmp_path) / "instance.toml"
    toml.with_suffix(".toml.txt").write_text(toml.read_text("utf-8").partition("\n")[2])
    toml.unlink()
    assert load(tmp_path)[0].name == tmp_path.name


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("battery =", "batery =", "line 11: unknown key 'vehicle.batery'. Did you mean 'vehicle.battery'?"),
        ("[road]", "[roads]", "line 15: unknown key 'roads'. Did you mean 'road'?"),
        ("[vehicle]", "[vehicle]\nbudget = 1", "Did you mean 'road.budget'?"),
        ('time_unit = "min"', "", "line 3: the key 'network.time_unit' is missing"),
        ('"mi"', '"yd"', "line 7: network.length_unit should be 'mi', 'km', 'm' or 'ft', not 'yd'"),
        ("0.25", "25", "line 12: vehicle.initial_charge should be less than or equal to 1, not 25"),
        ("25.0", "true", "vehicle.battery should be a number"),
        ("25.0", "nan", "vehicle.battery should be greater than 0"),
        ("min_length = 0", 'min_length = "full"', "should be a number or be 'full-charge'"),
        ("0.25", "0,25", "Write numbers as in 0.25"),
        ('"min"', "min", "Put text in quotes"),
        ('"min"', "\u201cmin\u201d", "Use straight quotes"),
        ("links.csv", "data\\links.csv", "Write paths with /"),
        ("links.csv", "data\\net.csv", "Write paths with /"),
        ("links.csv", "Links.cvs", "no such file. Did you mean 'links.csv'?"),
    ],
)
def test_one_fault_in_the_toml_gets_one_line(tmp_path, old, new, cause):
    toml = write(tmp_path) / "instance.toml"
    toml.write_text(toml.read_text("utf-8").replace(old, new), "utf-8")
    message = refusal(tmp_path)
    assert cause in message
    assert "\n" not in message


def test_overrides():
    instance, _ = load("sioux-falls", {"road.budget": 1.2e8, "vehicle.routes": "walks", "name": "other"})
    assert (instance.road.budget, instance.vehicle.routes, instance.name) == (1.2e8, "walks", "other")
    assert "Did you mean 'road.budget'?" in refusal("sioux-falls", {"budget": 1})
    assert "Did you mean 'road.budget'?" in refusal("sioux-falls", {"raod.budgte": 1})
    assert "whole table" in refusal("sioux-falls", {"road": 1})
    assert "as overridden: road.budget should be greater" in refusal("sioux-falls", {"road.budget": -1})
    assert "text encoding" in refusal("sioux-falls", {"network.encoding": "rot13"})


def test_text_formats_need_no_heavy_library():
    sources = [str(built_in_instances()["sioux-falls"]), str(FORMATS / "tntp"), str(FORMATS / "gmns")]
    script = "import sys, erbench; [*map(erbench.load_instance, sys.argv[1:])]; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, *sources], text=True).split()
    assert "numpy" in modules
    assert not {"pandas", "networkx", "scipy", "openpyxl", "numba", "tables"} & set(modules)


def test_an_instance_survives_strict_json():
    instance, _ = load(FORMATS / "tntp", {"vehicle.battery": math.inf})
    stored = json.loads(json.dumps(to_dict(instance), allow_nan=False))
    copy = from_dict(stored)
    assert (digest(copy), to_dict(copy)) == (digest(instance), stored)
    assert copy.closed.sum() == 2
    assert not copy.range_limited


def test_the_digest_follows_every_value_but_the_name():
    original = digest(instance := load(QUIRKS)[0])
    assert digest(from_dict(to_dict(instance) | {"name": "other"})) == original
    for table in ("nodes", "links", "pairs"):
        for name, column in to_dict(instance)[table].items():
            stored = to_dict(instance)
            if name == "intrazonal":
                stored[table][name] = 1.0
            else:
                stored[table][name][0] = "new" if isinstance(column[0], str) else int(not column[0])
            assert digest(from_dict(stored)) != original, name
    assert digest(load(QUIRKS, {"road.budget": 1})[0]) != original


@pytest.mark.parametrize("damage", [{"tail": [0, 1, 1, 99]}, {"length": [1.0]}, {"b": "text"}, {"new": []}])
def test_a_damaged_stored_instance_is_bad_input(damage):
    stored = to_dict(load(QUIRKS)[0])
    stored["links"] |= damage
    with pytest.raises(InputError, match="damaged"):
        from_dict(stored)
