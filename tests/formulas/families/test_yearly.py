"""Yearly crediting in the BEL_ formulas, and what the paper's model says of the inputs that it ignores."""

from math import exp

import pytest

from tests.support import public_file
from xlsolv import InputError, evaluate
from xlsolv.formulas.calling import explain

FLAT = [["maturity", "rate"], [1, 0.02], [60, 0.02]]
CERTAIN = {
    "crediting": "yearly",
    "excess_rate": 0,
    "excess_mean": 0,
    "excess_speed": 0.3,
    "excess_vol": 0,
    "rate_speed": 0.1,
    "rate_vol": 0,
    "lapse_rate": 0.1,
}
RANDOM = CERTAIN | {"excess_vol": 0.008, "rate_vol": 0.01, "lapse_slope": 2}
HEADER = ["term", "reserve", "guaranteed_rate", "guarantee_term", "charge"]
pytestmark = pytest.mark.filterwarnings("ignore::xlsolv.core.notes.ModelWarning")


def value(rows, basis=CERTAIN, *pairs, curve=FLAT):
    return evaluate("BEL_VALUE", rows, basis, "curve", curve, *pairs)


def test_two_years_by_hand():
    first = 100 * 1.05
    second = 0.9 * first * 1.02 * exp(-0.01)
    expected = first * (0.1 + 0.002) / 1.02 + second * (1 + 0.002) / 1.02**2
    assert value([HEADER, [2, 100, 0.05, 1, 0.01]], CERTAIN, "expense_rate", 0.002) == pytest.approx(
        expected, rel=1e-6
    )


def test_the_label_s_floor_serves_rows_without_one_and_follows_their_own():
    floor = ("guaranteed_rate", 0.03, "lapse_rate", 0)
    assert value([HEADER, [3, 1, None, 1, None]], CERTAIN, *floor) == pytest.approx((1.03 / 1.02) ** 3)
    assert value([HEADER, [3, 1, 0.05, 1, None]], CERTAIN, *floor) == pytest.approx(1.05 * 1.03**2 / 1.02**3)
    assert value([HEADER, [3, 1, 0.0, None, None]], CERTAIN, *floor) == pytest.approx(1)


def test_terms_give_what_a_table_does():
    basis = RANDOM | {"guaranteed_rate": 0.01, "charge": 0.005}
    ratios = evaluate("BEL_RATIO", [0, 5, 20], basis, "curve", FLAT)
    expected = [1, *(value([["term", "reserve"], [term, 1]], basis) for term in (5, 20))]
    assert [ratio for (ratio,) in ratios] == pytest.approx(expected, rel=1e-7)


def test_a_lapse_table_and_an_empty_age():
    rows = [[*HEADER, "age"], [2, 1, 0.05, None, None, None], [2, 1, 0.05, None, None, 70]]
    pairs = (
        "lapse_table",
        [["year", "lapse_rate"], [1, 0.5]],
        "mortality_table",
        [["age", "qx"], [70, 0.2], [71, 1]],
    )
    growth = 1.05 / 1.02
    assert value(rows, CERTAIN, *pairs) == pytest.approx((0.5 + 0.6) * growth + (0.5 + 0.4) * growth**2)


def test_lapses_are_one_sided_unless_told():
    rows = [HEADER, [20, 1, 0.01, None, 0.005]]
    assert (
        value(rows, RANDOM)
        == value(rows, RANDOM, "lapse_shape", "one-sided")
        != value(rows, RANDOM, "lapse_shape", "linear")
    )
    assert "savers pay in" in explain("BEL_VALUE", rows, RANDOM, "curve", FLAT, "lapse_shape", "linear")


def test_the_value_follows_the_guarantee_and_the_level_of_rates():
    low, high = ([["maturity", "rate"], [60, rate]] for rate in (0.0, 0.06))
    rows = [["terme", "pm", "tmg", "terme_tmg", "chgt_enc"], [20, 100, 0.02, 20, 0.005]]
    assert value(rows, RANDOM, curve=low) > 110 > 100 > value(rows, RANDOM, curve=high)
    assert value(rows, RANDOM) == value([HEADER, rows[1]], RANDOM)


@pytest.mark.parametrize(
    ("row", "pairs", "words"),
    [
        ([10, 1, 2.5, None, None], (), 'row 2: "guaranteed_rate" is 2.5, which would be 250%'),
        ([10, 1, 0.5, None, None], (), 'row 2: "guaranteed_rate" is 0.5'),
        ([10, 1, 0, None, 0.6], (), 'row 2: "charge" is 0.6'),
        ([70, 1, 0, None, None], (), "a rate for 70 years is needed"),
        ([10, 1, 0, None, None], ("timing", "continuous"), "pays at year ends"),
        ([9.6, 1, 0, None, None], (), 'row 2: "term" was rounded to whole years, as 9.6 to 10'),
    ],
)
def test_what_is_refused_or_pointed_out(row, pairs, words):
    assert words in explain("BEL_VALUE", [HEADER, row], CERTAIN, "curve", FLAT, *pairs)


def test_a_curve_is_needed():
    assert '"curve" is missing' in explain("BEL_RATIO", 10, CERTAIN)


@pytest.mark.parametrize(
    "name", ["BEL_THETA", "BEL_THETA1", "BEL_THETA2", "ORSA_SCR", "ORSA_PLAN", "FIT_SAVINGS"]
)
def test_the_paper_s_other_formulas_refuse_it(name):
    with pytest.raises(InputError, match="COMPANY_"):
        evaluate(name, 10, "example", "crediting", "yearly")


@pytest.mark.parametrize("name", ["BEL_VALUE", "ORSA_SCR"])
def test_the_paper_s_model_names_what_it_ignores(name):
    rows = [["term", "reserve", "TMG (%)", "chgt_enc"], [10, 100, "high", 0.01]]
    assert evaluate(name, rows, "example") == evaluate(name, [row[:2] for row in rows], "example")
    said = explain(name, rows, "example", "expense_rate", 0.01)
    assert [
        word for word in ('"TMG (%)", "chgt_enc"', '"expense_rate"', '"crediting"') if word not in said
    ] == []
    assert "crediting" not in explain(name, rows, "example", "column_map", "ignore=TMG (%), chgt_enc")


def test_a_real_file_s_guarantees_count():
    path = public_file("policies/savings_100.csv")
    assert '"tmg", "terme_tmg", "chgt_enc"' in explain("BEL_VALUE", path, "example")
    assert value(path, RANDOM) > 1.0001 * value(path, RANDOM, "column_map", "guaranteed_rate=none")
