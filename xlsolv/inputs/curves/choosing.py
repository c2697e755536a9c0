"""Which of the curves that a source holds is meant."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from xlsolv.core.errors import InputError, suggestion
from xlsolv.core.notes import warn
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.curves.kinds import NO_INTEREST, NO_SPOT_RATES, RATE_WORDS, SPOT, is_annual, is_bare
from xlsolv.inputs.curves.layouts import Quotes
from xlsolv.inputs.dates import date_readings
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.reading import stated, valuation_day
from xlsolv.inputs.spelling import as_text, key, number_readings, saying, words
from xlsolv.spreadsheet.cells import shown

COUNTRY = "curve_country"
_LAST_YEAR = 2069
"""Of the century in which a year of two digits lies."""
_FARTHEST = 20
"""A column whose values are so many times the rates holds something else."""


def may_be_spot(quotes: Quotes) -> bool:
    """By its header. "Spot from swaps" is, but a "zero-coupon price" isn't."""
    is_other = saying(NO_SPOT_RATES, [quotes.name]) and not saying(SPOT, [quotes.name])
    said = set(words(quotes.name))
    is_of_prices = saying(NO_INTEREST, [quotes.name]) or not said.isdisjoint(("forward", "fwd", "df"))
    return bool(quotes.eiopa) or not (is_other or is_of_prices)


def says_rate(quotes: Quotes) -> bool:
    return not RATE_WORDS.isdisjoint(words(quotes.name))


def _size(quotes: Quotes) -> float:
    with suppress(InputError):
        sizes = [abs(np.fmin(*number_readings(cell))) for cell in quotes.points().rates]
        return float(np.nan_to_num([0.0, *sizes]).max())
    return 0.0


def _days(cell: str) -> set[float]:
    return {day for day in date_readings(cell, _LAST_YEAR) if not np.isnan(day)}


def _fitting(found: Sequence[Quotes], wanted: str) -> list[Quotes]:
    return (
        [q for q in found if key(wanted) in (key(q.name), key(q.header) or None, key(q.row_name) or None)]
        or [q for q in found if as_text(q.eiopa.get("code")).partition("_")[0] == wanted.upper()]
        or [q for q in found if q.letter == wanted.upper()]
        or [q for q in found if _days(wanted) and _days(q.row_name) & _days(wanted)]
        or [q for q in found if not q.eiopa and set(words(wanted)) <= set(words(q.name))]
    )


def _wanted(found: list[Quotes], basis: Basis, wanted: str) -> list[Quotes]:
    name, fits = found[0].sheet.name, _fitting(found, wanted)
    if spots := list(filter(may_be_spot, fits)):
        return spots
    if fits:
        raise InputError(
            f"{basis.describe(COUNTRY)}, but {shown(fits[0].name)} holds no spot rates. Choose another."
        )
    spots = list(filter(may_be_spot, found))
    if len(spots) == 1 and not spots[0].eiopa:
        if not set(words(wanted)) <= set(words(" ".join([spots[0].source, *spots[0].titles]))):
            warn(
                f'"{COUNTRY}" has no effect, because {name} holds one curve, '
                f"{shown(spots[0].name or 'rate')}."
            )
        return spots
    nearest = suggestion(wanted, [quotes.name for quotes in spots])
    raise InputError(f"{basis.describe(COUNTRY)}, which is not one curve of {name}. {nearest}")


def _doubt(found: Sequence[Quotes]) -> Doubt:
    names = [quotes.name for quotes in found]
    if len(set(map(key, names))) < len(names):
        names = [f"{quotes.letter} ({quotes.name})" for quotes in found]
    listed = ", ".join(names[:6]) + f" and {len(names) - 6:,} others" * (len(names) > 6)
    return Doubt(f"{found[0].sheet.name} holds curves for {listed}.", COUNTRY)


def chosen(found: list[Quotes], basis: Basis) -> Quotes:
    wanted = stated(basis, COUNTRY)
    found = list(filter(may_be_spot, found)) if wanted is None else _wanted(found, basis, wanted)
    if len(found) > 1 and found[0].row_name and (today := valuation_day(basis)) is not None:
        found = [quotes for quotes in found if today in _days(quotes.row_name)] or found
    if len(found) == 2 and sum(map(says_rate, found)) == 2:  # one curve, compounded in two ways
        annual = [quotes for quotes in found if is_annual(quotes.name) and is_bare(quotes.name)]
        found = annual if annual and not all(is_annual(quotes.name) for quotes in found) else found
    if len(named := list(filter(says_rate, found))) == 1:
        found = [q for q in found if q is named[0] or _size(q) <= _FARTHEST * max(_size(named[0]), 0.01)]
        if len(found) > 1 and is_bare(named[0].name):
            _doubt(found).assume(f"{shown(named[0].name)} was read.")
            return named[0]
    if len(found) > 1 or (found[0].eiopa and wanted is None):
        raise _doubt(found).question()
    return found[0]
