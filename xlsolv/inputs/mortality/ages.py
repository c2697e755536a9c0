"""Ages as statistical offices write them: 85 Jahre, 85–86, Y85, 110+, under 1."""

import re
from collections.abc import Sequence

import numpy as np

from xlsolv.inputs.spelling import is_number, keys, number_readings, words
from xlsolv.spreadsheet.cells import Cell

AGE_WORDS = keys("age ages aged alter lebensalter altersjahr edad età leeftijd idade ålder alder wiek")
_UNDER = keys("under less lt below unter moins menos meno")
_OVER = keys("ge over older above more plus mehr älter más oltre ouder")
_UNITS = keys(
    "x y yr yrs year years old an ans révolus jahr jahre jahren año años anno anni jaar år ano anos"
)
_FILLERS = AGE_WORDS | _OVER | _UNITS | keys("to bis à a tot than de di d and or et ou und oder o e en of")
ABRIDGED = "Give a table with a rate for every single year of age."


def _span(cell: Cell) -> list[int]:
    """The one or two ages that text names; none if it says anything else."""
    if not isinstance(cell, str) or len(cell) > 40 or is_number(cell) or re.search(r"\d[.,]\d", cell):
        return []
    parts = re.findall(r"\d+|\D+?(?= |\d|$)", " ".join(words(cell)).replace(" un ", " 1 "))
    numbers = [int(part) for part in parts if part.isdecimal()]
    said = {part.strip() for part in parts if not part.isdecimal()} - {""}
    if not said <= _FILLERS | _UNDER or not 1 <= len(numbers) <= 2:
        return []
    return [0, *numbers] if len(numbers) == 1 and (said & _UNDER or "<" in cell) else numbers


def age_in(cell: Cell) -> Cell:
    """The age of a cell that spells out one year of age, or the open last one. Any other cell as it is."""
    span = _span(cell)
    return float(span[0]) if span and span[-1] - span[0] in (0, 1) else cell


def is_open_age(cell: Cell) -> bool:
    """Such as 110+ or "100 and over"."""
    return len(_span(cell)) == 1 and ("+" in str(cell) or not _OVER.isdisjoint(words(cell)))


def is_age_group(cell: Cell) -> bool:
    span = _span(cell)
    return bool(span) and span[-1] - span[0] > 1


def count_up(cells: Sequence[Cell]) -> bool:
    """Whether they are ages, each a year more than the last."""
    ages = [np.fmin(*number_readings(age_in(cell))) for cell in cells]
    return len(ages) > 2 and 0 <= ages[0] <= 130 and ages[0] % 1 == 0 and bool((np.diff(ages) == 1).all())
