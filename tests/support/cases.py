"""Where the tests' inputs lie, and the lists that several tests go through."""

from pathlib import Path

TESTS = Path(__file__).parents[1]
CASES = TESTS / "cases"
FAULTS = TESTS / "faults"

# The source paper's design for its base case.
PAPER = ["1-3", "3-1", "6-5", "8-9", "8-16", "12-11", "15-14", "16-10", "18-20", "20-18", "23-22"]

RELEASES = {"d44012b": TESTS / "released", "d2db336": TESTS / "released" / "d2db336"}
EXACT = ["enumerate", "milp", "branch-and-cut", "exact"]
HEURISTICS = [
    "random",
    "greedy",
    "genetic",
    "annealing",
    "tabu",
    "route-search",
    "corridor-search",
    "nsga2",
    "active-set",
]
