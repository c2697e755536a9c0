"""The ribbon on a company workbook, which has both studies and a plan to take a path from."""

import pytest

from tests.hosts.excel.test_buttons import AT_REST, least_work, results
from tests.support import ROOT
from xlsolv.books.declaring.names import BASIS
from xlsolv.hosts.excel.live import LiveBook
from xlsolv.hosts.excel.stopping import Stopped
from xlsolv.hosts.file import FileBook, workbooks
from xlsolv.hosts.file.paths import write_path


@pytest.fixture(scope="module")
def company_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("company") / "société.xlsx"
    workbooks.run_workbook(
        ROOT / "workbooks/company.xlsx", path, [*least_work("company"), ("frontier", "no")]
    )
    return path


@pytest.fixture
def company(excel, company_file):
    excel.app.books.open(company_file)
    return excel


def frontier(book):
    return dict(map(tuple, book.read(book.area(BASIS))))["frontier"]


def test_run_allocation_runs_the_frontier_and_a_stopped_one_leaves_no_trace(
    company, company_file, tmp_path, monkeypatch
):
    def stop(*_):
        raise Stopped

    before = results(company.book)
    with monkeypatch.context() as escape:
        escape.setattr(LiveBook, "progress", stop)
        for study in ("orsa", "allocation"):
            assert company.click("XlsolvRun", study) == ["Stopped. Nothing has been changed."]
    assert (frontier(company.book), results(company.book), company.state) == ("no", before, AT_REST)

    assert company.click("XlsolvRun", "allocation")[0].startswith("Done.")
    workbooks.run_workbook(company_file, tmp_path / "out.xlsx", [("frontier", "yes")])
    assert results(company.book) == results(FileBook.open(tmp_path / "out.xlsx")) != before
    assert frontier(company.book) == "yes"


def test_write_path_opens_what_the_command_writes(company, company_file, tmp_path):
    company.model.answer_dialogs("7", "")
    assert company.click("XlsolvWritePath", chosen=tmp_path / "none") == [] == company.outside.commands

    company.model.answer_dialogs("7", "2", 1)
    [message] = company.click("XlsolvWritePath", chosen=tmp_path / "path 7")
    assert company.api.ActiveWorkbook.Name == "path 7.xlsx", message
    write_path(company_file, tmp_path / "expected.xlsx", "7", "2")
    assert results(company.book) == results(FileBook.open(tmp_path / "expected.xlsx"))
    assert not list(tmp_path.rglob("*xlsolv-copy*")) and not (tmp_path / "none.xlsx").exists()
