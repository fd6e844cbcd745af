"""The literature's standard exact method: a system-optimal MILP that alternates with the equilibrium."""

from erbench.designers.milp.designer import Milp

__all__ = ["Milp"]
