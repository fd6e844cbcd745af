import os
from pathlib import Path

import pytest

from erbench.instance.datasets import fetching
from erbench.report.failures import Failures


def pytest_addoption(parser):
    parser.addoption(
        "--networks",
        default=os.environ.get("ERBENCH_NETWORKS"),
        help="folder of third-party networks, one subfolder each; by default ERBENCH_NETWORKS",
    )
    parser.addoption(
        "--downloads",
        default=os.environ.get("ERBENCH_DATA"),
        help="folder that `erbench download` has filled; by default ERBENCH_DATA",
    )
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes many seconds, and runs only with --slow")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not item.config.getoption("--slow"):
        pytest.skip("slow: ask for it with --slow")


@pytest.fixture(scope="session", autouse=True)
def only_local_downloads():
    """Every download passes through this function, so no test can reach a real address."""
    transfer = fetching._transfer

    def local_transfer(url, *arguments):
        assert url.startswith(("http://127.0.0.1:", "https://127.0.0.1:")), f"a test must not download {url}"
        return transfer(url, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fetching, "_transfer", local_transfer)
        yield


@pytest.fixture(scope="session", autouse=True)
def whole_reports():
    """A part of a report that fails is an error in any test that does not ask for `failing_parts`."""
    add = Failures.add
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Failures, "add", lambda _, part, error: pytest.fail(f"{part} failed: {error!r}"))
        yield add


@pytest.fixture
def failing_parts(whole_reports, monkeypatch):
    monkeypatch.setattr(Failures, "add", whole_reports)


def _folder(request, option):
    given = request.config.getoption(option)
    return Path(given).expanduser().resolve() if given else None


@pytest.fixture
def downloads(request, monkeypatch):
    folder = _folder(request, "--downloads")
    if folder is None or not all((folder / name).is_dir() for name in ("trucks", "dndp", "tntp", "korea")):
        pytest.skip("the public data sets are absent: run `erbench download` and set ERBENCH_DATA")
    monkeypatch.setenv("ERBENCH_DATA", str(folder))
    return folder


@pytest.fixture(scope="session")
def networks(request):
    folder = _folder(request, "--networks")
    if folder is None or not folder.is_dir():
        pytest.skip("the third-party networks are absent: name their folder in ERBENCH_NETWORKS")
    return folder
