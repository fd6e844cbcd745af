"""Small instances on disk, for the tests of the readers."""

import shutil
import warnings

import pytest

from erbench import InputError, load_instance
from tests.support.cases import TESTS

QUIRKS = TESTS / "instance" / "quirks"
FORMATS = TESTS / "instance" / "formats"
MISREADABLE = TESTS / "instance" / "misreadable"
HEADER = "from,to,free_flow_time,capacity,length"
LINKS = f"{HEADER}\nA,B,6,1000,5\nB,A,6,1000,5\n"
DEMAND = "origin,destination,demand\nA,B,100\n"


def write(folder, links=LINKS, demand=DEMAND, nodes=None, stations=None):
    toml = (QUIRKS / "instance.toml").read_text("utf-8")
    if nodes is not None:
        toml = toml.replace("[network]", '[network]\nnodes = "nodes.csv"')
    if stations is not None:
        toml = toml.replace("[network]", '[network]\nstations = "stations.csv"')
    files = {"instance.toml": toml, "links.csv": links, "demand.csv": demand, "nodes.csv": nodes}
    for name, content in (files | {"stations.csv": stations}).items():
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def edited(sample, folder, name=None, old="", new=""):
    """A copy of a sample folder, with one replacement in one file."""
    shutil.copytree(FORMATS / sample, folder, dirs_exist_ok=True)
    if name:
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new))
    return folder


def load(source, overrides=None):
    """The instance, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = load_instance(source, overrides)
    return instance, "\n".join(str(warning.message) for warning in caught)


def refusal(source, overrides=None):
    with pytest.raises(InputError) as error:
        load(source, overrides)
    return str(error.value)


def named_pairs(instance):
    ids, pairs = instance.nodes.ids, instance.pairs
    columns = zip(pairs.origin, pairs.destination, pairs.demand, strict=True)
    return {(ids[origin], ids[destination]): demand for origin, destination, demand in columns}


def network(**settings):
    """Overrides of the [network] table."""
    return {f"network.{key}": value for key, value in settings.items()}


def by_ends(instance, column):
    """A column of the links, keyed as in "AB"."""
    ids, links = instance.nodes.ids, instance.links
    ends = [ids[tail] + ids[head] for tail, head in zip(links.tail, links.head, strict=True)]
    assert len(set(ends)) == len(ends)
    return dict(zip(ends, getattr(links, column), strict=True))
