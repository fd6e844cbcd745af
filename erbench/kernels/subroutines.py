"""Shorter compilation for the functions that only other kernels call.

Numba optimises each function and turns it into machine code, and then does both again in every caller, into
which it links a copy. It also compiles a function anew for each constant that it is passed. Neither makes a
kernel faster. Both are avoided here through private parts of Numba, whose version is therefore capped.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):
    """Code that is optimised and assembled only as a part of its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba would store the function's Python environment in the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class SubroutineCompiler(Compiler):
    def __init__(self, typing_context: Any, target_context: Any, library: Any, *others: Any) -> None:
        library = _LinkOnlyLibrary(target_context.codegen(), "subroutine")
        super().__init__(typing_context, target_context, library, *others)


def ignore_constants(dispatcher: Any) -> None:
    """Make calls from other kernels treat a constant argument as any other of its type."""
    resolve = dispatcher.get_call_template

    def resolve_by_type(arguments: Any, keywords: Any) -> Any:
        return resolve(tuple(map(types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = resolve_by_type
