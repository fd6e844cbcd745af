"""Whatever a file holds, reading gives a sound instance or an InputError."""

import os
import random
import shutil
import warnings

import numpy as np
import pytest

from erbench import InputError, InputWarning, load_instance
from erbench.instance.new_specification import specification_for_folder
from erbench.instance.restoring import from_dict
from erbench.instance.serial import digest, to_dict
from tests.support.writing import FORMATS, QUIRKS

ROUNDS = int(os.environ.get("ERBENCH_FUZZ_ROUNDS", "60"))
PIECES = [
    *(bytes([byte]) for byte in b",;\t \n\r\"'.:-#~<>=[]%0e\\\0\xff\x81"),
    *(b"nan", b"inf", b"1e999", b"1e-320", b"9" * 5000, b"1,000", b"Origin ", b"\xef\xbb\xbf", b"\xff\xfe"),
    *("²".encode(), "٣".encode(), b"PK\x03\x04", b"<END OF METADATA>", b"true", b"[[road]]"),
]
FILES = [
    *(QUIRKS / name for name in ("links.csv", "demand.csv", "instance.toml")),
    *sorted(path for path in FORMATS.glob("*/*") if path.suffix != ".toml"),
]


def mutated(data, rng):
    if rng.random() < 0.05:
        return rng.randbytes(rng.randrange(200))
    for _ in range(rng.randint(1, 3)):
        at = rng.choice([0, *(rng.randrange(len(data) + 1) for _ in range(15))])
        piece = rng.choice([b"", data[rng.randrange(len(data) + 1) :][:30], *rng.sample(PIECES, 4)])
        data = data[:at] + piece + data[at + rng.choice([0, 0, 0, 1, 1, 3, 12, len(data)]) :]
    return data


def check(instance):
    links, pairs = instance.links, instance.pairs
    for column in (links.capacity, links.length, links.b, links.power, instance.link_cost, pairs.demand):
        assert (np.isfinite(column) & (column >= 0)).all()
    assert (links.free_flow_time >= 0).all()
    assert np.isfinite(instance.fleet[0].link_energy).all()
    assert (pairs.origin != pairs.destination).all()
    for ids in (links.ids, instance.nodes.ids):
        assert len(set(ids) - {""}) == len(ids)
    assert digest(from_dict(to_dict(instance))) == digest(instance)


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_mutated_files(tmp_path, path):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*-*"))
    (bare := tmp_path / "bare").mkdir()
    for other in tmp_path.glob("*.[ct][sn]*"):
        shutil.copy(other, bare)
    units = {"network.time_unit": "min", "network.length_unit": "km", "network.speed_unit": "km/h"}
    rng, messages = random.Random(path.name), []
    for turn in range(ROUNDS):
        by_init = turn % 8 == 0 and path.suffix != ".toml"
        ((bare if by_init else tmp_path) / path.name).write_bytes(mutated(path.read_bytes(), rng))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", InputWarning)
            try:
                instance = (
                    specification_for_folder(bare, units).instance if by_init else load_instance(tmp_path)
                )
                if instance is not None:  # a draft has none
                    check(instance)
            except InputError as error:
                messages.append(str(error))
    assert len(messages) < ROUNDS
    assert all(str(tmp_path) in message and len(message) < 20_000 for message in messages)
