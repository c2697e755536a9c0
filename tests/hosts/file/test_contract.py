import io

import openpyxl
import pytest
import xlsxwriter

from tests.hosts.book_contract import SHEETS, BookContract
from xlsolv.hosts.file import FileBook


class TestFileBook(BookContract):
    @pytest.fixture
    def book(self, tmp_path):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
            for name in SHEETS:
                workbook.add_worksheet(name)
        return FileBook.open(tmp_path / "book.xlsx")

    def hidden_rows(self, book, sheet):
        rows = openpyxl.load_workbook(io.BytesIO(book.to_bytes()))[sheet].row_dimensions
        return [number - 1 for number, row in rows.items() if row.hidden]


class Reopened:
    """Saves the workbook and opens it again before every call."""

    def __init__(self, path):
        self.path, self.book = path, FileBook.open(path)

    def __getattr__(self, name):
        self.book.save(self.path)
        self.book = FileBook.open(self.path)
        return getattr(self.book, name)


class TestThroughTheFile(TestFileBook):
    @pytest.fixture
    def book(self, tmp_path):
        workbook = openpyxl.Workbook()
        workbook.active.title = SHEETS[0]
        workbook.create_sheet(SHEETS[1])
        workbook.save(tmp_path / "book.xlsx")
        return Reopened(tmp_path / "book.xlsx")
