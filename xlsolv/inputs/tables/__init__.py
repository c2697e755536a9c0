"""Tables with a header row (policies, contracts, pensioners) as checked columns."""

from collections.abc import Sequence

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

__all__ = ["TABLE_LABELS", "Column", "Table", "read_table"]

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
