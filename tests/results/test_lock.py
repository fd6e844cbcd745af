"""What the folder's lock needs of filelock, and older versions lack."""

import errno
from contextlib import suppress

import pytest

from erbench.results.atomic_write import WriteError
from erbench.results.folder import ResultsFolder

fcntl = pytest.importorskip("fcntl")


@pytest.mark.filterwarnings("ignore:flock")
def test_a_folder_can_be_locked_on_a_file_system_without_flock(tmp_path, monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with ResultsFolder(tmp_path).locked():
        assert (tmp_path / ".lock").exists()


def test_a_lock_that_is_a_link_leaves_its_target_whole(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    (tmp_path / ".lock").symlink_to(tmp_path / "thesis.tex")
    with suppress(WriteError), ResultsFolder(tmp_path).locked():
        pass
    assert (tmp_path / "thesis.tex").read_text() == "years of work"
