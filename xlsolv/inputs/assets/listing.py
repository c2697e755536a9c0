"""A file's records, read a column at a time, with every fault and question kept for one report."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlsolv.company.holdings import Words
from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.mortality.base import MAX_REPORTED
from xlsolv.core.notes import warn
from xlsolv.inputs.assets.columns import COLUMNS, PRICES, VALUES
from xlsolv.inputs.assets.layouts import Block, Form, find_blocks, is_imported, read_choices
from xlsolv.inputs.assets.words import type_of
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.files import Document
from xlsolv.inputs.files.sheets import Cells
from xlsolv.inputs.labels import Label
from xlsolv.inputs.reading import Dialect, stated
from xlsolv.inputs.spelling import as_text, is_missing, words
from xlsolv.inputs.tables.layout import Layout
from xlsolv.inputs.tables.totals import records_among
from xlsolv.inputs.values import Context, Parsed, Readings, report
from xlsolv.spreadsheet.cells import Cell, CellError, shown

_NOTHING = re.compile(r"n/a|n\.a\.|none|[-–—]+|not applicable.*|sans objet|entfällt|k\.a\.", re.IGNORECASE)


def text_of(cell: Cell) -> str:
    """Empty for the words with which extracts fill a cell that doesn't apply."""
    text = as_text(cell).strip()
    return "" if is_missing(text) or _NOTHING.fullmatch(text) else text


def each(items: Words, read: Callable[[Any], Any], dtype: Any = object) -> Any:
    """`read` of every item, worked out once for each different one."""
    listed = items.tolist()
    known = {item: read(item) for item in dict.fromkeys(listed)}
    return np.fromiter(map(known.__getitem__, listed), dtype, len(listed))


@dataclass(frozen=True, eq=False)
class Part:
    """A table that gives some of the columns."""

    layout: Layout
    rows: Ints
    """Its row for each record."""
    context: Context

    def place(self, index: int) -> str:
        return self.layout.header.sheet.head.place(int(self.rows[index]))


