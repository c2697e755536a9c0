"""New, Repair links and Run, in an Excel that knows our names only in a formula that is entered in it."""

import dataclasses

import pytest
from pyopenvba.apps.excel import Range
from pyopenvba.interpreter._values import error

from tests.support import ROOT
from xlsolv.books.cells.our_formulas import our_calls
from xlsolv.core.notes import collect
from xlsolv.hosts.excel.entering import enter_again
from xlsolv.hosts.file import FileBook, workbooks

PD = '=SOLV_PD(10,"example")'


@pytest.fixture
def entered(monkeypatch):
    """The sheet, address and kind of each formula that is entered."""
    seen = []
    for key in ("formula", "formula2", "formulaarray"):
        member = Range._vba_members[key]

        def note(cells, text, member=member):
            member.setter(cells, text)
            seen.append((cells.sheet.name, cells.vba_get("Address"), member.name))

        monkeypatch.setitem(Range._vba_members, key, dataclasses.replace(member, setter=note))
    return seen


def test_new_enters_each_of_the_templates_formulas(excel, entered, tmp_path, monkeypatch):
    path = ROOT / "workbooks/guarantee.xlsx"
    monkeypatch.setattr(workbooks, "build", lambda *_: path.read_bytes())
    assert excel.click("XlsolvNew", "guarantee", chosen=tmp_path / "new.xlsx") == []
    ours = {(f.area.sheet, f.area.address("$")) for f in FileBook.open(path).formulas() if our_calls(f.text)}
    assert sorted(entry[:2] for entry in entered) == sorted(ours) != []


@pytest.mark.parametrize("kind", ["Formula2", "Formula"])
def test_repair_links_enters_ours_as_they_are_and_nothing_else(excel, entered, monkeypatch, kind):
    excel.put(0, 0, [[PD]])
    excel.type("=1+1", row=1)
    excel.type(f"{PD}*2", row=2)
    excel.api.Range("C1:C2").FormulaArray = '=SOLV_PD({5;10},"example")'
    if kind == "Formula":
        monkeypatch.delitem(Range._vba_members, "formula2")
    before = excel.book.read(excel.book.extent("Sheet1"))
    entered.clear()
    assert excel.click("XlsolvRepairLinks") == ["Entered 2 of xlsolv's formulas again."]
    assert entered == [("Sheet1", "$C$1:$C$2", "FormulaArray"), ("Sheet1", "$A$3", kind)]
    assert excel.book.read(excel.book.extent("Sheet1")) == before


def test_a_spill_still_spills(excel):
    before = excel.type('=SOLV_PD({5;10},"example")')
    assert enter_again(excel.app.books.active) == 1
    assert excel.book.read(excel.book.extent("Sheet1")) == before and len(before) == 2


def test_a_run_enters_only_what_shows_an_unknown_name(excel, entered):
    excel.type(PD)
    excel.type(f"{PD}+no_such_name", row=1)
    entered.clear()
    assert enter_again(excel.app.books.active, only_unbound=True) == 1 and entered[0][1] == "$A$2"


def test_a_protected_sheet_is_named(excel):
    excel.type(PD)
    excel.api.ActiveSheet.Protect()
    assert "the first in Sheet1!A1. Unprotect" in excel.click("XlsolvRepairLinks")[0]


def test_a_sheet_that_hides_its_formulas_is_named_and_fails_no_run(excel, monkeypatch):
    def hidden(_):
        raise error(1004, "Unable to get the Formula property of the Range class.")

    excel.type(PD)
    member = dataclasses.replace(Range._vba_members["formula"], getter=hidden)
    monkeypatch.setitem(Range._vba_members, "formula", member)
    assert 'hides the formulas of "Sheet1"' in excel.click("XlsolvRepairLinks")[0]
    with collect() as notes:
        assert enter_again(excel.app.books.active, only_unbound=True) == 0 and notes.warnings == []


def test_repair_links_changes_only_other_copies_of_the_add_in(excel):
    ours = excel.notes.addin.vba_get("FullName")
    others = [r"C:\Data\not-xlsolv.xlam", r"C:\xlsolv.xlam\rates.xlsx"]
    excel.notes.links = [r"C:\Users\a\XLSTART\XLSOLV.xlam", "/Users/b/Excel/xlsolv.xlam", *others]
    assert excel.click("XlsolvRepairLinks")[0].startswith(
        "The links now lead to the xlsolv on this computer."
    )
    assert excel.notes.links == [ours, ours, *others]
    assert "links" not in excel.click("XlsolvRepairLinks")[0]
