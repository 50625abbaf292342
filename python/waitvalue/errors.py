"""The one exception that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be valued. The message names the place, the value and the remedy.

    `code` is the error value that a cell shows.
    """

    def __init__(self, message: str, code: str = "#VALUE!") -> None:
        super().__init__(message)
        self.code = code


def out_of_range(message: str) -> InputError:
    """The error for a number that was read, but that the model cannot use."""
    return InputError(message, "#NUM!")


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or else the list of them."""
    names = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold()[:100], names, n=1)
    if nearest:
        return f"Did you mean '{names[nearest[0]]}'?"
    listed = list(names.values())
    if not listed:
        return "There are none to choose from."
    return f"Use one of: {', '.join(listed[:20])}{', ...' if len(listed) > 20 else ''}."
