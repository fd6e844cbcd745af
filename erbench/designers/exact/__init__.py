from erbench.designers.exact.designer import Exact

__all__ = ["Exact"]
