"""Route search: a neighbourhood search whose moves open, close and re-equip routes."""

from erbench.designers.route_search.designer import RouteSearch

__all__ = ["RouteSearch"]
