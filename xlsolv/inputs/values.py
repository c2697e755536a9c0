"""A column's cells as numbers, dates or options.

Text such as 1,234 or 01/02/2024 has two readings. Both are kept until something settles which holds:
the column's other cells, then the user's label, then the rest of the table. Otherwise it is refused.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Real
from xlsolv.core.errors import InputError
from xlsolv.core.mortality.base import MAX_REPORTED
from xlsolv.inputs.dates import as_date, date_readings
from xlsolv.inputs.files.sheets import Cells, ListedCells, Sheet
from xlsolv.inputs.labels import Label
from xlsolv.inputs.numbers import BadValue
from xlsolv.inputs.reading import DATE_ORDER, DECIMAL_MARK, Dialect
from xlsolv.inputs.spelling import is_missing, key, number_readings, tenor
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

POINT = 0


@dataclass(frozen=True, eq=False)
class Parsed:
    values: Floats
    """NaN in a cell that is empty or can't be read."""
    empty: Bools
    bad: Bools
    """Neither empty nor allowed."""
    reason: Callable[[int], str]
    """What is wrong with an empty or bad cell, worded to follow its column's name."""


@dataclass(frozen=True, eq=False)
class Readings:
    cells: Cells
    both: Floats
    """A row for each convention, or one for both."""
    empty: Bools

    @classmethod
    def of(cls, cells: Cells, read: Callable[[Cell], tuple[float, float]], known: Floats) -> "Readings":
        rest, empty = np.flatnonzero(np.isnan(known[0]) & np.isnan(known[-1])), np.zeros(cells.size, bool)
        if rest.size:
            known = known if len(known) == 2 else np.tile(known, (2, 1))
            contents, codes = (cells if rest.size == cells.size else cells.take(rest)).distinct()
            for row, readings in zip(known, np.array(list(map(read, contents))).T, strict=True):
                row[rest] = readings.take(codes)
            empty[rest] = np.array(list(map(is_missing, contents)))[codes]
        return cls(cells, known, empty)

    @classmethod
    def of_numbers(cls, cells: Cells) -> "Readings":
        return cls.of(cells, number_readings, cells.plain_numbers())

    @classmethod
    def of_dates(cls, cells: Cells, last_year: int | None = None) -> "Readings":
        return cls.of(cells, lambda cell: date_readings(cell, last_year), np.full((2, cells.size), np.nan))

    @cached_property
    def votes(self) -> frozenset[int]:
        """The conventions that some cell needs."""
        fails = np.isnan(self.both)
        return frozenset(side for side in range(len(fails)) if (fails[-1 - side] & ~fails[side]).any())

    def settled(self, *witnesses: Callable[[], Iterable[int]]) -> tuple[Floats, Bools]:
        """The values, and which stay open. The first witness that has any vote must be of one mind."""
        if len(self.both) == 1:
            return self.both[0], np.zeros_like(self.empty)
        values = np.fmin(*self.both)
        open_ = np.less(*self.both) | np.greater(*self.both)
        if open_.any():
            sides = set(self.votes) if len(self.votes) == 1 else set()
            for witness in witnesses:
                sides = sides or set(witness())
            if len(sides) == 1:
                return np.where(open_, self.both[sides.pop()], values), np.zeros_like(open_)
        return values, open_


def _chosen(label: Label, option: str | None) -> Callable[[], list[int]]:
    return lambda: [] if option is None else [label.options.index(option)]


def divided(values: Real, divisor: float) -> Real:
    """Thousands are multiplied by 1,000, since a thousandth isn't exact."""
    if divisor < 1 and abs(round(1 / divisor) * divisor - 1) < 1e-12:
        return values * round(1 / divisor)
    return values if divisor == 1 else values / divisor


