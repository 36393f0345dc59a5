"""Pieces of error messages: a user's text made safe to show, and the name that was probably meant."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

LONGEST_QUOTE = 60
# Comparing spellings takes some microseconds a name, and a refusal must stay quick.
MOST_CANDIDATES = 5000


def quote(text: str) -> str:
    """Return `text` in quotes, shortened, with control characters escaped."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")


def nearest(word: str, names: Iterable[str]) -> str | None:
    """Return the name that `word` most resembles, if any does. Case counts for nothing."""
    folded = {name[:LONGEST_QUOTE].casefold(): name for name in islice(names, MOST_CANDIDATES)}
    matches = get_close_matches(word[:LONGEST_QUOTE].casefold(), folded, n=1)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, names: Iterable[str]) -> str:
    """Return a clause to end a message about an unknown name, or nothing if no name is near."""
    name = nearest(word, names)
    return "" if name is None else f"; did you mean {quote(name)}?"
