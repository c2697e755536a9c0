"""Small companies worked by hand, through the formulas. The curve is flat at 3%."""

from math import sqrt

import numpy as np
import pytest

from tests.company.support import BARE, FLAT, balance, charges, rows_of, table
from tests.inputs.assets.support import table as listed
from xlsolv import evaluate
from xlsolv.formulas.calling import explain

V = 1 / 1.03
UP = {1: 0.051, 2: 0.051, 3: 0.0492}
"""3% after the upward shock, by maturity."""
DEATHS = [["age", "qx"], [60, 0.1], [61, 0.2], [62, 1]]
pytestmark = pytest.mark.filterwarnings("ignore::xlsolv.core.notes.ModelWarning")


def asset(kind, value, **cells):
    return {"type": kind, "market_value": value, **cells}


def zero(kind, value, years, **cells):
    """A bond with one payment, and no spread."""
    return asset(kind, value, nominal=value * 1.03**years, coupon=0, maturity=years, **cells)


def scr(*assets, **labels):
    return charges(listed(*assets), BARE, **labels)


def sheet(*assets, **labels):
    return balance(listed(*assets), BARE, **labels)


def said(*assets, **labels):
    values = BARE | labels
    tables = [item for name, value in values.items() if isinstance(value, list) for item in (name, value)]
    plain = {name: value for name, value in values.items() if not isinstance(value, list)}
    return explain("COMPANY_BALANCE", listed(*assets), rows_of(plain), *tables)


HOUSE = asset("property", 400)
"""Its SCR is 100."""


@pytest.mark.parametrize(
    ("kind", "fall"),
    [
        ("equity", 39 + 5),
        ("other-equity", 49 + 5),
        ("fund", 49 + 5),
        ("strategic-equity", 22),
        ("long-term-equity", 22),
        ("strategic-other-equity", 22),
        ("infrastructure-equity", 30 + 0.77 * 5),
        ("infrastructure-corporate-equity", 36 + 0.92 * 5),
    ],
)
def test_each_class_of_equity_alone_and_beside_type_1(kind, fall):
    assert scr(asset(kind, 100), symmetric_adjustment=0.05)["scr"] == pytest.approx(fall)
    correlation = 1 if kind in ("equity", "strategic-equity", "long-term-equity") else 0.75
    both = scr(asset(kind, 100), asset("equity", 100), symmetric_adjustment=0.05)
    assert both["equity"] == pytest.approx(sqrt(44**2 + 2 * correlation * 44 * fall + fall**2))


@pytest.mark.parametrize(
    ("kind", "rating", "per_year"),
    [
        ("government", "BB", 0),
        ("supranational", None, 0),
        ("regional-government", None, 1.1),
        ("other-government", "BBB", 1.4),
        ("bond", "BBB", 2.5),
        ("covered-bond", "AAA", 0.7),
        ("infrastructure-bond", None, 1.67),
        ("infrastructure-corporate-bond", "A", 1.05),
        ("deposit", "AA", 1.1),
        ("loan", None, 3),
    ],
)
def test_each_class_of_debt(kind, rating, per_year):
    found = scr(zero(kind, 100, 3, rating=rating))
    assert found["spread"] == pytest.approx(per_year * 3 * V)
    assert found["interest_up"] == pytest.approx(100 * (1 - (1.03 / (1 + UP[3])) ** 3))
    assert (found["interest_down"], found["default"]) == (0, 0)


def test_a_bond_s_spread_and_its_duration_with_two_coupons_a_year():
    times, amounts = np.array([0.25, 0.75, 1.25]), np.array([3, 3, 103])
    bond = asset("bond", amounts @ 1.05**-times, nominal=100, coupon=0.06, maturity=1.25, frequency=2)
    row = table("COMPANY_ASSETS", listed(bond), BARE)["Assets row 2"]
    duration = amounts * times @ 1.05**-times / bond["market_value"] / 1.05
    assert (row["yield_spread"], row["duration"]) == pytest.approx((0.02, duration))
    assert row["interest_up"] == pytest.approx(amounts @ (1.05**-times - 1.071**-times))
    assert scr(zero("bond", 100, 0.25, rating="A"))["spread"] == pytest.approx(1.4)


