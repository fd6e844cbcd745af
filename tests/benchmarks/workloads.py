"""Work that any version of erbench can do, in a process of its own: a line of JSON in, and one out.

Each function returns its CPU seconds and its totals. It may use only what the releases offer.
"""

import json
import math
import sys
import warnings
from dataclasses import replace
from functools import cache
from time import process_time

import numpy as np

import erbench


@cache
def range_off(folder, demand_scale):
    instance = erbench.load_instance(folder, {"vehicle.battery": math.inf})
    instance = replace(instance, pairs=replace(instance.pairs, demand=instance.pairs.demand * demand_scale))
    erbench.evaluate(instance, gap=0.5)  # which loads the kernels
    return instance


@cache
def oracle_of(name):
    return erbench.Oracle(erbench.load_instance(name))


def cold(folder, demand_scale):
    instance = range_off(folder, demand_scale)
    started = process_time()
    total = erbench.evaluate(instance, gap=1e-6).total_travel_time
    return process_time() - started, [total]


def evaluations(name, designs):
    oracle = oracle_of(name)
    designs = np.array(designs)
    started = process_time()
    totals = [oracle.evaluate(design).total_travel_time for design in designs]
    return process_time() - started, totals


def proof(name):
    instance = erbench.load_instance(name)
    erbench.solve(instance, "exact", max_evaluations=1)  # which loads the kernels and libraries
    started = process_time()
    result = erbench.solve(instance, "exact", time_limit=3600)
    assert result.status == "optimal"
    return process_time() - started, [result.total_travel_time]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(erbench.__file__), flush=True)
    for line in sys.stdin:
        function, *arguments = json.loads(line)
        print(json.dumps(globals()[function](*arguments)), flush=True)
