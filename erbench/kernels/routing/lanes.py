"""Operations on a row of LANES numbers at once, in the processor's vector instructions.

Numba vectorises no loop as short as this, so they are written for LLVM, which fits them to any processor.
A set of lanes is the bits of an integer.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from erbench.kernels.layout import LANES

_intrinsic: Callable[..., Any] = intrinsic  # whose first parameter the callers do not pass


def _row(context: Any, builder: Any, table_type: Any, table: Any, index: Any) -> Any:
    """A pointer to a row of a contiguous table."""
    row_type = ir.VectorType(context.get_data_type(table_type.dtype), LANES)
    first = context.make_array(table_type)(context, builder, table).data
    return builder.gep(builder.bitcast(first, row_type.as_pointer()), [index])


def _in_every_lane(builder: Any, value: Any) -> Any:
    row = ir.Constant(ir.VectorType(value.type, LANES), None)
    for lane in range(LANES):
        row = builder.insert_element(row, value, ir.IntType(32)(lane))
    return row


def _store(builder: Any, values: Any, row: Any) -> None:
    # The fence makes no instruction. It keeps LLVM from using a masked store, which is slow on AMD.
    builder.fence("acquire", "singlethread")
    builder.store(values, row, align=4)


@_intrinsic
def lower_lanes(typing: Any, table: Any, start: Any, end: Any, step: Any) -> Any:
    """``table[end] = minimum(table[end], table[start] + step)``. Returns the lanes that fell."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows, start_index, end_index, step_value = values
        start_row = _row(context, builder, table, rows, start_index)
        end_row = _row(context, builder, table, rows, end_index)
        offered = builder.fadd(builder.load(start_row, align=8), _in_every_lane(builder, step_value))
        present = builder.load(end_row, align=8)
        falls = builder.fcmp_ordered("<", offered, present)
        _store(builder, builder.select(falls, offered, present), end_row)
        return builder.zext(builder.bitcast(falls, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(table, types.int64, types.int64, types.float64), generate


@_intrinsic
def set_lanes(typing: Any, table: Any, index: Any, lanes: Any, value: Any) -> Any:
    """``table[index, lanes] = value``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows, row_index, bits, new = values
        row = _row(context, builder, table, rows, row_index)
        chosen = builder.bitcast(builder.trunc(bits, ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        mixed = builder.select(chosen, _in_every_lane(builder, new), builder.load(row, align=4))
        _store(builder, mixed, row)
        return context.get_dummy_value()

    return types.none(table, types.int64, types.int64, table.dtype), generate