@pytest.mark.parametrize("cells", [{"nominal": 100, "coupon": 0.03}, {}], ids=["stated", "unknown"])
def test_a_floater_moves_to_its_next_coupon_but_bears_spread_risk_to_its_end(cells):
    found = scr(asset("bond", 100, maturity=3, rating="BBB", coupon_type="floating", **cells))
    assert found["interest_up"] == pytest.approx(100 - 103 / (1 + UP[1]))
    assert found["spread"] == pytest.approx(2.5 * (V + V**2 + V**3))


def test_foreign_bonds_take_their_own_curve_and_each_currency_moves():
    bond = asset("government", 100, nominal=105, coupon=0, maturity=1)
    dollars = bond | {"type": "other-government", "rating": "AAA", "currency": "USD"}
    curves = [["currency", "maturity", "rate"], ["USD", 1, 0.05]]
    assert scr(dollars, currency_curves=curves)["interest_up"] == pytest.approx(100 - 105 / 1.085)
    assert scr(dollars)["interest_up"] == pytest.approx(100 - 105 / 1.071)
    assert "valued on the home curve" in said(dollars)
    cash = [asset("cash", value, currency=code) for code, value in (("USD", 40), ("GBP", 8), ("DKK", 1000))]
    assert scr(*cash)["currency"] == pytest.approx(12 + 3.9)
    assert scr(*cash, currency="€")["currency"] == pytest.approx(12 + 3.9)


def test_an_overdraft_in_a_foreign_currency_loses_when_it_rises():
    assert scr(HOUSE, asset("cash", -40, currency="USD"))["currency"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([zero("bond", 100, 1, rating="AA")], 0.12 * (100 - 30)),
        ([zero("bond", 100, 1)], 0.73 * (100 - 15)),
        ([zero("bond", 90, 1, rating="A"), asset("equity", 10)], 0.27 * (100 - 15)),
        ([zero("bond", 50, 1, rating="AA"), zero("bond", 50, 1, rating="BBB")], 0.21 * (100 - 30)),
        ([zero("covered-bond", 160, 1, rating="AA"), zero("bond", 40, 1, rating="AA")], 1.2 * sqrt(2)),
        ([zero("covered-bond", 100, 1, rating="A")], 0.21 * (100 - 30)),
        ([zero("other-government", 100, 1, rating="AA")], 0),
        ([zero("other-government", 100, 1, rating="BBB")], 0.21 * (100 - 15)),
        ([zero("government", 100, 1)], 0),
        ([asset("property", 150)], 0.12 * (150 - 100)),
    ],
)
def test_concentration_in_assets_of_1000(rows, expected):
    rest = zero("government", 1000 - sum(row["market_value"] for row in rows), 1)
    outside = [
        asset("cash", 500, issuer="X"),
        asset("receivable", 70),
        asset("equity", 300, unit_linked="yes"),
    ]
    found = scr(rest, *outside, *(row | {"issuer": "X"} for row in rows))
    assert found["concentration"] == pytest.approx(expected)


def one_bank(chance):
    """The deviation of one name's loss, which Article 201 makes a Bernoulli's."""
    return sqrt(chance * (1 - chance))


@pytest.mark.parametrize(
    ("rating", "expected"),
    [("A", 3 * one_bank(0.0005)), (None, 5 * one_bank(0.005)), ("BB", 5 * one_bank(0.012)), ("B", 1)],
)
def test_default_of_a_bank_in_each_of_its_three_ranges(rating, expected):
    assert scr(asset("cash", 100, rating=rating))["default"] == pytest.approx(100 * expected)


