"""A designer that uses a process pool as macOS and Windows start it."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import erbench


def square(x):
    return x * x


class Pools(erbench.Designer):
    def search(self, oracle, rng):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            assert pool.submit(square, 3).result() == 9
        erbench.constructive_start(oracle, rng)