class Listing:
    def __init__(self, form: Form, parts: list[Part], basis: Basis) -> None:
        self.form, self.parts, self.basis = form, parts, basis
        self.header, self.size = parts[0].layout.header, int(parts[0].rows.size)
        self.name = self.header.sheet.name
        self.said: list[str] = []
        """What was understood, for an import to show."""
        self._parts = {name: part for part in reversed(parts) for name in part.layout.found}
        self._texts: dict[str, Words] = {}
        self._faults: list[tuple[Ints, Callable[[int], str]]] = []
        self._questions: list[str] = []
        self._numbers = {
            name: part.context.numbers(self.cells(name))
            for name, part in self._parts.items()
            if COLUMNS[name].label.kind == "number" and COLUMNS[name].label.unit != "date"
        }

    def has(self, *names: str) -> bool:
        return any(name in self._parts for name in names)

    def cells(self, name: str) -> Cells:
        part = self._parts[name]
        return part.layout.cells(name, part.rows)

    def heading(self, name: str) -> str:
        return self._parts[name].layout.found[name].header if self.has(name) else name

    def divisor(self, name: str) -> float:
        return self._parts[name].layout.found[name].divisor

    def is_mapped(self, name: str) -> bool:
        return self.has(name) and self._parts[name].layout.found[name].is_mapped

    def place(self, index: int, name: str = "") -> str:
        return self._parts.get(name, self.parts[0]).place(index)

    def quote(self, index: int, name: str) -> str:
        """The start of a message: the row, the header and what the cell holds."""
        cell = self.cells(name).at(index) if self.has(name) else None
        return f"{self.place(index, name)}: {shown(self.heading(name))} is {shown(cell)}"

    def rows_named(self, chosen: Bools) -> str:
        first, *others = np.flatnonzero(chosen).tolist()
        return self.place(first) + f" and {len(others):,} more" * bool(others)

    @cached_property
    def converted(self) -> Bools:
        """The rows that an import wrote. What labels say of a file's units doesn't apply to them again."""
        return self.filled("source") if is_imported(self.header) else np.zeros(self.size, dtype=bool)

    def texts(self, name: str) -> Words:
        if name not in self._texts:
            contents, codes = (
                self.cells(name).distinct() if self.has(name) else ([""], np.zeros(self.size, int))
            )
            self._texts[name] = np.array(list(map(text_of, contents)), dtype=object)[codes]
            if COLUMNS[name].label.kind == "text" and name not in ("name", "sector", "reason"):
                errors = [
                    isinstance(c, CellError) or as_text(c).startswith(("#N/A", "#REF")) for c in contents
                ]
                self.refuse_cells(np.array(errors)[codes], name, "Correct it, or empty the cell.")
        return self._texts[name]

    def filled(self, name: str) -> Bools:
        return np.asarray(self.texts(name) != "", dtype=bool)

    def read(
        self, name: str, meaning: Callable[[str], Any], remedy: str, where: Bools | bool = True
    ) -> Words:
        """Each cell's meaning. None is a fault in the rows `where`."""
        if not self.has(name):
            return np.full(self.size, meaning(""), dtype=object)
        meanings: Words = each(self.texts(name), meaning)
        self.refuse_cells(each(meanings, lambda item: item is None, bool) & where, name, remedy)
        return meanings

    def _settled(self, name: str, parsed: Parsed, where: Bools | bool) -> Floats:
        bad = parsed.bad & where
        if bad.any():
            bad &= self.filled(name)
        title = shown(self.heading(name))
        self.refuse(bad, lambda index: f"{self.place(index, name)}: {title} {parsed.reason(index)}")
        return np.where(parsed.bad, np.nan, parsed.values)

    def numbers(self, name: str, where: Bools | bool = True) -> Floats:
        """NaN in an empty cell. One that can't be read is a fault in the rows `where`."""
        if not self.has(name):
            return np.full(self.size, np.nan)
        context, label = self._parts[name].context, COLUMNS[name].label
        return self._settled(
            name, context.settle_numbers(self._numbers[name], label, self.divisor(name)), where
        )

    def readings(self, name: str) -> Readings:
        return self._numbers[name]

    def days(self, name: str, where: Bools, last_year: int | None = None) -> Floats:
        days = np.full(self.size, np.nan)
        if self.has(name) and where.any():
            context, chosen = self._parts[name].context, np.flatnonzero(where)
            parsed = context.settle_dates(context.dates(self.cells(name).take(chosen), last_year))
            bad, order = np.zeros_like(where), np.cumsum(where) - 1
            days[chosen], bad[chosen] = parsed.values, parsed.bad
            whole = Parsed(days, ~where, bad, lambda index: parsed.reason(int(order[index])))
            return self._settled(name, whole, where)
        return days

    def refuse(self, bad: Bools, line: Callable[[int], str]) -> None:
        if bad.any():
            self._faults.append((np.flatnonzero(bad), line))

    def refuse_cells(self, bad: Bools, name: str, remedy: str) -> None:
        self.refuse(bad, lambda index: f"{self.quote(index, name)}. {remedy}")

    def warn(self, chosen: Bools, finding: str) -> None:
        if chosen.any():
            warn(f"{self.rows_named(chosen)}: {finding}")

    def answer(
        self, label: Label, open_: Bools, finding: Callable[[int], str], answers: Any = None
    ) -> str | None:
        """The label's value if any row is `open_`. Without one, the question is kept for the report."""
        if not open_.any():
            return None
        if (given := stated(self.basis, label.name)) is not None:
            self.said.append(f'"{label.name}" = {given} settled {self.rows_named(open_)}.')
            return given
        doubt = Doubt(
            f"{self.rows_named(open_)}: {finding(int(np.argmax(open_)))}",
            label.name,
            answers or label.options,
        )
        self._questions.append(str(doubt.question()))
        return None

    def check(self) -> None:
        """Raise every question, and the first faults in the order of their rows."""
        if not (self._faults or self._questions):
            return
        first = [(i, line(i)) for rows, line in self._faults for i in rows[:MAX_REPORTED].tolist()]
        lines = list(dict.fromkeys(line for _, line in sorted(first, key=lambda pair: pair[0])))
        count = sum(rows.size for rows, _ in self._faults) - len(first) + len(lines)
        raise InputError("\n".join([*self._questions, *[str(report(lines, count))] * bool(lines)]))


_OF_ONE_ASSET = ("issuer", "issuer_code", "maturity_date")