def test_default_of_two_banks_and_of_debtors():
    p, spread = 0.0005, 0.0005 * 0.9995
    variance = spread**2 / (2.5 * p - p**2) * 100**2 + 1.5 * spread / (2.5 - p) * (60**2 + 40**2)
    banks = [asset("cash", value, rating="A", issuer=name) for name, value in (("X", 60), ("Y", 40))]
    owed = [
        asset("receivable", 20),
        asset("overdue-receivable", 10),
        zero("mortgage", 100, 3, collateral=100),
    ]
    first, second = 3 * sqrt(variance), 0.15 * (20 + 20) + 9
    assert scr(*banks, *owed)["default"] == pytest.approx(sqrt(first**2 + 1.5 * first * second + second**2))
    safe = zero("mortgage", 100, 3, collateral=200)
    assert [scr(safe, rules=rules)["default"] for rules in (2016, 2027)] == pytest.approx([0, 0.75])


def test_a_mortgage_bears_interest_risk_but_no_spread_or_concentration_risk():
    found = scr(zero("mortgage", 100, 3, collateral=200, issuer="A borrower"))
    assert found["interest_up"] == pytest.approx(100 * (1 - (1.03 / (1 + UP[3])) ** 3))
    assert found["spread"] == found["concentration"] == found["default"] == 0


def test_entered_charges_with_no_life_business_are_said_to_add_no_margin():
    assert "add nothing to the risk margin" in said(HOUSE, scr_health=10)
    assert "risk margin" not in said(HOUSE, scr_health=10, **PENSION)


def test_liabilities_in_another_currency_are_pointed_out():
    header, *rows = PENSION["pensioners"]
    for code, is_said in (("USD", True), ("eur", False)):
        marked = [[*header, "currency"], *([*row, code] for row in rows)]
        assert (
            "but the reporting currency is EUR" in said(HOUSE, **PENSION | {"pensioners": marked})
        ) == is_said


def test_a_curve_is_said_to_miss_the_new_extrapolation():
    plain = rows_of(BARE | {"curve": None})
    assert "extrapolation of 2027 is left out" in explain(
        "COMPANY_RULES", listed(HOUSE), plain, "curve", FLAT
    )
    assert "left out" not in explain("COMPANY_RULES", listed(HOUSE), "example")


def test_amounts_that_are_entered():
    entered = {"scr_health": 10, "scr_non_life": 20, "scr_disability": 3, "scr_revision": 4}
    found = scr(HOUSE, **entered, scr_reinsurers=8, scr_derivatives=5, intangibles=10, capital_add_on=7)
    modules = [
        ["item", "amount"],
        ["market", 105],
        ["default", 8],
        ["life", 5],
        ["health", 10],
        ["non_life", 20],
    ]
    basic = {row[0]: row[1] for row in evaluate("SF_SCR", modules, {"rules": 2016})}["basic_scr"]
    assert (found["basic_scr"], found["scr"]) == pytest.approx((basic + 8, basic + 15))


@pytest.mark.parametrize(
    ("premium", "before", "expected"), [(100, 100, 4), (100, 50, 4 + 0.04 * 40), (1000, 1000, 30)]
)
def test_operational_risk_on_premiums_their_growth_and_its_cap(premium, before, expected):
    found = scr(HOUSE, earned_premium=premium, previous_earned_premium=before)
    assert (found["operational"], found["scr"]) == pytest.approx((expected, 100 + expected))


@pytest.mark.parametrize(
    ("deferred", "profits", "relief"), [(0, 0, 0), (10, 0, 10), (40, 0, 26), (10, 20, 15), (-4, 40, 6)]
)
def test_tax_relief_needs_something_to_set_the_loss_against(deferred, profits, relief):
    labels = {"tax_rate": 0.25, "deferred_tax": deferred, "future_profits": profits, "earned_premium": 100}
    found = sheet(HOUSE, **labels, previous_earned_premium=100)
    assert (found["scr"], found["own_funds"]) == pytest.approx((104 - relief, 400 - deferred))


def test_own_funds_by_tier():
    debts = {"other_liabilities": 220, "foreseeable_dividends": 10, "tier1_restricted": 30, "tier2": 30}
    found = sheet(HOUSE, **debts, other_assets=10, deferred_tax=-20, tier3=40)
    # Unrestricted is 200 - 30 - 30 - 60 = 80. So 20 is restricted, 40 is tier 2, and 10 is left for tier 3.
    assert (found["own_funds"], found["eligible_own_funds"], found["coverage"]) == pytest.approx(
        (200, 150, 1.5)
    )
    assert (found["mcr"], found["eligible_for_mcr"]) == pytest.approx((25, 105))


