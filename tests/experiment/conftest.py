import pytest

from erbench.experiment.workers.supervisor import Supervisor
from erbench.kernels.compiling import ensure_compiled


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    """Once, so that no worker has to."""
    ensure_compiled()


@pytest.fixture(scope="module")
def supervisor():
    with Supervisor() as shared:
        yield shared
