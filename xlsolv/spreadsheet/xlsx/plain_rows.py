"""A large sheet's rows of plain constants, held by column, so that each distinct cell is worked on once.

Only rows written exactly as spreadsheet programs usually write them are taken. Every other row, and any
sheet with a comment, another encoding or rows without numbers, is left to the XML parser.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS, column_index
from xlsolv.spreadsheet.cells import Cell, Rows
from xlsolv.spreadsheet.xlsx.values import Stored

LARGE = 200_000
"""Bytes of XML. Less is parsed sooner than a pattern is made for it."""
_SAMPLES, _SAMPLE_LENGTH = 8, 10_000
_DECLARATION = re.compile(rb"<\?xml version=.1\.0. encoding=.UTF-8.[^>]*>", re.IGNORECASE)
_TEXT = r"([^<&\x00-\x08\x0b-\x1f]++)"
_ATTRIBUTE = r' (?!xml)(?:(\w+):)?(\w+)="([\w:.-]*)"'
_CONTENT = (
    r'(?: s="(\d{1,6})")?(?: t="([a-zA-Z]+)")?'
    rf'(?:><v>{_TEXT}</v></c>|(?<="inlineStr")><is><t(?: xml:space="preserve")?>{_TEXT}</t></is></c>|/>)'
)
"""All that follows a cell's address."""


class PlainRows(NamedTuple):
    numbers: Sequence[int] = ()
    """Rising, from 0."""
    columns: Sequence[tuple[int, Sequence[Stored | None]]] = ()
    """From the left, each with an element for each row."""

    def by_row(self) -> Iterator[tuple[int, dict[int, Stored]]]:
        places = [place for place, _ in self.columns]
        for row, *cells in zip(self.numbers, *(cells for _, cells in self.columns), strict=True):
            yield row, {place: cell for place, cell in zip(places, cells, strict=True) if cell}

    def corners(self, is_filled: Callable[[Stored], bool]) -> Iterator[tuple[int, int]]:
        """The first and the last such cell of each column."""
        for place, cells in self.columns:
            for order in (range(len(cells)), reversed(range(len(cells)))):
                found = next((i for i in order if (cell := cells[i]) and is_filled(cell)), None)
                if found is not None:
                    yield self.numbers[found], place

    def read(self, rows: range, columns: range, decode: Callable[[Stored], Cell]) -> dict[int, list[Cell]]:
        part = slice(bisect_left(self.numbers, rows.start), bisect_left(self.numbers, rows.stop))
        numbers, held = self.numbers[part], dict(self.columns)
        values: Rows = []
        for place in columns:
            cells = held[place][part] if place in held else [None] * len(numbers)
            known = {cell: cell and decode(cell) for cell in set(cells)}
            values.append(list(map(known.__getitem__, cells)))
        return dict(zip(numbers, map(list, zip(*values, strict=True)), strict=False))

    def to_xml(self, prefix: str, content: Callable[[Stored], str]) -> Iterator[tuple[int, str]]:
        """Each row's cells."""
        digits, pieces = [str(row + 1) for row in self.numbers], []
        for place, cells in self.columns:
            start = f'<{prefix}c r="{column_letters(place)}'
            known = {cell: cell and content(cell) for cell in set(cells)}
            ends = zip(digits, map(known.__getitem__, cells), strict=True)
            pieces.append([f'{start}{row}"{end}' if end else "" for row, end in ends])
        return zip(self.numbers, map("".join, zip(*pieces, strict=True)), strict=True)


def attributes_of(written: str, namespaces: dict[str | None, str]) -> dict[str, str]:
    """Named as the XML parser names them."""
    found = re.findall(_ATTRIBUTE, written)
    return {f"{{{namespaces[prefix]}}}{name}" if prefix else name: value for prefix, name, value in found}


def _uncaptured(pattern: str) -> str:
    return re.sub(r"\((?!\?)", "(?:", pattern)


def _stored(contents: Sequence[str | None]) -> list[Stored | None]:
    distinct = list(set(contents) - {None})
    parsed = re.findall(_CONTENT, "".join(filter(None, distinct)), re.ASCII)
    cells = [(int(style or 0), kind or "n", value or text or None) for style, kind, value, text in parsed]
    return list(map(dict(zip(distinct, cells, strict=True)).get, contents))


def take_plain_rows(data: bytes) -> tuple[bytes, PlainRows, Sequence[str]]:
    """The sheet's XML without them, the rows, and each one's attributes but for its number, as written."""
    head, opening, body = data.partition(b"<sheetData>")
    body, closing, tail = body.partition(b"</sheetData>")
    is_usual = closing and _DECLARATION.match(data) and b"<!" not in data and data.count(b"<?") == 1
    if len(body) < LARGE or not is_usual or body.count(b"<row") != body.count(b'<row r="') or b":row" in body:
        return data, PlainRows(), ()
    text = body.decode("utf-8")
    samples = (text[at : at + _SAMPLE_LENGTH] for at in range(0, len(text), len(text) // _SAMPLES + 1))
    letters = sorted(set(re.findall(r'<c r="([A-Z]{1,2})\d', "".join(samples))) or {"A"}, key=column_index)
    cells = "".join(rf'(?:<c r="{each}\1"({_uncaptured(_CONTENT)}))?' for each in letters)
    row = rf'<row r="([1-9]\d{{0,6}})"((?:{_uncaptured(_ATTRIBUTE)})*)>{cells}</row>'
    pieces, width = re.split(row, text, flags=re.ASCII), len(letters) + 3
    left, digits, attributes, *contents = (pieces[first::width] for first in range(width))
    numbers, rest = [int(each) - 1 for each in digits], "".join(left)
    is_ordered = all(one < other for one, other in pairwise([*numbers, SHEET_ROWS]))
    if not is_ordered or not {each.lstrip("0") for each in re.findall(r'<row r="(\d+)', rest)}.isdisjoint(
        digits
    ):
        return data, PlainRows(), ()
    columns = [(column_index(each), _stored(found)) for each, found in zip(letters, contents, strict=True)]
    return head + opening + rest.encode("utf-8") + closing + tail, PlainRows(numbers, columns), attributes
