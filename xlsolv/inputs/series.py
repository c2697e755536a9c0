"""A history: a column of numbers, or one column of a dated table between two dates."""

import re
from calendar import monthrange
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from math import isnan

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError, suggestion
from xlsolv.core.notes import cite, warn
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Grid, Source
from xlsolv.inputs.dates import as_date, date_readings, month_named, months_of
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.files import Document, Sheet
from xlsolv.inputs.files.sheets import ListedCells
from xlsolv.inputs.histories import HISTORY_UNIT, Quoted
from xlsolv.inputs.labels import Label, text
from xlsolv.inputs.reading import DATE_ORDER, DECIMAL_MARK, ENCODING, SHEET, stated, stated_day
from xlsolv.inputs.spelling import as_text, is_number, key, keys, words
from xlsolv.inputs.values import Context, report, require
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

SERIES_LABELS: tuple[Label, ...] = (
    text("column", "Header of the history's column, when the table has several"),
    text("first_date", "Start of the part of a dated history to use, such as 1956-02; else its first value"),
    text("last_date", "End of that part; else the history's last value"),
    HISTORY_UNIT,
    SHEET,
    DATE_ORDER,
    DECIMAL_MARK,
    ENCODING,
)
_DATE_WORDS = keys(
    "date dates datum day month quarter year period time yyyy yyyyq yyyymm yyyymmdd jour mois trimestre "
    "année période tag monat quartal jahr zeit"
)
_MISSING = keys("nan na nd null") | {""}
_PERIODS = (
    (re.compile(r"(?P<year>\d{4})"), 12),
    (re.compile(r"(?P<year>\d{4})(?:[-/. ]?M?(?=\d\d)|[-/M])(?P<part>\d\d?)"), 1),
    (re.compile(r"(?P<part>\d\d?|[^\W\d]{3,})\.?[-/. ](?P<year>\d{4})"), 1),
    (re.compile(r"(?P<year>\d{4})[-/ ]?[QT]?(?P<part>[1-4])"), 3),
    (re.compile(r"[QT](?P<part>[1-4])[-/ ]?(?P<year>\d{4})"), 3),
)
_LONGEST_CLOSURE = 7
"""Days between two values of a daily history; markets close for weekends and holidays."""


@dataclass(frozen=True, eq=False)
class History:
    values: Floats
    """Oldest first."""
    steps_per_year: float | None
    """What the dates imply: 1, 4, 12, 52, 252 for working days, and so on. None without dates."""


def _period(cell: Cell, quarters: bool = True) -> tuple[str, str] | None:
    """The first and last day of a year, a quarter or a month, such as 1956, 1956Q1, 195602 or Feb 1956."""
    spelt = as_text(cell).strip().upper()[:40]
    for pattern, months in _PERIODS:
        found = pattern.fullmatch(spelt)
        if found and 1600 <= int(found["year"]) <= 2300 and (quarters or not re.fullmatch(r"\d{5}", spelt)):
            part = found.groupdict().get("part", "1")
            number = int(part) if part.isdecimal() else month_named(part) or 0
            if 1 <= number * months <= 12:
                year, last = int(found["year"]), number * months
                end = f"{year}-{last:02}-{monthrange(year, last)[1]}"
                return f"{year}-{last - months + 1:02}-01", end
    return None


def _bound(basis: Basis, name: str, side: int) -> float:
    if name not in basis.entries:
        return (-np.inf, np.inf)[side]
    period = _period(basis.cell(name), quarters=False)  # five digits are a serial date
    return stated_day(basis, name) if period is None else date_readings(period[side])[0]


def _is_date(cell: Cell) -> bool:
    return not is_number(cell) and (_period(cell) is not None or not all(map(isnan, date_readings(cell))))


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and key(cell) not in _MISSING and not is_number(cell) and not _is_date(cell)


@dataclass(frozen=True, eq=False)
class _Columns:
    sheet: Sheet
    first_row: int
    headers: dict[int, str]
    """Of the columns that may hold the history."""
    dates: int | None
    date_header: str
    width: int
    titles: list[str]
    """All that stands above the values."""