PENSION = {"pensioners": [["age", "pension"], [60, 100]], "mortality_table": DEATHS}
ANNUITY, LONGER = 90 * V + 72 * V**2, 92 * V + 92 * 0.84 * V**2
TERM = ["entry_age", "term", "elapsed", "sum_insured", "premium"]
POLICY = {"policies": [TERM, [60, 2, 0, 1000, 200]], "mortality_table": DEATHS, "frequency": 1}


def policy(first=0.1, second=0.2, lapse=0.0, costs=(0, 0)):
    later = (1000 * second * V - 200 + costs[1]) * (1 - first) * (1 - lapse) * V
    return 1000 * first * V - 200 + costs[0] + later


def test_a_pension_in_each_scenario():
    found = scr(HOUSE, **PENSION, pension_expense_rate=0.02)
    assert found["longevity"] == pytest.approx(1.02 * (LONGER - ANNUITY))
    assert found["expense"] == pytest.approx(0.02 * (90 * V * 0.111 + 72 * V**2 * (1.1 * 1.01**2 - 1)))
    assert found["interest_down"] == pytest.approx(1.02 * (90 / 1.0075 + 72 / 1.0105**2 - ANNUITY))
    assert found["operational"] == pytest.approx(0.0045 * 1.02 * ANNUITY)
    assert [found[item] for item in ("mortality", "catastrophe", "lapse", "interest_up")] == [0] * 4


def test_a_policy_in_each_scenario():
    labels = {
        "policy_lapse_rate": 0.5,
        "admin_cost": 0.002,
        "collection_cost": 0.01,
        "expense_inflation": 0.1,
    }
    base = {"lapse": 0.5, "costs": (4, 4.2)}
    best, found = policy(**base), scr(HOUSE, **POLICY, **labels)
    expected = {
        "mortality": policy(0.115, 0.23, **base) - best,
        "catastrophe": policy(0.1015, **base) - best,
        "longevity": 0,
        "lapse_up": policy(**base | {"lapse": 0.75}) - best,
        "lapse_down": 0,
        "lapse_mass": -0.4 * best,
        "expense": policy(**base | {"costs": (4.4, 4.2 * 1.111)}) - best,
    }
    assert {item: found[item] for item in expected} == pytest.approx(expected)
    assert sheet(HOUSE, **POLICY, **labels)["policies"] == pytest.approx(best)


def test_a_fall_in_lapses_is_at_most_twenty_points():
    cheap = POLICY | {"policies": [TERM, [60, 2, 0, 1000, 0]], "policy_lapse_rate": 0.6}
    assert scr(HOUSE, **cheap)["lapse_down"] == pytest.approx(0.2 * 0.9 * 200 * V**2)


def test_one_row_s_gain_does_not_offset_another_s_loss():
    rows = [[*TERM, "product"], [60, 2, 0, 1000, 200, "term"], [60, 2, 0, 500, 0, "pure-endowment"]]
    found = scr(HOUSE, **POLICY | {"policies": rows})
    assert found["mortality"] == pytest.approx(policy(0.115, 0.23) - policy())
    assert found["longevity"] == pytest.approx(500 * (0.92 * 0.84 - 0.72) * V**2)


@pytest.mark.parametrize(("rules", "cost", "taper"), [(2016, 0.06, 1), (2027, 0.0475, 0.96)])
@pytest.mark.parametrize("method", ["drivers", "proportional"])
def test_the_risk_margin_of_a_pension(rules, cost, taper, method):
    """It has longevity and operational risk, and no market risk. Both run off with the best estimate."""
    today, left = LONGER - ANNUITY + 0.0045 * ANNUITY, 72 * V / ANNUITY
    found = sheet(HOUSE, **PENSION, rules=rules, risk_margin_method=method)
    assert found["risk_margin"] == pytest.approx(cost * today * (V + taper * left * V**2))
    assert found["own_funds"] == pytest.approx(400 - ANNUITY - found["risk_margin"])


