"""Greedy construction and annealing on the route trie. A corridor is what one route lacks to be usable."""

from typing import NamedTuple

import numpy as np

from erbench.arrays import Bools, Floats, Ints
from erbench.kernels.battery import drain_under
from erbench.kernels.jit import inline, kernel, routine
from erbench.kernels.records import NONE, F, Records, record
from erbench.kernels.surrogate.route_trie import UNUSABLE, Trie, fills, flip

LONGEST_MOVE = 64  # flips
ROUNDING = 1e-10  # a smaller relative rise in the gain is none

# A uniform number chooses the kind of move: the first of these that it is below, or else a new corridor.
DROP = 0.25
ADD = 0.5
SWAP_NEARBY = 0.7
SWAP = 0.95
NEARBY = 0.7  # chance that an added project is sought next to a built one

# `flips` counts those of the move in hand, and `limit` is the most that a design may cost.
WALK_STATE = record(random=np.uint64, flips=np.int64, best_gain=F, limit=F)


class Walk(NamedTuple):
    """A search's own arrays, beside the trie on which it moves."""

    ends: Ints  # the nodes at which routes end
    cumulative: Floats  # of their savings
    first_neighbour: Ints  # where each project's part of `neighbours` begins
    neighbours: Ints
    flipped: Ints  # by the move in hand
    chosen: Ints  # flipped by the best move that a greedy step has tried
    best: Bools  # the affordable design with the highest gain so far
    state: Records


@inline
def _uniform(walk: Walk) -> float:
    """A 64-bit linear congruential generator (Knuth's), of which the top 53 bits are used."""
    state = walk.state[0]
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (state.random >> np.uint64(11)) * 2.0**-53


@inline
def _extend_move(trie: Trie, walk: Walk, project: int) -> bool:
    """Flip a project as part of the move in hand. False if it is NONE, or the move is full."""
    state = walk.state[0]
    if project == NONE or state.flips == LONGEST_MOVE:
        return False
    walk.flipped[state.flips] = project
    state.flips += 1
    flip(trie, project)
    return True


@inline
def _undo_move(trie: Trie, walk: Walk) -> None:
    for project in walk.flipped[: walk.state[0].flips]:
        flip(trie, project)
    walk.state[0].flips = 0


@routine
def _any_project(trie: Trie, walk: Walk, built: bool) -> int:
    """A random built project, or an unbuilt one that lies on a known route. NONE if the draws find none."""
    for _ in range(8 * len(trie.design)):
        project = int(_uniform(walk) * len(trie.design))
        if trie.design[project] == built and (built or trie.projects[project].last != NONE):
            return project
    return NONE


@routine
def _neighbour(trie: Trie, walk: Walk, project: int, built: bool) -> int:
    """A random neighbour of the project that is built, or that is not. NONE if the draws find none."""
    if project != NONE:
        near = walk.neighbours[walk.first_neighbour[project] : walk.first_neighbour[project + 1]]
        for _ in range(2 * len(near)):
            other = near[int(_uniform(walk) * len(near))]
            if trie.design[other] == built:
                return other
    return NONE


@inline
def _bisect(ascending: Floats, value: float) -> int:
    low = 0
    high = len(ascending) - 1
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@routine
def _wanted_route(trie: Trie, walk: Walk) -> int:
    """The end of a route that its pair would prefer if it were usable, drawn by its saving."""
    for _ in range(20):
        end = walk.ends[_bisect(walk.cumulative, _uniform(walk) * walk.cumulative[-1])]
        node = trie.nodes[end]
        if node.charge == UNUSABLE and node.saving > trie.pairs[node.pair].saving:
            return end
    return NONE


@inline
def _remedy(trie: Trie, walk: Walk, end: int, money: float) -> int:
    """A project that adds charge where this route first runs out, drawn by its worth."""
    nodes = trie.nodes
    vehicle = nodes[end].vehicle
    index = end
    while nodes[nodes[index].parent].charge == UNUSABLE:
        index = nodes[index].parent
    chosen = NONE
    highest = -1.0
    # The way back ends at a full battery, or at a station that fills it: charge added before that is lost.
    while nodes[index].parent != NONE and nodes[index].charge < trie.vehicles[vehicle].capacity:
        supply = trie.supplies[vehicle, nodes[index].arc]
        is_passed = fills(trie, vehicle, nodes[index].arc)
        if is_passed and drain_under(trie.design, supply) < np.inf:
            break
        if supply.project != NONE and not trie.design[supply.project]:
            project = trie.projects[supply.project]
            score = project.worth * _uniform(walk)
            if score > highest and project.cost <= money:
                chosen = supply.project
                highest = score
            if supply.unbuilt == np.inf and not is_passed:  # nothing else can stand in for a missing arc
                break
        index = nodes[index].parent
    return chosen


