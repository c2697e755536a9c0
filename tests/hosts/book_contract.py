"""What every `Book` must do.

Subclass `BookContract` under a name that starts with Test, and give it a fixture `book`: an open workbook
saved in `tmp_path`, with the empty sheets `SHEETS` and no names.
"""

import datetime as dt

import pytest

from xlsolv.books.cells.grids import grid_at
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import CellError

SHEETS = ("Inputs", "Año's results")
TABLE = Area("Inputs", 2, 1, 2, 3)


class BookContract:
    def hidden_rows(self, book, sheet):
        """The hidden rows of a sheet, counted from 0, found without the adapter's help."""
        raise AssertionError("Each host's test says how to see its hidden rows.")

    def test_knows_its_folder(self, book, tmp_path):
        assert book.folder == tmp_path

    def test_dates_count_from_1900_as_a_rule(self, book):
        assert book.from_1904 is False

    @pytest.mark.parametrize("shape", [(1, 1), (1, 3), (3, 1), (2, 3)])
    def test_keeps_the_shape_of_an_area(self, book, shape):
        height, width = shape
        area = Area(SHEETS[1], 4, 27, height, width)
        assert book.read(area) == [[None] * width] * height
        rows = [[10.0 * row + column for column in range(width)] for row in range(height)]
        book.write(area, rows)
        assert book.read(area) == rows

    @pytest.mark.parametrize(
        "value",
        [
            *(0.0, 0.1 + 0.2, 1 / 3, -1.2345678901234567e-300, 1.7e308, 2.0**53 + 2, -2146826246.0),
            *("text", "=1+1", "00123", "1e5", "5%", "2024-01-31", "TRUE", "#N/A", "'quoted", "+1", "@A1"),
            *(" padded ", "two\nlines", "tab\tbell\x07", "_x0041_", '<a href="x">&amp;', "θ é 😀"),
            *(True, False),
            *(CellError("#N/A"), CellError("#DIV/0!"), CellError("#VALUE!")),
        ],
        ids=ascii,
    )
    def test_a_value_comes_back_as_it_was_written(self, book, value):
        book.write(TABLE.part(0, 0), [[value]])
        [[found]] = book.read(TABLE.part(0, 0))
        assert (found, type(found)) == (value, type(value))

    def test_a_whole_number_comes_back_as_a_float(self, book):
        book.write(TABLE.part(0, 0), [[7]])
        [[found]] = book.read(TABLE.part(0, 0))
        assert (found, type(found)) == (7.0, float)

    def test_a_date_comes_back_as_a_date(self, book):
        book.write(TABLE.part(0, 0, 1, 2), [[dt.date(2024, 2, 29), dt.datetime(2024, 2, 29, 13, 5, 9)]])
        [[day, moment]] = book.read(TABLE.part(0, 0, 1, 2))
        assert f"{day:%Y-%m-%d %H:%M:%S}" == "2024-02-29 00:00:00"
        assert f"{moment:%Y-%m-%d %H:%M:%S}" == "2024-02-29 13:05:09"

    def test_none_clears_a_cell_and_leaves_its_neighbours(self, book):
        book.write(TABLE, [[1.0, "a", True], [2.0, "b", False]])
        book.write(TABLE.part(0, 1, 2, 1), [[None], [3.0]])
        assert book.read(TABLE) == [[1.0, None, True], [2.0, 3.0, False]]
        assert book.read(Area(SHEETS[1], 2, 1)) == [[None]]

    def test_a_missing_name_has_no_area(self, book):
        assert book.area("Nowhere") is None

    def test_a_name_is_defined_and_moved(self, book):
        book.define("Basis", TABLE)
        assert book.area("Basis") == TABLE
        moved = Area(SHEETS[1], 99, 30)
        book.define("Basis", moved)
        assert book.area("Basis") == book.area("BASIS") == moved

    def test_the_extent_runs_from_a1_past_all_content(self, book):
        book.write(Area("Inputs", 40, 2), [["low"]])
        book.write(Area("Inputs", 3, 9), [["wide"]])
        extent = book.extent("Inputs")
        assert (extent.sheet, extent.top, extent.left) == ("Inputs", 0, 0)
        assert extent.height >= 41 and extent.width >= 10

    def test_an_empty_sheet_has_an_extent_that_can_be_read(self, book):
        assert {cell for row in book.read(book.extent("Inputs")) for cell in row} == {None}

    def test_rows_are_hidden_and_shown_and_keep_their_values(self, book):
        book.write(TABLE, [[1.0, 2.0, 3.0], [None] * 3])
        book.hide_rows(TABLE, True)
        assert set(self.hidden_rows(book, "Inputs")) == {2, 3}
        assert book.read(TABLE)[0] == [1.0, 2.0, 3.0]
        book.hide_rows(TABLE.part(0, 0, 1, 3), False)
        assert set(self.hidden_rows(book, "Inputs")) == {3}

    def test_a_row_with_content_beside_the_area_stays_visible(self, book):
        book.write(Area("Inputs", 3, 8), [["my note"]])
        book.hide_rows(TABLE, True)
        assert set(self.hidden_rows(book, "Inputs")) == {2}

    def test_progress_changes_no_cell(self, book):
        book.write(TABLE.part(0, 0), [[1.0]])
        before = book.read(book.extent("Inputs"))
        for share in (0.0, 0.5, 1.0):
            book.progress(share, "Simulating")
        assert book.read(book.extent("Inputs")) == before

    def test_a_grid_names_its_cells_as_the_sheet_does(self, book):
        assert grid_at(book, TABLE).place(1, 2) == "Inputs!D4"

    @pytest.mark.parametrize("number", [40.0, 20240000123.0])
    def test_a_number_that_replaces_a_date_comes_back_as_a_number(self, book, number):
        day = dt.date(2024, 2, 29)
        book.write(TABLE, [[day, day, day], [day, day, day]])
        book.write(TABLE, [[number, day, None], [day, "text", None]])
        book.write(TABLE.part(0, 2), [[number]])
        assert book.read(TABLE) == [[number, day, number], [day, "text", None]]
