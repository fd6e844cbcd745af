import os
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"


def pytest_addoption(parser):
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "networks"
    parser.addoption(
        "--networks",
        default=os.environ.get("ERBENCH_NETWORKS", str(beside_checkout)),
        help="folder of third-party networks, one subfolder each",
    )


@pytest.fixture(scope="session")
def networks(request):
    folder = Path(request.config.getoption("--networks")).resolve()
    if not folder.is_dir():
        pytest.skip("the third-party networks are absent: name their folder with --networks")
    return folder
