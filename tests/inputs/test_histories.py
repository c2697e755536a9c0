"""A history's unit, and what it is a history of."""

import numpy as np
import pytest

from tests.inputs.reading_support import basis
from xlsolv import InputError
from xlsolv.core.notes import collect
from xlsolv.inputs.cells import as_source
from xlsolv.inputs.histories import RETURN
from xlsolv.inputs.labels import Label, rate
from xlsolv.inputs.series import read_history

RATE, INDEX = rate("rate", "Short rate"), Label("index", "Price index", low=0)
SHOCKS = np.random.default_rng(3).standard_normal(48)
BILLS = (0.03 + 0.002 * SHOCKS.cumsum()).round(5)
RETURNS = (0.006 + 0.04 * SHOCKS).round(4)


def dated(headers, values):
    months = [f"{2010 + index // 12}-{index % 12 + 1:02}" for index in range(len(values))]
    return [*(row.split("|") for row in headers.split("\n")), *zip(months, list(values), strict=True)]


def read(rows, label, **labels):
    with collect() as notes:
        history = read_history(as_source(rows, "History"), basis(**labels), label)
    return pytest.approx(history.values.tolist(), rel=1e-12), " ".join(notes.warnings)


@pytest.mark.parametrize(
    ("values", "label"),
    [
        ((6 * BILLS).round(3), RATE),
        ((2 * BILLS).round(2), RATE),
        (-0.3 + BILLS, RATE),
        ((RETURNS * 8).clip(-0.9, 2), RETURN),
    ],
)
def test_small_percentages_are_pointed_out_until_the_unit_is_given(values, label):
    assert "per cent" in read(dated("date|x", values), label)[1]
    assert read(dated("date|x", values), label, history_unit="decimal") == (values.tolist(), "")
    assert read(dated("date|x", values), label, history_unit="percent") == ((values / 100).tolist(), "")


@pytest.mark.parametrize(("values", "label"), [(BILLS, RATE), (RETURNS, RETURN)])
def test_ordinary_histories_in_any_stated_unit(values, label):
    assert read(dated("date|x", values), label) == (values.tolist(), "")
    for headers, scale in (
        ("date|x (%)", 100),
        ("Yields in percent\ndate|x", 100),
        ("Einheit|Prozent\nDatum|x", 100),
        ("date|x\n|en %", 100),
        ("date|x, bp", 10_000),
        ("Top 10% of funds\ndate|x", 1),
    ):
        assert read(dated(headers, scale * values), label) == (values.tolist(), "")
    with pytest.raises(InputError, match=r'"x \(%\)".*"history_unit"'):
        read(dated("date|x", 100 * values), label)


@pytest.mark.parametrize("levels", [1000 * np.cumprod(1 + RETURNS), np.cumprod(1 + RETURNS), 1 + RETURNS])
def test_prices_are_not_returns(levels):
    with pytest.raises(InputError, match="look like prices or growth factors"):
        read(dated("date|x", levels), RETURN)


def test_logarithmic_returns_become_simple_ones():
    assert read(dated("date|log return", np.log1p(RETURNS)), RETURN) == (RETURNS.tolist(), "")


@pytest.mark.parametrize(
    "headers", ["date|CPI (%)", "HICP, annual rate of change\ndate|x", "Monat|Inflationsrate"]
)
def test_changes_are_not_an_index(headers):
    with pytest.raises(InputError, match="index itself"):
        read(dated(headers, 100 * BILLS), INDEX)


def test_missing_values_at_the_ends_are_pointed_out():
    rows = dated("date|x", ["NA", None, *BILLS, "."])
    values, warnings = read(rows, RATE)
    assert values == BILLS.tolist()
    assert "row 2: the oldest 2 of" in warnings
    assert "row 52: the latest 1 of" in warnings
    assert not read(rows, RATE, first_date="2010-03", last_date="2014-02")[1]
    assert "the oldest 1 of" in read(["x", "NA", *BILLS], RATE)[1]
    assert not read([*BILLS, None, None], RATE)[1]


@pytest.mark.parametrize(
    "second", [[["Annual"], ["date", "x"]], [[None, "x"]], [["Jahreswerte"], ["Jahr", "Rendite"]]]
)
def test_a_second_table_is_named(second):
    with pytest.raises(InputError, match="another table"):
        read([*dated("date|x", RETURNS), [], *second, [2010, 0.05], [2011, 0.02]], RETURN)
