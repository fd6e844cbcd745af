from erbench.experiment.workers.watchdog import Watchdog
from erbench.results.run_file import StoredLimits


def test_a_long_final_solve_is_no_hang_though_as_long_a_search_is():
    searching, concluding = (Watchdog(StoredLimits(seconds=8), stall_seconds=300) for _ in range(2))
    for watchdog in (searching, concluding):
        watchdog.hear("searching", None, now=1)
    concluding.hear("concluding", None, now=9)
    assert searching.fault(now=600, memory_mb=100).stopped_by == "hang"
    assert concluding.fault(now=600, memory_mb=100) is None
    concluding.hear("working", 0, now=5000)  # the worker says so for as long as it is in the solver
    assert concluding.fault(now=5001, memory_mb=100) is None
