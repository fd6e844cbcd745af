"""Route search: a neighbourhood search whose moves open, close and re-equip routes."""

# Imports within this folder are relative, so that a copy of it works under any name.
from .designer import RouteSearch

__all__ = ["RouteSearch"]
