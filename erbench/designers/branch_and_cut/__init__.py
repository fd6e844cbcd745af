from erbench.designers.branch_and_cut.designer import BranchAndCut

__all__ = ["BranchAndCut"]
