"""The exception with which an oracle ends a search."""


class SearchOver(BaseException):
    """Ends a search. Like KeyboardInterrupt, it passes through a designer's ``except Exception``."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason
        self.run: object = None  # the run that reached its limit, if that is one around the oracle in use
