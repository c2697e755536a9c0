"""`xlsolv eval`: one formula, with files in place of ranges."""

import csv
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from xlsolv.books.cells.grids import grid_at
from xlsolv.books.declaring.names import BASIS, TEMPLATE
from xlsolv.cli.app import app, show_warnings, split_settings
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect, warn
from xlsolv.inputs.basis import names_a_file
from xlsolv.inputs.cells import Source
from xlsolv.spreadsheet.cells import Cell

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False


def _is_word(argument: object) -> bool:
    return isinstance(argument, str) and bool(re.match(r"\W*[^\W\d]", argument))


def _argument(text: str, across: bool = False) -> Any:
    """A file, several values with semicolons between them, or one value."""
    if names_a_file(text) or (_is_file(text) and text != "example" and not text.isdigit()):
        return Path(text)
    values = text.split(";")
    return text if len(values) == 1 or "=" in text else [values] if across else values


def _basis(argument: Any) -> tuple[Any, dict[str, Source]]:
    """A workbook gives its range "Basis" if it has one, and a template its sheets' tables by their labels."""
    if not isinstance(argument, Path) or argument.suffix.lower() not in (".xlsx", ".xlsm"):
        return argument, {}
    from xlsolv.books.cells.input_cells import read_cells
    from xlsolv.hosts.file import FileBook
    from xlsolv.templates.catalogue import template_of

    book = FileBook.open(argument)
    if book.area(TEMPLATE) is None:
        area = book.area(BASIS)
        return argument if area is None else grid_at(book, area), {}
    template = template_of(book)
    cells = read_cells(book, template)
    sources: dict[str, Source] = {**cells.tables, **cells.files}
    return cells.basis, {table.label: sources[table.name] for table in template.tables if table.label}


def _warn_of_commas(texts: Iterable[str]) -> None:
    for text in texts:
        if re.fullmatch(r"[1-9]\d*,[1-9]\d?", text):
            warn(f'{text} was read as one number. For two, write "{text.replace(",", ";")}".')


def _field(cell: Cell) -> Cell:
    """A spreadsheet that opens the output must not take a user's text for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


@app.command("eval", context_settings={"ignore_unknown_options": True})
def evaluate(
    function: Annotated[str, typer.Argument(help="A formula, such as SOLV_PD.")],
    subject: Annotated[str, typer.Argument(help='A number, a column of them such as "1;5;10", or a file.')],
    basis: Annotated[str, typer.Argument(help='A workbook, a file of labels and values, or "example".')] = "",
    pairs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[LABEL=VALUE]...", help='A value, a row such as "0.1;0.2", or a file.'),
    ] = None,
) -> None:
    """Work out one formula, and print a number or CSV."""
    from xlsolv.formulas.calling import spill
    from xlsolv.formulas.registry import Data, find_formula

    if "--set" in (basis, *(pairs or ())):
        raise InputError("eval takes label=value with no --set before it. Leave that out.")
    if "=" in basis and not _is_file(basis):  # the basis was left out
        basis, pairs = "", [basis, *(pairs or ())]
    settings = split_settings(pairs)
    formula = find_formula(function)
    given = _argument(subject)
    if isinstance(formula.subject, Data) and formula.subject.columns and _is_word(given):
        given = Path(given)  # a file's name, mistyped
    overrides = [item for label, value in settings for item in (label, _argument(value, True))]
    assumptions, tables = _basis(_argument(basis))
    vocabulary = formula.family.vocabulary
    replaced = {vocabulary.get(label) for label, _ in settings}
    for label, source in tables.items():
        if label in formula.uses and vocabulary.get(label) not in replaced:
            overrides += [label, source]
    with collect() as notes:
        _warn_of_commas([subject, *(value for _, value in settings)])
        rows = spill(function, given, assumptions, *overrides)
    csv.writer(sys.stdout, lineterminator="\n").writerows([map(_field, row) for row in rows])
    show_warnings(notes.warnings)
