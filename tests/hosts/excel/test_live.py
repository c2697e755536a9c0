import datetime as dt

import pytest

from tests.hosts.book_contract import SHEETS, TABLE, BookContract
from tests.hosts.excel.com import ComError
from tests.hosts.excel.stand_in import Excel
from xlsolv import InputError
from xlsolv.hosts.excel import live
from xlsolv.hosts.excel.live import LiveBook
from xlsolv.hosts.excel.platforms import Mac, Windows
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import CellError

MANUAL, SEMIAUTOMATIC = -4135, 2


@pytest.fixture
def workbook(tmp_path):
    """xlwings' own `Book`, so every call that the adapter makes meets the real signature."""
    workbook = Excel({}, tmp_path).app.books.add()
    workbook.sheets[0].name = SHEETS[1]
    workbook.sheets.add(SHEETS[0])
    workbook.api.model.path = str(tmp_path)
    return workbook


@pytest.fixture(params=[Windows, Mac])
def book(request, workbook):
    return LiveBook(workbook, request.param())


class TestLiveBook(BookContract):
    @pytest.fixture(autouse=True)
    def _see(self, workbook):
        self.workbook = workbook

    def hidden_rows(self, book, sheet):
        return [
            row for row in range(20) if self.workbook.sheets[sheet].api.Cells(row + 1, 1).EntireRow.Hidden
        ]


def test_a_currency_format_does_not_round_a_value(workbook, book):
    book.write(TABLE.part(0, 0, 1, 2), [[1.23456789, dt.date(2020, 1, 2)]])
    workbook.sheets["Inputs"]["B3"].number_format = "$#,##0.00"
    assert workbook.sheets["Inputs"]["B3"].raw_value != 1.23456789
    assert book.read(TABLE.part(0, 0, 1, 2)) == [[1.23456789, dt.date(2020, 1, 2)]]


def test_a_cell_formatted_as_text_is_cleared_and_keeps_text_as_it_is(workbook, book):
    workbook.sheets["Inputs"]["B3:D3"].number_format = "@"
    book.write(TABLE.part(0, 0, 1, 3), [["=1+1", None, "00123"]])
    assert book.read(TABLE.part(0, 0, 1, 3)) == [["=1+1", None, "00123"]]


def test_a_large_area_goes_in_slices(book, monkeypatch):
    monkeypatch.setattr(live, "CELLS_A_CALL", 6)
    rows = [[float(row), f"r{row}", None] for row in range(7)]
    book.write(TABLE.part(0, 0, 7, 3), rows)
    assert book.read(TABLE.part(0, 0, 7, 3)) == rows


@pytest.mark.parametrize("refers_to", ["=0.5", "=Inputs!$A$1,Inputs!$B$2", "=Inputs!#REF!"])
def test_a_name_that_is_no_rectangle_has_no_area(workbook, book, refers_to):
    workbook.names.add("Basis", refers_to)
    assert book.area("Basis") is None


def test_a_name_local_to_the_active_sheet_does_not_hide_the_workbooks(workbook, book):
    workbook.names.add("Basis", f"={TABLE.reference}")
    workbook.sheets["Inputs"].names.add("Basis", "=Inputs!$Z$9")
    assert book.area("Basis") == TABLE


@pytest.mark.parametrize("path", ["", "https://d.docs.live.net/0123/Models"])
def test_a_workbook_that_is_not_on_a_disk_has_no_folder(workbook, book, path):
    workbook.api.model.path = path
    assert book.folder is None


def test_a_workbook_on_onedrive_has_its_local_folder(workbook, book, tmp_path, monkeypatch):
    monkeypatch.setenv("OneDriveConsumer", str(tmp_path))
    (tmp_path / "plan.xlsx").touch()
    location = f"https://d.docs.live.net/{tmp_path.name}/plan.xlsx"
    monkeypatch.setattr(book._platform, "location", lambda _: location)
    assert book.folder == tmp_path


def test_a_write_that_fails_half_way_puts_everything_back(workbook, book):
    earlier = [[1.5, "=1+1", dt.date(2020, 1, 2)], [CellError("#N/A"), None, 3.0]]
    book.write(TABLE, earlier)
    book.define("Basis", TABLE)
    workbook.sheets["Inputs"]["D4"].formula = "=B3*2"
    workbook.sheets[SHEETS[1]].api.Protect()
    workbook.app.api.Calculation = SEMIAUTOMATIC

    with pytest.raises(InputError, match=r"refused to change Año's results!A1\. Unprotect") as failure:  # noqa: SIM117
        with book.changing():
            assert (workbook.app.api.Calculation, workbook.app.screen_updating) == (MANUAL, False)
            book.progress(0.5, "Running")
            assert workbook.app.status_bar == "xlsolv: Running 50%"
            book.write(TABLE, [[7.0] * 3] * 2)
            book.write(TABLE, [[8.0] * 3] * 2)
            book.define("Basis", TABLE.part(5, 5))
            book.define("Added", TABLE)
            book.hide_rows(TABLE, True)
            book.write(Area(SHEETS[1], 0, 0), [[9.0]])

    assert isinstance(failure.value.__cause__, ComError)
    assert book.read(TABLE) == earlier
    assert workbook.sheets["Inputs"]["D4"].formula == "=B3*2"
    assert (book.area("Basis"), book.area("Added")) == (TABLE, None)
    assert not workbook.sheets["Inputs"].api.Cells(3, 1).EntireRow.Hidden
    app = workbook.app
    assert (app.api.Calculation, app.screen_updating, app.status_bar) == (SEMIAUTOMATIC, True, False)


def test_rows_are_hidden_once_a_change_has_succeeded(workbook, book):
    with book.changing():
        book.hide_rows(TABLE, True)
    assert workbook.sheets["Inputs"].api.Cells(3, 1).EntireRow.Hidden


def test_a_filtered_sheet_is_refused(workbook, book):
    book.write(TABLE.part(0, 0, 3, 1), [["age"], [40.0], [50.0]])
    workbook.sheets["Inputs"]["B3:B5"].api.AutoFilter(1, "50")
    with pytest.raises(InputError, match='"Inputs" is filtered'):
        book.write(TABLE.part(0, 0, 3, 1), [["age"], [41.0], [51.0]])


def test_the_date_system_is_the_workbooks(workbook, book):
    workbook.api.Date1904 = True
    assert book.from_1904


def test_a_number_too_large_for_its_date_format_hides_no_date(workbook, book):
    rows = [[dt.date(2020, 1, 2), dt.date(2020, 1, 3)], [20240000123.0, 5.0], [dt.date(2020, 1, 4), "a"]]
    book.write(TABLE.part(0, 0, 3, 2), rows)
    workbook.sheets["Inputs"]["B4"].number_format = "yyyy-mm-dd"
    with pytest.raises(ComError, match="Overflow"):
        workbook.sheets["Inputs"]["B3:C5"].raw_value  # noqa: B018
    assert book.read(TABLE.part(0, 0, 3, 2)) == rows


def test_a_footer_is_put_back_with_the_rest(workbook, book):
    book.set_footer("Inputs", "earlier")
    with pytest.raises(KeyboardInterrupt), book.changing():
        book.set_footer("Inputs", "later")
        assert workbook.sheets["Inputs"].api.PageSetup.CenterFooter == "later"
        raise KeyboardInterrupt
    assert workbook.sheets["Inputs"].api.PageSetup.CenterFooter == "earlier"
