import dataclasses
import hashlib

import pytest

from erbench.instance.datasets.sources import datasets
from tests.support.country import COUNTRY


@pytest.fixture
def folder(monkeypatch, tmp_path):
    """An ERBENCH_DATA that does not exist yet."""
    monkeypatch.setenv("ERBENCH_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture
def pin(monkeypatch):
    """Make a data set consist of the given files."""

    def pin(name, files, address=""):
        checksums = {file: hashlib.sha256(content).hexdigest() for file, content in files.items()}
        dataset = dataclasses.replace(datasets()[name], address=address, checksums=checksums)
        monkeypatch.setitem(datasets(), name, dataset)

    return pin


@pytest.fixture
def country(folder, pin):
    """The made-up country, downloaded as trucks-hu."""
    pin("trucks", COUNTRY)
    (folder / "trucks/HU").mkdir(parents=True)
    for file, content in COUNTRY.items():
        (folder / "trucks" / file).write_bytes(content)
    return folder / "trucks/HU"
