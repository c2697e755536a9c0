"""The curves on a sheet: EIOPA's, columns beside a column of maturities, or rows under a row of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from xlsolv.core.arrays import Ints
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.inputs.curves.kinds import RATE_WORDS
from xlsolv.inputs.dates import date_readings
from xlsolv.inputs.files import Sheet
from xlsolv.inputs.spelling import (
    as_text,
    is_missing,
    is_number,
    key,
    keys,
    number_readings,
    tenor,
    words,
)
from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

_MATURITY_NAMES = keys(
    "maturity maturities tenor tenors maturité échéance laufzeit restlaufzeit looptijd scadenza"
)
_MATURITY_WORDS = _MATURITY_NAMES | keys(
    "term t year years month months terme durée année années mois jahr jahre monate plazo"
)
_MOST_CURVES, _FIRST_YEAR = 20_000, 1900


@dataclass(frozen=True)
class Points:
    maturities: list[Cell]
    rates: list[Cell]
    place: Callable[[int], str]
    notes: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Quotes:
    """One of the curves that a sheet holds. Only the chosen one is read."""

    sheet: Sheet
    header: str
    points: Callable[[], Points]
    letter: str = ""
    maturity_header: str = ""
    titles: Sequence[str] = ()
    """All that stands above the header."""
    row_name: str = ""
    """Where rows tell curves apart: its date, currency or scenario."""
    source: str = ""
    """What an import has recorded."""
    is_across: bool = False
    eiopa: dict[str, Cell] = field(default_factory=dict)
    """Its parameters, and under "code" one such as EUR_31_12_2025_SWP_LLP_20_EXT_40_UFR_3.30."""

    @property
    def name(self) -> str:
        return " ".join(filter(None, [self.row_name, self.header]))


def _texts(row: Sequence[Cell]) -> dict[int, str]:
    return {column: as_text(cell).strip() for column, cell in enumerate(row) if not is_blank(cell)}


def _titles(sheet: Sheet, header: int) -> list[str]:
    lines = (" ".join(_texts(row).values()) for row in sheet.head.rows[:header])
    return list(filter(None, [*lines, sheet.title]))


def _numbers_in(row: Sequence[Cell]) -> list[int]:
    return [column for column, cell in enumerate(row) if is_number(tenor(cell))]


def _names_maturities(text: str) -> bool:
    said = words(text)
    is_named = bool(said) and (said[0] in _MATURITY_WORDS or not _MATURITY_NAMES.isdisjoint(said))
    return is_named and RATE_WORDS.isdisjoint(said)


def _down(sheet: Sheet, rows: Ints, maturity: int, column: int, width: int) -> Points:
    pairs = list(zip(sheet.column(maturity, rows).all(), sheet.column(column, rows).all(), strict=True))
    notes = []
    while pairs and not any(is_number(tenor(cell)) for cell in pairs[-1]) and any(map(is_blank, pairs[-1])):
        pairs.pop()
        notes.append(" ".join(_texts(sheet.row(int(rows[len(pairs)]))).values()))
    used = [index for index, pair in enumerate(pairs) if not all(map(is_blank, pair))]
    for index in used:
        if isinstance(first := pairs[index][0], str) and _names_maturities(first):
            raise InputError(
                f"{sheet.head.place(int(rows[index]))}: {shown(first)} starts another table. Give one "
                "curve, or put them side by side."
            )
    sheet.refuse_misshapen(rows[used], width)
    maturities, rates = ([pairs[index][side] for index in used] for side in (0, 1))
    return Points(maturities, rates, lambda index: sheet.head.place(int(rows[used[index]])), notes)


def _eiopas(sheet: Sheet) -> list[Quotes] | None:
    rows = sheet.head.rows
    found = (
        (r, c)
        for r, row in enumerate(rows[2:12], 2)
        for c, cell in enumerate(row[:4])
        if cell == "Coupon_freq"
    )
    if (corner := next(found, None)) is None:
        return None
    top, left = corner
    first = next((r for r in range(top, len(rows)) if is_number(rows[r][left])), len(rows))
    body = sheet.rows_from(first)
    return [
        Quotes(
            sheet,
            name,
            partial(_down, sheet, body, left, column, len(rows[top])),
            eiopa={
                "code": rows[top - 1][column],
                **{as_text(row[left]): row[column] for row in rows[top:first]},
            },
        )
        for column, name in _texts(rows[top - 2]).items()
        if column > left
    ]


def _groups(
    sheet: Sheet, rows: Ints, maturity: int, others: Sequence[int]
) -> tuple[int | None, dict[str, Ints]]:
    """A long table has its maturities again for each date, currency or scenario."""
    which = sheet.column(maturity, rows).distinct()[1]
    for column in others if rows.size >= 2 * (which.max(initial=0) + 1) > 2 else ():
        names, group = sheet.column(column, rows).distinct()
        if (
            len(names) <= min(rows.size / 2, _MOST_CURVES)
            and np.unique(group * rows.size + which).size == rows.size
        ):
            return column, {_named(name): rows[group == at] for at, name in enumerate(names) if key(name)}
    return None, {"": rows}


def _named(cell: Cell) -> str:
    return as_text(cell).strip().removesuffix(" 00:00:00")


def _under_header(sheet: Sheet, index: int, named: Sequence[int]) -> Iterator[Quotes]:
    head, first = sheet.head.rows, index + 1
    texts = _texts(head[index])
    if not _numbers_in(head[first]) and _texts(head[first]):  # units, or a second row of headers
        lower = _texts(head[first])
        texts = {
            c: f"{_spread(texts, c, named)} {lower.get(c, '')}".strip() for c in sorted({*texts, *lower})
        }
        first += 1
    rows, source = sheet.rows_from(first), next((c for c, t in texts.items() if key(t) == "source"), None)
    columns = [column for column in texts if column not in (*named, source)]
    titles, upper = _titles(sheet, index), _texts(head[index - 1]) if index else {}
    if len(upper) > 1 and len({key(texts[column]) for column in columns}) < len(columns):
        texts |= {c: f"{_spread(upper, c, ())} {texts[c]}".strip() for c in columns}
        titles = _titles(sheet, index - 1)
    cited = (
        [] if source is None else [as_text(row[source]) for row in head[first:] if not is_blank(row[source])]
    )
    telling, groups = _groups(sheet, rows, named[0], columns)
    valued = [c for c in columns if c != telling and any(is_number(row[c]) for row in head[first:])]
    for column in valued or [c for c in columns if RATE_WORDS.intersection(words(texts[c]))]:
        since = max(
            (other for other in valued if other < max((n for n in named if n < column), default=0)),
            default=-1,
        )
        beside = [other for other in named if other > since]
        maturity = next(
            (other for other in beside if not _years(head[first][other]) > _FIRST_YEAR), beside[0]
        )
        for name, group in groups.items():
            points = partial(_down, sheet, group, maturity, column, max(texts) + 1)
            letter = column_letters(sheet.head.left + column)
            yield Quotes(
                sheet, texts[column], points, letter, texts[maturity], titles, name, "".join(cited[:1])
            )


def _spread(texts: dict[int, str], column: int, barriers: Sequence[int]) -> str:
    """A text also covers the empty cells to its right, as a merged cell does."""
    nearest = max((other for other in texts if other <= column), default=None)
    return "" if nearest is None or (nearest != column and nearest in barriers) else texts[nearest]


def _along(sheet: Sheet, header: int, columns: Sequence[int], row: int) -> Points:
    """A central bank leaves out the maturities at either end that it has no rate for on that day."""
    cells, width = [*sheet.row(row), *[None] * columns[-1]], max(_texts(sheet.head.rows[header])) + 1
    given = [at for at, column in enumerate(columns) if not is_missing(cells[column])]
    used = columns[given[0] : given[-1] + 1]
    if len(sheet.row(row)) > width:
        sheet.refuse_misshapen(np.array([row]), width)
    last = _texts(sheet.row(int(sheet.rows_from(row)[-1])))
    notes = [" ".join(last.values())] * (not any(map(is_number, last.values())))
    maturities = [sheet.head.rows[header][column] for column in used]
    return Points(maturities, [cells[c] for c in used], lambda at: sheet.head.place(row, used[at]), notes)


def _years(cell: Cell) -> float:
    return float(np.fmin(*number_readings(tenor(cell))))


def _heads_maturities(sheet: Sheet, index: int, columns: Sequence[int], label: str) -> bool:
    """Whether the numbers in that row are maturities, by their units or by the words around them."""
    row, below = (
        sheet.head.rows[index],
        [_named(lower[0]) for lower in sheet.head.rows[index + 1 : index + 3]],
    )
    steps = np.diff([_years(row[column]) for column in columns])
    if not ((steps > 0).all() or (steps < 0).all()):
        return False
    if not any(is_number(row[column]) for column in columns) or _names_maturities(label):
        return True
    if len(columns) < 3 or not (steps > 0).all() or _years(row[columns[-1]]) > MAX_YEARS:
        return False
    is_of_rates = any(RATE_WORDS.intersection(words(name)) or date_readings(name)[0] > 0 for name in below)
    is_titled = any(map(_names_maturities, _titles(sheet, index)[-2:]))
    return is_titled or key(label) in keys("date datum") or (not label and columns[0] > 0 and is_of_rates)


def _across(sheet: Sheet, index: int) -> list[Quotes]:
    head = sheet.head.rows
    columns = _numbers_in(head[index])
    label = " ".join(text for column, text in _texts(head[index]).items() if column < min(columns, default=0))
    if len(columns) < 2 or not _heads_maturities(sheet, index, columns, label):
        return []
    have_units = not any(is_number(head[index][column]) for column in columns)
    found, titles = list[Quotes](), _titles(sheet, index)
    for row in sheet.rows_from(index + 1)[:_MOST_CURVES].tolist():
        cells = sheet.row(row)
        name = " ".join(_named(cell) for cell in cells[: columns[0]] if not is_blank(cell))
        if _names_maturities(name) and not found:  # the same maturities in another unit
            return _across(sheet, row) if row < len(head) else []
        if _years(name) < _FIRST_YEAR and not have_units:
            return []  # the maturities run down, under years or shocks
        if any(is_number(cell) for cell in cells[columns[0] : columns[-1] + 1]):
            points = partial(_along, sheet, index, columns, row)
            found.append(
                Quotes(sheet, "", points, "", label * (not have_units), titles, name, is_across=True)
            )
    return found


def curves_on(sheet: Sheet) -> list[Quotes]:
    if (eiopas := _eiopas(sheet)) is not None:
        return eiopas
    head = sheet.head.rows
    for index, row in enumerate(head):
        texts, numbers = _texts(row), _numbers_in(row)
        if found := _across(sheet, index):
            return found
        if len(numbers) > 1 and not any(len(_texts(above)) > 1 for above in head[:index]):  # no header
            named = [c for c, text in texts.items() if c not in numbers and _names_maturities(text)]
            if not named:
                points = partial(_down, sheet, sheet.rows_from(index), numbers[0], numbers[1], numbers[1] + 1)
                return [Quotes(sheet, "", points, titles=_titles(sheet, index))] * (len(texts) == 2)
        named = [column for column, text in texts.items() if _names_maturities(text)]
        if named and len(texts) > 1 and any(map(_numbers_in, head[index + 1 : index + 4])):
            return list(_under_header(sheet, index, named))
    return []
