"""Finding a table's header row, and the columns in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from xlsolv.core.errors import InputError, suggestion
from xlsolv.inputs.columns import Column
from xlsolv.inputs.files import Sheet
from xlsolv.inputs.labels import Label
from xlsolv.inputs.spelling import as_text, is_number, key, unit_divisor, words
from xlsolv.inputs.tables.column_map import Choice, Codes, codes_for, split_legend
from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.cells import is_blank, shown

SUPERSEDED = " (original)"
"""Ends the header of a column that an import has converted or set aside, and keeps only for the record."""
_BRACKETED = re.compile(r"(.+?)\s*[(\[](.*)[)\]]\s*", re.DOTALL)


@dataclass(frozen=True)
class Found:
    index: int
    header: str
    divisor: float = 1.0
    is_mapped: bool = False
    doubt: str = ""
    """A unit that isn't known."""
    codes: Codes = field(default_factory=dict)


def unit_kind(label: Label) -> str:
    return "share" if label.percent else label.unit


@lru_cache(maxsize=256)
def _aliases(column: Column) -> dict[str, float]:
    return {key(name): float(by) for name, by in {**column.aliases, column.label.name: 1}.items()}


def _match(column: Column, index: int, header: str) -> Found | None:
    """The header is a name of the column, perhaps followed by a unit."""
    aliases, parts = _aliases(column), words(header)
    if "".join(parts) in aliases:
        return Found(index, header, aliases["".join(parts)])
    for split in reversed(range(1, min(len(parts), 8))):
        if (by := aliases.get("".join(parts[:split]))) is not None:
            kind = unit_kind(column.label)
            if (unit := unit_divisor(" ".join(parts[split:]), kind)) is not None:
                return Found(index, header, unit * by if kind == "money" and unit != by else unit)
    bracketed = _BRACKETED.fullmatch(header[:200])
    if bracketed and key(bracketed[1]) in aliases and not header.endswith(SUPERSEDED):
        if column.label.options and (codes := codes_for(column, split_legend(header)[1])):
            return Found(index, header, codes=codes)
        is_scaled = column.label.kind == "number" and column.label.unit != "date"
        return Found(index, header, doubt=bracketed[2] if is_scaled else "")
    return None


def _matches(column: Column, headers: Mapping[int, str], choice: Choice | None) -> list[Found]:
    if choice is None:
        found = [hit for index, header in headers.items() if (hit := _match(column, index, header))]
        exact = [hit for hit in found if key(hit.header) == key(column.label.name)]
        return exact or [hit for hit in found if not hit.doubt] or found
    same = [index for index, header in headers.items() if header == choice.header]
    alike = [i for i, h in headers.items() if choice.header and key(split_legend(h)[0]) == key(choice.header)]
    chosen = []
    for index in same or alike:
        usual = _match(column, index, headers[index])
        if usual is None and (bracketed := _BRACKETED.fullmatch(headers[index][:200])):
            usual = Found(index, "", unit_divisor(bracketed[2], unit_kind(column.label)) or 1.0)
        usual = usual or Found(index, "")
        divisor, codes = choice.divisor or usual.divisor, choice.codes or usual.codes
        chosen.append(Found(index, headers[index], divisor, True, codes=codes))
    return chosen