def _refuse_false_totals(listing: Listing, amounts: Floats, kept: Bools) -> None:
    """Total is also a firm's name."""
    running = np.concatenate([[0.0], np.nancumsum(np.where(kept, amounts, 0.0))])
    for index in np.flatnonzero(~kept & ~np.isnan(amounts)).tolist():
        cic, kind, identifier = (listing.texts(name)[index] for name in ("cic", "type", "id"))
        is_sum = np.isclose(running[index] - running[:index], amounts[index], 1e-4).any()
        is_small = amounts[index] < running[index] - running[max(index - 1, 0)]
        is_security = re.search(r"[A-Z]{2}[A-Z0-9]{9}\d", identifier)
        is_described = type_of(kind) and any(listing.filled(name)[index] for name in _OF_ONE_ASSET)
        is_one_row = type_of(kind) and np.isclose(running[index] - running[max(index - 1, 0)], amounts[index])
        is_named = type_of(kind) and len(words(listing.texts("name")[index])) > 1 + len(words(kind))
        if (
            is_security
            or is_described
            or (is_one_row and is_named)
            or (not is_sum and (is_small or cic or type_of(kind)))
        ):
            raise InputError(
                f"{listing.place(index)} reads as a total, but may be an asset. Delete it if it is a total; "
                "if not, give it another name, or move it up."
            )


def _records(block: Block, layout: Layout, dialect: Dialect, basis: Basis) -> Part:
    """Without the totals, notes and repeated headers."""
    sheet = layout.header.sheet
    rows = sheet.rows_from(layout.first_row)
    misshapen = sheet.misshapen(rows, layout.header.width)
    kept = np.zeros(rows.size, dtype=bool)
    if rows.size:
        every = Listing(block.form, [Part(layout, rows, Context(sheet, dialect))], basis)
        amounts = {name: every.numbers(name) for name in (*VALUES, *PRICES, "weight") if every.has(name)}
        is_valued = np.any([~np.isnan(values) for values in amounts.values()], axis=0) | (not amounts)
        is_classed = every.filled("cic") | every.filled("type") | (not every.has("cic", "type"))
        kept = records_among(layout, rows, amounts, misshapen | ~is_valued | ~is_classed)
        if amounts and not kept.all():
            _refuse_false_totals(every, next(iter(amounts.values())), kept)
    if not kept.any():
        raise InputError(f"{sheet.name} has no rows under its header. Add at least one.")
    sheet.refuse_misshapen(rows[kept], layout.header.width)
    return Part(layout, rows[kept], Context(sheet, dialect))


def bare_id(text: str) -> str:
    """S.06.02 writes ISIN/FR0000571085 for what a TPT calls FR0000571085."""
    return re.sub(r"^(ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|CAU/\w+)/", "", text.upper())


def _joined(positions: Listing, details: Listing) -> Part:
    ours, theirs = (each(listing.texts("id"), bare_id).tolist() for listing in (positions, details))
    part, first = details.parts[0], dict(zip(reversed(theirs), range(details.size)[::-1], strict=True))
    first.pop("", None)

    def repeats() -> Iterator[bool]:
        sheet = part.layout.header.sheet
        for index, name in enumerate(theirs):
            other = first.get(name, index)
            yield other != index and sheet.row(int(part.rows[index])) != sheet.row(int(part.rows[other]))

    details.refuse_cells(
        np.array(list(repeats())), "id", "An earlier row describes it otherwise. Delete one."
    )
    details.check()
    rows = np.array([first.get(name, -1) for name in ours])
    positions.refuse_cells(rows < 0, "id", f"{details.name} doesn't describe that asset. Add it there.")
    positions.check()
    unheld = np.isin(np.array(theirs, dtype=object), list(first.keys() - set(ours)))
    details.warn(unheld, "no position holds this asset. Check that the positions are complete.")
    return Part(part.layout, part.rows[rows], part.context)


def open_listing(document: Document, apart: Document | None, basis: Basis) -> Listing:
    choices = read_choices(basis)
    blocks = [block for block in find_blocks(document, apart, basis, choices) if block is not None]
    parts = [_records(block, block.layout(basis, choices), document.dialect, basis) for block in blocks]
    form = blocks[0].form
    if len(parts) > 1:
        parts[1] = _joined(*(Listing(form, [part], basis) for part in parts))
    for remark in filter(None, (block.header.sheet.remark for block in blocks)):
        warn(remark)
    return Listing(form, parts, basis)
