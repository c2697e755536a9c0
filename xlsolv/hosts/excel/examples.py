"""A formula's example laid out on a sheet: its basis and tables in cells, and the formula that uses them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsolv.core.notes import collect
from xlsolv.formulas.calling import spill
from xlsolv.formulas.families.help.formulas import starter_basis
from xlsolv.formulas.registry import Formula
from xlsolv.hosts.excel.live import LiveBook
from xlsolv.inputs.cells import Grid, as_source
from xlsolv.inputs.files import read_grid
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import Rows


@dataclass(frozen=True)
class Example:
    blocks: Sequence[tuple[Area, Rows]]
    basis: Area
    result: Area
    formula: str
    expected: Rows
    """What Python gives for the same cells."""

    def write(self, book: LiveBook) -> None:
        for area, rows in self.blocks:
            book.write(area, rows)
        book.type_formula(self.result, self.formula)


def _rows(value: Any) -> Rows:
    return [list(row) for row in read_grid(as_source(value, "Example")).rows]


def lay_out(formula: Formula, sheet: str, paths: int | None = None) -> Example:
    """The basis is at the top, with the result under it. Tables are to the right, clear of the spill."""
    basis = starter_basis(formula)
    for row in basis:
        if paths and row[0] == "paths" and isinstance(row[1], float | int):
            row[1] = min(row[1], paths)
    given, *pairs = formula.example
    subject = _rows(given)
    shared = {k: v for k, v in formula.family.example.items() if k in formula.uses and k != "mortality_table"}
    tables = {  # a law in the basis stands in for the family's mortality table
        name: _rows(value)
        for name, value in (shared | dict(zip(pairs[::2], pairs[1::2], strict=True))).items()
        if formula.family.vocabulary.labels[name].kind == "table" and isinstance(value, list | tuple)
    }
    with collect():
        placed = Grid(subject, formula.subject.name, sheet)  # a result may name its rows by their sheet
        expected = spill(formula.name, placed, basis, *(item for pair in tables.items() for item in pair))

    blocks: list[tuple[Area, Rows]] = []

    def put(top: int, left: int, rows: Rows) -> Area:
        blocks.append((Area(sheet, top, left, len(rows), len(rows[0])), rows))
        return blocks[-1][0]

    def beside(rows: Rows) -> Area:
        """From the first row, so that a result which names a row names the one that `expected` does."""
        left = max(len(expected[0]), *(area.left + area.width for area, _ in blocks)) + 1
        return put(0, left, rows)

    put(0, 0, [[f"{formula.name}: {formula.summary}"]])
    basis_area = put(2, 0, basis)
    top = basis_area.top + basis_area.height + 1
    if len(subject) == len(subject[0]) == 1:
        line = put(top, 0, [[formula.subject.name, subject[0][0], None, formula.subject.meaning]])
        subject_area, top = line.part(0, 1), top + 2
    else:
        subject_area = beside(subject)
    arguments = [subject_area.address("$"), basis_area.part(0, 0, basis_area.height, 2).address("$")]
    for name, rows in tables.items():
        arguments += [f'"{name}"', beside(rows).address("$")]
    put(top, 0, [["Result"]])
    result = Area(sheet, top + 1, 0, len(expected), len(expected[0]))
    return Example(blocks, basis_area, result, f"={formula.name}({','.join(arguments)})", expected)