def test_the_risk_margin_runs_each_risk_off_with_its_own_driver():
    labels = {**PENSION, "overheads": 10, "overhead_years": 1}
    longevity, expense = LONGER - ANNUITY, 10 * V * 0.111
    operational, outgo = 0.0045 * (ANNUITY + 10 * V), 72 * V / (ANNUITY + 10 * V)
    today = sqrt(longevity**2 + 0.5 * longevity * expense + expense**2) + operational
    later = longevity * 72 * V / ANNUITY + operational * outgo
    assert sheet(HOUSE, **labels)["risk_margin"] == pytest.approx(0.06 * (today * V + later * V**2))


def test_overheads_with_inflation():
    labels = {"overheads": 10, "overhead_years": 2, "expense_inflation": 0.02}
    first, second = 10.2 * V, 10 * (1.02 * V) ** 2
    assert sheet(HOUSE, **labels)["overheads"] == pytest.approx(first + second)
    assert scr(HOUSE, **labels)["expense"] == pytest.approx(first * 0.111 + second * (1.1 * 1.01**2 - 1))


def test_the_volatility_adjustment_lowers_provisions_and_leaves_bonds():
    labels, bond = {**PENSION, "va": 0.005, "ufr": 0.03}, zero("government", 400, 1)
    adjusted = 90 / 1.035 + 72 / 1.035**2
    assert sheet(bond, **labels)["pensions"] == pytest.approx(adjusted)
    gain = adjusted - 90 / 1.056 - 72 / 1.056**2
    assert scr(bond, **labels)["interest_up"] == pytest.approx(400 - 412 / 1.051 - gain)


LINKED = {"unit_linked_charge": 0.02, "unit_linked_expense_rate": 0.005, "unit_linked_lapse_rate": 0.1}
LINKED |= {"unit_linked_term": 2}


def test_unit_linked_funds_put_only_their_margin_at_risk():
    fund, margin = asset("equity", 1000, unit_linked="yes"), 15 * (1 + 0.98 * 0.9)
    found, items = scr(HOUSE, fund, **LINKED), sheet(HOUSE, fund, **LINKED)
    assert (items["assets"], items["unit_linked"]) == pytest.approx((1400, 1000 - margin))
    assert (found["equity"], found["lapse_mass"]) == pytest.approx((0.39 * margin, 0.4 * margin))
    assert (found["lapse_up"], found["operational"]) == pytest.approx((15 * 0.98 * 0.05, 0.25 * 5))
    assert items["linear_mcr"] == pytest.approx(0.007 * (1000 - margin) + 0.0007 * margin)
    assert scr(HOUSE, unit_linked=1000, **LINKED)["equity"] == pytest.approx(0.49 * margin)


SAVINGS = {
    "contracts": [["term", "reserve", "guaranteed_rate", "charge"], [1, 1000, 0, 0.01]],
    "excess_rate": 0,
    "excess_mean": 0,
    "excess_speed": 0.3,
    "excess_vol": 0,
    "rate_speed": 0.1,
    "rate_vol": 0,
    "lapse_rate": 0,
    "profit_share": 0.1,
}
BEST, GUARANTEED = 1000 * np.exp(-0.01), 1000 * V


def test_savers_absorb_a_loss_but_no_more_than_their_discretionary_benefits():
    cut = 0.1 * (1 - np.exp(-0.3)) * 0.25
    net = charges(listed(HOUSE), BARE, "net", **SAVINGS)
    assert net["property"] == pytest.approx(100 - BEST * (1 - np.exp(-cut)))
    assert scr(HOUSE, **SAVINGS)["property"] == pytest.approx(100)
    most = charges(listed(HOUSE), BARE, **SAVINGS | {"profit_share": 1})
    assert most["adjustment_provisions"] == pytest.approx(GUARANTEED - BEST)


