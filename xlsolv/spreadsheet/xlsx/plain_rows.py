"""A large sheet's rows of plain constants, held by column, where each has one style and type.

Only rows written exactly as spreadsheet programs usually write them are taken. Every other row, and any
sheet with a comment, another encoding or rows without numbers, is left to the XML parser.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS, column_index
from xlsolv.spreadsheet.cells import Cell
from xlsolv.spreadsheet.xlsx.markup import text_xml
from xlsolv.spreadsheet.xlsx.values import Stored, Values

LARGE = 200_000
"""Bytes of XML. Less is parsed sooner than a pattern is made for it."""
_SAMPLES, _SAMPLE_LENGTH = 8, 10_000
_DECLARATION = re.compile(rb"<\?xml version=.1\.0. encoding=.UTF-8.[^>]*>", re.IGNORECASE)
_TEXT = r"[^<&\x00-\x08\x0b-\x1f]++"
_ATTRIBUTE = r' (?!xml)(?:(\w+):)?(\w+)="([\w:.-]*)"'
_CELL = re.compile(r'<c r="([A-Z]{1,2})\d+"(?: s="(\d{1,6})")?(?: t="([a-zA-Z]+)")?>', re.ASCII)


class Column(NamedTuple):
    place: int
    style: int
    kind: str
    texts: Sequence[str | None] = ()
    """For each row. Empty for a cell with the style alone, and None where there is no cell."""

    def cells(self) -> list[Stored | None]:
        _, style, kind, texts = self
        return [
            (style, kind, text) if text else None if text is None else (style, "n", None) for text in texts
        ]

    def pattern(self) -> str:
        """Of such a cell, if there is one, in the row whose number is the first group."""
        style = f' s="{self.style}"' if self.style else '(?: s="0")?'
        kind = '(?: t="n")?' if self.kind == "n" else f' t="{self.kind}"'
        is_inline = self.kind == "inlineStr"
        start, end = ('<is><t(?: xml:space="preserve")?>', "</t></is>") if is_inline else ("<v>", "</v>")
        content = f'(?:{kind}>{start}(?!<)|(?=/>))((?<=>){_TEXT}|)(?:(?<!"){end}</c>|(?<=")/>)'
        return rf'(?:<c r="{column_letters(self.place)}\1"{style}{content})?'


class PlainRows(NamedTuple):
    numbers: Sequence[int] = ()
    """Rising, from 0."""
    columns: Sequence[Column] = ()
    """From the left."""

    def by_row(self) -> Iterator[tuple[int, dict[int, Stored]]]:
        places = [column.place for column in self.columns]
        for row, *cells in zip(self.numbers, *map(Column.cells, self.columns), strict=True):
            yield row, {place: cell for place, cell in zip(places, cells, strict=True) if cell}

    def corners(self, counts: Callable[[str | None], bool]) -> Iterator[tuple[int, int]]:
        """Each column's first and last cell whose text counts."""
        for place, _, _, texts in self.columns:
            for order in (range(len(texts)), reversed(range(len(texts)))):
                if (found := next((index for index in order if counts(texts[index])), None)) is not None:
                    yield self.numbers[found], place

    def read(self, rows: range, places: range, values: Values) -> dict[int, list[Cell]]:
        part = slice(bisect_left(self.numbers, rows.start), bisect_left(self.numbers, rows.stop))
        numbers = self.numbers[part]
        held = {p: values.decode_all(s, k, texts[part]) for p, s, k, texts in self.columns if p in places}
        columns = (held.get(place) or [None] * len(numbers) for place in places)
        return dict(zip(numbers, map(list, zip(*columns, strict=True)), strict=False))

    def to_xml(self, prefix: str, content: Callable[[Stored], str]) -> Iterator[tuple[int, str]]:
        """Each row's cells. `content` gives all that follows a cell's address."""
        digits, pieces = [str(row + 1) for row in self.numbers], []
        for place, style, kind, texts in self.columns:
            start, blank = f'<{prefix}c r="{column_letters(place)}', content((style, "n", None))
            before, after = content((style, kind, "\0")).split("\0")
            if text_xml(whole := "".join(filter(None, texts))) != whole:
                texts = [text and text_xml(text) for text in texts]
            pieces.append(
                [
                    f'{start}{row}"{before}{text}{after}'
                    if text
                    else ""
                    if text is None
                    else f'{start}{row}"{blank}'
                    for row, text in zip(digits, texts, strict=True)
                ]
            )
        return zip(self.numbers, map("".join, zip(*pieces, strict=True)), strict=True)


def attributes_of(written: str, namespaces: dict[str | None, str]) -> dict[str, str]:
    """Named as the XML parser names them."""
    found = re.findall(_ATTRIBUTE, written)
    return {f"{{{namespaces[prefix]}}}{name}" if prefix else name: value for prefix, name, value in found}


def _usual_columns(text: str) -> list[Column]:
    """Each with its commonest style and type in a few samples."""
    samples = (text[at : at + _SAMPLE_LENGTH] for at in range(0, len(text), len(text) // _SAMPLES + 1))
    found = reversed(Counter(_CELL.findall("".join(samples))).most_common())
    usual = {letters: Column(column_index(letters), int(s or 0), t or "n") for (letters, s, t), _ in found}
    return sorted(usual.values()) or [Column(0, 0, "n")]


def take_plain_rows(data: bytes) -> tuple[bytes, PlainRows, Sequence[str]]:
    """The sheet's XML without them, the rows, and each one's attributes but for its number, as written."""
    head, opening, body = data.partition(b"<sheetData>")
    body, closing, tail = body.rpartition(b"</sheetData>")
    if len(body) < LARGE or not _DECLARATION.match(data):
        return data, PlainRows(), ()
    text = body.decode("utf-8")
    usual, attribute = _usual_columns(text), re.sub(r"\((?!\?)", "(?:", _ATTRIBUTE)
    row = rf'<row r="([1-9]\d{{0,6}})"((?:{attribute})*)>{"".join(map(Column.pattern, usual))}</row>'
    pieces, width = re.split(row, text, flags=re.ASCII), len(usual) + 3
    left, digits, attributes, *texts = (pieces[first::width] for first in range(width))
    numbers, others = [int(each) - 1 for each in digits], "".join(left)
    rest, numbered = (
        head + opening + others.encode("utf-8") + closing + tail,
        re.findall(r'<row r="(\d+)', others),
    )
    is_usual = (
        b"<!" not in rest and rest.count(b"<?") == 1 and ":row" not in others and "sheetData" not in others
    )
    is_ordered = all(map(int.__lt__, numbers, [*numbers[1:], SHEET_ROWS])) and others.count("<row") == len(
        numbered
    )
    if not (is_usual and is_ordered and {int(each) - 1 for each in numbered}.isdisjoint(numbers)):
        return data, PlainRows(), ()
    columns = [column._replace(texts=each) for column, each in zip(usual, texts, strict=True)]
    return rest, PlainRows(numbers, columns), attributes