def _columns(sheet: Sheet) -> _Columns:
    rows = sheet.head.rows

    def is_data(row: Sequence[Cell]) -> bool:
        filled = [cell for cell in row if not is_blank(cell)]
        return any(is_number(c) or _is_date(c) for c in filled) and not _is_word(filled[0])

    first = next((i for i, row in enumerate(rows) if is_data(row)), None)
    if first is None:
        first = next((i for i, row in enumerate(rows) if any(map(is_number, row))), len(rows))
    titled = [row for row in rows[:first] if any(map(_is_word, row))]
    header = max(
        titled[:-3:-1], key=lambda row: sum(map(_is_word, row)), default=[None] * sheet.head.shape[1]
    )
    body = {index: [row[index] for row in rows[first:]] for index in range(len(header))}
    named = [
        index
        for index, cell in enumerate(header)
        if _DATE_WORDS.intersection(words(cell)[:1] + words(cell)[-1:])
    ]
    dated = [index for index, cells in body.items() if cells and _is_date(cells[0])]
    named = [i for i in named if body[i] and (_period(body[i][0]) or not isnan(date_readings(body[i][0])[0]))]
    dates = next(iter(dated + named), None)
    headers = {
        index: as_text(header[index]).strip()
        for index, cells in body.items()
        if index != dates
        and (any(map(is_number, cells)) or (_is_word(header[index]) and not any(map(_is_word, cells))))
    }
    headers = {index: text for index, text in headers.items() if text} or headers
    filled = [index for index, cell in enumerate(header) if not is_blank(cell)]
    width = max([dates or 0, *headers, *filled]) + 1
    above = [[as_text(c) for c in row if not is_blank(c)] for row in rows[:first] if row is not header]
    titles = [" ".join(texts) for texts in above if len(texts) <= 2 or len(headers) == 1]
    return _Columns(
        sheet, first, headers, dates, "" if dates is None else as_text(header[dates]), width, titles
    )


def _find(document: Document, basis: Basis) -> tuple[_Columns, int]:
    wanted = stated(basis, "column")
    tables = [_columns(sheet) for sheet in document.sheets(basis)]
    fits = [
        (table, index)
        for table in tables
        for index, header in table.headers.items()
        if table.first_row < table.sheet.head.shape[0] and (wanted is None or key(header) == key(wanted))
    ]
    fits = [fit for fit in fits if fit[0].headers[fit[1]] == wanted] or fits
    headers = [header for table in tables for header in table.headers.values()]
    if not fits and wanted is not None:
        nearest = suggestion(wanted, headers)
        raise InputError(f"{basis.describe('column')}, but {document.name} has no such column. {nearest}")
    if not fits:
        raise InputError(f"{document.name} holds no numbers. Give a column of values, oldest first.")
    if len(titles := dict.fromkeys(table.sheet.title for table, _ in fits)) > 1:
        raise Doubt(
            f"{document.name} has a history on each of {len(titles)} sheets.", "sheet", [*titles]
        ).question()
    if len(fits) > 1:
        listed = ", ".join(shown(table.headers[index]) for table, index in fits[:20])
        raise InputError(
            f"{fits[0][0].sheet.name} has several columns, headed {listed}. Choose one with the label "
            '"column", or give one column, alone or beside one headed "date".'
        )
    return fits[0]


def _days(table: _Columns, rows: Ints, context: Context) -> Floats:
    assert table.dates is not None
    cells = table.sheet.column(table.dates, rows).all()
    quarters = bool(keys("yyyyq quarter trimestre quartal").intersection(words(table.date_header)))
    quarters &= all(_period(cell) for cell in cells)
    starts = [period[0] if (period := _period(cell, quarters)) else cell for cell in cells]
    parsed = context.settle_dates(context.dates(ListedCells(starts)))
    return require(parsed, lambda index: f"{table.sheet.head.place(int(rows[index]))}: the date")