@routine
def _open_corridor(trie: Trie, walk: Walk, money: float) -> None:
    """Build on a wanted route until it is usable, or the money is spent."""
    end = _wanted_route(trie, walk)
    while end != NONE and trie.nodes[end].charge == UNUSABLE:
        project = _remedy(trie, walk, end, money)
        if not _extend_move(trie, walk, project):
            return
        money -= trie.projects[project].cost


@kernel
def draw_corridor(trie: Trie, walk: Walk, money: float) -> int:
    """Leave a corridor in ``walk.flipped`` without building it, and return its length."""
    walk.state[0].flips = 0
    _open_corridor(trie, walk, money)
    length = walk.state[0].flips
    _undo_move(trie, walk)
    return length


@inline
def _drop_stretch(trie: Trie, walk: Walk, cost: float) -> None:
    """Drop adjoining projects until the design costs no more than this."""
    project = NONE
    while trie.state[0].cost > cost:
        project = _neighbour(trie, walk, project, True)
        if project == NONE:
            project = _any_project(trie, walk, True)
        if not _extend_move(trie, walk, project):
            return


@inline
def _keep_if_best(trie: Trie, walk: Walk) -> None:
    present = trie.state[0]
    search = walk.state[0]
    if present.cost <= search.limit and present.gain > search.best_gain * (1 + ROUNDING):
        search.best_gain = present.gain
        for project in range(len(trie.design)):
            walk.best[project] = trie.design[project]


@inline
def _addition(trie: Trie, walk: Walk, beside: int) -> int:
    """An unbuilt project, as a rule next to this one."""
    project = _neighbour(trie, walk, beside, False) if _uniform(walk) < NEARBY else NONE
    return _any_project(trie, walk, False) if project == NONE else project


@kernel
def build_corridor(trie: Trie, walk: Walk, samples: int) -> bool:
    """Of some corridors and single projects, build the best for its cost. False if none fits and gains."""
    present = trie.state[0]
    search = walk.state[0]
    gain_before = present.gain
    cost_before = present.cost
    least_gain = gain_before + ROUNDING * walk.cumulative[-1]
    least_cost = max(1e-12 * search.limit, 1e-300)  # at which a free project is counted
    chosen_flips = 0
    highest_merit = 0.0
    for sample in range(samples):
        search.flips = 0
        if sample % 2:
            _extend_move(trie, walk, _addition(trie, walk, _any_project(trie, walk, True)))
        else:
            _open_corridor(trie, walk, search.limit - cost_before)
        merit = (present.gain - gain_before) / max(present.cost - cost_before, least_cost)
        if present.gain > least_gain and present.cost <= search.limit and merit > highest_merit:
            highest_merit = merit
            chosen_flips = search.flips
            for place in range(chosen_flips):
                walk.chosen[place] = walk.flipped[place]
        _undo_move(trie, walk)
    for project in walk.chosen[:chosen_flips]:
        flip(trie, project)
    _keep_if_best(trie, walk)
    return chosen_flips > 0


@inline
def _random_move(trie: Trie, walk: Walk) -> None:
    kind = _uniform(walk)
    built = _any_project(trie, walk, True)
    if kind < DROP:
        _extend_move(trie, walk, built)
    elif kind < ADD:
        _extend_move(trie, walk, _addition(trie, walk, built))
    elif kind < SWAP:
        beside = built if kind < SWAP_NEARBY else _any_project(trie, walk, True)
        added = _addition(trie, walk, beside)
        _extend_move(trie, walk, built)
        _extend_move(trie, walk, added)
    else:
        # Give up a stretch for up to 30% of the budget, and open a corridor for up to half of it.
        limit = walk.state[0].limit
        _drop_stretch(trie, walk, limit * (1 - 0.3 * _uniform(walk)))
        _open_corridor(trie, walk, 0.5 * limit)


@inline
def _penalised_gain(trie: Trie, walk: Walk, penalty: float) -> float:
    """The gain, less a penalty for each unit overspent that grows with the excess."""
    present = trie.state[0]
    limit = walk.state[0].limit
    excess = present.cost - limit
    if excess <= 0.0:
        return present.gain
    return present.gain - penalty * excess * (1 + 4 * excess / limit)


@kernel
def anneal(trie: Trie, walk: Walk, steps: int, temperature: float, penalty: float) -> int:
    """Metropolis steps that may overspend, at a penalty. Returns how many ended within the budget."""
    score = _penalised_gain(trie, walk, penalty)
    affordable = 0
    for _ in range(steps):
        walk.state[0].flips = 0
        _random_move(trie, walk)
        _keep_if_best(trie, walk)
        after = _penalised_gain(trie, walk, penalty)
        if after >= score + temperature * np.log(1.0 - _uniform(walk)):
            score = after
        else:
            _undo_move(trie, walk)
        if trie.state[0].cost <= walk.state[0].limit:
            affordable += 1
    return affordable
