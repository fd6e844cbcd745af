"""Name the formats that are not read, each with the way to convert it."""

import io
import re
import zipfile
from contextlib import suppress

from erbench.errors import InputError

_READ = "The formats that are read are CSV and other text tables, .xlsx, TNTP, GMNS and OMX."
_GIS = "Export its attribute table as CSV, with the two end nodes of each link, for example from QGIS"
_PANDAS = "Read it with pandas, then use to_csv or erbench.Instance.from_frames"
_OSM = "OpenStreetMap data. Convert it to GMNS with osm2gmns, or use OSMnx and erbench.Instance.from_networkx"
_SAVE = "Save it as plain .xlsx or as CSV"
_COLUMNS = "as CSV, with the columns from, to, length, speed and capacity"
_XML = r"\s*(<\?xml.*?)?"
_BY_START = {
    r"\xd0\xcf\x11\xe0": f"an old or encrypted Excel file. {_SAVE}",
    r"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "compressed. Unpack it first",
    r"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with 'git lfs pull'",
    r"\{\\rtf": "rich text. Save it as plain text",
    r"SQLite format 3\x00.{52}GP": f"a GeoPackage. {_GIS}",
    r"SQLite format 3\x00": "an SQLite database, such as an AequilibraE project. Export each table as CSV, "
    "as in: sqlite3 -header -csv FILE 'select * from links' > links.csv",
    r"\x00\x01\x00\x00Standard (Jet|ACE)": "an Access database. Export each table as CSV",
    r"\x00\x00\x27\x0a": f"a shapefile. {_GIS}",
    r"[\x03\x83].[\x01-\x0c][\x01-\x1f].{3}\x00": f"a dBASE table, such as a shapefile has. {_GIS}",
    r"PAR1\x15": f"a Parquet file. {_PANDAS}",
    r"ARROW1\x00": f"a Feather (Arrow) file. {_PANDAS}",
    r"\x80[\x02-\x05]": f"a Python pickle. {_PANDAS}",
    r"\x93NUMPY|MATLAB \d": "a NumPy or MATLAB array. Write it as CSV, with headings",
    r"%PDF-": "a PDF document. Copy its tables into a spreadsheet",
    r"\x89PNG|\xff\xd8\xff": "an image. Give the table itself",
    r".{6}OSMHeader": _OSM,
    rf"{_XML}<osm\b": _OSM,
    rf"{_XML}<graphml\b": "GraphML. Load it with NetworkX or OSMnx, and use erbench.Instance.from_networkx",
    rf"{_XML}<(\?mso-application|Workbook\b)": f"an XML spreadsheet. {_SAVE}",
    rf"(?i:{_XML}<(!doctype html|html\b|table\b))": "a web page (HTML). Download the raw file, or copy the "
    "table into a spreadsheet",
    rf"{_XML}<(!DOCTYPE network|network\b)": f"XML, like a MATSim network. Write its links {_COLUMNS}",
    rf"{_XML}<net\b": f"XML, like a SUMO network. Write its edges {_COLUMNS}",
    rf"{_XML}<kml\b": f"KML. {_GIS}",
    r"\s*<\?xml": f"XML. Write its links {_COLUMNS}",
    r'\s*\{\s*".*"Feature(Collection)?"': f"GeoJSON. {_GIS}",
    r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:': f"JSON. {_PANDAS}",
    r"\$VISION\b": "a Visum file. Copy its list of links, or its matrix, into a spreadsheet",
    r"(c[^\n]*\n)*t (nodes|links|matrices)\b": "an Emme transaction file. Export the links as CSV, and a "
    "matrix as OMX",
}
_BY_MEMBER = {
    r"content\.xml": f"an OpenDocument file. {_SAVE}",
    r"xl/workbook\.bin": f"a binary Excel workbook (.xlsb). {_SAVE}",
    r"Index/Document\.iwa": "a Numbers spreadsheet. Export it to Excel or as CSV",
    r"word/document\.xml": "a Word document. Copy its tables into a spreadsheet",
    r".*\.shp": f"a zipped shapefile. {_GIS}",
    r".*": "a ZIP archive. Unpack it first",
}


def refuse_unsupported(data: bytes, source: object) -> None:
    head = data[:4000].removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    for start, what in _BY_START.items():
        if re.match(start, head, re.DOTALL):
            raise _error(source, what)


def refuse_other_archives(data: bytes, source: object) -> None:
    """A workbook is a ZIP archive, and so are many other things."""
    members: list[str] = []
    with suppress(Exception):  # the reader of workbooks reports a damaged one
        members = zipfile.ZipFile(io.BytesIO(data)).namelist()
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", member) for member in members):
        for name, what in _BY_MEMBER.items():
            if any(re.fullmatch(name, member) for member in members):
                raise _error(source, what)


def _error(source: object, what: str) -> InputError:
    return InputError(f"{source}: this file is {what}. {_READ}")
