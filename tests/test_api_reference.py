import runpy
import subprocess
import sys
from pathlib import Path

import erbench

DOCS = Path(__file__).parents[1] / "docs"


def test_the_page_is_up_to_date_and_has_every_public_name():
    page = (DOCS / "api.md").read_text(encoding="utf-8")
    assert page == runpy.run_path(str(DOCS / "make_api.py"))["page"](), "run `make docs`"
    names = [*erbench.__all__, *(f"plot.{name}" for name in erbench.plot.__all__)]
    names += [f"parts.{name}" for name in erbench.parts.__all__]
    assert [name for name in names if f"`erbench.{name}`" not in page] == []


def test_importing_erbench_loads_no_library():
    code = "import sys; before = set(sys.modules); import erbench; print(*set(sys.modules) - before)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names == {"erbench"}
