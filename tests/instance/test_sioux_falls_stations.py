import pytest

import erbench


def test_the_optimum_has_both_roads_and_stations():
    best = erbench.solve(erbench.load_instance("sioux-falls-stations"), "exact", time_limit=600)
    assert (best.status, best.total_travel_time) == ("optimal", pytest.approx(125_306.58, rel=1e-6))
    assert {name.startswith("station:") for name in best.links} == {True, False}
