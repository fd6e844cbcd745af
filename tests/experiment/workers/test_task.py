"""A designer's file travels with its task."""

from erbench.designers.loading.registry import make_designer
from erbench.designers.loading.source_digest import source_digest
from erbench.experiment.workers.task import PortableDesigner

VANISHING = """
from pathlib import Path
import erbench

class Vanishing(erbench.Designer):
    def search(self, oracle, rng):
        pass

if Path(__file__).with_name("now").exists():
    Path(__file__).unlink()
"""


def test_a_file_that_goes_while_a_worker_loads_it_is_replaced_by_the_copy(tmp_path):
    home, worker = tmp_path / "home", tmp_path / "worker"
    for folder in (home, worker):
        folder.mkdir()
        (folder / "mine.py").write_text(VANISHING)
    (worker / "now").touch()
    sent = make_designer("mine.py:Vanishing", {}, home)
    portable = PortableDesigner("mine.py:Vanishing", {}, str(worker), {"mine.py": VANISHING.encode()})
    assert portable.found_digest(portable.make(tmp_path / "scratch")) == source_digest(type(sent))
    assert not (worker / "mine.py").exists()
