import datetime as dt

import numpy as np
import pytest

from tests.inputs.reading_support import text_file
from xlsolv import InputError
from xlsolv.inputs import labels
from xlsolv.inputs.basis import Vocabulary, read_basis
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.files import read_grid
from xlsolv.spreadsheet.cells import CellError

KNOWN = Vocabulary(
    [
        labels.volatility("equity_vol", "Volatility of equities"),
        labels.Label("lapse_slope", "Slope", default=0),
        labels.option("lapse_shape", "Shape", "linear", "one-sided"),
        labels.option("start", "First regime", "stationary", "1", "2"),
        labels.table("curve", "A curve"),
        *labels.SIMULATION_LABELS,
    ]
)


def basis(*rows, **where):
    return read_basis(Grid(rows, "Basis", **where), KNOWN)


def test_headings_blank_rows_further_columns_and_spelling_do_not_matter():
    read = basis(
        [None, "Label", "Value", "Unit"],
        [None, "Markets", None, None],
        [None, None, None, "a note"],
        [None, " Equity-Vol ", "2,5 %", "a year"],
        [None, "LAPSE SHAPE", "One sided", None],
        [None, "start", 2.0, None],
    )
    assert read.number("equity_vol") == 0.025
    assert (read.option("lapse_shape"), read.option("start")) == ("one-sided", "2")


def test_only_a_label_with_a_default_may_be_left_out():
    read = basis(["start", 1])
    assert (read.number("lapse_slope"), read.option("lapse_shape")) == (0, "linear")
    with pytest.raises(InputError, match='"equity_vol" is missing'):
        read.number("equity_vol")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["equity_vol", 18.0], 'Basis row 2: "equity_vol" is 18, which would be 1,800%. Enter 0.18 or 18%.'),
        (["equity_vol", -0.1], 'Basis row 2: "equity_vol" is -0.1. Enter a number from 0 to 1.'),
        (["lapse_slop", 2], 'Basis row 2: Unknown label "lapse_slop". Did you mean "lapse_slope"?'),
        (["lapse_slope", None], '"lapse_slope" is empty'),
        (["lapse_slope", "two"], '"lapse_slope" is "two", which is not a number'),
        (["lapse_slope", "1,234"], "could be 1234 or 1.234"),
        (["lapse_slope", True], "is TRUE, which is not a number"),
        (["lapse_slope", dt.date(2026, 2, 1)], "is the date 2026-02-01"),
        (["lapse_slope", np.nan], "not a finite number"),
        (["lapse_slope", CellError("#N/A")], "is #N/A"),
        (["lapse_shape", "round"], 'is "round". Enter linear or one-sided'),
        (["paths", 1000.5], "Enter a whole number from 100 to 10,000,000"),
        (["Seed", 3], '"seed" is given twice, here and at Basis row 1'),
        ([None, 0.3], "Basis row 2: the label is empty"),
        ([CellError("#REF!"), None], "the label is #REF!"),
        (["curve", None], '"curve" is empty'),
    ],
)
def test_a_message_names_the_place_the_value_and_the_remedy(row, message):
    with pytest.raises(InputError) as error:
        basis(["seed", 2], row)
    assert message in str(error.value)


def test_on_a_sheet_the_message_names_the_cell():
    with pytest.raises(InputError, match=r"^Inputs!D8: "):
        basis(["seed", 2], ["equity_vol", "x"], sheet="Inputs", top=6, left=2)


def test_none_stands_for_no_table():
    assert not basis(["curve", "None"]).has("curve")


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("equity_vol;0,18\nlapse_slope;1,124\n", 1.124),
        ("equity_vol;0,18\nlapse_slope;12.500\n", 12500),
        ("equity_vol;0.18\nlapse_slope;12.500\n", 12.5),
        ("equity_vol,0.18,0.01\nlapse_slope,12,0\n", 12),
    ],
)
def test_the_other_values_settle_the_decimal_mark(tmp_path, text, slope):
    assert read_basis(read_grid(text_file(tmp_path, text)), KNOWN).number("lapse_slope") == slope


@pytest.mark.parametrize(
    ("line", "message"),
    [("lapse_slope,0,05", "Write 0.05 or 0.0"), ("lapse_slope=2", "is a label and a value")],
)
def test_no_value_is_cut_short_or_taken_for_a_heading(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        read_basis(read_grid(text_file(tmp_path, f"equity_vol,0.18\n{line}\n")), KNOWN)
