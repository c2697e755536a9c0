"""A basis: a range of labels and values, checked against the labels that a family knows."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isnan
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.errors import InputError, suggestion
from xlsolv.core.streams import Progress, Simulation, silent
from xlsolv.inputs.cells import File, Grid, Source, as_source
from xlsolv.inputs.labels import Label, fold
from xlsolv.inputs.numbers import BadValue
from xlsolv.inputs.spelling import as_text, is_number, number_readings
from xlsolv.spreadsheet.cells import Cell, CellError, is_blank, shown

_HEADER_WORDS = frozenset({"value", "values", "valeur", "valeurs", "wert", "werte", "estimate", "input"})
_MAY_BE_EMPTY = ("company_name", "currency", "valuation_date")
NO_TABLE = "none"
"""Stands in a table's place to say that there is none, since a blank is an error."""


_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".xml", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip")


def names_a_file(text: str) -> bool:
    """Whether text that stands in a table's place is a file's name, and not a published table's."""
    return text.strip().lower().endswith(_FILE_ENDINGS)


def refuse_file_name(grid: Grid) -> None:
    """A formula's value depends on cells alone, so that it is the same on any machine."""
    cell = grid.only_cell()
    if isinstance(cell, str) and names_a_file(cell):
        raise InputError(
            f"{grid.place(0, 0)} names the file {shown(cell)}, which a run can read but a formula in a cell "
            "can't. Import or paste the file; or give it to `xlsolv eval`, or in Python as a pathlib.Path."
        )


class Entry(NamedTuple):
    value: Cell | Floats | Source
    place: str
    is_override: bool = False


class UnknownLabel(InputError):
    def __init__(self, message: str, label: str = "") -> None:
        super().__init__(message)
        self.label = label


class Vocabulary:
    """The labels that a family knows."""

    def __init__(self, labels: Iterable[Label]) -> None:
        self.labels = {label.name: label for label in labels}
        self._folded = {fold(name): label for name, label in self.labels.items()}

    def get(self, cell: object) -> Label | None:
        return self._folded.get(fold(cell)) if isinstance(cell, str) else None

    def find(self, cell: object, place: str) -> Label:
        label = self.get(cell)
        if label is not None:
            return label
        if is_blank(cell) or not isinstance(cell, str):
            raise InputError(f"{place}: the label is {shown(cell)}. Each value needs its label before it.")
        raise UnknownLabel(
            f"{place}: Unknown label {shown(cell)}. {suggestion(cell, self.labels)}".strip(), cell
        )


def checked(label: Label, cell: Cell, place: str) -> Cell:
    try:
        return label.read(cell)
    except BadValue as problem:
        raise InputError(f'{place}: "{label.name}" {problem}') from None


def _entry(label: Label, value: object, place: str) -> Entry | None:
    """The checked value of a label; None for a table that is said not to be there."""
    source = as_source(value, place)
    if label.kind != "table":
        if isinstance(source, File) or source.shape != (1, 1):
            raise InputError(f'{place}: "{label.name}" takes one value here. Enter {label.allowed}.')
        return Entry(checked(label, source.rows[0][0], place), place)
    if isinstance(source, Grid):
        source = source.trimmed()
        if source.shape[0] == 0:
            raise InputError(f'{place}: "{label.name}" is empty. Give a table, or enter {NO_TABLE}.')
        if source.shape == (1, 1):
            cell = checked(label, source.rows[0][0], place)
            if isinstance(cell, str) and fold(cell) == NO_TABLE:
                return None
            refuse_file_name(source)
        elif source.sheet is None and source.name == place:
            source = replace(source, name=label.name)
    return Entry(source, place)