class Context:
    """What a table as a whole says of its conventions."""

    def __init__(self, sheet: Sheet, dialect: Dialect) -> None:
        self._sheet, self._dialect = sheet, dialect
        self._numbers: list[Readings] = []
        self._dates: list[Readings] = []

    def numbers(self, cells: Cells) -> Readings:
        self._numbers.append(readings := Readings.of_numbers(cells))
        return readings

    def dates(self, cells: Cells, last_year: int | None = None) -> Readings:
        self._dates.append(Readings.of_dates(cells, last_year))
        return self._dates[-1]

    @cached_property
    def _marks(self) -> set[int]:
        """From the columns that are read and, failing those, from any decimals in the first rows."""
        if votes := set().union(*(readings.votes for readings in self._numbers)):
            return votes
        texts = [cell for cell in chain.from_iterable(self._sheet.head.rows) if isinstance(cell, str)]
        both = np.array(
            [number_readings(text) for text in set(texts) if "." in text or "," in text] or [(0, 0)]
        )
        return {side for side in (0, 1) if (np.isnan(both[:, 1 - side]) & (both[:, side] % 1 > 0)).any()}

    def settle_numbers(self, readings: Readings, label: Label, divisor: float = 1.0) -> Parsed:
        cells, both = readings.cells, readings.both
        raw, open_ = readings.settled(_chosen(DECIMAL_MARK, self._dialect.decimal_mark), lambda: self._marks)
        with np.errstate(over="ignore"):
            if open_.any():
                allowed = label.allows(np.asarray(divided(both, divisor)))
                by_point = (both[POINT] < both[1]) & (self._sheet.separator == ",") & (not self._marks)
                second = open_ & ~by_point & allowed[1] & ~allowed[POINT]
                raw = np.where(second, both[1], np.where(open_, both[POINT], raw))
                open_ &= ~by_point & allowed.all(axis=0)
            values = np.asarray(divided(raw, divisor))
        if divisor != 1 and label.percent:  # a cell with its own per cent sign is already divided
            signed = [isinstance(cell, str) and cell.rstrip().endswith(("%", "‰")) for cell in cells.all()]
            values = np.where(signed, raw, values)

        def reason(index: int) -> str:
            cell = cells.at(index)
            if open_[index]:
                return (
                    f"is {shown(cell)}, which could be {both[0, index]:.12g} or {both[1, index]:.12g}. "
                    'Add the label "decimal_mark" with point for the first, or comma for the second.'
                )
            if np.isnan(raw[index]):
                return f"is {shown(cell)}{', which is not a number' * (not is_blank(cell))}. Enter a number."
            if divisor != 1:
                return f"is {shown(cell)}, which makes {values[index]:.6g}. It must make {label.allowed}."
            return _refusal(label, float(values[index]))

        bad = (open_ | ~label.allows(values)) & ~readings.empty
        has_units = label.unit == "years" and divisor == 1
        if (label.words or has_units) and bad.any():
            contents, codes = cells.take(rest := np.flatnonzero(bad & np.isnan(raw))).distinct()
            values[rest] = np.array(
                [_word(label, _in_years(label, cell) if has_units else cell) for cell in contents],
                dtype=float,
            )[codes]
            bad[rest] = np.isnan(values[rest])
        return Parsed(values, readings.empty, bad, reason)

    def settle_dates(self, readings: Readings) -> Parsed:
        days, open_ = readings.settled(
            _chosen(DATE_ORDER, self._dialect.date_order),
            lambda: set().union(*(r.votes for r in self._dates)),
        )
        mixed = len(readings.votes) == 2  # a sign that a spreadsheet has swapped some of them
        odd = np.zeros_like(open_)
        if mixed:
            fails = np.isnan(readings.both)
            order = _chosen(DATE_ORDER, self._dialect.date_order)() or [int(fails.sum(axis=1).argmin())]
            odd = fails[order[0]] & ~np.isnan(days)

        def reason(index: int) -> str:
            content = shown(readings.cells.at(index))
            if odd[index]:
                return f"is {content}, with its day and month in another order than the rest. Correct it."
            if open_[index]:
                first, second = map(as_date, readings.both[:, index])
                return (
                    f"is {content}, which could be {first} or {second}. "
                    'Add the label "date_order" with day-first or month-first.'
                )
            return f"is {content}. Enter a date with its year in full, such as 2025-12-31."

        return Parsed(days, readings.empty, (open_ | odd | np.isnan(days)) & ~readings.empty, reason)

    def block(self, cells: list[Cell], label: Label, divisor: float = 1.0) -> Parsed:
        """Numbers that share one convention, such as the body of a small table."""
        return self.settle_numbers(self.numbers(ListedCells(cells)), label, divisor)


def _refusal(label: Label, cell: Cell) -> str:
    try:
        label.read(cell)
    except BadValue as problem:
        return str(problem)
    return f"is {shown(cell)}. Enter {label.allowed}."


def _in_years(label: Label, cell: Cell) -> Cell:
    """In a column of ages, 40M is a man of 40 rather than 40 months."""
    return cell if label.name.endswith("age") and key(cell)[-1:] in ("m", "w") else tenor(cell)


def _word(label: Label, cell: Cell) -> float:
    try:
        return label.number(cell)
    except BadValue:
        return np.nan


def parse_options(cells: Cells, label: Label, choose: Callable[[Cell], int | None]) -> Parsed:
    contents, codes = cells.distinct()
    values = np.array(list(map(choose, contents)), dtype=float)[codes]
    empty = np.array(list(map(is_missing, contents)), dtype=bool)[codes] & np.isnan(values)
    return Parsed(values, empty, np.isnan(values) & ~empty, lambda index: _refusal(label, cells.at(index)))


def report(lines: Iterable[str], count: int) -> InputError:
    """The first twenty of `count` problems."""
    first = [line for line, _ in zip(lines, range(MAX_REPORTED), strict=False)]
    return InputError("\n".join(first + [f"And {count - len(first):,} more."] * (count > len(first))))


def require(parsed: Parsed, describe: Callable[[int], str], blanks: bool = False) -> Floats:
    """The values, if all are good. `describe` gives a cell's place and its column's name."""
    bad = np.flatnonzero(parsed.bad if blanks else parsed.bad | parsed.empty).tolist()
    if bad:
        raise report((f"{describe(index)} {parsed.reason(index)}" for index in bad), len(bad))
    return parsed.values
