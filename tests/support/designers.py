"""Designers that the runner's tests load as a user's file: a sound one, and one for each kind of fault."""

import ctypes
import os
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import erbench


@dataclass(frozen=True)
class Coin(erbench.Designer):
    density: float = 0.3

    def search(self, oracle, rng):
        problem = oracle.problem
        while True:
            oracle.evaluate(problem.repair(rng.random(problem.size) < self.density, rng))


@dataclass(frozen=True)
class Gated(Coin):
    """Leaves its process id in a folder, and waits until the folder holds a file called open."""

    gate: str = ""

    def search(self, oracle, rng):
        Path(self.gate, f"{os.getpid()}.pid").touch()
        while not Path(self.gate, "open").exists():
            time.sleep(0.02)
        super().search(oracle, rng)


@dataclass(frozen=True)
class Faulty(Coin):
    fault: str = ""

    def search(self, oracle, rng):
        oracle.evaluate([False] * oracle.problem.size)
        getattr(self, self.fault)(oracle)

    def raises(self, oracle):
        raise ZeroDivisionError("[bold]no luck \udc80")

    def refuses(self, oracle):
        raise erbench.InputError("This instance is too large.")

    def exits(self, oracle):
        sys.exit(3)

    def dies(self, oracle):
        os._exit(7)

    def crashes(self, oracle):
        ctypes.string_at(0)

    def sleeps(self, oracle):
        subprocess.run([sys.executable, "-c", "import time; time.sleep(600)"])

    def hoards(self, oracle):
        hoard = []
        for _ in range(40):
            hoard.append(b"x" * 2**24)
            time.sleep(0.02)
        time.sleep(30)

    def chatters(self, oracle):
        os.write(1, b"chatter\n")
        assert sys.stdin.read() == ""

    def meddles(self, oracle):
        oracle.problem.instance.pairs.demand[:] *= 2
        os.chdir(Path.cwd().anchor)

    def lingers(self, oracle):
        threading.Thread(target=time.sleep, args=(600,)).start()

    def counts_threads(self, oracle):
        import highspy
        import numba
        import threadpoolctl

        pools = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
        assert pools | {numba.config.NUMBA_NUM_THREADS} == {1}
        for threads, status in ((2, "kError"), (0, "kOk"), (1, "kOk")):  # 0 leaves the choice to HiGHS
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False)
            highs.setOptionValue("threads", threads)
            highs.addVariable(0, 1, 1)
            assert highs.run().name == status


class Unseeded(Coin):
    def search(self, oracle, rng):
        super().search(oracle, type(rng)(type(rng.bit_generator)()))


class FalselyDeterministic(Coin):
    deterministic = True


class Spendthrift(erbench.Designer):
    def search(self, oracle, rng):
        oracle.evaluate([True] * oracle.problem.size)


class NeedsCandidates(Coin):
    def search(self, oracle, rng):
        rng.integers(oracle.problem.size)
        super().search(oracle, rng)


class NeedsABest(erbench.Designer):
    def search(self, oracle, rng):
        erbench.constructive_start(oracle, rng)
        oracle.evaluate(oracle.best.design)


class AssumesMoreIsBetter(Coin):
    def search(self, oracle, rng):
        oracle.report_bound(oracle.evaluate([True] * oracle.problem.size).total_travel_time)
        oracle.evaluate([False] * oracle.problem.size)


class Sleeper(erbench.Designer):
    def search(self, oracle, rng):
        time.sleep(600)
