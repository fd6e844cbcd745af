"""The battery rule of ``instance/battery.py``, compiled."""

from erbench.arrays import Bools
from erbench.instance import battery
from erbench.kernels.jit import inline
from erbench.kernels.records import NONE, Record

after_arc = inline(battery.after_arc)
runs_out = inline(battery.runs_out)


@inline
def drain_under(design: Bools, supply: Record) -> float:
    """What the arc with this SUPPLY record takes from the battery."""
    is_built = supply.project != NONE and design[supply.project]
    return supply.built if is_built else supply.unbuilt
