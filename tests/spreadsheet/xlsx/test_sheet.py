from hypothesis import given
from hypothesis import strategies as st

from tests.support import ROOT
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area


@given(st.integers(0, 200), st.integers(0, 2), st.integers(100, 500), st.integers(1, 4))
def test_a_long_area_is_its_rows_one_by_one_before_and_after_a_write(top, left, height, width):
    book = FileBook.open(ROOT / "tests/fixtures/formats/1/allocation.xlsx")
    area = Area("Pensioners", top, left, height, width)
    for row in (top + 50, 390):
        book.read(area)[0][0] = "a reader's own change"
        assert book.read(area) == [book.read(area.part(r, 0, 1, width))[0] for r in range(height)]
        book.write(Area("Pensioners", row, left), [["new"]])
    assert book.extent("Pensioners").height == 391
