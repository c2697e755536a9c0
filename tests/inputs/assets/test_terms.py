import datetime as dt

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.inputs.assets.support import bond, held, read, refusal, table, types
from xlsolv.inputs.assets.terms import implied_coupons


def priced(coupon, years, frequency, rate):
    """The price and the modified duration, payment by payment."""
    times = np.arange(years, 1e-9, -1 / frequency)
    values = (coupon / frequency + (times == years)) / (1 + rate) ** times
    return values.sum(), values @ times / values.sum() / (1 + rate)


def test_an_implied_coupon_is_the_one_that_gave_the_duration():
    random = np.random.default_rng(3)
    coupon, years = random.uniform(0, 0.09, 300), random.uniform(1.05, 50, 300)
    frequency, rate = random.choice([1, 2, 4], 300), random.uniform(-0.01, 0.1, 300)
    coupon[0], rate[1], years[2] = 0, 0, 10
    price, duration = np.array(list(map(priced, coupon, years, frequency, rate))).T
    found, reached = implied_coupons(duration, price, years, frequency)
    assert found == pytest.approx(coupon, abs=3e-7)
    assert reached == pytest.approx(duration, rel=1e-5)


def test_without_a_nominal_the_bond_yields_its_coupon():
    holdings = held(table(bond("coupon", "nominal", maturity=10, duration=8)))
    expected = brentq(lambda rate: priced(rate, 10, 1, rate)[1] - 8, 0, 1)
    assert holdings.coupon[0] == pytest.approx(expected, abs=1e-9)


def test_durations_that_no_coupon_gives():
    rows = [
        bond("coupon", maturity=years, duration=d) for years, d in ((8, 0.25), (40, 3), (3, 9), (0.4, 0.39))
    ]
    holdings, warnings = read(table(*rows))
    assert holdings.floating.tolist() == [True, False, False, False]
    assert holdings.maturity.tolist() == [8, 3, 3, 0.4]
    assert holdings.coupon.tolist() == [0, 0, 0, 0]
    assert np.isnan(holdings.nominal).tolist() == [True, True, False, True]
    assert [line[:12] for line in warnings.splitlines()] == ["Assets row 2", "Assets row 3", "Assets row 4"]


def test_a_missing_coupon():
    assert '"missing_coupon"' in refusal(table(bond("coupon")))
    assert held(table(bond("coupon")), missing_coupon="2%").coupon.tolist() == [0.02]
    holdings, warnings = read(table(bond(coupon=None), bond(coupon=None, coupon_type="zero"), bond(coupon=0)))
    assert holdings.coupon.tolist() == [0, 0, 0]
    assert warnings == "Assets row 2: an empty coupon was read as none. Enter 0 to confirm it."


@pytest.mark.parametrize(
    ("header", "cells", "unit", "expected"),
    [
        ("coupon", [3.5, 0.125, "2%"], "percent", [0.035, 0.00125, 0.02]),
        ("coupon", [0.125, 0.1], "percent", [0.00125, 0.001]),
        ("coupon", [0.125, 0.1], "decimal", [0.125, 0.1]),
        ("Coupon (%)", [0.035, 0.01], "decimal", [0.035, 0.01]),
        ("Coupon (%)", [3.5, 0.01], None, [0.035, 0.0001]),
        ("coupon", [0.12, 0.01], None, [0.12, 0.01]),
    ],
)
def test_the_unit_of_coupons(header, cells, unit, expected):
    rows = table(*(bond("coupon", **{header: cell}) for cell in cells))
    assert unit is None or '"coupon_unit"' in refusal(rows)
    assert held(rows, coupon_unit=unit).coupon == pytest.approx(expected)


def test_a_high_coupon_among_decimals_is_pointed_out():
    assert "row 3: a coupon of 0.1 or more" in read(table(bond(coupon=0.01), bond(coupon=0.125)))[1]


def test_a_coupon_of_350_per_cent_is_refused_whatever_the_label():
    assert "would be 350%" in refusal(table(bond(coupon=3.5)), coupon_unit="decimal")


def test_frequencies_and_floaters():
    rows = [
        bond(frequency="semestriel"),
        bond(frequency=12, coupon_type="Floating"),
        bond(type="FRN", frequency="3M"),
    ]
    holdings = held(table(*rows, bond(floating="yes"), bond(type="equity", frequency=4, floating="yes")))
    assert holdings.frequency.tolist() == [2, 12, 4, 1, 1]
    assert holdings.floating.tolist() == [False, True, True, True, False]


@pytest.mark.parametrize(
    "cell",
    [dt.date(2028, 12, 31), "31/12/2028", "31 déc. 28", 47118, 20281231, "3", "3,0", "3Y", "36 Monate"],
)
def test_a_maturity_in_years_or_as_a_date(cell):
    assert held(table(bond(maturity=cell), bond())).maturity.tolist() == [3, 5]


def test_a_maturity_in_months():
    assert held(table(bond("maturity", **{"Maturity (months)": 30}))).maturity.tolist() == [2.5]


def test_answers_for_bonds_with_no_time_to_run():
    rows = table(bond(), bond(maturity="perpetual", duration=4.5), bond(maturity="31/12/9999", duration=2))
    assert held(rows, missing_maturity=30).maturity.tolist() == [5, 30, 30]
    once = held(rows, missing_maturity="duration")
    assert (once.maturity.tolist(), once.coupon.tolist()) == ([5, 4.5, 2], [0.03, 0, 0])
    assert '"duration" is empty' in refusal(table(bond(maturity=None)), missing_maturity="duration")
    matured = held(table(bond(), bond(maturity="2025-06-30")), matured_bonds="receivable")
    assert (types(matured), matured.maturity[1], matured.coupon[1]) == (["bond", "receivable"], 0, 0)