@dataclass(frozen=True, eq=False)
class Header:
    sheet: Sheet
    row: int
    texts: Mapping[int, str]
    """The row's cells that aren't empty, by column."""
    matches: Mapping[str, Sequence[Found]]
    """For each of our columns that has any."""

    @classmethod
    def at(cls, sheet: Sheet, row: int, columns: Sequence[Column], choices: Mapping[str, Choice]) -> "Header":
        cells = enumerate(sheet.head.rows[row])
        texts = {index: as_text(cell).strip() for index, cell in cells if not is_blank(cell)}
        taken = {key(choice.header) for choice in choices.values() if choice.header}
        free = {index: text for index, text in texts.items() if key(text) not in taken}
        matches = {}
        for column in columns:
            choice = choices.get(column.label.name)
            if found := _matches(column, free if choice is None else texts, choice):
                matches[column.label.name] = found
        return cls(sheet, row, texts, matches)

    @property
    def place(self) -> str:
        return self.sheet.head.place(self.row)

    @property
    def width(self) -> int:
        return max(self.texts, default=0) + 1

    def missing(self, name: str, wanted: str | None = None) -> str:
        listed = ", ".join(map(shown, list(self.texts.values())[:12])) + ", ..." * (len(self.texts) > 12)
        if wanted is not None:
            nearest = suggestion(wanted, self.texts.values())
            return f'{self.place} has no {shown(wanted)}, which "column_map" gives for "{name}". {nearest}'
        return (
            f'{self.sheet.name} has no column "{name}" (row {self.sheet.head.top + self.row + 1} has '
            f'{listed or "nothing"}). Add it, or name yours with the label "column_map", as in {name}=Header.'
        )

    def only(self, column: Column) -> Found:
        name = column.label.name
        first, *others = self.matches[name]
        if others and column.label.kind != "text":
            letters = [column_letters(self.sheet.head.left + hit.index) for hit in (first, others[0])]
            remedy = f'Say which with the label "column_map", as in {name}={first.header}.'
            if first.header == others[0].header:
                remedy = "If tables stand side by side, give one of them; otherwise rename one header."
            raise InputError(
                f"{self.place}: both {shown(first.header)} (column {letters[0]}) and "
                f'{shown(others[0].header)} (column {letters[1]}) could be "{name}". {remedy}'
            )
        if first.doubt:
            raise InputError(
                f"{self.place}: {shown(first.header)} has the unit {shown(first.doubt)}, which isn't known. "
                f'Add the label "column_map" with {name}={first.header}, and any divisor such as /12.'
            )
        return first

    def with_units(self, columns: Sequence[Column], found: Mapping[str, Found]) -> dict[str, Found] | None:
        """The columns, if the row under the header gives their units; None if it doesn't."""
        rows = self.sheet.head.rows
        below = rows[self.row + 1] if self.row + 1 < len(rows) else []
        if not below or any(
            not isinstance(c, str | None) or (is_number(c) and key(c) != "000") for c in below
        ):
            return None
        labels = {
            c.label.name: c.label for c in columns if c.label.name in found and c.label.kind == "number"
        }
        units = {name: as_text(below[found[name].index]).strip() for name in labels}
        divisors = {name: unit_divisor(units[name], unit_kind(label)) for name, label in labels.items()}
        if all(divisor is None for divisor in divisors.values()):
            return None
        result = dict(found)
        for name, divisor in divisors.items():
            hit = found[name]
            if hit.is_mapped and (hit.divisor != 1 or divisor is None):
                continue
            if (
                divisor is None
                and key(units[name])
                and unit_kind(labels[name]) in ("years", "money", "share")
            ):
                raise InputError(
                    f"{self.sheet.head.place(self.row + 1)}: the unit of {shown(hit.header)} is "
                    f"{shown(units[name])}, which isn't known. Delete this row of units, or correct it."
                )
            if divisor is not None and divisor != hit.divisor:
                if hit.divisor != 1 and unit_kind(labels[name]) != "money":
                    raise InputError(
                        f"{self.sheet.head.place(self.row + 1)}: the unit {shown(units[name])} contradicts "
                        f"the header {shown(hit.header)}. Correct one of them."
                    )
                result[name] = replace(hit, divisor=hit.divisor * divisor)
        return result


def best_header(sheet: Sheet, columns: Sequence[Column], choices: Mapping[str, Choice]) -> Header:
    """The first of the top rows that names the most columns; failing any, the fullest row of words."""
    best, most = Header(sheet, 0, {}, {}), (0, 0)
    for row, cells in enumerate(sheet.head.rows):
        if best.matches and len(best.matches) > 1 and any(map(is_number, cells)):
            break
        if filled := sum(isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell)) for cell in cells):
            header = Header.at(sheet, row, columns, choices)
            if (len(header.matches), filled) > most:
                best, most = header, (len(header.matches), filled)
    return best