def test_the_mcr_takes_each_kind_of_provision_and_keeps_to_its_corridor():
    labels = SAVINGS | PENSION | POLICY
    at_risk = 1000 - policy() + 1000 - BEST
    linear = (
        0.037 * GUARANTEED - 0.052 * (BEST - GUARANTEED) + 0.021 * (ANNUITY + policy()) + 0.0007 * at_risk
    )
    small, middle, large = (sheet(asset("property", size), **labels) for size in (1, 300, 2000))
    assert [middle["linear_mcr"], middle["mcr"]] == pytest.approx([linear] * 2)
    assert (small["mcr"], large["mcr"]) == pytest.approx((0.45 * small["scr"], 0.25 * large["scr"]))
    assert sheet(HOUSE, **labels, mcr_floor=90)["mcr"] == 90


def test_an_asset_s_capital_is_the_slope_of_the_basic_scr_in_it():
    assets = [
        asset("equity", 100, currency="USD"),
        asset("other-equity", 50),
        zero("bond", 300, 7, rating="BBB"),
        asset("property", 80),
        asset("cash", 60, rating="A"),
        asset("receivable", 20),
    ]

    def basic(row, factor):
        scaled = {
            name: cell * factor for name, cell in assets[row].items() if name in ("market_value", "nominal")
        }
        return scr(*assets[:row], assets[row] | scaled, *assets[row + 1 :], **PENSION)["basic_scr"]

    slopes = [(basic(row, 1.0001) - basic(row, 0.9999)) / 0.0002 for row in range(len(assets))]
    found = table("COMPANY_ASSETS", listed(*assets), BARE, **PENSION).values()
    assert [row["capital"] for row in found] == pytest.approx(slopes, rel=1e-6)
    parts = charges(listed(*assets), BARE, "contribution", **PENSION)
    assert sum(parts[item] for item in ("market", "default", "life", "operational")) == pytest.approx(
        parts["scr"]
    )


def test_the_steps_to_2027_end_where_the_two_sets_of_rules_do():
    law = [["parameter", "value", "rules"], ["property", 0.2, 2027]]
    shocks = [["maturity", "up_factor", "up_shift", "down_factor", "down_shift"], [1, 0, 0.02, 0, 0.03]]
    labels = {**PENSION, "law": law, "interest_shocks": shocks}
    ends = [sheet(HOUSE, **labels, rules=rules)["scr"] for rules in (2016, 2027)]
    for rules in (2016, 2027):
        first, *_, last = table("COMPANY_RULES", listed(HOUSE), BARE, **labels, rules=rules).values()
        assert [first["scr"], last["scr"]] == pytest.approx(ends)


SLOPED = [["maturity", "rate"], *([year, 0.035 - 0.025 * 0.9**year] for year in range(1, 151))]
GOMPERTZ = [["age", "qx"], *([age, min(0.00004 * 1.098**age, 1)] for age in range(112))]
LIVES = {"mortality_table": GOMPERTZ, "curve": SLOPED}
PRODUCTS = [
    [
        "entry_age",
        "term",
        "elapsed",
        "sum_insured",
        "premium",
        "product",
        "premium_term",
        "deferment",
        "count",
    ],
    [40, 20, 3.3, 1000, 9, "term", None, None, 3],
    [40, 21, 0, 1000, 9, "term", 10, None, 1],
    [50, None, 7.75, 1000, 30, "whole-life", None, None, 1],
    [35, 25, 10.01, 1000, 33, "endowment", None, None, 2],
    [35, 25, 24.5, 1000, 0, "pure-endowment", "single", None, 1],
    [65, None, 2.4, 100, 0, "annuity", None, None, 1],
    [45, None, 5.6, 100, 40, "deferred-annuity", 20, 20, 1],
]


@pytest.mark.parametrize("frequency", [1, 4, 12, "continuous"])
@pytest.mark.parametrize("row", PRODUCTS[1:], ids=lambda row: row[5])
def test_every_product_is_worth_what_its_own_formulas_say(row, frequency):
    labels = {**LIVES, "frequency": frequency, "admin_cost": 0.002, "collection_cost": 0.04}
    own = evaluate("NORBERG_MEAN", [PRODUCTS[0], row], rows_of(labels))
    assert sheet(HOUSE, **labels, policies=[PRODUCTS[0], row])["policies"] == pytest.approx(own, rel=1e-7)


