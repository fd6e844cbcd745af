"""Growing a design to get a cover, with each way of batching."""

import numpy as np
import pytest

from erbench import Oracle, load_instance
from erbench.designers.bounds.covers import Accelerating, Bisection, grow


@pytest.mark.parametrize(
    ("batching", "sizes_tried"),
    [
        (Bisection, [12, 6, 6, 3, 2, 1, 1, 1, 3]),
        (Accelerating, [1, 1, 1, 1, 2, 2, 1, 1, 1, 1, 1, 1]),
    ],
)
def test_only_the_project_that_mends_the_fault_is_left_out(batching, sizes_tried):
    oracle = Oracle(load_instance("sioux-falls"))
    waiting = np.argsort(oracle.problem.costs, kind="stable")[:12]
    start = np.ones(oracle.problem.size, bool)
    start[waiting] = False
    remedy = waiting[7]
    tried = []
    built = start.sum()

    def has_fault(design):
        nonlocal built
        tried.append(design.sum() - built)
        if not design[remedy]:
            built = design.sum()
        return not design[remedy]

    assert np.flatnonzero(~grow(oracle, start, has_fault, batching())).tolist() == [remedy]
    assert tried == sizes_tried
    assert not start[waiting].any()
