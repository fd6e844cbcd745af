"""SCIP's branch-and-bound tree without callbacks: the caller asks for each point and answers with cuts.

SCIP works in a thread of its own, and only while the caller waits for it. So no exception ever crosses its C
code, limits and Ctrl-C are noticed during a long LP, and the caller can do other work between two points.
"""

import math
import threading
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pyscipopt import SCIP_LPSOLSTAT, SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, quicksum

from erbench.arrays import Floats
from erbench.designers.bounds.delay_model import Row

_POLL_SECONDS = 0.05
_CANCEL_SECONDS = 0.3
_LAST = -(10**7)  # a priority below that of all SCIP's own constraint handlers
_SETTINGS = {
    "misc/catchctrlc": False,
    # The next three would reason from the rows so far as if there were no more to come.
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "presolving/maxrestarts": 0,
    "conflict/enable": False,
    "branching/pscost/priority": 100_000,
    "nodeselection/bfs/stdpriority": 1_000_000,  # the lowest bound first, since designs come from elsewhere
    "nodeselection/bfs/maxplungedepth": 0,
    "separating/maxrounds": -1,  # the caller decides when a node has had enough
    "separating/maxroundsroot": -1,
    "separating/maxstallrounds": -1,
    "separating/maxstallroundsroot": -1,
    "separating/maxcuts": 100_000,
    "separating/maxcutsroot": 100_000,
    "lp/threads": 1,
}


# "unsolved" is SCIP's pseudo solution: it is whole, but the node has no LP that could take cuts.
Kind = Literal["fractional", "whole", "unsolved"]


class Point(NamedTuple):
    """A solution of a node's relaxation. Unless it is fractional, the answer must cut it off."""

    kind: Kind
    values: Floats
    objective: float  # -inf unless the LP is solved
    node: int  # counts the nodes so far
    depth: int
    bound: float  # on every solution that is below the cutoff and meets the rows so far


class Answer(NamedTuple):
    cuts: Sequence[Row]  # which SCIP may drop again
    constraints: Sequence[Row]  # which it keeps
    cutoff: float  # only solutions below this are still of interest


class ScipTree:
    """Minimises ``costs @ values``. The first so many variables are binary, and all lie from 0 to ``upper``.

    ``first`` has the rows and the cutoff to begin with. No solution is ever accepted, so the search ends when
    the cutoff and the rows leave none, or after so many ``seconds``.
    """

    def __init__(self, costs: Floats, upper: Floats, binaries: int, first: Answer, seconds: float) -> None:
        self.exhausted = False
        self._points: SimpleQueue[Point | Exception | None] = SimpleQueue()  # None: SCIP has ended
        self._answers: SimpleQueue[Answer | None] = SimpleQueue()  # None: the caller has left
        self._thread = threading.Thread(target=self._solve, args=(costs, upper, binaries, first, seconds))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._answers.put(None)
        if self._thread.is_alive():
            self._thread.join(_CANCEL_SECONDS)  # in a long LP, it ends by itself a little later

    def next_point(self, checkpoint: Callable[[], None]) -> Point | None:
        """None once SCIP has ended. It has ruled everything out only if ``exhausted`` is then true."""
        if self._thread.ident is None:
            self._thread.start()
        while True:
            checkpoint()
            try:
                point = self._points.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if isinstance(point, Exception):
                raise point
            return point

    def answer(self, answer: Answer) -> None:
        """Answer the last point, which lets SCIP go on."""
        self._answers.put(answer)

    def _ask(self, point: Point) -> Answer | None:
        self._points.put(point)
        return self._answers.get()

    def _solve(self, costs: Floats, upper: Floats, binaries: int, first: Answer, seconds: float) -> None:
        model = Model()
        error = None
        try:
            model.hideOutput()
            model.setPresolve(SCIP_PARAMSETTING.OFF)
            model.setHeuristics(SCIP_PARAMSETTING.OFF)
            model.setSeparating(SCIP_PARAMSETTING.OFF)
            model.setParams(_SETTINGS | {"limits/time": min(seconds, 1e20)})
            variables = [
                model.addVar(vtype="B" if index < binaries else "C", ub=most, obj=cost)
                for index, (cost, most) in enumerate(zip(costs.tolist(), upper.tolist(), strict=True))
            ]
            model.addVar(ub=1.0)  # if all variables were fixed, SCIP would end without asking the handler
            handler = _Handler(variables, self._ask)
            model.includeConshdlr(
                handler, "caller", "", enfopriority=_LAST, chckpriority=_LAST, sepafreq=1, needscons=False
            )
            handler.take(first)
            model.optimizeNogil()
            error = handler.error
            self.exhausted = model.getStatus() == "infeasible" and not handler.stopped
        except Exception as raised:
            error = raised
        finally:
            model.free()  # now, since the handler and the model hold each other until the interpreter exits
            self._points.put(error)


