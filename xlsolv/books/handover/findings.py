"""The ways in which a workbook's pages differ from their template's, in words that outlast a save."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from xlsolv.books.cells import record
from xlsolv.books.cells.seal import lasting
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import around
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

RELATIVE, _ABSOLUTE = 1e-9, 1e-12
"""Processors round exp and log differently, and spreadsheets save 15 digits."""
_QUOTED, _LISTED_A_SHEET = 160, 100


def same(one: Cell, other: Cell, relative: float = RELATIVE, absolute: float = _ABSOLUTE) -> bool:
    if type(one) in (float, int) and type(other) in (float, int):
        return math.isclose(one, other, rel_tol=relative, abs_tol=absolute)  # type: ignore[arg-type]
    return one == other or (is_blank(one) and is_blank(other))


def mark(parts: Iterable[object]) -> str:
    """Stands for what is too long to quote."""
    return f"fingerprint {record.fingerprint_of_rows([[str(part)] for part in parts])[:16]}"


def quoted(cell: Cell) -> str:
    if not isinstance(cell, str):
        return lasting(cell) if isinstance(cell, float) else shown(cell)
    text = " ".join("".join(c if c.isprintable() else " " for c in cell).split()) or " "
    return f'"{text}"' if len(text) <= _QUOTED else f'"{text[:_QUOTED]}..." ({mark([text])})'


@dataclass(frozen=True)
class Finding:
    area: Area
    what: str
    misleads: bool = False
    """It hides a figure or shows a false one, so no workbook may have it. Any other is the user's right."""

    def __str__(self) -> str:
        return f"{self.area}: {self.what}."


def _joined(findings: Iterable[Finding], across: bool) -> Iterator[Finding]:
    def key(finding: Finding) -> tuple[object, ...]:
        a = finding.area
        along = (a.top, a.height, a.left) if across else (a.left, a.width, a.top)
        return finding.what, finding.misleads, a.sheet, *along

    last: Finding | None = None
    for finding in sorted(findings, key=key):
        if last and key(last)[:-1] == key(finding)[:-1]:
            old, new = last.area, finding.area
            if new.left == old.left + old.width if across else new.top == old.top + old.height:
                last = replace(last, area=around([old, new]))
                continue
        if last:
            yield last
        last = finding
    if last:
        yield last


def gathered(findings: Iterable[Finding]) -> list[Finding]:
    """Like findings in neighbouring cells as one, and all past a sheet's first hundred as one."""
    joined = _joined(_joined(set(findings), across=True), across=False)
    ordered = sorted(joined, key=lambda f: (not f.misleads, f.area.sheet, f.area.top, f.area.left, f.what))
    kept: list[Finding] = []
    for (misleads, _), group in groupby(ordered, lambda f: (f.misleads, f.area.sheet)):
        listed = list(group)
        kept += listed[:_LISTED_A_SHEET]
        if rest := listed[_LISTED_A_SHEET:]:
            what = f"{len(rest):,} more changes to the template ({mark(rest)})"
            kept.append(Finding(around([finding.area for finding in rest]), what, misleads))
    return kept
