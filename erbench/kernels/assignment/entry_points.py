"""The solver's kernels, as Python calls them. They are in three sets, each compiled when first needed."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from erbench.kernels.assignment import incremental, workspace
from erbench.kernels.assignment.column_generation import assign
from erbench.kernels.assignment.equal_equilibrium import TRIAL, extend
from erbench.kernels.assignment.link_times import load_pool
from erbench.kernels.assignment.warm_start import begin
from erbench.kernels.example_instance import one_link
from erbench.kernels.jit import entry_point
from erbench.kernels.layout import Workspace
from erbench.kernels.routing.pricing import price_sources


class SolverKernels(NamedTuple):
    """All that one equilibrium needs."""

    begin: Callable[..., None]
    assign: Callable[..., int]


class OracleKernels(NamedTuple):
    """For going from one design to the next."""

    price: Callable[..., int]
    extend: Callable[..., int]
    load_pool: Callable[..., None]
    screen: Callable[..., None]
    screen_pool: Callable[..., None]
    choose: Callable[..., int]


@cache
def _example() -> Workspace:
    return workspace.lay_out(one_link(), marginal=False)[0]


@cache
def solver_kernels() -> SolverKernels:
    space = _example()
    return SolverKernels(
        begin=entry_point(begin, space, np.ones(1, np.bool_), space.pool, 0.0),
        assign=entry_point(assign, space, True),
    )


@cache
def oracle_kernels() -> OracleKernels:
    space = _example()
    design = np.ones(1, np.bool_)
    screening = workspace.new_screening(space)
    choices = np.zeros(1, incremental.CHOICE)
    return OracleKernels(
        price=pricing_kernel(),
        extend=entry_point(extend, space, design, np.zeros(1, np.int64), np.zeros(1, TRIAL)),
        load_pool=entry_point(load_pool, space.pool, space.traffic),
        screen=entry_point(incremental.screen, space, screening, choices, design, design, True),
        screen_pool=entry_point(incremental.screen_pool, space, screening, design, design),
        choose=entry_point(incremental.choose, space, choices),
    )


@cache
def pricing_kernel() -> Callable[..., int]:
    space = _example()
    return entry_point(price_sources, space.network, space.traffic.time, space.trips, space.search, 0)
