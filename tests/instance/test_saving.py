import warnings
from dataclasses import replace

import pytest

import erbench
from erbench.instance.credit import Credit
from erbench.instance.serial import digest, to_dict
from tests.support.cases import CASES
from tests.support.random_instances import random_instance, wide_instance


def saved(instance, folder):
    instance.save(folder)
    return erbench.load_instance(folder)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("source", ["sioux-falls-stations", "medium-1", *sorted(CASES.iterdir())], ids=str)
def test_an_instance_comes_back_from_csv_files(source, tmp_path):
    instance = erbench.load_instance(source)
    assert to_dict(saved(instance, tmp_path / "new")) == to_dict(instance)
    assert {path.suffix for path in (tmp_path / "new").iterdir()} == {".toml", ".csv"}


@pytest.mark.filterwarnings("ignore::erbench.InputWarning")
def test_instances_made_in_code_come_back(tmp_path):
    for seed in range(8):
        for instance in (
            random_instance(seed),
            random_instance(seed, family="extended"),
            wide_instance(seed),
        ):
            assert digest(saved(instance, tmp_path)) == digest(instance)


def test_the_name_credit_coordinate_system_and_intrazonal_trips_are_kept(tmp_path):
    plain = erbench.load_instance(CASES / "mixed", {"road.budget": "10%", "vehicle.battery": float("inf")})
    instance = replace(
        plain,
        name='Malmö "2030"\n\\',
        credit=Credit("trucks", "a source", "CC BY", "Someone (2020)."),
        nodes=replace(plain.nodes, crs="EPSG:3006"),
        pairs=replace(plain.pairs, intrazonal=0.1 + 0.2),
    )
    with pytest.warns(erbench.InputWarning, match="intrazonal"):
        assert to_dict(saved(instance, tmp_path)) == to_dict(instance)


@pytest.mark.parametrize("node", [" padded ", "1.0", "", "a\rb", "e\N{COMBINING ACUTE ACCENT}", 'a,"b"'])
def test_ids_that_reading_would_tidy_are_kept(node, tmp_path):
    plain = erbench.load_instance(CASES / "station")
    instance = replace(plain, nodes=replace(plain.nodes, ids=(node, *plain.nodes.ids[1:])))
    with warnings.catch_warnings(action="error"):
        assert digest(saved(instance, tmp_path)) == digest(instance)
    changed = erbench.load_instance(tmp_path, {"road.budget": 7, "network.demand_scale": 2})
    assert (changed.budget, changed.pairs.demand.sum()) == (7, 2 * plain.pairs.demand.sum())


def test_other_files_are_not_overwritten_unless_asked(tmp_path):
    instance = erbench.load_instance(CASES / "braess")
    (tmp_path / "links.csv").write_text("a survey")
    with pytest.raises(erbench.InputError, match=r"links\.csv.*overwrite=True"):
        instance.save(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a survey"]
    instance.save(tmp_path, overwrite=True)
    assert digest(erbench.load_instance(tmp_path)) == digest(instance)
