"""A quick way through a worksheet's rows of plain constants, which are nearly all of a large table.

Only rows written exactly as spreadsheet programs usually write them are taken. Every other row, and any
sheet with a comment, another encoding or rows without numbers, is left to the XML parser.
"""

import re
from functools import cache
from typing import NamedTuple

from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS
from xlsolv.spreadsheet.xlsx.values import Stored

_DECLARATION = re.compile(rb"<\?xml version=.1\.0. encoding=.UTF-8.[^>]*>", re.IGNORECASE)
_TEXT = r"([^<&\x00-\x08\x0b-\x1f]+)"
_ATTRIBUTE = r' (?!xml)(?:(\w+):)?(\w+)="([\w:.-]*)"'
_ROW = re.compile(rf'<row r="([1-9]\d{{0,6}})"((?:{_ATTRIBUTE})*)>', re.ASCII)
_CELL = re.compile(
    r'<c r="([A-Z]{1,3})(\d+)"(?: s="(\d{1,6})")?(?: t="([a-zA-Z]+)")?'
    rf'(?:><v>{_TEXT}</v></c>|(?<="inlineStr")><is><t(?: xml:space="preserve")?>{_TEXT}</t></is></c>|/>)|.',
    re.ASCII | re.DOTALL,
)
"""Its last choice matches whatever isn't a plain cell, so that nothing is passed over."""


class PlainRows(NamedTuple):
    rest: bytes
    """The sheet's XML without them."""
    cells: dict[int, dict[int, Stored]]
    attributes: dict[int, str]
    """Of each row but for its number, as written."""


@cache
def _columns() -> dict[str, int]:
    return {column_letters(column): column for column in range(26 * 27)}  # A to ZZ


def attributes_of(written: str, namespaces: dict[str | None, str]) -> dict[str, str]:
    """Named as the XML parser names them."""
    found = re.findall(_ATTRIBUTE, written)
    return {f"{{{namespaces[prefix]}}}{name}" if prefix else name: value for prefix, name, value in found}


def take_plain_rows(data: bytes) -> PlainRows:
    head, opening, body = data.partition(b"<sheetData>")
    body, closing, tail = body.partition(b"</sheetData>")
    is_usual = closing and _DECLARATION.match(data) and b"<!" not in data and data.count(b"<?") == 1
    if not is_usual or body.count(b"<row") != body.count(b'<row r="') or b":row" in body:
        return PlainRows(data, {}, {})
    rows: dict[int, dict[int, Stored]] = {}
    attributes, left, columns = {}, [], _columns()
    *pieces, last = body.decode("utf-8").split("</row>")
    for piece in pieces:
        if start := _ROW.match(piece):
            number, found = start[1], _CELL.findall(piece, start.end())
            cells = {
                columns[letters]: (int(style) if style else 0, kind or "n", value or text or None)
                for letters, digits, style, kind, value, text in found
                if digits == number and letters in columns
            }
            if len(cells) == len(found) and (row := int(number) - 1) < SHEET_ROWS and row not in rows:
                rows[row] = cells
                if start[2]:
                    attributes[row] = start[2]
                continue
        left.append(piece)
    rest = "</row>".join([*left, last]).encode("utf-8")
    return PlainRows(head + opening + rest + closing + tail, rows, attributes)
