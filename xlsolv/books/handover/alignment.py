"""Which sheet, row and column of a workbook is which of its template's, once users have inserted and renamed.

It goes by what the cells say, not by the defined names, since those may have been pointed elsewhere.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import pairwise

from xlsolv.books.cells import record
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, SHEET_ROWS
from xlsolv.spreadsheet.view.sheet_view import SheetView


@dataclass(frozen=True)
class Axis:
    """Where the template's rows, or its columns, now are. Those past `places` keep their distance."""

    places: Sequence[int | None] = ()
    """None for one that was deleted. The last is not."""
    _origins: dict[int, int] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        self._origins.update({at: own for own, at in enumerate(self.places) if at is not None})

    @property
    def _end(self) -> int:
        return (self.places[-1] or 0) + 1 if self.places else 0

    @property
    def is_unmoved(self) -> bool:
        return all(own == at for own, at in enumerate(self.places))

    def place(self, own: int) -> int | None:
        return self.places[own] if own < len(self.places) else own - len(self.places) + self._end

    def nearest(self, own: int) -> int:
        while (at := self.place(own)) is None:
            own += 1
        return at

    def span(self, first: int, count: int, limit: int) -> tuple[int, int]:
        """Where a stretch starts, and its length. All of the sheet's stay all."""
        if count == limit:
            return first, count
        start, end = (min(self.nearest(own), limit - 1) for own in (first, first + count - 1))
        return start, end - start + 1

    def origin(self, at: int) -> int | None:
        """None for one that was inserted."""
        return self._origins.get(at) if at < self._end else at - self._end + len(self.places)

    def inserted(self) -> list[int]:
        return [at for at in range(self._end) if at not in self._origins]

    def deleted(self) -> list[int]:
        return [own for own, at in enumerate(self.places) if at is None]


def _through(pairs: Sequence[tuple[int, int]]) -> Axis:
    """Between two rows that are known, the others follow the first of them."""
    places: list[int | None] = []
    for (own, at), (next_own, next_at) in pairwise([(-1, -1), *pairs]):
        shift = at - own if own >= 0 else next_at - next_own
        places += [row + shift if at < row + shift < next_at else None for row in range(own + 1, next_own)]
        places.append(next_at)
    return Axis(places)


@dataclass(frozen=True)
class Aligned:
    own: SheetView
    """As the template has it."""
    found: SheetView
    rows: Axis = field(default_factory=Axis)
    columns: Axis = field(default_factory=Axis)

    def moved(self, area: Area) -> Area:
        top, height = self.rows.span(area.top, area.height, SHEET_ROWS)
        left, width = self.columns.span(area.left, area.width, SHEET_COLUMNS)
        return Area(self.found.name, top, left, height, width)

    def cell(self, row: int, column: int) -> Area:
        return Area(self.found.name, row, column)


def _constants(view: SheetView, end: int | None = None) -> dict[int, dict[int, str]]:
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    for row, column in view.filled():
        if end is not None and row >= end:
            break
        if (row, column) not in view.formulas and (text := record.spelt(view.value(row, column))):
            rows[row][column] = text
    return rows


def _matched_rows(
    own: Mapping[int, dict[int, str]], found: Mapping[int, dict[int, str]]
) -> list[tuple[int, int]]:
    old, new = list(own), list(found)
    known = {next(iter(cells.values())) for cells in own.values()}
    own_keys, keys = [
        [next((text for text in cells.values() if text in known), "") for cells in rows.values()]
        for rows in (own, found)
    ]
    blocks = SequenceMatcher(None, own_keys, keys, autojunk=False).get_matching_blocks()
    return [(old[a + step], new[b + step]) for a, b, size in blocks for step in range(size)]


def by_content(own: SheetView, found: SheetView) -> Aligned:
    old, new = _constants(own), _constants(found)
    rows = _matched_rows(old, new)
    votes: dict[int, Counter[int]] = defaultdict(Counter)
    for own_row, row in rows:
        places = {text: column for column, text in reversed(new[row].items())}
        counts = Counter(old[own_row].values())
        for column, text in old[own_row].items():
            if counts[text] == 1 and text in places:
                votes[column][places[text]] += 1
    columns: list[tuple[int, int]] = []
    for column in sorted(votes):
        at = votes[column].most_common(1)[0][0]
        if not columns or at > columns[-1][1]:
            columns.append((column, at))
    return Aligned(own, found, _through(rows), _through(columns))


def by_corner(own: SheetView, found: SheetView, own_table: Area, table: Area) -> Aligned:
    """A table's sheet, whose cells from its corner on are the user's."""
    rows = _matched_rows(_constants(own, own_table.top), _constants(found, table.top))
    columns = _through([(own_table.left, table.left)])
    return replace(Aligned(own, found), rows=_through([*rows, (own_table.top, table.top)]), columns=columns)
