"""SOLV_LABELS: a basis to start from."""

from typing import Any

from xlsolv.core.errors import InputError
from xlsolv.formulas.registry import Data, Family, Formula, find_formula, formula
from xlsolv.inputs.basis import NO_TABLE, Basis
from xlsolv.inputs.cells import Source, as_source
from xlsolv.inputs.files import read_grid
from xlsolv.inputs.labels import Label
from xlsolv.spreadsheet.cells import Cell, Rows

HELP = Family("Help", (), {})
WHY_SUMMARY = "Why an xlsolv formula shows an error value, or the warnings that go with its result."
"""SOLV_WHY needs a cell's formula and not its value, so each host provides it."""

STAND_IN_LAW = {"makeham_a": 0.00022, "makeham_b": 2.7e-6, "makeham_c": 1.124}
"""For an example whose mortality is a table, which doesn't fit in a cell."""


def _is_table(label: Label, value: Any) -> bool:
    return label.kind == "table" and isinstance(value, list | tuple)


def _example_values(wanted: Formula) -> dict[str, Cell]:
    """The example's values, each as one cell."""
    _, *pairs = wanted.example
    given = {**wanted.family.example, **dict(zip(pairs[::2], pairs[1::2], strict=True))}
    values: dict[str, Cell] = {}
    for name, value in given.items():
        if not _is_table(wanted.family.vocabulary.labels[name], value):
            values[name] = read_grid(as_source(value, name)).rows[0][0]
        elif name == "mortality_table":
            values |= STAND_IN_LAW
    return values


def starter_basis(wanted: Formula) -> Rows:
    """A row for each label. One with no value to offer is named in the last column only, since a label
    with a blank value is an error."""
    values = _example_values(wanted)
    filled: Rows = []
    others: Rows = []
    for label in wanted.labels:
        meaning = label.meaning + (f" ({label.allowed})" if label.options else "")
        value = values.get(label.name, NO_TABLE if label.kind == "table" else label.default)
        if value is None:
            others.append([None, None, label.unit, f"May be added: {label.name}. {meaning}"])
        else:
            filled.append([label.name, value, label.unit, meaning])
    return [["label", "value", "unit", "meaning"], *filled, *others]


@formula(
    "SOLV_LABELS",
    "A basis to start from: the labels that a formula reads, with example values, units and meanings.",
    HELP,
    Data("formula", 'The name of a formula in quotes, such as "SOLV_SCR"'),
    uses=(),
    example=("SOLV_SCR",),
    returns_table=True,
    needs_basis=False,
)
def solv_labels(name: Source, _basis: Basis) -> Rows:
    grid = read_grid(name)
    if grid.shape != (1, 1):
        raise InputError(f'{grid.name} is a range. Give the name of one formula, such as "SOLV_SCR".')
    return starter_basis(find_formula(grid.rows[0][0]))
