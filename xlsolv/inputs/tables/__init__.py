"""Tables with a header row (policies, contracts, pensioners) as checked columns."""

from collections.abc import Sequence

from xlsolv.core.errors import InputError
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.columns import Column
from xlsolv.inputs.files import Document
from xlsolv.inputs.labels import Label
from xlsolv.inputs.reading import DATE_ORDER, DECIMAL_MARK, ENCODING, SHEET, VALUATION_DATE, VALUATION_YEAR
from xlsolv.inputs.tables.column_map import COLUMN_MAP
from xlsolv.inputs.tables.layout import find_layout
from xlsolv.inputs.tables.records import read_records
from xlsolv.inputs.tables.table import Table

__all__ = ["TABLE_LABELS", "Column", "Table", "read_table", "side_table"]

TABLE_LABELS: tuple[Label, ...] = (
    COLUMN_MAP,
    VALUATION_DATE,
    VALUATION_YEAR,
    DATE_ORDER,
    DECIMAL_MARK,
    SHEET,
    ENCODING,
)
"""Labels that say how to read a table. Every family with a table for its subject knows them."""


def read_table(source: Source, columns: Sequence[Column], basis: Basis) -> Table:
    """The `columns` of a range or a file, found by their headers. Other columns are ignored."""
    document = Document(source, basis)
    return read_records(find_layout(document, columns, basis), columns, document.dialect)


def side_table(basis: Basis, name: str, columns: Sequence[Column], source: Source | None = None) -> Table:
    """A label's table. What labels say of the subject's sheet and headers doesn't apply to it."""
    source = basis.table(name) if source is None else source
    try:
        return read_table(source, columns, basis.without(COLUMN_MAP.name, SHEET.name))
    except InputError as error:
        if COLUMN_MAP.name not in str(error):
            raise
        raise InputError(
            f'{error} But "{COLUMN_MAP.name}" doesn\'t reach "{name}", so change the table itself.'
        ) from None
