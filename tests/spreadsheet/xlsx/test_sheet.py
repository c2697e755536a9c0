import datetime as dt
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import ROOT
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.xlsx import plain_rows


@given(st.integers(0, 200), st.integers(0, 2), st.integers(100, 500), st.integers(1, 4))
def test_a_long_area_is_its_rows_one_by_one_before_and_after_a_write(top, left, height, width):
    book = FileBook.open(ROOT / "tests/fixtures/formats/1/allocation.xlsx")
    area = Area("Pensioners", top, left, height, width)
    for row in (top + 50, 390):
        book.read(area)[0][0] = "a reader's own change"
        assert book.read(area) == [book.read(area.part(r, 0, 1, width))[0] for r in range(height)]
        book.write(Area("Pensioners", row, left), [["new"]])
    assert book.extent("Pensioners").height == 391


KINDS = [
    st.floats(allow_nan=False),
    st.text("a <&>\"'/é_x0\r\n\x01", max_size=8),
    st.booleans(),
    st.dates(dt.date(1950, 1, 1), dt.date(2100, 1, 1)),
]
COLUMNS = st.sampled_from([*KINDS, st.one_of(KINDS)]).flatmap(
    lambda kind: st.lists(st.none() | kind, min_size=4, max_size=4)
)


@settings(max_examples=15)
@given(st.lists(COLUMNS, min_size=1, max_size=4))
def test_a_long_table_is_the_same_written_at_once_or_row_by_row(columns):
    rows = [list(row) for row in zip(*columns, strict=True)] * 30
    area, path = Area("Pensioners", 600, 0, len(rows), len(columns)), ROOT / "workbooks/allocation.xlsx"
    at_once, by_row = FileBook.open(path), FileBook.open(path)
    at_once.write(area, rows)
    for index, row in enumerate(rows):
        by_row.write(area.part(index, 0, 1, area.width), [row])
    assert at_once.extent("Pensioners") == by_row.extent("Pensioners")
    with patch.object(plain_rows, "LARGE", 1):
        again = FileBook.from_bytes(at_once.to_bytes())
        assert again.read(area) == at_once.read(area) == by_row.read(area)
    assert FileBook.from_bytes(at_once.to_bytes()).read(area) == by_row.read(area)
