"""The one rule for every formula: =FUNCTION(subject, basis, [label, value], …)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_SPILL
from xlsolv.core.notes import collect, warn
from xlsolv.core.streams import calculating
from xlsolv.formulas.registry import Data, Formula, find_formula, formulas
from xlsolv.inputs.basis import Basis, Entry, UnknownLabel, checked, read_basis, refuse_file_name
from xlsolv.inputs.cells import File, Grid, Source, as_source
from xlsolv.inputs.files import read_grid
from xlsolv.inputs.labels import Label, fold
from xlsolv.inputs.numbers import BadValue, to_number
from xlsolv.spreadsheet.cells import Cell, Rows, is_blank, shown


@dataclass(frozen=True, eq=False)
class _Sweep:
    """A range of values for the subject or one label."""

    name: str
    place: str
    values: np.ndarray[Any, Any]


def evaluate(name: str, subject: Any, basis: Any = None, *pairs: Any) -> Any:
    """What the formula `name` gives in a cell: a float for one cell, and otherwise a list of rows.

    A range is a list of rows; a `pathlib.Path` may stand for one. Bad input raises `InputError`.

    >>> round(evaluate("SOLV_PD", 10, "example"), 6)
    0.075786
    """
    rows = spill(name, subject, basis, *pairs)
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else rows


def explain(name: str, subject: Any, basis: Any = None, *pairs: Any) -> str:
    """What SOLV_WHY says of that call: the reason for its error, or its warnings."""
    with collect() as notes:
        try:
            spill(name, subject, basis, *pairs)
        except InputError as error:
            return str(error)
    return " ".join(["No error.", *notes.warnings])


def spill(name: str, subject: Any, basis: Any = None, *pairs: Any) -> Rows:
    """`evaluate`, with a single cell as rows too."""
    formula = find_formula(name)
    try:
        assumptions, sweeps = _apply_pairs(_read_basis(formula, basis), pairs)
    except UnknownLabel as problem:
        raise InputError(f"{problem}{_whose(problem.label, formula)}") from None
    given = _read_subject(formula, subject)
    try:
        with calculating():
            rows = (_table if formula.returns_table else _numbers)(formula, given, assumptions, sweeps)
    except (OverflowError, ZeroDivisionError):
        raise _too_large(formula, "") from None
    _warn_of_unread_pairs(formula, assumptions, sweeps)
    return rows


def _whose(label: str, formula: Formula) -> str:
    """A basis is often given to the formulas of another family."""
    owners = {
        name.partition("_")[0] for name, other in formulas().items() if other.family.vocabulary.get(label)
    }
    listed = " and ".join(f"{owner}_" for owner in sorted(owners - {"FIT"} or owners))
    return f" It is a label of the {listed} formulas: give {formula.name} a basis without it." * bool(owners)


def _read_basis(formula: Formula, basis: Any) -> Basis:
    family = formula.family
    grid = read_grid(as_source(basis, "Basis"))
    if grid.shape != (1, 1):
        return read_basis(grid, family.vocabulary)
    cell = grid.rows[0][0]
    if isinstance(cell, str) and fold(cell) == "example":
        return replace(family.example_basis, places_read=set())
    if is_blank(cell):
        return Basis(family.vocabulary, {})
    raise InputError(f'The basis is {shown(cell)}. Give a range of labels and values, or "example".')


def _apply_pairs(basis: Basis, pairs: Sequence[Any]) -> tuple[Basis, list[_Sweep]]:
    sweeps, seen = [], set()
    for index in range(0, len(pairs), 2):
        place = f"Pair {index // 2 + 1}"
        name = as_source(pairs[index], place)
        if isinstance(name, File) or name.shape != (1, 1):
            raise InputError(f"{place}: the label is a range. Give one label, then its value.")
        label = basis.vocabulary.find(name.rows[0][0], place)
        if label.name in seen:
            raise InputError(f'{place}: "{label.name}" is given twice. Delete one pair.')
        seen.add(label.name)
        if index + 1 == len(pairs):
            raise InputError(f'{place}: "{label.name}" has no value after it. Enter {label.allowed}.')
        value = as_source(pairs[index + 1], place)
        if label.kind != "table":
            value = read_grid(value)
            if value.shape != (1, 1):
                sweeps.append(_Sweep(label.name, place, _read_values(label, value)))
                continue
        basis = basis.override(label.name, value, place)
    return basis, sweeps


def _warn_of_unread_pairs(formula: Formula, basis: Basis, sweeps: list[_Sweep]) -> None:
    """A basis serves a whole family, but a pair is meant for this formula."""
    pairs = {name: entry.place for name, entry in basis.entries.items() if entry.is_override}
    for name, place in (pairs | {sweep.name: sweep.place for sweep in sweeps}).items():
        if place not in basis.places_read:
            when = " with these inputs" * (name in formula.uses)
            warn(f'"{name}" has no effect: {formula.name} doesn\'t use it{when}.')


def _read_values(label: Label, grid: Grid) -> np.ndarray[Any, Any]:
    _check_size(grid.shape, grid.name)
    cells: list[Any] = list(chain.from_iterable(grid.rows))
    if label.kind == "number" and len(cells) > 1 and set(map(type, cells)) <= {float}:
        numbers = floats(cells)
        if label.allows(numbers).all():
            return numbers.reshape(grid.shape)
    values = np.empty(len(cells), dtype=float if label.kind == "number" else object)
    for index, cell in enumerate(cells):
        try:
            values[index] = label.read(cell)
        except BadValue:
            checked(label, cell, grid.place(*divmod(index, grid.shape[1])))
    return values.reshape(grid.shape)


def _check_size(shape: tuple[int, ...], what: str) -> None:
    if math.prod(shape) > MAX_SPILL:
        raise InputError(
            f"{what} has {shape[0]:,} by {shape[1]:,} cells, and the limit is {MAX_SPILL:,}. "
            "Use smaller ranges."
        )


def _is_word(cell: Cell) -> bool:
    if is_blank(cell) or not isinstance(cell, str):
        return False
    try:
        to_number(cell)
    except BadValue:
        return True
    return False


def _read_subject(formula: Formula, value: Any) -> Source | _Sweep:
    subject = formula.subject
    source = as_source(value, subject.name.capitalize() if isinstance(subject, Data) else "Subject")
    if isinstance(subject, Data):
        if isinstance(source, Grid):
            refuse_file_name(source)
        if subject.or_numbers is None or isinstance(source, File):
            return source
        if min(source.shape) > 1 and any(map(_is_word, chain.from_iterable(source.rows))):
            return source
        subject = subject.or_numbers
    return _Sweep(subject.name, "Subject", _read_values(subject, read_grid(source)))


def _table(formula: Formula, subject: Source | _Sweep, basis: Basis, sweeps: list[_Sweep]) -> Rows:
    if sweeps:
        raise InputError(
            f'{sweeps[0].place}: "{sweeps[0].name}" is a range, but {formula.name} returns a table. '
            "Give one value."
        )
    result = formula.compute(subject.values.ravel() if isinstance(subject, _Sweep) else subject, basis)
    _check_size((len(result), len(result[0])), f"The result of {formula.name}")
    rows = [[cell.item() if isinstance(cell, np.generic) else cell for cell in row] for row in result]
    if not all(math.isfinite(cell) for row in rows for cell in row if isinstance(cell, float)):
        raise _too_large(formula, "")
    return rows


def _spilled_shape(sweeps: list[_Sweep]) -> tuple[int, ...]:
    try:
        shape = np.broadcast_shapes((1, 1), *(sweep.values.shape for sweep in sweeps))
    except ValueError:
        sizes = ", ".join('"{}" is {} by {}'.format(sweep.name, *sweep.values.shape) for sweep in sweeps)
        raise InputError(
            f"The ranges don't fit together: {sizes}. Give them the same shape, or a column and a row."
        ) from None
    _check_size(shape, "The result")
    return shape


def _numbers(formula: Formula, subject: Source | _Sweep, basis: Basis, pairs: list[_Sweep]) -> Rows:
    """One call of the formula for each combination of the labels that it can't take as arrays."""
    sweeps = [subject, *pairs] if isinstance(subject, _Sweep) else pairs
    shape = _spilled_shape(sweeps)
    flat = {sweep: np.broadcast_to(sweep.values, shape).ravel() for sweep in sweeps}
    looped = [sweep for sweep in pairs if sweep.name not in formula.vectorised]
    groups: dict[tuple[Any, ...], Any] = {} if looped else {(): slice(None)}
    for index, key in enumerate(zip(*(flat[sweep].tolist() for sweep in looped), strict=True)):
        groups.setdefault(key, []).append(index)

    result: Floats = np.empty(math.prod(shape))
    for key, cells in groups.items():
        values = {sweep: flat[sweep][cells] for sweep in pairs} | dict(zip(looped, key, strict=True))
        entries = {sweep.name: Entry(value, sweep.place, True) for sweep, value in values.items()}
        part = flat[subject][cells] if isinstance(subject, _Sweep) else subject
        result[cells] = formula.compute(part, basis.with_entries(entries))

    if not np.isfinite(result).all():
        first = int(np.argmin(np.isfinite(result)))
        raise _too_large(formula, ", ".join(f"{sweep.name} {shown(flat[sweep][first])}" for sweep in sweeps))
    return result.reshape(shape).tolist()


def _too_large(formula: Formula, where: str) -> InputError:
    return InputError(
        f"{formula.name} has no result that fits in a cell{' at ' + where if where else ''}: it is too "
        "large or undefined. Check that rates, volatilities and growth are decimals, or shorten the term."
    )
