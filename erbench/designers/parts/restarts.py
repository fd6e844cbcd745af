"""Restarts, with which a method that stops at a local optimum can use all of a run."""

from collections.abc import Callable

from erbench.oracle.oracle import Oracle

_FRUITLESS = 20  # descents in a row that met no new design


def restart_until_stuck(oracle: Oracle, descend: Callable[[], None]) -> None:
    fruitless = 0
    while fruitless < _FRUITLESS:
        before = oracle.evaluations
        descend()
        fruitless = fruitless + 1 if oracle.evaluations == before else 0
