import datetime as dt
import io
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.hosts.file.samples import SHEET, assert_sound, parts_of, rich_workbook, with_rows, written
from tests.libreoffice import resaved
from xlsolv.core.errors import InputError
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import CellError

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

A1 = Area("Data", 0, 0)
SPILL = Area("Data", 0, 4, 3, 1)
EMPTY = with_rows("")


def in_openpyxl(book):
    assert_sound(book.to_bytes())
    return openpyxl.load_workbook(io.BytesIO(book.to_bytes()))["Data"]


def texts(book):
    reopened = FileBook.from_bytes(book.to_bytes())
    return {f.area.address(): f.text for f in reopened.formulas() if f.area.sheet == "Data"}


def test_only_the_written_cell_changes():
    data = rich_workbook()
    book = FileBook.from_bytes(data)
    book.formulas()
    book.define("amounts", Area("Data", 0, 0, 3, 1))
    assert parts_of(book.to_bytes()) == parts_of(data)
    book.write(A1.part(1, 0), [[9.25]])
    before, after = parts_of(data), parts_of(book.to_bytes())
    old, new = (parts.pop(SHEET).partition(b"?>")[2] for parts in (before, after))
    assert after == before
    assert new == old.replace(b"<v>2.5</v>", b"<v>9.25</v>").replace(b' spans="1:5"', b"")


def test_macros_survive_and_the_file_keeps_its_ending(tmp_path):
    original = Path(find_spec("xlwings").origin).parent / "quickstart.xlsm"
    book = FileBook.open(original)
    book.write(Area(book.sheets()[0], 0, 0), [[1.0]])
    book.save(tmp_path / "copy.xlsm")
    before, after = parts_of(original.read_bytes()), parts_of((tmp_path / "copy.xlsm").read_bytes())
    assert [name for name in before if before[name] != after[name]] == [SHEET]
    with pytest.raises(InputError, match=r"End its name in \.xlsm"):
        book.save(tmp_path / "copy.xlsx")


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.text() | st.booleans(), min_size=1))
def test_any_value_survives_the_file(cells):
    book = FileBook.from_bytes(EMPTY)
    area = A1.part(0, 0, 1, len(cells))
    book.write(area, [cells])
    [found] = FileBook.from_bytes(book.to_bytes()).read(area)
    assert [(cell, type(cell)) for cell in found] == [(cell, type(cell)) for cell in cells]


def test_values_that_a_cell_cannot_hold_as_they_are():
    book = FileBook.from_bytes(EMPTY)
    area = A1.part(0, 0, 1, 5)
    book.write(area, [[np.float64(0.1), np.int64(3), np.True_, float("nan"), dt.date(1850, 1, 2)]])
    assert book.read(area) == [[0.1, 3.0, True, CellError("#NUM!"), "1850-01-02"]]
    with pytest.raises(InputError, match="32,767"):
        book.write(A1, [["x" * 32_768]])
    with pytest.raises(InputError, match="runs off the sheet"):
        book.write(Area("Data", 1_048_575, 0, 2, 1), [[1.0], [2.0]])


def test_a_new_cell_takes_its_rows_style_or_else_its_columns():
    def fill(workbook, sheet):
        sheet.set_column("A:B", 12, workbook.add_format({"num_format": "0.0%", "bold": True}))
        sheet.set_row(1, None, workbook.add_format({"italic": True}))

    book = FileBook.from_bytes(written(fill))
    book.write(A1.part(0, 0, 2, 3), [[0.5, dt.date(2024, 1, 31), 1.0], [2.0, 3.0, 4.0]])
    sheet = in_openpyxl(book)
    assert (sheet["A1"].number_format, sheet["C1"].number_format) == ("0.0%", "General")
    assert (sheet["B1"].value, sheet["B1"].font.b) == (dt.datetime(2024, 1, 31), True)
    assert sheet["A2"].font.i and sheet["C2"].font.i


