"""Which of a template's sheets a file is for.

The headers decide, so that a fault in the rows is reported as a fault of the right kind of table.
"""

from collections.abc import Sequence
from contextlib import suppress

from xlsolv.books.declaring.template import InputTable, Template
from xlsolv.books.running.loading import holds_records
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.curves import has_curve, is_eiopas, rates_are_swaps
from xlsolv.inputs.files import Document
from xlsolv.inputs.labels import fold, names
from xlsolv.inputs.mortality.labels import TABLE
from xlsolv.inputs.mortality.sources import has_rates
from xlsolv.inputs.tables.layout import find_layout, has_table, known_headers
from xlsolv.spreadsheet.cells import shown

CURVE, SWAPS = "curve", "swaps"


def _listed(tables: Sequence[InputTable]) -> str:
    return ", ".join(table.name for table in tables)


def _with_label(template: Template, label: str, what: str) -> InputTable:
    for table in template.tables:
        if table.label == label:
            return table
    raise InputError(f"{what}, and the {template.name} workbook has no sheet for one.")


def _kinds_of_records(template: Template) -> list[InputTable]:
    """Of tables with the same columns, only the first."""
    kinds: dict[tuple[str, ...], InputTable] = {}
    for table in filter(holds_records, template.tables):
        kinds.setdefault(names(*(column.label for column in table.columns)), table)
    return list(kinds.values())


def _fitting(document: Document, template: Template, basis: Basis) -> list[InputTable]:
    fits = [t for t in template.tables if t.importer and t.importer.recognises(document, basis)]
    for table in _kinds_of_records(template):
        with suppress(InputError):  # "column_map" is meant for one of them only
            fits += [table] * has_table(document, table.columns, basis)
    swaps, others = [t for t in fits if t.label == SWAPS], [t for t in fits if t.label != SWAPS]
    if others or not swaps:  # a list of bonds has maturities and rates too
        return others
    said = rates_are_swaps(document, basis)
    return swaps * (said is not False) + [t for t in template.tables if t.label == CURVE and not said]


def _unrecognised(document: Document, template: Template, basis: Basis) -> InputError:
    """What the file lacks to be the table that it is most like."""
    hint = (
        f"If it is for another sheet ({_listed(template.tables)}), give that with --into, or select it in "
        "Excel."
    )
    kinds = _kinds_of_records(template)
    for table in sorted(kinds, key=lambda table: -known_headers(document, table.columns, basis))[:1]:
        try:
            find_layout(document, table.columns, basis)
        except InputError as problem:
            return InputError(f"For {table.name}: " * (len(kinds) > 1) + f"{problem}\n{hint}")
    return InputError(f"{document.name} has the headers of no mortality table or curve. {hint}")


def _recognised(document: Document, template: Template, basis: Basis) -> InputTable:
    if not is_eiopas(document):
        fits = [] if document.xml is not None else _fitting(document, template, basis)
        if len(fits) > 1:
            raise InputError(
                f"{document.name} has the columns of {' and of '.join(table.name for table in fits)}. Say "
                f"which it is with --into, as in --into {fits[0].name}, or select that sheet in Excel."
            )
        if fits:
            return fits[0]
        if has_rates(document.source, basis):
            return _with_label(template, TABLE, f"{document.name} holds a mortality table")
    if has_curve(document, basis):
        return _with_label(template, CURVE, f"{document.name} holds a curve")
    raise _unrecognised(document, template, basis)


def sheet_for(document: Document, template: Template, basis: Basis, into: str | None) -> InputTable:
    if into is None:
        with collect():  # what is said of the tables that it isn't would mislead
            return _recognised(document, template, basis)
    for table in template.tables:
        if fold(table.name) == fold(into):
            return table
    raise InputError(
        f"There is no table {shown(into)} to import into. Choose from {_listed(template.tables)}."
    )
