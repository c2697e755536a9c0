"""A table's entries, from any layout, checked and turned into rates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality.rates import Axis, Rates
from xlsolv.inputs.values import report

Measure = Literal["qx", "lx", "mx", "improvement"]
BOTH = 2
"""Beside MALE and FEMALE: a table for both sexes together."""
ULTIMATE = 10_000.0
"""The key of a select table's ultimate rates."""
_PLAIN_PADDING = 3
"""A plain table may begin with so many equal lx; a generation's repeats are always padding."""


@dataclass(frozen=True, eq=False)
class Reading(Rates):
    measure: Measure = "qx"
    """What the source held."""
    is_cut: bool = False
    """Its last age has survivors, and no later one says what becomes of them."""
    sex: int | None = None
    """Where the source says that it is for one."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """One of the tables that a source holds. Only the chosen one is read."""

    tag: str
    """Its column's letter, or its number in the file."""
    titles: tuple[str, ...]
    """All that describes it, the most particular first."""
    read: Callable[[], Reading]
    is_named: bool = True
    """Its headers say what it holds."""
    headers: tuple[str, ...] = ()
    """Those of the titles that are its own."""
    sex: int | None = None

    @property
    def description(self) -> str:
        return ", ".join(title[:80] for title in reversed(self.titles))[-150:] or f"column {self.tag}"


@dataclass(frozen=True, eq=False)
class Entries:
    name: str
    source: str
    ages: Floats
    values: Floats
    """NaN for an empty cell."""
    place: Callable[[int], str]
    measure: Measure | None = None
    """None when only the values can tell."""
    axis: Axis = ""
    keys: Floats | None = None
    by_entry_age: bool = False

    def refuse(self, indices: Ints, reason: Callable[[int], str]) -> None:
        if indices.size:
            raise report((f"{self.place(i)}: {reason(i)}" for i in np.sort(indices).tolist()), indices.size)


def _coordinates(entries: Entries) -> tuple[Ints, Ints]:
    """Each entry's attained age and key; years since entry count from 0, and end with the ultimate ones."""
    ages, keys = entries.ages, np.zeros_like(entries.ages) if entries.keys is None else entries.keys
    odd = (ages % 1 != 0) | (ages < 0) | (ages > MAX_YEARS)
    entries.refuse(np.flatnonzero(odd)[:1], lambda i: f"the age is {ages[i]:g}. Enter whole ages.")
    low, high = (0, MAX_YEARS) if entries.axis in ("", "years_since_entry") else (1600, 2400)
    odd = ((keys % 1 != 0) | (keys < low) | (keys > high)) & ((keys != ULTIMATE) | (low > 0))
    entries.refuse(
        np.flatnonzero(odd)[:1], lambda i: f"{keys[i]:g} is not a whole year from {low} to {high}."
    )
    if entries.axis == "years_since_entry":
        select = keys[keys != ULTIMATE]
        first = min(select.min(initial=1), 1)
        keys = np.where(keys == ULTIMATE, select.max(initial=first - 1) + 1, keys) - first
        ages = ages + keys * entries.by_entry_age
    return ages.astype(np.int64), keys.astype(np.int64)


def within(tabulated: Bools) -> Bools:
    """From each column's first tabulated age to its last."""
    return np.logical_or.accumulate(tabulated) & np.logical_or.accumulate(tabulated[::-1])[::-1]


def _measure(entries: Entries, grid: Floats) -> Measure:
    if entries.measure is not None:
        return entries.measure
    columns = [column[column > 0] for column in grid.T if (column > 0).sum() > 1]
    rising = sum(column[-1] >= column[0] for column in columns)
    if 2 * rising >= len(columns):
        return "qx"
    if all(column[0] >= 1 for column in columns):
        return "lx"
    raise InputError(f"{entries.name}: these could be qx or lx, or neither. Write qx or lx in the header.")


