"""A delimited text file as arrays of offsets, so that a million rows cost no million Python objects."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_FILE_BYTES, MAX_ROWS
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.files.digits import WIDEST, Bytes, kinds_of, plain_numbers
from xlsolv.inputs.files.limits import MAX_COLUMNS, MAX_FIELDS, check_bytes, check_shape
from xlsolv.inputs.files.sheets import HEAD_ROWS, Cells, Sheet, coded
from xlsolv.spreadsheet.cells import Cell, is_blank

Offsets = NDArray[np.int32]
_NEWLINE, _QUOTE, _SPACE = b'\n" '
_BLOCK = 1 << 18  # bytes at a time, and
_BATCH = 1 << 16  # fields at a time, so that the work stays in the processor's cache


def _unquoted(field: bytes) -> str:
    text = field.decode("utf-8")
    return text[1:-1].replace('""', '"') if text.startswith('"') else text


class FieldCells(Cells):
    def __init__(self, data: bytes, before: Offsets, ends: Offsets) -> None:
        """Each field lies between the two offsets."""
        self._data, self._before, self._ends, self.size = data, before, ends, ends.size

    def at(self, index: int) -> Cell:
        return _unquoted(self._data[self._before[index] + 1 : self._ends[index]])

    def take(self, indices: Ints) -> Cells:
        return FieldCells(self._data, self._before[indices], self._ends[indices])

    def all(self) -> list[Cell]:
        spans = zip((self._before + 1).tolist(), self._ends.tolist(), strict=True)
        return [_unquoted(self._data[start:end]) for start, end in spans]

    def _letters(self, starts: Ints, lengths: Bytes) -> Bytes:
        data = np.frombuffer(self._data, dtype=np.uint8)
        letters = np.empty((min(int(lengths.max(initial=1)), WIDEST), starts.size), dtype=np.uint8)
        for position, row in enumerate(letters):
            np.take(data[position:], starts, out=row, mode="clip")
            row *= lengths > position
        return letters

    def _batches(self, trimmed: bool) -> Iterator[tuple[Bytes, Bytes]]:
        """Letters and lengths, the latter capped. Trimming takes off quotes, or one space in front."""
        for first in range(0, self.size, _BATCH):
            starts = self._before[first : first + _BATCH] + np.int64(1)
            lengths = (self._ends[first : first + _BATCH] - starts).clip(max=255).astype(np.uint8)
            letters = self._letters(starts, lengths)
            if trimmed and (wrapped := (quoted := letters[0] == _QUOTE) | (letters[0] == _SPACE)).any():
                lengths = lengths - wrapped - quoted
                letters = self._letters(starts + wrapped, lengths)
            yield letters, lengths

    def distinct(self) -> tuple[list[Cell], Ints]:
        width = int((self._ends - self._before).max(initial=0)) - 1
        if 0 < width <= WIDEST:
            parts = [np.pad(part, ((0, width - len(part)), (0, 0))) for part, _ in self._batches(False)]
            if (kinds := kinds_of(np.hstack(parts))) is not None:
                return self.take(kinds[0]).all(), kinds[1]
        return coded(self.all())

    def plain_numbers(self) -> Floats:
        readings, firsts = np.empty((1, self.size)), range(0, self.size, _BATCH)
        for first, batch in zip(firsts, self._batches(True), strict=True):
            numbers = plain_numbers(*batch)
            if numbers.ndim > len(readings):
                earlier, readings = readings[:, :first], np.empty((2, self.size))
                readings[:, :first] = earlier
            readings[:, first : first + _BATCH] = numbers
        return readings


def _field_ends(data: bytes, separator: int, name: str) -> tuple[Offsets, Ints] | None:
    """Where each field ends, after a first -1, and the number of fields before each row's end.

    None unless every quote opens a field, closes one or is doubled in one.
    """
    letters, has_quotes = np.frombuffer(data, dtype=np.uint8), b'"' in data
    beside_quote = np.zeros(256, dtype=bool)
    beside_quote[[separator, _NEWLINE, _QUOTE]] = True
    ends, counts = [np.array([-1], dtype=np.int32)], [np.array([0])]
    fields = rows = open_quotes = 0
    for first in range(0, letters.size, _BLOCK):
        block = letters[first : first + _BLOCK]
        marks = (block == separator) | (block == _NEWLINE)
        places = np.flatnonzero(marks | (block == _QUOTE) if has_quotes else marks)
        if has_quotes:
            is_quote = block[places] == _QUOTE
            quotes = places[is_quote] + first
            opening, closing = quotes[open_quotes::2], quotes[1 - open_quotes :: 2]
            if not (beside_quote[letters[opening - 1]].all() and beside_quote[letters[closing + 1]].all()):
                return None
            inside = np.logical_xor.accumulate(is_quote) ^ bool(open_quotes)
            places, open_quotes = places[~(inside | is_quote)], (open_quotes + quotes.size) % 2
        counts.append(np.flatnonzero(block.take(places) == _NEWLINE) + (fields + 1))
        ends.append(places.astype(np.int32) + np.int32(first))
        fields, rows = fields + places.size, rows + counts[-1].size
        if rows > MAX_ROWS or fields > MAX_FIELDS:
            raise InputError(
                f"{name} is past the limit of {MAX_ROWS:,} rows or {MAX_FIELDS:,} fields. "
                "Export fewer columns, or group like rows with a count."
            )
    return None if open_quotes else (np.concatenate(ends), np.concatenate(counts))


def _requoted(data: bytes, separator: str, name: str) -> bytes:
    """The same fields with regular quotes, from text such as `a, "b"` or `5" pipe`."""
    text = re.sub(rf'(?<=") +(?=[{re.escape(separator)}\n])', "", data.decode("utf-8"))
    regular = io.StringIO()
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    writer, done = csv.writer(regular, delimiter=separator, lineterminator="\n"), 0
    try:
        for row in lines:
            writer.writerow(row)
            done += 1
    except csv.Error:
        raise InputError(
            f"{name} row {done + 1}: a quotation mark opens a field, but none closes it at the field's end. "
            "Correct the row, or export the file again."
        ) from None
    return regular.getvalue().encode("utf-8")


class TextSheet(Sheet):
    def __init__(self, data: bytes, separator: str, name: str, remark: str = "") -> None:
        data = data if data.endswith(b"\n") else data + b"\n"
        check_bytes(name, len(data), MAX_FILE_BYTES, " in Unicode")
        found = _field_ends(data, ord(separator), name)
        if found is None:
            data = _requoted(data, separator, name)
            found = _field_ends(data, ord(separator), name)
        assert found is not None
        self.separator, self.remark, self._data = separator, remark, data
        self._bounds, self._firsts = found
        """Field k lies between bounds k and k + 1, and row r begins with field `_firsts[r]`."""
        self._widths, self._line_ends = np.diff(self._firsts).astype(np.int32), self._bounds[self._firsts]
        if self._widths.max() > MAX_COLUMNS:
            check_shape(name, 1, int(self._widths.max()))
        self.head = self._grid(min(HEAD_ROWS, self._widths.size), name)

    def _grid(self, height: int, name: str) -> Grid:
        width = int(self._widths[:height].max())
        check_shape(name, height, width)
        rows = map(self.row, range(height))
        return Grid([[*row, *[None] * (width - len(row))] for row in rows], name, separator=self.separator)

    def grid(self) -> Grid:
        return self._grid(self._widths.size, self.name)

    def row(self, index: int) -> Sequence[Cell]:
        bounds = self._bounds[self._firsts[index] : self._firsts[index + 1] + 1].tolist()
        return [_unquoted(self._data[start + 1 : end]) for start, end in pairwise(bounds)]

    def rows_from(self, top: int) -> Ints:
        return top + np.flatnonzero((np.diff(self._line_ends) > self._widths)[top:])

    def column(self, index: int, rows: Ints) -> Cells:
        widths = self._widths[rows[0] : rows[-1] + 1] if rows.size else self._widths[:0]
        if (
            widths.size == rows.size > 0
            and index < widths.min() == widths.max()
            and (rows[1:] > rows[:-1]).all()
        ):
            bounds = self._bounds[self._firsts[rows[0]] + index : self._firsts[rows[-1] + 1] + 1]
            step = int(widths[0])  # evenly spaced, so nothing need be copied
            return FieldCells(self._data, bounds[::step][: rows.size], bounds[1::step][: rows.size])
        present = index < self._widths[rows]
        fields = np.where(present, self._firsts[rows] + index, self._firsts[rows + 1] - 1)
        ends = self._bounds[fields + 1]
        return FieldCells(self._data, np.where(present, self._bounds[fields], ends - 1), ends)

    def mentioning(self, patterns: Sequence[str], top: int) -> Ints:
        first = int(self._line_ends[min(top, self._widths.size)]) + 1

        @cache
        def occurs(letter: str) -> bool:  # one byte is found twenty times as fast as a word
            return any(self._data.find(case.encode(), first) >= 0 for case in (letter, letter.upper()))

        possible = [re.compile(pattern.encode()) for pattern in patterns if all(map(occurs, pattern[:3]))]
        text = self._data.lower() if possible else b""
        hits = [hit.start() for pattern in possible for hit in pattern.finditer(text, first)]
        return np.unique(np.searchsorted(self._line_ends, np.array(hits, dtype=np.int32)) - 1)

    def misshapen(self, rows: Ints, width: int) -> Bools:
        widths = self._widths[rows]
        bad = widths < width
        for index in range(width, int(widths.max(initial=0))):
            longer = np.flatnonzero((widths > index) & ~bad)
            contents, codes = self.column(index, rows[longer]).distinct()
            bad[longer] = ~np.array(list(map(is_blank, contents)), dtype=bool)[codes]
        return bad
