import datetime as dt

import pytest

from tests.libreoffice import resaved
from tests.spreadsheet.calculation.tricky import tricky_workbook
from xlsolv.books.cells.our_formulas import canonical, new_calculator, our_calls
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.calculation.dates import to_serial
from xlsolv.spreadsheet.cells import CellError


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    data = tricky_workbook()
    return FileBook.from_bytes(data), FileBook.from_bytes(resaved(data, tmp_path_factory.mktemp("calc")))


def agrees(ours, theirs):
    """LibreOffice saves 15 digits, an array's booleans as numbers, and "invalid argument" as #VALUE!."""
    if isinstance(theirs, dt.date):
        theirs = to_serial(theirs)
    if isinstance(ours, CellError) and theirs == CellError("#VALUE!"):
        return True
    if isinstance(ours, float) and isinstance(theirs, float):
        return ours == pytest.approx(theirs, rel=1e-13, abs=0)
    return ours == theirs and (isinstance(ours, bool) or not isinstance(theirs, bool))


def test_every_value_agrees(books):
    book, recalculated = books
    calculator = new_calculator(book)
    differences = {
        formula.text: (ours, theirs)
        for formula in book.formulas()
        if not our_calls(formula.text)
        for rows in zip(calculator.rows(formula), recalculated.read(formula.area), strict=True)
        for ours, theirs in zip(*rows, strict=True)
        if not agrees(ours, theirs)
    }
    assert len(book.formulas()) > 200
    assert differences == {}


def test_every_formula_is_the_same_once_libreoffice_has_saved_it(books):
    ours, theirs = ({formula.area: canonical(formula.text) for formula in book.formulas()} for book in books)
    assert ours == {area: theirs[area] for area in ours}
