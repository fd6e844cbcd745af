"""Greedy construction and annealing on the route trie. A corridor is what one route lacks to be usable."""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.layout import NONE, F, Records, record
from erbench.kernels.surrogate.route_trie import Trie, flip

LONGEST_MOVE = 64  # flips
WALK_STATE = record(random=np.uint64, flips=np.int64, best_gain=F, limit=F)


class Walk(NamedTuple):
    ends: Ints  # the nodes at which routes end
    cumulative: Floats  # of their savings
    first_neighbour: Ints  # the projects that touch project p are neighbours[first_neighbour[p]:][:count]
    neighbours: Ints
    flipped: Ints  # by the move in hand
    chosen: Ints
    best: Bools  # the affordable design with the highest gain so far
    state: Records


@inline
def _uniform(walk: Walk) -> float:
    """A 64-bit linear congruential generator (Knuth's), of which the top 53 bits are used."""
    state = walk.state[0]
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (state.random >> np.uint64(11)) * 2.0**-53


@inline
def _change(trie: Trie, walk: Walk, project: int) -> bool:
    state = walk.state[0]
    if project == NONE or state.flips == LONGEST_MOVE:
        return False
    walk.flipped[state.flips] = project
    state.flips += 1
    flip(trie, project)
    return True


@inline
def _undo(trie: Trie, walk: Walk) -> None:
    for project in walk.flipped[: walk.state[0].flips]:
        flip(trie, project)
    walk.state[0].flips = 0


@routine
def _any_project(trie: Trie, walk: Walk, built: bool) -> int:
    for _ in range(8 * len(trie.design)):
        project = int(_uniform(walk) * len(trie.design))
        if trie.design[project] == built and (built or trie.projects[project].last != NONE):
            return project
    return NONE


@routine
def _neighbour(trie: Trie, walk: Walk, project: int, built: bool) -> int:
    if project != NONE:
        near = walk.neighbours[walk.first_neighbour[project] : walk.first_neighbour[project + 1]]
        for _ in range(2 * len(near)):
            other = near[int(_uniform(walk) * len(near))]
            if trie.design[other] == built:
                return other
    return NONE


@routine
def _unusable_route(trie: Trie, walk: Walk) -> int:
    """The end of a route that would gain, drawn by its saving."""
    for _ in range(20):
        draw, low, high = _uniform(walk) * walk.cumulative[-1], 0, len(walk.ends) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if walk.cumulative[middle] < draw else (low, middle)
        node = trie.nodes[walk.ends[low]]
        if node.saving > trie.pairs[node.pair].saving:
            return walk.ends[low]
    return NONE


@routine
def _open_corridor(trie: Trie, walk: Walk, money: float) -> None:
    """Build on a route until it is usable, each time before the place where its charge runs out."""
    end, nodes = _unusable_route(trie, walk), trie.nodes
    while end != NONE and nodes[end].charge == -np.inf:
        index, chosen, highest = end, NONE, -1.0
        while nodes[nodes[index].parent].charge == -np.inf:
            index = nodes[index].parent
        while nodes[index].parent != NONE and nodes[index].charge < trie.battery:
            supply = trie.supplies[nodes[index].arc]
            if supply.project >= 0 and not trie.design[supply.project]:
                project = trie.projects[supply.project]
                score = project.worth * _uniform(walk)
                if score > highest and project.cost <= money:
                    chosen, highest = supply.project, score
                if supply.unbuilt == np.inf:  # nothing else can stand in for a missing arc
                    break
            index = nodes[index].parent
        if not _change(trie, walk, chosen):
            return
        money -= trie.projects[chosen].cost


@inline
def _drop_stretch(trie: Trie, walk: Walk, cost: float) -> None:
    """Drop adjoining projects until the design costs no more than this."""
    project = NONE
    while trie.state[0].cost > cost:
        project = _neighbour(trie, walk, project, True)
        if project == NONE:
            project = _any_project(trie, walk, True)
        if not _change(trie, walk, project):
            return


@inline
def _keep_if_best(trie: Trie, walk: Walk) -> None:
    state, own = trie.state[0], walk.state[0]
    if state.cost <= own.limit and state.gain > own.best_gain * (1 + 1e-10):
        own.best_gain = state.gain
        for project in range(len(trie.design)):
            walk.best[project] = trie.design[project]


@inline
def _addition(trie: Trie, walk: Walk, beside: int) -> int:
    project = _neighbour(trie, walk, beside, False) if _uniform(walk) < 0.7 else NONE
    return _any_project(trie, walk, False) if project == NONE else project


@kernel
def build_corridor(trie: Trie, walk: Walk, samples: int) -> bool:
    """Of some corridors and single projects, build the best for its cost. False if none fits and gains."""
    state, own = trie.state[0], walk.state[0]
    gain, cost, count, highest = state.gain, state.cost, 0, 0.0
    for sample in range(samples):
        own.flips = 0
        if sample % 2:
            _change(trie, walk, _addition(trie, walk, _any_project(trie, walk, True)))
        else:
            _open_corridor(trie, walk, own.limit - cost)
        merit = (state.gain - gain) / max(state.cost - cost, 1e-12 * own.limit, 1e-300)
        if state.gain > gain + 1e-10 * walk.cumulative[-1] and state.cost <= own.limit and merit > highest:
            count, highest = own.flips, merit
            for place in range(count):
                walk.chosen[place] = walk.flipped[place]
        _undo(trie, walk)
    for project in walk.chosen[:count]:
        flip(trie, project)
    _keep_if_best(trie, walk)
    return count > 0


@inline
def _move(trie: Trie, walk: Walk) -> None:
    kind, built, limit = _uniform(walk), _any_project(trie, walk, True), walk.state[0].limit
    if kind < 0.25:
        _change(trie, walk, built)
    elif kind < 0.5:
        _change(trie, walk, _addition(trie, walk, built))
    elif kind < 0.95:
        added = _addition(trie, walk, built if kind < 0.7 else _any_project(trie, walk, True))
        _change(trie, walk, built)
        _change(trie, walk, added)
    else:
        _drop_stretch(trie, walk, limit * (1 - 0.3 * _uniform(walk)))
        _open_corridor(trie, walk, 0.5 * limit)


@inline
def _score(trie: Trie, walk: Walk, price: float) -> float:
    state, limit = trie.state[0], walk.state[0].limit
    excess = state.cost - limit
    return state.gain - price * excess * (1 + 4 * excess / limit) if excess > 0.0 else state.gain


@kernel
def anneal(trie: Trie, walk: Walk, steps: int, temperature: float, price: float) -> int:
    """Metropolis steps that may overspend, at a price for each unit. Returns how many ended within budget."""
    score, affordable = _score(trie, walk, price), 0
    for _ in range(steps):
        walk.state[0].flips = 0
        _move(trie, walk)
        _keep_if_best(trie, walk)
        after = _score(trie, walk, price)
        if after >= score + temperature * np.log(1.0 - _uniform(walk)):
            score = after
        else:
            _undo(trie, walk)
        affordable += trie.state[0].cost <= walk.state[0].limit
    return affordable