def _steps_per_year(days: Floats, place: Callable[[int], str]) -> float | None:
    if days.size < 2:
        return None
    gaps = np.diff(days)
    usual = float(np.sort(gaps)[(gaps.size - 1) // 2])
    if usual >= 26:
        months = np.diff(months_of(days))
        step = round(usual / 30.44)
        steps, bad = 12 / step, (months != step) & (np.abs(gaps - 30.44 * step) > 6)
    elif usual > 1:
        steps, bad = round(365.25 / usual), np.abs(gaps - usual) > usual / 2
    elif (gaps == 1).mean() > 0.9:
        steps, bad = 365, gaps != 1
    else:
        steps, bad = 252, (gaps == 0) | (gaps > _LONGEST_CLOSURE)
    if (faults := np.flatnonzero(bad | (gaps == 0))).size:
        lines = (
            f"{place(i + 1)}: {as_date(days[i + 1])} follows {as_date(days[i])}, so the steps aren't even. "
            'Mend the history, or take a part of it with "first_date" and "last_date".'
            for i in faults.tolist()
        )
        raise report(lines, faults.size)
    return float(steps)


def _refuse_another_table(table: _Columns, index: int, rows: Ints) -> None:
    """Some files have yearly figures under their monthly ones."""
    sheet, header = table.sheet, key(table.headers[index])
    contents, which = sheet.column(index, rows).distinct()
    worded = rows[np.array(list(map(_is_word, contents)), dtype=bool)[which]]
    for row in worded[worded < rows.max(initial=0)].tolist():
        cells = sheet.row(row)
        if key(cells[index]) == header or (table.dates is not None and _is_word(cells[table.dates])):
            raise InputError(
                f"{sheet.head.place(row)} is a header, so another table starts there. Delete one of the two, "
                "with its title."
            )


def _warn_of_missing_ends(sheet: Sheet, before: Ints, after: Ints) -> None:
    for rows, end, label in ((before, "oldest", "first_date"), (after, "latest", "last_date")):
        if rows.size:
            warn(
                f"{sheet.head.place(int(rows.min()))}: the {end} {rows.size:,} of the history's values "
                f"{'is' if rows.size == 1 else 'are'} missing, and left out. Fill in the gap, or give "
                f'"{label}".'
            )


def _read(source: Source, basis: Basis, label: Label) -> History:
    if isinstance(source, Grid) and (row := source.trimmed()).shape[0] == 1 < row.shape[1]:
        source = Grid([[cell] for cell in row.rows[0]], f"{source.sheet or source.name}, read downwards,")
    document = Document(source, basis)
    table, index = _find(document, basis)
    sheet, context = table.sheet, Context(table.sheet, document.dialect)
    first, last = _bound(basis, "first_date", 0), _bound(basis, "last_date", 1)
    rows = sheet.rows_from(table.first_row)
    _refuse_another_table(table, index, rows)
    if table.dates is None:
        if np.isfinite([first, last]).any():
            raise InputError(f'{sheet.name} has no column of dates for "first_date" or "last_date". Add one.')
        marked = takewhile(
            lambda row: key(row[index]) in _MISSING - {""}, sheet.head.rows[: table.first_row][::-1]
        )
        rows = np.arange(table.first_row - len(list(marked)), rows[-1] + 1)
        days = rows.astype(float)
    else:
        pairs = zip(sheet.column(table.dates, rows).all(), sheet.column(index, rows).all(), strict=True)
        used = [not (is_blank(value) and (not key(date) or _is_word(date))) for date, value in pairs]
        rows = rows[used]
        days = _days(table, rows, context)
    sheet.refuse_misshapen(rows, table.width)

    order = np.argsort(days, kind="stable")
    order = order[(days[order] >= first) & (days[order] <= last)]
    if order.size and table.dates is not None:
        _check_reach(basis, sheet.name, days, first, last)
    contents = sheet.column(index, rows[order]).all()
    given = np.flatnonzero([not (isinstance(c, str | None) and key(c) in _MISSING) for c in contents])
    if given.size == 0:
        raise InputError(f'{sheet.name} has no values to use. Check "column", "first_date" and "last_date".')
    start, end = 0 if first > -np.inf else given[0], len(contents) if last < np.inf else given[-1] + 1
    _warn_of_missing_ends(sheet, rows[order[:start]], rows[order[end:]])
    rows, days = rows[order[start:end]], days[order[start:end]]

    def place(at: int) -> str:
        return sheet.head.place(int(rows[at]))

    header, cells = table.headers[index] or label.name, sheet.column(index, rows)
    steps = None if table.dates is None else _steps_per_year(days, place)
    quoted = Quoted(sheet.name, header, [*table.titles, *_unit_under(table, index)], cells, place, steps)
    values, how = quoted.read(context, basis, label)
    span = f"{values.size:,} values" if table.dates is None else f"{as_date(days[0])} to {as_date(days[-1])}"
    cite(f"History: {header} in {sheet.name}{how}, {span}")
    return History(values, steps)


def _unit_under(table: _Columns, index: int) -> list[str]:
    return [as_text(row[index]) for row in table.sheet.head.rows[: table.first_row][-1:]]


def _check_reach(basis: Basis, name: str, days: Floats, first: float, last: float) -> None:
    """A history that stops a whole step short of the dates asked for isn't the one that was meant."""
    step = max(float(np.diff(np.sort(days)).max(initial=0)), _LONGEST_CLOSURE)
    for label, beyond in (("first_date", days.min() - first), ("last_date", last - days.max())):
        if step < beyond < np.inf and days.size > 1:
            raise InputError(
                f"{basis.describe(label)}, but {name} runs from {as_date(days.min())} to "
                f"{as_date(days.max())}. Correct the date, or leave it out."
            )


def read_history(source: Source, basis: Basis, label: Label) -> History:
    """Each value is checked against `label`. A missing value or date within the history is an error.

    Dates such as 01/04/2020 are read in the one order that gives even steps, if only one does.
    """
    try:
        return _read(source, basis, label)
    except InputError as problem:
        sound = []
        for order in DATE_ORDER.options if f'"{DATE_ORDER.name}"' in str(problem) else ():
            with suppress(InputError):
                sound.append(_read(source, basis.changed(date_order=order), label))
        if len(sound) != 1:
            raise
        return sound[0]


def read_steps(source: Source, basis: Basis, label: Label) -> tuple[Floats, float]:
    """A history, and its steps a year: from its dates, if it has any."""
    history, stated = read_history(source, basis, label), basis.number("steps_per_year")
    dated = history.steps_per_year
    if dated is None:
        return history.values, stated
    if basis.has("steps_per_year") and abs(stated / dated - 1) > 0.05:
        raise InputError(
            f"{basis.describe('steps_per_year')}, but the history's dates have {dated:g}. Leave it out."
        )
    return history.values, stated if basis.has("steps_per_year") else dated