def test_a_number_written_over_a_date_is_a_number_and_styles_do_not_pile_up():
    data, sizes = rich_workbook(), []
    for value in (dt.date(2024, 1, 31), 40.0) * 3:
        book = FileBook.from_bytes(data)
        book.write(A1, [[value]])
        assert book.read(A1) == [[value]]
        data = book.to_bytes()
        sizes.append(len(parts_of(data)["xl/styles.xml"]))
    assert len(set(sizes[1:])) == 1


@pytest.mark.parametrize(
    ("row", "left"), [(0, {"B2": "A2*2", "B3": "A3*2"}), (1, {"B1": "A1*2", "B3": "A3*2"})]
)
def test_writing_over_a_shared_formula_keeps_the_others(row, left):
    follower = '<row><c/><c><f t="shared" si="0"/><v>0</v></c></row>'
    rows = '<row><c/><c><f t="shared" ref="B1:B3" si="0">A1*2</f><v>0</v></c></row>' + follower * 2
    book = FileBook.from_bytes(with_rows(rows, chain=True))
    book.write(A1, [[1.0]])
    assert "xl/calcChain.xml" in parts_of(book.to_bytes())
    book.write(A1.part(row, 1), [[5.0]])
    assert texts(book) == left
    assert in_openpyxl(book).cell(row + 1, 2).value == 5
    assert b"calcChain" not in b"".join(parts_of(book.to_bytes()).values())


def test_writing_into_an_array_leaves_none_of_its_stale_values():
    book = FileBook.from_bytes(rich_workbook())
    book.write(SPILL.part(1, 0), [["mine"]])
    assert book.read(SPILL) == [[None], ["mine"], [None]]
    assert list(texts(book)) == ["B2"]
    assert b"cm=" not in parts_of(book.to_bytes())[SHEET]


def test_storing_keeps_the_formula_and_freezing_keeps_the_values():
    book = FileBook.from_bytes(rich_workbook())
    values = [[" text "], [CellError("#DIV/0!")], [0.1]]
    book.store(SPILL, values)
    assert FileBook.from_bytes(book.to_bytes()).read(SPILL) == values
    assert texts(book)["E1:E3"] == "A1:A3*2" and b'cm="1"' in parts_of(book.to_bytes())[SHEET]
    book.freeze(SPILL)
    assert FileBook.from_bytes(book.to_bytes()).read(SPILL) == values
    assert list(texts(book)) == ["B2"] and in_openpyxl(book)["E1"].value == " text "
    assert not {b'cm="1"', b't="str"'} & set(parts_of(book.to_bytes())[SHEET].replace(b">", b" ").split())


def test_a_formula_with_no_value_freezes_to_an_error():
    book = FileBook.from_bytes(with_rows("<row><c><f>1+1</f></c></row>"))
    book.freeze(A1)
    assert book.read(A1) == [[CellError("#N/A")]]


def test_the_header_of_an_excel_table_may_not_change():
    book = FileBook.from_bytes(written(lambda workbook, sheet: sheet.add_table("A1:B3")))
    book.write(A1.part(0, 0, 2, 2), [["Column1", "Column2"], [1.0, 2.0]])
    with pytest.raises(InputError, match="Convert to Range"):
        book.write(A1.part(0, 1), [["age"]])


def test_recalculating_on_open_and_a_first_name_keep_the_schemas_order():
    book = FileBook.from_bytes(EMPTY)
    book.recalculate_on_open()
    book.define("First", A1)
    assert in_openpyxl(book).parent.calculation.fullCalcOnLoad


def test_progress_is_passed_on():
    book, shares = FileBook.from_bytes(EMPTY), []
    book.on_progress = shares.append
    book.progress(0.5, "Simulating")
    assert shares == [0.5]


def test_libreoffice_reads_what_was_written(tmp_path):
    book = FileBook.from_bytes(rich_workbook())
    row = [10.0, "=1+1", "00123", " a\nb ", "_x0041_", dt.date(2024, 2, 29), True, CellError("#N/A")]
    area = Area("Data", 2, 0, 1, len(row))
    book.write(area, [row])
    again = FileBook.from_bytes(resaved(book.to_bytes(), tmp_path))
    assert again.read(area) == [row]
    assert again.read(Area("Mine", 0, 0)) == [[28.0]]
