"""How late the built-in designers end, where single steps are longest."""

from contextlib import suppress
from time import process_time

import pytest

from erbench import InputError, Oracle, load_instance
from erbench.designers.loading.registry import BUILT_IN, make_designer
from erbench.oracle.settings import Limits
from erbench.solving.solve import search
from tests.benchmarks.berlin import write_berlin
from tests.benchmarks.table import duration

pytestmark = pytest.mark.filterwarnings("ignore::erbench.InputWarning")

TOPIC = "scale"
SECONDS = 3


@pytest.fixture(params=["trucks-es", "berlin-center"])
def instance(request, tmp_path):
    if request.param == "trucks-es":
        request.getfixturevalue("downloads")
        return load_instance("trucks-es")
    write_berlin(tmp_path, request.getfixturevalue("networks"), battery=4.0)
    return load_instance(tmp_path)


def test_lateness(instance, monkeypatch, add_row):
    for module in ("oracle", "ledger"):  # a busy machine hardly stretches CPU time
        monkeypatch.setattr(f"erbench.oracle.{module}.perf_counter", process_time)
    late = {}
    for name in BUILT_IN:
        designer = make_designer(name)
        oracle = Oracle(instance, Limits(SECONDS))
        with suppress(InputError):  # `enumerate` refuses
            search(designer, oracle, seed=1)
        late[name] = max(0.0, oracle.seconds - SECONDS)
        print(instance.name, name, late[name], oracle.evaluations)
    worst = max(late, key=late.get)
    add_row(
        f"{instance.name}: how late the built-in designers end, with a limit of {SECONDS} s",
        "at most 1 s",
        f"at most {duration(late[worst])} (`{worst}`)",
        late[worst] <= 1,
    )
