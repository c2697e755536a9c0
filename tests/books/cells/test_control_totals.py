"""The totals in the record, against the banner's formulas as LibreOffice works them out."""

import shutil
import zipfile

import pytest

from tests.books.editing import banner, edited, named, parts, stored, values
from tests.libreoffice import resave
from tests.support import ROOT
from xlsolv.books.cells.live_formulas import CURRENT, STALE
from xlsolv.books.running.build import build
from xlsolv.core.streams import silent
from xlsolv.hosts.file.workbooks import run_workbook, verify_workbook
from xlsolv.templates.catalogue import find_template

DATES_1904 = ROOT / "tests/fixtures/dates_1904.xlsx"


def without_unicode(source, target):
    """As Excel 2010 sees it: the function is unknown."""
    with zipfile.ZipFile(target, "w") as package:
        for name, content in parts(source).items():
            package.writestr(name, content.replace(b"_xlfn.UNICODE(", b"_xlfn.UNKNOWN("))
    assert parts(source) != parts(target)


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("totals")
    run_workbook(DATES_1904, folder / "1904.xlsx")
    with edited(shutil.copy(folder / "1904.xlsx", folder / "1904 edited.xlsx")) as book:
        date = next(cell for row in named(book, "Contracts") for cell in row if cell.is_date and cell.value)
        date.value = date.value.replace(year=date.value.year + 1)

    new = tmp_path_factory.mktemp("new") / "new.xlsx"
    new.write_bytes(build(find_template("orsa"), silent))
    without_unicode(new, folder / "2010.xlsx")
    with edited(new) as book:
        header = named(book, "Contracts")[0][1]
        header.value = header.value[:-1] + "x"
    without_unicode(new, folder / "2010 edited.xlsx")
    return {path.stem: path for path in resave(list(folder.glob("*.xlsx")), folder / "out", recalculate=True)}


@pytest.mark.parametrize("case", ["1904", "2010"])
def test_the_banner_is_right_with_1904_dates_and_with_no_unicode_function(recalculated, case):
    assert (banner(recalculated[case]), banner(recalculated[f"{case} edited"])) == (CURRENT, STALE)


def test_with_no_unicode_function_the_text_total_follows_a_letter(recalculated):
    same, other = (values(stored(recalculated[name]), "Totals_now") for name in ("2010", "2010 edited"))
    assert [row[4] for row in same] != [row[4] for row in other]


def test_a_1904_workbook_of_format_1_verifies_as_it_is_and_after_a_run(recalculated):
    for path in (DATES_1904, recalculated["1904"].parents[1] / "1904.xlsx", recalculated["1904"]):
        assert verify_workbook(path) == [] and banner(path) == CURRENT