MEMBERS = [
    ["age", "pension", "count", "sex", "reversion", "spouse_age", "retirement_age", "contribution"],
    [66.4, 100, 2, "male", None, None, None, None],
    [71, 80, 1, "female", 0.6, 74.5, None, None],
    [48.2, 90, 3, "male", 0.5, 45, 65, 20],
]


@pytest.mark.parametrize("timing", ["arrears", "advance"])
@pytest.mark.parametrize("frequency", [1, 4, 12])
def test_pensions_are_worth_their_own_expected_payments(frequency, timing):
    women = [GOMPERTZ[0], *([age, q if q == 1 else 0.7 * q] for age, q in GOMPERTZ[1:])]
    labels = {"mortality_table_male": GOMPERTZ, "mortality_table_female": women, "payment_timing": timing}
    labels |= {"frequency": frequency, "inflation_mean": 0.02, "inflation_speed": 0.4, "inflation_vol": 0.01}
    times, amounts = np.array(
        [row[:2] for row in evaluate("ALLOC_FLOW_BAND", MEMBERS, rows_of(labels))[1:]]
    ).T
    accumulated = [0, *(year * np.log1p(rate) for year, rate in SLOPED[1:])]
    expected = amounts @ np.exp(-np.interp(times, range(151), accumulated))
    assert sheet(HOUSE, **labels, curve=SLOPED, pensioners=MEMBERS)["pensions"] == pytest.approx(
        expected, rel=1e-7
    )


def test_a_table_may_have_its_own_mortality():
    lighter = [["age", "qx"], [60, 0.08], [61, 0.16], [62, 1]]
    found = sheet(HOUSE, **PENSION | POLICY, pension_mortality_table=lighter)
    assert (found["pensions"], found["policies"]) == pytest.approx((LONGER, policy()))


@pytest.mark.parametrize(
    ("assets", "labels", "words"),
    [
        ([zero("bond", 100, 5) | {"nominal": 0.1}], {}, "Assets row 2: a value of 100 is"),
        ([zero("bond", 100, 5) | {"nominal": 70}], {}, "a spread of -9.9%"),
        ([zero("bond", 100, 5) | {"nominal": 100_000}], {}, 'Check its "market_value"'),
        ([asset("cash", 2000)], PENSION, "ten times"),
        ([asset("cash", 10)], PENSION, "ten times"),
        ([HOUSE], {"mcr_floor": 4e6}, "Check its units"),
        ([zero("bond", 100, 30)], {"curve": [FLAT[0], [20, 0.03]]}, '"curve" ends at 20'),
        ([asset("equity", 1)], {"symmetric_adjustment": 0.12}, "within 10%"),
        ([asset("equity", 1)], {"symmetric_adjustment": None}, '"symmetric_adjustment" is missing'),
        ([HOUSE], {"pensioners": PENSION["pensioners"]}, "mortality is missing"),
        ([HOUSE], {"overheads": 5}, '"overhead_years" is missing'),
        ([HOUSE], {"tax_rate": 0.25}, "tax doesn't lower"),
        ([HOUSE, asset("equity", 9, unit_linked="yes")], {}, '"unit_linked_charge"'),
        (
            [HOUSE],
            POLICY | {"policies": [[*TERM, "product"], [60, 2, 0, 9, 1, "endowment"]]},
            "surrender value",
        ),
        ([HOUSE, asset("cash", -400)], {}, "row 3: with this overdraft"),
        ([HOUSE], {"tier2": 500}, "subordinated"),
        ([HOUSE], {"unit_linked_charge": 0.01}, "no unit-linked funds"),
    ],
)
def test_bad_and_doubtful_input(assets, labels, words):
    assert words in said(*assets, **labels)


def test_a_company_with_only_unit_linked_assets_or_nothing_at_risk():
    assert sheet(asset("equity", 100, unit_linked="yes"), **LINKED)["scr"] > 0
    assert sheet(asset("cash", 0))["scr"] == 0
