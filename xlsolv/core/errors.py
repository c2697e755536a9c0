"""The one error that users see."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place, the value and the remedy."""


def suggestion(word: str, known: Iterable[str], likeness: float = 0.0) -> str:
    """A sentence that offers the known word nearest to a mistyped one."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=likeness)
    return f'Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
