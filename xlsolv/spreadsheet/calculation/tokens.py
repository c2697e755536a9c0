"""A formula's text as tokens, and its references as rectangles."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from xlsolv.spreadsheet.addresses import Area, column_letters

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
MAX_TEXT = 32_767
"""Characters in a cell."""

_COLUMN = r"\$?(?:[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D]|[A-Z]{1,2})"
_ROW = r"\$?[1-9][0-9]{0,6}"
_WORD = r"(?:[^\W\d]|\\)[\w.\\?]*"
_TOKEN = re.compile(
    rf"""
      (?P<space>\s+)
    | (?P<text>"(?:[^"]|"")*")
    | (?P<prefix>(?:'(?:[^']|'')*'|\[[^\[\]]+\][\w.:]*|(?!{_COLUMN}{_ROW}:)[\w.]+:[\w.]+|[\w.]+)!)?
      (?: (?P<error>\#(?:N/A|DIV/0!|GETTING_DATA|[A-Z]+[!?]))
        | (?P<function>{_WORD})\(
        | (?P<cells>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[!])
        | (?P<table>(?:{_WORD})?\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\])
        | (?P<name>{_WORD}) )
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?[0-9]+)?)
    | (?P<symbol><>|<=|>=|.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)([0-9]+))?")


class Token(NamedTuple):
    kind: str
    """space, text, error, function, cells, table, name, number or symbol."""
    text: str
    prefix: str = ""
    """The sheet or workbook before it, as written, with its exclamation mark."""

    @property
    def owner(self) -> str:
        """The prefix without its quotes and mark."""
        owner = self.prefix[:-1]
        return owner[1:-1].replace("''", "'") if owner.startswith("'") else owner

    def __str__(self) -> str:
        return self.prefix + self.text + "(" * (self.kind == "function")


@lru_cache(maxsize=4096)
def tokenize(text: str) -> tuple[Token, ...]:
    """Tokens that join up to the text again, whatever it is. A function's takes in its opening bracket."""
    return tuple(
        Token(kind, match[kind], match["prefix"] or "")
        for match in _TOKEN.finditer(text)
        if (kind := match.lastgroup)
    )


@lru_cache(maxsize=SHEET_COLUMNS)
def column_index(letters: str) -> int:
    """0 for A, 26 for AA."""
    if not re.fullmatch(_COLUMN, letters, re.IGNORECASE):
        raise ValueError(f"{letters[:20]} is no column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def area_of(address: str, sheet: str) -> Area:
    """The area at B2, $B$2:$C$5, B:C or 2:5. Anything else is a ValueError."""
    rows: list[int] = []
    columns: list[int] = []
    for corner in address.upper().split(":"):
        match = _CORNER.fullmatch(corner)
        if not match or not corner:
            raise ValueError(f"{address[:20]} is no address")
        columns += [column_index(match[2])] if match[2] else [0, SHEET_COLUMNS - 1]
        rows += [int(match[4]) - 1] if match[4] else [0, SHEET_ROWS - 1]
    top, left = min(rows), min(columns)
    if top < 0 or max(rows) >= SHEET_ROWS:
        raise ValueError(f"{address[:20]} is off the sheet")
    return Area(sheet, top, left, max(rows) - top + 1, max(columns) - left + 1)


def named_area(text: str) -> Area | None:
    """The area of a defined name's text, if that is one rectangle on one sheet of this workbook."""
    tokens = [token for token in tokenize(text.removeprefix("=")) if token.kind != "space"]
    if len(tokens) != 1 or tokens[0].kind != "cells" or not tokens[0].prefix:
        return None
    try:
        return area_of(tokens[0].text, tokens[0].owner)
    except ValueError:
        return None


def overlap(first: Area, second: Area) -> Area | None:
    """The cells that two areas of one sheet share."""
    top, left = max(first.top, second.top), max(first.left, second.left)
    height = min(first.top + first.height, second.top + second.height) - top
    width = min(first.left + first.width, second.left + second.width) - left
    return Area(first.sheet, top, left, height, width) if height > 0 and width > 0 else None


def around(areas: Sequence[Area]) -> Area:
    """The smallest rectangle that holds these areas of one sheet."""
    top, left = min(area.top for area in areas), min(area.left for area in areas)
    bottom, right = max(a.top + a.height for a in areas), max(a.left + a.width for a in areas)
    return Area(areas[0].sheet, top, left, bottom - top, right - left)


def copied(text: str, down: int, across: int) -> str:
    """The formula as it reads once copied that far."""

    def move(corner: str) -> str:
        match = _CORNER.fullmatch(corner)
        assert match
        column_anchor, letters, row_anchor, digits = match.groups("")
        if letters and not column_anchor:
            letters = column_letters((column_index(letters) + across) % SHEET_COLUMNS)
        if digits and not row_anchor:
            digits = str((int(digits) - 1 + down) % SHEET_ROWS + 1)
        return column_anchor + letters + row_anchor + digits

    return "".join(
        token.prefix + ":".join(map(move, token.text.upper().split(":")))
        if token.kind == "cells"
        else str(token)
        for token in tokenize(text)
    )
