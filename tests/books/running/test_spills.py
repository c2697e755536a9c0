"""A user's spilled formula follows its result's size, as it would in Excel."""

import shutil

import pytest

from tests.books.editing import stored
from tests.books.handover.raw import Raw
from tests.support import ROOT
from xlsolv.hosts.file.workbooks import run_workbook, verify_workbook

SPILL = ROOT / "tests/fixtures/saved_by_excel/spill.xlsx"
QUICK = [("paths", "1000"), ("repeats", "10")]


def years(path):
    return [row[0] for row in stored(path)["Mine"].iter_rows(min_row=4, values_only=True) if any(row[1:])]


def formula(raw):
    return raw.cell("Mine", "A3").find("{*}f")


def test_it_grows_and_shrinks(tmp_path):
    book = shutil.copy(SPILL, tmp_path / "book.xlsx")
    for last, cells in ((8, "A3:V12"), (2, "A3:V6")):
        run_workbook(book, settings=[*QUICK, ("plan_years", str(last))])
        assert years(book) == list(range(last + 1))
        assert (formula(Raw(book)).get("ref"), Raw(book).cell("Mine", "A3").get("cm")) == (cells, "1")
    assert verify_workbook(book) == []
    raw = Raw(book)
    formula(raw).set("ref", "A3:V5")
    assert verify_workbook(raw.save(book)) == [
        "The formula in Mine!A3 fills A3:V5, but its result has 4 rows and 22 columns."
    ]


@pytest.mark.parametrize("merged", [False, True])
def test_it_is_refused_where_cells_are_in_the_way(tmp_path, xlsolv_cli, merged):
    raw = Raw(SPILL)
    if merged:
        raw.add("Mine", '<mergeCells><mergeCell ref="C11:D11"/></mergeCells>')
    else:
        raw.put("Mine", "C11", "my note")
    book = raw.save(tmp_path / "book.xlsx")
    before = book.read_bytes()
    status, _, error = xlsolv_cli("run", book, "--set", "plan_years=8", "--set", "paths=1000")
    assert (status, "Mine!C11 is in the way" in error, book.read_bytes() == before) == (2, True, True)


def test_an_array_of_fixed_size_that_is_cut_short_is_named(tmp_path):
    raw = Raw(SPILL)
    del raw.cell("Mine", "A3").attrib["cm"]
    outcome = run_workbook(raw.save(tmp_path / "book.xlsx"), settings=[*QUICK, ("plan_years", "8")])
    assert any("fills A3:V9, but its result has 10 rows" in warning for warning in outcome.warnings)
