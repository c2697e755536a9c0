"""The built VBA, xlwings' real DLL, COM, and a server in a process of its own. Only Excel is a model."""

import datetime as dt
import faulthandler
import os
import signal
import sys

import pytest

from tests.formulas.test_every_formula import example_call
from tests.hosts.excel.stand_in import Excel
from tests.hosts.excel.test_buttons import AT_REST, enter, least_work, results, table
from tests.hosts.excel.test_udfs import from_python, typed, why
from tests.support import ROOT
from xlsolv import InputError
from xlsolv.formulas.calling import spill
from xlsolv.formulas.registry import formulas
from xlsolv.hosts.excel import doctor, installing, stopping
from xlsolv.hosts.excel.build import vba_modules
from xlsolv.hosts.excel.runtime import current_runtime
from xlsolv.hosts.file import FileBook, workbooks
from xlsolv.spreadsheet.cells import CellError

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or .ci/windows")


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    from tests.hosts.excel.real_com import RealServer

    excel = Excel(vba_modules(current_runtime()), tmp_path_factory.mktemp("real"), outside=RealServer)
    faulthandler.disable()  # it would report each exception that COM raises and handles within itself
    yield excel
    for command in excel.outside.commands[-1:]:
        excel.outside.Finish(command)


@pytest.fixture
def excel(started):
    started.new_book()
    yield started
    for workbook in list(started.app.books):
        workbook.close()


def server_id(excel):
    return excel.outside.invoke("Var", excel.outside.invoke("Eval", "__import__('os').getpid()"))


@pytest.mark.parametrize("formula", formulas().values(), ids=formulas())
def test_every_formula_gives_what_python_gives(excel, formula):
    call = example_call(formula)
    assert typed(excel, *call) == from_python(*call)


def test_shapes_errors_dates_and_letters_cross_unchanged(excel):
    arguments = [[5], [10], [20]], "example", "equity_share", [[0.1, 0.2]]
    assert typed(excel, "SOLV_SCR", *arguments) == spill("SOLV_SCR", *arguments)
    assert server_id(excel) != os.getpid()
    for cell, error, reason in [
        (CellError("#DIV/0!"), "#DIV/0!", "is #DIV/0!"),
        (None, "#VALUE!", "is empty"),
        (True, "#VALUE!", "is TRUE"),
        (dt.date(1950, 6, 30), "#VALUE!", "is the date 1950-06-30"),
        ("Łódź θ", "#VALUE!", 'is "Łódź θ"'),
    ]:
        assert typed(excel, "SOLV_PD", [[10.0], [cell]], "example") == [[CellError(error)]]
        assert why(excel).startswith("Sheet1!AO2") and reason in why(excel)


def test_after_the_server_is_killed_the_next_formula_has_a_new_one(excel):
    assert excel.type('=SOLV_PD(10,"example")') == spill("SOLV_PD", 10, "example")
    os.kill(first := server_id(excel), signal.SIGTERM)
    assert excel.type('=SOLV_PD(20,"example")') == spill("SOLV_PD", 20, "example")
    assert server_id(excel) != first


def test_import_and_run_give_what_the_commands_give(excel, tmp_path):
    path, file = ROOT / "workbooks/orsa.xlsx", tmp_path / "Łódź [2].csv"
    file.write_text("id,maturity_date,reserve\nŁódź,2036-12-31,60.5\n00123,2031-12-31,39.5\n", "utf-8")
    settings = [*least_work("orsa"), ("valuation_date", "2025-12-31")]
    workbooks.run_workbook(path, tmp_path / "before.xlsx", settings)
    with workbooks.editing(tmp_path / "before.xlsx", tmp_path / "after.xlsx") as book:
        workbooks.import_file(book, workbooks.template_of(book), file)
    workbooks.run_workbook(tmp_path / "after.xlsx")
    expected = FileBook.open(tmp_path / "after.xlsx")

    excel.app.books.open(tmp_path / "before.xlsx")
    assert excel.click("XlsolvImport", chosen=file)[0].startswith(f"Imported 2 rows from {file.name}")
    assert table(excel.book, "Contracts").rows == table(expected, "Contracts").rows
    [message] = excel.click("XlsolvRun")
    assert message.startswith("Done."), message
    assert (results(excel.book), excel.state) == (results(expected), AT_REST)
    cell = enter(excel.book, "asset_vol", 6.0)
    assert excel.click("XlsolvRun")[0].startswith(f'{cell}: "asset_vol" is 6')


def test_an_add_in_that_excel_has_locked_is_said_to_be_in_use(tmp_path, monkeypatch):
    import win32file

    monkeypatch.setenv("APPDATA", str(tmp_path))
    installing.install()
    addin = str(installing.startup_folder() / "xlsolv.xlam")
    for sharing in (0, win32file.FILE_SHARE_READ):
        lock = win32file.CreateFile(
            addin, win32file.GENERIC_READ, sharing, None, win32file.OPEN_EXISTING, 0, 0
        )
        for command in (installing.install, installing.uninstall):
            with pytest.raises(InputError, match="Close Excel"):
                command()
        lock.Close()


def test_the_registry_and_the_keyboard_can_be_read():
    page = doctor.registry_values(r"HKEY_LOCAL_MACHINE\System\CurrentControlSet\Control\Nls\CodePage")["acp"]
    assert int(page) > 0 and doctor.registry_values(r"HKEY_CURRENT_USER\Software\no such key") == {}
    assert stopping.is_escape_down(os.getpid()) is False
