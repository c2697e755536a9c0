"""The report as a PDF."""

import re

import openpyxl

from tests.books.editing import copy_of, edited, input_cell
from tests.libreoffice import soffice
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.report import CAUTIONS
from xlsolv.hosts.file import FileBook, reporting
from xlsolv.hosts.file.reporting import write_report


def test_the_report_is_the_boards_pages_and_the_inputs_and_no_data(tmp_path):
    shown = []

    def export(copy, pdf):
        shown.extend(sheet.title for sheet in openpyxl.load_workbook(copy) if sheet.sheet_state == "visible")
        pdf.write_bytes(b"%PDF")

    path = copy_of("allocation", tmp_path)
    original = path.read_bytes()
    write_report(path, tmp_path / "report.pdf", export)
    assert shown == ["Results", "Choices", "Scheme", "Cautions", "Inputs"]
    assert path.read_bytes() == original and (tmp_path / "report.pdf").read_bytes() == b"%PDF"


def test_libreoffice_prints_a_page_for_each(tmp_path):
    soffice()
    write_report(copy_of("allocation", tmp_path), pdf := tmp_path / "pour le conseil é.pdf")
    assert len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) == 5


def test_no_report_is_made_of_stale_results_or_with_no_program(tmp_path, xlsolv_cli, monkeypatch):
    path, pdf = copy_of("guarantee", tmp_path), tmp_path / "report.pdf"
    monkeypatch.setattr("xlsolv.hosts.excel.printing.is_available", lambda: False)
    monkeypatch.setattr(reporting, "find_program", lambda name: None)
    status, _, err = xlsolv_cli("report", path, "--out", pdf)
    assert status == 2 and "Excel or LibreOffice" in err
    with edited(path) as book:
        input_cell(book, "equity_vol").value = 0.3
    status, _, err = xlsolv_cli("report", path, "--out", pdf)
    assert status == 2 and "stale" in err and "equity_vol" in err and not pdf.exists()


def test_the_longest_report_has_at_most_15_pages_with_its_cautions_full(tmp_path):
    soffice()
    book = FileBook.open(path := copy_of("company", tmp_path))
    rows = [["Medium", f"Row {row} is odd.", "Check it."] for row in range(CAUTIONS.capacity)]
    place(book, CAUTIONS).write(book, rows)
    book.save(path)
    write_report(path, pdf := tmp_path / "report.pdf")
    assert 12 < len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) <= 15
