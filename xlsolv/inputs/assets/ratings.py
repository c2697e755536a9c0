"""Ratings as credit quality steps."""

import re

import numpy as np

from xlsolv.company.holdings import UNRATED
from xlsolv.core.arrays import Bools, Ints
from xlsolv.inputs.assets.labels import RATING_SCALE
from xlsolv.inputs.assets.listing import Listing, each
from xlsolv.inputs.spelling import key, keys
from xlsolv.spreadsheet.cells import shown

LETTERS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
_MOODYS = ("AAA", "AA", "A", "BAA", "BA", "B", "CAA")
_SHORT_TERM = {1: "A-1+ F1+ P-1", 2: "A-1 F1 P-2", 3: "A-2 A-3 F2 F3 P-3"}
_STEPS = {
    **{letters + sign: step for step, letters in enumerate(LETTERS) for sign in ("", "+", "-")},
    **{letters + digit: step for step, letters in enumerate(_MOODYS) for digit in ("", "1", "2", "3")},
    **{rating: step for step, ratings in _SHORT_TERM.items() for rating in ratings.split()},
    **dict.fromkeys(("CC", "CA", "C", "D", "SD", "RD"), 6),
}
_NO_RATING = keys(
    "nr wr wd unrated not_rated no_rating no_rating_available non_noté non_notée nn ohne_rating"
)
_MARKS = re.compile(r"^\(P\)|\(?SF\)?$|\*[+-]?$|\((HIGH|LOW|EXP)\)$|U$")
"""Provisional, structured, on watch and unsolicited."""
_CQS = {**{step: step for step in range(7)}, 9: UNRATED}
_SCALES = {
    "cqs": _CQS,
    "1-7": {step + 1: step for step in range(7)},
    "notches": {notch: min((notch + 1) // 3, 6) for notch in range(1, 23)},
}
_MEANINGS = {
    "cqs": "credit quality steps, from 0 for AAA to 6, and 9 for unrated",
    "1-7": "1 for AAA, 2 for AA, and so on to 7 for CCC",
    "notches": "1 for AAA, 2 for AA+, 3 for AA, and so on to 22 for D",
}
_NUMBER = re.compile(r"(?:CQS|CREDIT QUALITY STEP)?\s*(\d\d?)(?:[.,]0+)?[AB]?(?:\s*[-–—:]\s*\D.*)?")
_AGENCIES = ("sp_rating", "moodys_rating", "fitch_rating")


def _number(text: str) -> int | None:
    found = _NUMBER.fullmatch(text.upper())
    return int(found[1]) if found else None


def _is_bare_number(text: str) -> bool:
    return _number(text) is not None and not re.search("CQS|STEP|NO RATING", text.upper())


def step_of(text: str, scale: str = "cqs") -> int | None:
    """None for a rating that isn't known. Signs count: A-2 is a short-term rating, and A2 is Moody's."""
    if not text or key(text) in _NO_RATING:
        return UNRATED
    if (number := _number(text)) is not None:
        return _SCALES[scale if _is_bare_number(text) else "cqs"].get(number)
    return _STEPS.get(_MARKS.sub("", re.sub("[−–]", "-", "".join(text.upper().split()))))


def _steps(listing: Listing, name: str, where: Bools) -> Ints:
    scale: str | None = "cqs"
    if name != "cqs" and listing.has(name):
        numbered, title = where & each(listing.texts(name), _is_bare_number, bool), listing.heading(name)

        def finding(index: int) -> str:
            return (
                f"{shown(title)} is {listing.texts(name)[index]}, on a scale that the file doesn't state. "
                f'(For codes of your own, set "column_map" to {name}={title}(1=AAA, 2=A, 0=none).)'
            )

        if numbered.any() and (scale := listing.answer(RATING_SCALE, numbered, finding, _MEANINGS)) is None:
            where = where & ~numbered
    remedy = (
        "That is on no scale of S&P, Moody's or Fitch, and is no step. Enter BBB+, Baa1, CQS 3 or such, "
        f'or say what it means: set "column_map" to {name}={listing.heading(name)}(CODE=BBB, ...).'
    )
    steps = listing.read(name, lambda text: step_of(text, scale or "cqs"), remedy, where)
    return np.asarray(each(steps, lambda step: UNRATED if step is None else step, np.int64))


def read_steps(listing: Listing, matters: Bools) -> Ints:
    """A stated step comes first, then one rating, then the second best of the agencies' (Article 4)."""
    steps = np.full(listing.size, UNRATED)
    open_ = np.ones(listing.size, dtype=bool)
    for name in filter(listing.has, ("cqs", "rating")):
        given = open_ & listing.filled(name)
        steps[given] = _steps(listing, name, given & matters)[given]
        open_ &= ~given
    if listing.has(*_AGENCIES):
        best, second, _ = np.sort([_steps(listing, name, open_ & matters) for name in _AGENCIES], axis=0)
        steps[open_] = np.where(second == UNRATED, best, second)[open_]
    return steps
