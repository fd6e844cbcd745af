import os
from pathlib import Path

import pytest

from erbench.instance.datasets import fetching

CASES = Path(__file__).parent / "cases"


def pytest_addoption(parser):
    beside_checkout = Path(__file__).resolve().parents[2] / "shared"
    parser.addoption(
        "--networks",
        default=os.environ.get("ERBENCH_NETWORKS", str(beside_checkout / "networks")),
        help="folder of third-party networks, one subfolder each",
    )
    parser.addoption(
        "--downloads",
        default=os.environ.get("ERBENCH_DATA") or str(beside_checkout / "downloads"),
        help="folder that `erbench download` has filled",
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
        assert url.startswith("http://127.0.0.1:"), f"a test must not download {url}"
        transfer(url, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fetching, "_transfer", local_transfer)
        yield


@pytest.fixture
def downloads(request, monkeypatch):
    folder = Path(request.config.getoption("--downloads")).expanduser().resolve()
    if not all((folder / name).is_dir() for name in ("trucks", "dndp", "tntp")):
        pytest.skip("the public data sets are absent: run `erbench download` and set ERBENCH_DATA")
    monkeypatch.setenv("ERBENCH_DATA", str(folder))
    return folder


@pytest.fixture(scope="session")
def networks(request):
    folder = Path(request.config.getoption("--networks")).resolve()
    if not folder.is_dir():
        pytest.skip("the third-party networks are absent: name their folder with --networks")
    return folder
