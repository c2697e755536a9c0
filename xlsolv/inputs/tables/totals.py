"""Rows among the records that aren't records: totals, repeated headers and notes."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.spelling import as_text, is_number, key, keys, words
from xlsolv.inputs.tables.layout import Layout
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

_HINTS = ("tota(?:l|ux)", "gesamt", "sum(?![a-z])", "summe(?!r)", "somme(?!r)")
_TOTALS = keys(
    "total totals totaux subtotal subtotals soustotal grandtotal totalgénéral summe summen gesamt insgesamt "
    "gesamtsumme gesamtergebnis zwischensumme average moyenne durchschnitt mittelwert"
)
_TOTALS_OR_NAMES = _TOTALS | keys("sum somme mean")
_NOTE = re.compile(r"^[#*]|[^\W\d]{3}.*[\s:]|\s[^\W\d]{3}")
"""Words under a table, as opposed to what is left of a record that was cut short."""
_COINCIDENCE = 3
"""After so few records, one may equal their sum by chance: 100, 200, 300."""
_FOOT, _MOST_EXAMINED = 5, 100_000


class _Sieve:
    def __init__(self, layout: Layout, rows: Ints, values: Mapping[str, Floats], faulty: Bools) -> None:
        self.layout, self.sheet, self.rows, self.faulty = layout, layout.header.sheet, rows, faulty
        self.numbers = [v for name, v in values.items() if layout.columns[name].label.kind == "number"]
        self.amounts = [v for name, v in values.items() if layout.columns[name].label.unit == "money"]
        self.kept = np.ones(rows.size, dtype=bool)
        self.left_out: dict[str, list[int]] = defaultdict(list)
        self.group_start = 0
        """The row after the latest subtotal."""

    def row(self, index: int) -> Sequence[Cell]:
        return self.sheet.row(int(self.rows[index]))

    def leave_out(self, index: int, what: str) -> None:
        self.kept[index] = False
        self.left_out[what].append(self.sheet.head.top + int(self.rows[index]) + 1)

    def is_sum(self, values: Floats, index: int, start: int = 0) -> bool:
        """Whether that row's value is the sum of the records from `start` to it, but for rounding."""
        total = np.sum(values[start:index], where=self.kept[start:index] & ~np.isnan(values[start:index]))
        return bool(total > 0 and abs(values[index] - total) <= max(1e-9 * total, min(0.5, 1e-4 * total)))

    def says_total(self, index: int, cells: list[Cell], is_common: bool) -> bool:
        """`is_common` when most rows have such a word, as the pensioners of a firm called Total do."""
        if key(cells[0]) in _TOTALS:
            return True
        texts = [cell for cell in (cells[:1] if is_common else cells) if isinstance(cell, str)]
        if not any(_TOTALS_OR_NAMES.intersection(words(text)) for text in texts):
            return False
        row, columns = self.row(index), self.layout.found.values()
        if self.faulty[index] and any(is_blank(_at(row, found.index)) for found in columns):
            return True
        given = [values for values in self.amounts if values[index] > 0]
        starts = {self.group_start, 0} if given else ()
        return any(all(self.is_sum(values, index, start) for values in given) for start in starts)

    def sift_labelled(self) -> None:
        hinted = np.isin(self.rows, self.sheet.mentioning(_HINTS, self.layout.first_row))
        is_common = bool(hinted.sum() > max(self.rows.size / 2, 2))
        suspects = self.faulty | (hinted & (not is_common))
        suspects[-_FOOT:] = True
        headings = [key(text) for text in self.layout.header.texts.values()]
        last_sound = self.rows.size if self.faulty.all() else int(np.flatnonzero(~self.faulty)[-1])
        for index in np.flatnonzero(suspects)[:_MOST_EXAMINED].tolist():
            cells = [cell for cell in self.row(index) if not is_blank(cell)]
            is_alone = index > last_sound and len(cells) == 1 and len(self.layout.found) > 1
            if not cells:
                self.kept[index] = False
            elif self.faulty[index] and list(map(key, cells)) == headings:
                self.leave_out(index, "the header again")
            elif self.says_total(index, cells, is_common):
                self.leave_out(index, "a total")
                self.group_start = index + 1
            elif not any(map(key, cells)) or (
                is_alone and not is_number(cells[0]) and _NOTE.search(as_text(cells[0])[:200])
            ):
                self.leave_out(index, "a note")

    def refuse_another_table(self) -> None:
        """The first row that can't be read may be its header, or the title over that."""
        for first in np.flatnonzero(self.faulty & self.kept)[:1].tolist():
            for index in range(first, min(first + 2, self.rows.size)):
                row = self.row(index)
                headers = {key(text) for text in self.layout.header.texts.values()} - {""}
                if len(headers.intersection(map(key, row))) > 1 and not any(map(is_number, row)):
                    raise InputError(
                        f"{self.sheet.head.place(int(self.rows[index]))} is a header, so another table "
                        "starts there. Give each table in a file of its own, or join them under one header."
                    )
                if sum(not is_blank(cell) for cell in row) > 1:
                    break

    def sift_last(self) -> None:
        """A total need not say that it is one."""
        records = np.flatnonzero(self.kept)
        last = int(records.max(initial=0))
        sums = [
            float(values[last]) for values in self.amounts if records.size > 2 and self.is_sum(values, last)
        ]
        if not sums:
            return
        row, *above = (self.row(index) for index in records[:-4:-1].tolist())
        first = next((column for column, cell in enumerate(above[0]) if not is_blank(cell)), 0)
        lacks_a_name = is_blank(_at(row, first)) and not any(is_blank(_at(other, first)) for other in above)
        only_sums = all(np.isnan(values[last]) or self.is_sum(values, last) for values in self.numbers)
        if lacks_a_name or (self.faulty[last] and only_sums):
            self.leave_out(last, "a total")
            return
        finding = (
            f"{self.sheet.head.place(int(self.rows[last]))}: {shown(sums[0])} is the sum of the rows above"
        )
        if records.size - 1 > _COINCIDENCE:
            raise InputError(
                f"{finding}, so this looks like a total. Delete the row; if it is a record, move it up."
            )
        warn(f"{finding}. It was valued as a record; delete it if it is a total.")


def _at(row: Sequence[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else None


def records_among(layout: Layout, rows: Ints, values: Mapping[str, Floats], faulty: Bools) -> Bools:
    """Which of the rows are records. Says what it leaves out, but for empty rows."""
    sieve = _Sieve(layout, rows, values, faulty)
    sieve.sift_labelled()
    sieve.refuse_another_table()
    sieve.sift_last()
    for what, numbers in sieve.left_out.items():
        more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
        listed = f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"
        warn(f"{sieve.sheet.name} {listed}: left out as {what}.")
    return sieve.kept
