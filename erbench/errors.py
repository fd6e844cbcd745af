"""What erbench raises and warns about when the fault lies in the input."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause; the command line prints it and exits with status 2."""


class TrackError(InputError):
    """An `InputError` of the black-box track: a designer has asked for more than scores."""


class InputWarning(UserWarning):
    """Input that can be used, but perhaps not in the way that its author meant."""


def suggest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence to append to an error about an unknown name, or nothing if no name is near."""
    nearest = get_close_matches(word, list(known), n=1, cutoff=cutoff)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
