"""Amounts, chances and years in a report's words, and the data behind its charts."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlsolv.books.declaring.exhibits import Bars, Fan, Waterfall
from xlsolv.books.declaring.template import AMOUNT, Field
from xlsolv.books.declaring.wording import Wording, chance, milestones, percent, unit_for
from xlsolv.inputs.basis import Basis, Vocabulary
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.reading import VALUATION_YEAR


def wording(largest=1.0, **labels):
    return Wording.of(Basis(Vocabulary((*IDENTITY_LABELS, VALUATION_YEAR)), {}).changed(**labels), largest)


@pytest.mark.parametrize(
    ("largest", "amount", "text", "units"),
    [
        (121.5, 16.66, "16.7", "EUR"),
        (6003, 6002.9, "6,003", "EUR"),
        (250_000, -12_345, "-12.3k", "EUR thousands"),
        (89_545_580, 89_545_580, "89.5m", "EUR millions"),
        (89_545_580, 24_000, "0.024m", "EUR millions"),
        (3.2e10, 3.2e10, "32.0bn", "EUR billions"),
    ],
)
def test_amounts_take_a_unit_that_suits_the_largest(largest, amount, text, units):
    words = wording(largest, currency="EUR")
    assert (words.amount(amount).split(), words.units) == (["EUR", text], units)


@given(st.floats(0, 11.9))
def test_the_largest_amount_shows_three_or_four_digits_and_reads_back(power):
    unit = unit_for(10**power)
    text = unit.figure(10**power)
    assert 3 <= len(re.sub(r"\D", "", text)) <= 4 + text.startswith(("10.000", "1,000.0", "10,000"))
    assert float(re.sub(r"[^\d.]", "", text)) * unit.size == pytest.approx(
        10**power, abs=unit.step / 2 * 1.001
    )


def test_a_half_rounds_as_a_cell_does_and_no_chance_is_a_certainty():
    assert [percent(0.1185, 1), percent(0.125), percent(-0.0001)] == ["11.9%", "13%", "0%"]
    assert [chance(p) for p in (0, 0.028, 0.26, 0.994, 1)] == [
        "under 0.1%",
        "2.8%",
        "26%",
        "99.4%",
        "over 99.9%",
    ]


def test_years_are_those_of_the_calendar_where_there_is_a_date():
    assert wording(valuation_date="2026-06-30").when(5) == "2031"
    assert wording(valuation_year=2024).dated == "At 31 December 2024"
    assert (wording().when(5), wording().dated) == ("year 5", "No valuation date given")


@given(st.integers(1, 200))
def test_milestones_run_from_today_to_the_last_year_in_a_short_table(last):
    years = milestones(last)
    assert (years[0], years[-1]) == (0, last) and len(years) <= 11 and years == sorted(set(years))


def test_a_fans_stacked_bands_end_at_its_quantiles_in_the_reports_unit():
    fan = Fan("Fan", "Fan", Field("Own funds", AMOUNT), 2, limits=("Limit",))
    rows = [(2026, -2e6, 1e6, 2e6, 4e6, 9e6, 5e6), (2027, "n/a", 1e6, 2e6, 4e6, 9e6, 5e6)]
    drawn = fan.drawn(wording(5e7, currency="CHF"), "Found.", rows)
    assert drawn["Fan"] == [[2026, -2, 3, 3, 5, 2, 3], [2027, None, None, None, None, 2, 3]]
    assert drawn["Fan_note"][0][0].strip() == "Amounts in CHF millions."


@given(st.lists(st.integers(-100, 100), min_size=1, max_size=8))
def test_each_bar_of_a_waterfall_spans_its_step_on_either_side_of_zero(changes):
    rows = [*((f"Step {i}", float(change)) for i, change in enumerate(changes)), ("End", None)]
    *steps, end = Waterfall("Fall", "Fall", Field("Amount", AMOUNT), 9).drawn(wording(100), "", rows)["Fall"]
    level = 0
    for change, (_, unseen, *seen) in zip(changes, steps, strict=True):
        ends = []  # a spreadsheet stacks the positive values and the negative ones apart
        for sign in (1, -1):
            if length := sum(x for x in seen if x * sign > 0):
                start = unseen if unseen * sign > 0 else 0
                ends += [start, start + length]
        assert not change or (min(ends), max(ends)) == tuple(sorted((level, level + change)))
        level += change
    assert end[1:3] == [0, level]


def test_bars_keep_the_largest_in_order_of_size():
    drawn = Bars("Bars", "Bars", Field("Effect"), 2).drawn(
        wording(), "", [("a", 1.0), ("b", -3.0), ("c", 2.0)]
    )
    assert drawn["Bars"] == [["b", -3], ["c", 2]]
