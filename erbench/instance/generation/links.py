"""From a road map to directed links with lengths, grades, times and capacities.

Each value is rounded here to what the files will hold, so that the guarantees hold for the files.
"""

import math
from collections.abc import Callable
from random import Random

import networkx as nx

# A car of two tonnes, in kWh per km, and per km and percent of grade.
CONSUMPTION = 0.2
GRADE_CONSUMPTION = 0.05

UNIT_COST = 2e5


def lay_links(roads: nx.Graph, charge_rate: float, rng: Random) -> nx.DiGraph:
    height = _terrain(rng)
    network = nx.DiGraph()
    network.add_nodes_from(roads.nodes(data=True))
    for u, v, motorway in roads.edges(data="motorway"):
        start, end = roads.nodes[u]["pos"], roads.nodes[v]["pos"]
        length = round(math.dist(start, end) * rng.uniform(1.05, 1.25), 2)  # roads wind
        grade = round(100 * (height(*end) - height(*start)) / length, 1)
        speed = rng.uniform(100, 120) if motorway else rng.uniform(75, 95)
        capacity = 100 * round(rng.uniform(30, 40) if motorway else rng.uniform(12, 22))
        width = 3.75 if motorway else 3 + 0.25 * round(rng.uniform(0, 2))
        for tail, head, climb in (u, v, grade), (v, u, -grade):
            network.add_edge(
                tail,
                head,
                free_flow_time=round(60 * length / speed, 2),
                capacity=capacity,
                length=length,
                width=width,
                grade=climb + 0.0,  # never -0.0
                energy=(CONSUMPTION + GRADE_CONSUMPTION * climb) * length,
                recharge=charge_rate * length,
                cost=width * length * UNIT_COST,
            )
    return network


def _terrain(rng: Random) -> Callable[[float, float], float]:
    """Rolling hills, in km. No grade exceeds 3.1%, so every link takes energy, even downhill."""
    waves = [(rng.uniform(-0.06, 0.06), rng.uniform(-0.06, 0.06), rng.uniform(0, math.tau)) for _ in range(3)]
    return lambda x, y: math.fsum(0.12 * math.sin(a * x + b * y + phase) for a, b, phase in waves)
