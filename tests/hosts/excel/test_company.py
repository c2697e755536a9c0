"""The ribbon on a company workbook, which has both studies and a plan to take a path from."""

import pytest

from tests.hosts.excel.test_buttons import AT_REST, enter, results
from tests.support import ROOT
from xlsolv.books.cells import record
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.names import BASIS
from xlsolv.hosts.excel import buttons
from xlsolv.hosts.excel.live import LiveBook
from xlsolv.hosts.excel.stopping import Stopped
from xlsolv.hosts.file.paths import write_path


@pytest.fixture
def company(excel):
    excel.app.books.open(ROOT / "workbooks/company.xlsx")
    for label, value in (("paths", 1000.0), ("decision_paths", 100.0), ("frontier", "no")):
        enter(excel.book, label, value)
    return excel


def test_run_allocation_runs_the_frontier_and_a_stopped_one_leaves_no_trace(company, monkeypatch):
    def stop(*_):
        raise Stopped

    before = results(company.book), company.book.read(company.book.area(BASIS))
    with monkeypatch.context() as escape:
        escape.setattr(LiveBook, "progress", stop)
        for study in ("orsa", "allocation"):
            assert company.click("XlsolvRun", study) == ["Stopped. Nothing has been changed."]
    assert (results(company.book), company.book.read(company.book.area(BASIS))) == before

    assert company.click("XlsolvRun", "allocation")[0].startswith("Done.") and company.state == AT_REST
    assert ["frontier", "yes"] in place(company.book, record.ASSUMPTIONS).values(company.book)


def test_write_path_asks_which_and_opens_it(company, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(buttons, "enter_again", lambda _: 0)  # slow here, and tested with New
    monkeypatch.setattr(buttons, "write_path", lambda *given: asked.append(given[2:4]) or write_path(*given))
    company.model.answer_dialogs("7", "")
    assert company.click("XlsolvWritePath", chosen=tmp_path / "none") == [] == asked

    company.model.answer_dialogs("7", "2", 1)
    [message] = company.click("XlsolvWritePath", chosen=tmp_path / "path 7")
    assert (asked, company.api.ActiveWorkbook.Name) == ([("7", "2")], "path 7.xlsx"), message
    assert ["paths", 1000.0] in place(company.book, record.ASSUMPTIONS).values(company.book)
    assert not list(tmp_path.rglob("*xlsolv-copy*"))