@dataclass(frozen=True, eq=False)
class Basis:
    """Checked assumptions. Asking for one that is missing and has no default is an `InputError`."""

    vocabulary: Vocabulary
    entries: Mapping[str, Entry]
    name: str = "Basis"
    places_read: set[str] = field(default_factory=set)
    """Of the entries that have been asked for, here or in a basis made from this one."""

    def has(self, name: str) -> bool:
        """Whether the user gave it, rather than leaving it to a default."""
        return self.vocabulary.labels[name].name in self.entries

    def is_override(self, name: str) -> bool:
        """Whether it came in a pair, on top of the basis's own range."""
        return self.has(name) and self.entries[name].is_override

    def _value(self, name: str) -> Cell | Floats | Source:
        if name in self.entries:
            self.places_read.add(self.entries[name].place)
            return self.entries[name].value
        label = self.vocabulary.labels[name]
        if label.default is None:
            raise InputError(
                f'{self.name}: "{name}" is missing ({label.meaning[:1].lower()}{label.meaning[1:]}). '
                f"Add that label with {label.allowed}."
            )
        return label.read(label.default)

    def real(self, name: str) -> Real:
        """A number or, for a label that the formula declares `vectorised`, perhaps an array."""
        value = self._value(name)
        assert isinstance(value, float | np.ndarray), name
        return value

    def number(self, name: str) -> float:
        value = self._value(name)
        assert isinstance(value, float), name
        return value

    def whole(self, name: str) -> int:
        return int(self.number(name))

    def option(self, name: str) -> str:
        value = self._value(name)
        assert isinstance(value, str), name
        return value

    def cell(self, name: str) -> Cell:
        value = self._value(name)
        assert not isinstance(value, Grid | File | np.ndarray), name
        return value

    def table(self, name: str) -> Source:
        """A range or a file. A name or an id comes as a grid of one cell."""
        value = self._value(name)
        assert isinstance(value, Grid | File), name
        return value

    def simulation(self, progress: Progress = silent) -> Simulation:
        return Simulation(self.whole("paths"), self.whole("seed"), progress)

    def describe(self, name: str) -> str:
        """For a message about several labels at once: `"rate_vol" is 0.02 (Inputs!B9)`."""
        value = self._value(name)
        place = self.entries[name].place if name in self.entries else "its default"
        if isinstance(value, np.ndarray):
            return f'"{name}" is {shown(value.min())} to {shown(value.max())} ({place})'
        return f'"{name}" is {"given" if isinstance(value, Grid | File) else shown(value)} ({place})'

    def override(self, label: object, value: object, place: str) -> "Basis":
        """This basis with one value checked and put on top of it."""
        known = self.vocabulary.find(label, place)
        entry = _entry(known, value, place)
        return self if entry is None else self.with_entries({known.name: entry._replace(is_override=True)})

    def changed(self, **values: object) -> "Basis":
        """This basis with values of the product's own choosing, as for a sensitivity."""
        basis = self
        for name, value in values.items():
            basis = basis.override(name, value, self.name)
        return basis

    def with_entries(self, entries: Mapping[str, Entry]) -> "Basis":
        """This basis with values that are already checked."""
        return replace(self, entries={**self.entries, **entries})

    def without(self, *names: str) -> "Basis":
        return replace(self, entries={k: v for k, v in self.entries.items() if k not in names})


def _is_heading(label: Cell, value: Cell) -> bool:
    titled = isinstance(value, str) and fold(value) in _HEADER_WORDS
    return not isinstance(label, CellError) and (titled or is_blank(value))


def _refuse_joined(cell: Cell, vocabulary: Vocabulary, place: str) -> None:
    """A label and its value in one cell would pass for a heading, and be ignored."""
    name, *rest = re.split(r"([=:;,\t])", as_text(cell), maxsplit=1)
    if rest and vocabulary.get(name) and (rest[0] == "=" or is_number(rest[1])):
        raise InputError(f"{place}: {shown(cell)} is a label and a value. Put the value in the next column.")


def _refuse_split(label: Label, cells: Sequence[Cell], place: str) -> None:
    """Between commas, 0,05 would be a value of 0 and a further column."""
    text = ",".join(as_text(cell).strip() for cell in cells)
    if label.kind == "number" and re.fullmatch(r"[-+]?\d+,0*[1-9]\d*([eE][-+]?\d+|\s*[%‰])?", text):
        raise InputError(
            f'{place}: "{label.name}" could be {text} with a decimal comma, or {cells[0]} and a further '
            f"column. Write {text.replace(',', '.')} or {cells[0]}.0."
        )


def _decimal_side(values: Iterable[Cell]) -> int | None:
    """Which of `number_readings` the values written as text agree on, if any of them tells."""
    readings = [number_readings(cell) for cell in values if isinstance(cell, str)]
    sides = {int(isnan(point)) for point, comma in readings if isnan(point) != isnan(comma)}
    return sides.pop() if len(sides) == 1 else None


def read_basis(grid: Grid, vocabulary: Vocabulary) -> Basis:
    """Labels are in the first column that isn't empty, and values in the next; the rest is ignored."""
    filled = (c for c in range(grid.shape[1]) if not all(is_blank(row[c]) for row in grid.rows))
    left = next(filled, 0)
    entries: dict[str, Entry] = {}
    places: dict[str, str] = {}
    values = [row[left + 1] if len(row) > left + 1 else None for row in grid.rows]
    side = _decimal_side(values)
    for index, (row, value) in enumerate(zip(grid.rows, values, strict=True)):
        name = row[left]
        if vocabulary.get(name) is None and _is_heading(name, value):
            _refuse_joined(name, vocabulary, grid.place(index, left if grid.sheet else None))
            continue
        label = vocabulary.find(name, grid.place(index, left if grid.sheet else None))
        place = grid.place(index, left + 1 if grid.sheet else None)
        if label.name in places:
            raise InputError(
                f'{place}: "{label.name}" is given twice, here and at {places[label.name]}. Delete one.'
            )
        places[label.name] = place
        if label.name in _MAY_BE_EMPTY and is_blank(value):
            continue
        if grid.separator == ",":
            _refuse_split(label, row[left + 1 : left + 3], place)
        if side is not None and label.kind == "number" and isinstance(value, str):
            readings = number_readings(value)
            if min(readings) < max(readings) and not any(map(isnan, readings)):  # 1,124 or 12.500
                value = readings[side]
        if (entry := _entry(label, value, place)) is not None:
            entries[label.name] = entry
    return Basis(vocabulary, entries, grid.sheet or grid.name)