def _from_survivors(entries: Entries, lx: Floats, origin: Ints, first_age: int) -> Floats:
    alive = lx > 0
    radix = lx[alive.argmax(axis=0), np.arange(lx.shape[1])]
    begun = np.logical_or.accumulate(alive)
    at_radix = begun & np.logical_and.accumulate(~begun | (lx == radix))
    repeats = at_radix.sum(axis=0)
    is_padded = (repeats > (1 if entries.axis == "birth_year" else _PLAIN_PADDING)) & (
        repeats < alive.sum(axis=0)
    )
    padding = np.vstack([at_radix[1:], np.zeros_like(at_radix[:1])]) & at_radix & is_padded
    later = np.vstack([lx[1:], np.zeros_like(lx[:1])])
    rises = later > lx
    if entries.axis == "years_since_entry":
        later = later[:, np.minimum(np.arange(lx.shape[1]) + 1, lx.shape[1] - 1)]
        rises |= later > lx
    rows, columns = np.nonzero(rises & begun)
    ages = dict(zip(origin[rows, columns].tolist(), (first_age + rows).tolist(), strict=True))
    entries.refuse(
        origin[rows, columns],
        lambda i: f"lx is {entries.values[i]:.12g} at age {ages[i]}, and more a year later. It can't rise.",
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(alive & ~padding, (lx - np.nan_to_num(later)) / lx, np.nan)


def _from_deaths(entries: Entries, q: Floats, origin: Ints) -> Floats:
    entries.refuse(
        origin[q > 1],
        lambda i: (
            f"qx is {entries.values[i]:.12g}. Enter at most 1; if the rates are per mille, "
            'say so in the header, as in "qx per mille".'
        ),
    )
    if entries.axis in ("birth_year", "years_since_entry") and (q > 0).any():  # zeros around them are padding
        return np.where(within(q > 0), q, np.nan)
    return np.where(np.logical_or.accumulate(q == 1) & ~within(q > 0), np.nan, q)


def _refuse_gaps(entries: Entries, grid: Floats, origin: Ints, first_age: int, first_key: int) -> None:
    tabulated = ~np.isnan(grid)
    gaps = within(tabulated) & ~tabulated
    if entries.measure == "improvement":
        gaps = ~tabulated
    elif entries.axis != "birth_year":
        gaps |= ~tabulated.any(axis=0)
    entries.refuse(origin[gaps & (origin >= 0)], lambda _: "the value is empty. Enter one for every age.")
    for row, column in np.argwhere(gaps)[:1]:
        where = f" and {entries.axis.replace('_', ' ')} {first_key + column}" if entries.axis else ""
        raise InputError(
            f"{entries.name} has no value for age {first_age + row}{where}. It needs one for every single "
            "year, from its first to its last."
        )


def to_rates(entries: Entries) -> Reading:
    ages, keys = _coordinates(entries)
    if np.isnan(entries.values).all():
        raise InputError(f"{entries.name} has no values. Enter one for every age.")
    first_age, first_key = int(ages.min()), int(keys.min())
    origin = np.full((ages.max() - first_age + 1, keys.max() - first_key + 1), -1)
    order = np.arange(ages.size)
    origin[ages[::-1] - first_age, keys[::-1] - first_key] = order[::-1]
    entries.refuse(
        np.flatnonzero(origin[ages - first_age, keys - first_key] != order)[:1],
        lambda i: (
            f"age {entries.ages[i]:g} is given twice. Give one table, or a column that tells them apart."
        ),
    )
    grid = np.where(origin >= 0, entries.values[origin], np.nan)
    _refuse_gaps(entries, grid, origin, first_age, first_key)

    measure = _measure(entries, grid)
    is_cut = measure == "lx" and bool((grid[-1] > 0).any())
    if measure == "improvement":
        entries.refuse(
            origin[np.abs(grid) >= 0.5],
            lambda i: f"the improvement is {entries.values[i]:g} a year. Enter a decimal, such as 0.015.",
        )
    else:
        entries.refuse(
            origin[grid < 0], lambda i: f"{measure} is {entries.values[i]:g}. It can't be negative."
        )
        if measure == "lx":
            grid = _from_survivors(entries, grid, origin, first_age)
        else:
            grid = _from_deaths(entries, -np.expm1(-grid) if measure == "mx" else grid, origin)
        if entries.axis == "calendar_year":  # a year whose table ends early has no survivors after that
            grid = np.where(np.logical_or.accumulate(grid == 1) & np.isnan(grid), 1.0, grid)
    rows = np.flatnonzero(~np.isnan(grid).all(axis=1))
    if rows.size == 0:
        raise InputError(f"{entries.name} has no survivors at any age. Check its values.")
    grid = grid[rows[0] : rows[-1] + 1]
    grid.flags.writeable = False
    first_age += int(rows[0])
    return Reading(entries.name, entries.source, first_age, grid, entries.axis, first_key, measure, is_cut)
