"""The solver's kernels, as Python calls them."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from erbench.kernels.assignment import incremental, workspace
from erbench.kernels.assignment.column_generation import assign
from erbench.kernels.assignment.equal_equilibrium import extend
from erbench.kernels.assignment.link_times import load_pool
from erbench.kernels.assignment.warm_start import begin
from erbench.kernels.example_instance import one_link
from erbench.kernels.jit import entry_point
from erbench.kernels.routing.pricing import price


class SolverKernels(NamedTuple):
    begin: Callable[..., None]
    price: Callable[..., int]
    extend: Callable[..., tuple[int, int]]
    assign: Callable[..., int]
    load_pool: Callable[..., None]
    screen: Callable[..., None]
    search_stale: Callable[..., int]


@cache
def solver_kernels() -> SolverKernels:
    space, _ = workspace.lay_out(one_link(), marginal=False)
    design = np.ones(1, np.bool_)
    projects = np.zeros(1, np.int64)
    screening = workspace.new_screening(space)
    choices = np.zeros(1, incremental.CHOICE)
    return SolverKernels(
        begin=entry_point(begin, space, design, space.pool, 0.0),
        price=entry_point(price, space.network, space.traffic.time, space.trips, space.pool, space.search, 0),
        extend=entry_point(extend, space, design, projects),
        assign=entry_point(assign, space, True),
        load_pool=entry_point(load_pool, space.pool, space.traffic),
        screen=entry_point(incremental.screen, space, screening, choices, design, design, True),
        search_stale=entry_point(incremental.search_stale, space, screening, choices),
    )