class _Handler(Conshdlr):
    """A constraint handler that passes each point to ``ask``. SCIP calls the methods named `cons...`."""

    def __init__(self, variables: list[Any], ask: Callable[[Point], Answer | None]) -> None:
        self.stopped = False
        self.error: Exception | None = None
        self._variables = variables
        self._ask = ask
        self._cutoff = math.inf

    def take(self, answer: Answer) -> Any:
        """Put the answer into the model, and return what that has done to the node, as a SCIP_RESULT."""
        model = self.model
        variables = self._variables
        result = SCIP_RESULT.DIDNOTFIND
        if answer.cutoff < self._cutoff:
            self._cutoff = answer.cutoff
            model.setObjlimit(answer.cutoff)
        for columns, coefficients, least in answer.cuts:
            row = model.createEmptyRowUnspec(lhs=least, local=False)
            model.cacheRowExtensions(row)
            for column, coefficient in zip(columns.tolist(), coefficients.tolist(), strict=True):
                model.addVarToRow(row, variables[column], coefficient)
            model.flushRowExtensions(row)
            is_infeasible = model.addCut(row, forcecut=True)
            if is_infeasible:
                result = SCIP_RESULT.CUTOFF
            elif result != SCIP_RESULT.CUTOFF:
                result = SCIP_RESULT.SEPARATED
            model.releaseRow(row)
        for columns, coefficients, least in answer.constraints:
            terms = zip(columns.tolist(), coefficients.tolist(), strict=True)
            model.addCons(quicksum(factor * variables[column] for column, factor in terms) >= least)
            if result != SCIP_RESULT.CUTOFF:
                result = SCIP_RESULT.CONSADDED
        return result

    def _consult(self, kind: Kind) -> dict[str, Any]:
        """Ask the caller about the present point. If the caller has left, or on an error, stop SCIP."""
        try:
            answer = None if self.stopped else self._ask(self._point(kind))
            if answer is not None:
                return {"result": self.take(answer)}
        except Exception as error:
            self.error = error
        self.stopped = True
        self.model.interruptSolve()
        return {"result": SCIP_RESULT.CUTOFF}

    def _point(self, kind: Kind) -> Point:
        model = self.model
        bound = model.getDualbound()
        depth = model.getDepth()
        objective = -math.inf
        if kind == "unsolved":
            values = [model.getSolVal(None, variable) for variable in self._variables]
        else:
            values = [variable.getLPSol() for variable in self._variables]
            if model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL:
                objective = model.getLPObjVal()
        if depth == 0:  # the root's LP bounds the whole tree
            bound = max(bound, objective)
        bound = min(bound, self._cutoff)
        return Point(kind, np.array(values), objective, model.getNNodes(), depth, bound)

    def consinitsol(self, constraints: Any) -> None:
        self._variables = [self.model.getTransformedVar(variable) for variable in self._variables]

    def conssepalp(self, constraints: Any, nusefulconss: int) -> dict[str, Any]:
        return self._consult("fractional")

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        return self._consult("whole")

    def consenfops(
        self, constraints: Any, nusefulconss: int, solinfeasible: bool, objinfeasible: bool
    ) -> dict[str, Any]:
        if solinfeasible:
            return {"result": SCIP_RESULT.INFEASIBLE}
        return self._consult("unsolved")

    def conscheck(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        """A row to come may bound any variable from either side, so SCIP must not round or fix one."""
        locks = nlockspos + nlocksneg
        for variable in self._variables:
            self.model.addVarLocksType(self.model.getTransformedVar(variable), locktype, locks, locks)
