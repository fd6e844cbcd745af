import dataclasses
import hashlib

import pytest

from erbench.instance.datasets.sources import datasets

# A made-up country in the form of the truck data: 1 - 2 - 3, with 120 km on each side.
COUNTRY = {
    "HU/segments.csv": b"source,target,position_x,position_y,capacity,travel_speed,segment_length\n"
    b"1,2,17.0,47.0,5.0,100.0,120\n2,1,18.5,47.0,5.0,100.0,120\n"
    b"2,3,18.5,47.0,5.0,100.0,120\n3,2,20.0,47.5,5.0,100.0,120\n",
    "HU/traffic.csv": b"origin,destination,volume\n1,3,10.0\n1,2,4.0\n3,1,0.0\n",
}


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
