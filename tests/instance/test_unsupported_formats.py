"""A format that is not read is named, with the way to convert it."""

import io
import zipfile

import pytest

from tests.support.writing import MISREADABLE, refusal, write

SAMPLES = MISREADABLE / "unsupported-format-message"


def archive(member):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        file.writestr(member, "")
    return data.getvalue()


FILES = {
    "SQLite database": (SAMPLES / "project.sqlite").read_bytes(),
    "XML, like a MATSim network": (SAMPLES / "network.xml").read_bytes(),
    "GeoPackage": b"SQLite format 3\0" + bytes(52) + b"GPKG",
    "shapefile": b"\0\0\x27\x0a" + bytes(96),
    "GeoJSON": b'\xef\xbb\xbf{\n "type": "FeatureCollection", "features": []}',
    "JSON": b'[{"from": "A", "to": "B"}]',
    "OpenStreetMap data": b'<?xml version="1.0"?>\n<osm version="0.6">',
    "GraphML": b"<?xml version='1.0'?>\n<graphml xmlns=''>",
    "web page": b"\n<!DOCTYPE html><html>",
    "Parquet file": b"PAR1\x15\x04",
    "Visum file": b"$VISION\n* links\n",
    "OpenDocument file": archive("content.xml"),
    "ZIP archive": archive("links.csv"),
}


@pytest.mark.parametrize("name", FILES)
def test_the_format_is_named(tmp_path, name):
    message = refusal(write(tmp_path, FILES[name]))
    assert name in message.partition("this file is ")[2][:40]
    assert "The formats that are read are CSV" in message
