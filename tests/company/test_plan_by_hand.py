"""Small plans worked by hand, on a curve that is flat at 3%. Nothing is random unless it is said to be."""

from math import exp, log

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from tests.company.support import BARE, rows_of, table
from tests.company.test_by_hand import (
    ANNUITY,
    BEST,
    HOUSE,
    LINKED,
    PENSION,
    POLICY,
    SAVINGS,
    V,
    asset,
    policy,
    zero,
)
from tests.inputs.assets.support import table as listed
from xlsolv import evaluate
from xlsolv.core.errors import InputError
from xlsolv.formulas.calling import explain
from xlsolv.formulas.families.company import EXAMPLE
from xlsolv.formulas.families.company.example import EXAMPLE_ASSETS

STILL = BARE | dict.fromkeys(("rate_vol", "equity_vol", "property_vol", "spread_vol"), 0)
STILL |= {"rate_speed": 0.1, "plan_years": 2}
STRESS = ["scenario", "year", "shock", "size", "sector"]
SALES = ["year", "product", "volume", "acquisition_cost", "margin"]
pytestmark = pytest.mark.filterwarnings("ignore::xlsolv.core.notes.ModelWarning")


def run(name, *assets, **labels):
    return table(name, listed(*assets), STILL, **labels)


def path(*assets, **labels):
    """Each item of the central path, by year from 0."""
    years = run("COMPANY_PATH", *assets, **labels).values()
    return {item: np.array([year[item] for year in years]) for item in next(iter(years))}


def test_each_kind_of_asset_earns_its_own_return():
    premiums = {"equity_premium": 0.04, "property_premium": 0.02, "spread_kept": 0.5}
    bond = asset("bond", 100, nominal=100 * 1.05**6, coupon=0, maturity=6, rating="A")
    for row, extra in ((asset("cash", 100), 0), (asset("equity", 100), 0.04), (HOUSE, 0.02), (bond, 0.01)):
        expected = row["market_value"] * (1.03 * exp(extra)) ** np.arange(3)
        assert path(row, **premiums)["assets"] == pytest.approx(expected)


def test_a_bond_that_matures_is_replaced_at_par_with_its_rating():
    found = path(zero("bond", 100, 1, rating="BBB"), reinvestment_term=3)
    lost = 103 * (1 - 0.03 / 1.051 - 0.03 / 1.051**2 - 1.03 / 1.0492**3)
    assert found["market"][1] == pytest.approx(np.hypot(lost, 103 * 0.025 * (V + V**2 + V**3)))


@pytest.mark.parametrize(("spread", "years"), [(0.02, 1 / 12), (14, 2 / 365), (900, 1 / 365)])
def test_a_short_bond_earns_its_spread_until_it_matures_and_no_more_than_it_pays(spread, years):
    paid = 100 * (1.03 + spread) ** years
    bond = asset("bond", 100, nominal=paid, coupon=0, maturity=years, rating="A")
    expected = 103 * min(exp(0.6 * spread), 1 + spread) ** years
    assert path(bond, spread_kept=0.6)["assets"][1] == pytest.approx(expected)
    assert expected < 1.0002 * paid * 1.03 ** (1 - years)


def test_a_slip_in_a_short_bond_s_price_hardly_moves_the_spread_of_new_bonds():
    long = asset("bond", 100, nominal=100 * 1.04**10, coupon=0, maturity=10, rating="A")
    short = asset("bond", 100, nominal=100 * 1.23**0.01, coupon=0, maturity=0.01, rating="A")
    found, bought = path(long, short, spread_kept=0.5)["assets"], (0.01 * 10 + 0.2 * 0.01) / 10.01
    held = 103 * exp(0.005)
    assert found[2] == pytest.approx(1.03 * (held * exp(0.005) + (found[1] - held) * exp(bought / 2)))
    alone = explain("COMPANY_PATH", listed(short), rows_of(STILL))
    assert "at a spread of 20.0%, which is high for its rating" in alone


def test_mortgages_keep_their_charge_for_default():
    rows = [zero("mortgage", 100, years, collateral=cover) for years, cover in ((1, 200), (5, 50))]
    assert path(*rows)["default"] == pytest.approx(0.15 * 60 * 1.03 ** np.arange(3))


def test_the_assets_return_to_today_s_mix_and_then_to_the_plan_s():
    mix = [["year", "type", "share"], [2, "property", 0.25], [2, "cash", 0.75]]
    found = path(HOUSE, asset("cash", 400, rating="AAA"), property_premium=0.1, asset_mix=mix, plan_years=3)
    growth = 1.03 * (1 + np.array([0.5, 0.5, 0.25]) * (exp(0.1) - 1))
    assert found["assets"][1:] == pytest.approx(800 * np.cumprod(growth))
    assert found["market"] == pytest.approx(0.25 * found["assets"] * [0.5, 0.5, 0.25, 0.25])


@pytest.mark.parametrize(
    ("deferred", "paid", "left"), [(0, 3, 0), (10, 3, 10), (-2, 1, 0), (-5, 0, -2)], ids=str
)
def test_tax_on_a_profit_of_12(deferred, paid, left):
    found = path(HOUSE, tax_rate=0.25, deferred_tax=deferred)
    assert (found["assets"][1], found["deferred_tax"][1]) == pytest.approx((412 - paid, left))


@pytest.mark.parametrize(
    ("labels", "shown"), [({}, 0), ({"future_profits": 20}, -5), ({"deferred_tax": 30}, 20)]
)
def test_a_loss_of_40_brings_no_refund_but_is_carried_forward(labels, shown):
    mix = [["year", "type", "share"], [1, "cash", 1]]
    found = path(HOUSE, tax_rate=0.25, property_premium=log(0.9 / 1.03), asset_mix=mix, **labels)
    assert (found["assets"][1], found["deferred_tax"][1]) == pytest.approx((360, shown))
    assert found["assets"][2] == pytest.approx(360 * 1.03)


def test_a_tax_asset_that_has_been_used_up_needs_future_profits_to_come_back():
    capital = [["year", "injection", "debt"], [1, None, 1000]]
    found = path(HOUSE, tax_rate=0.25, deferred_tax=-2, capital_plan=capital, debt_rate=0.2)
    assert found["deferred_tax"] == pytest.approx([-2, 0, 0])


@pytest.mark.parametrize("fall", [0.0, -0.02, -0.1])
def test_a_shock_counts_in_its_year_s_profit_and_any_loss_is_carried_forward(fall):
    """With a second shock of nothing, which must not forget the loss."""
    shocks = [STRESS, ["Fall", 1, "property", fall, None], ["Fall", 2, "property", 0, None]]
    labels = {"tax_rate": 0.25, "other_liabilities": 100, "plan_years": 3}
    found = run("COMPANY_STRESS", HOUSE, **labels, stresses=shocks)["Fall"]
    assets, owed, losses = 400.0, 100.0, 0.0
    for year in (1, 2, 3):
        before, loss = assets - owed, -fall * (412 - 0.25 * 9) * (year == 1)  # on what that year's tax left
        assets, owed = assets * 1.03 - loss, owed * 1.03
        taxable = assets - owed - before - losses
        assets, losses = assets - 0.25 * max(taxable, 0), max(-taxable, 0)
        assert found[f"coverage_{year}"] == pytest.approx((assets - owed) / (assets / 4))


def test_no_dividend_takes_the_company_under_its_mcr():
    found = path(HOUSE, dividend_share=1, target_coverage=1, mcr_floor=300)
    assert found["own_funds"][1:] == pytest.approx([300, 300]) and (found["mcr_coverage"] >= 1).all()
    for floor in (300, 450):
        deciding = rows_of(STILL | {"mcr_floor": floor, "decision_paths": 100})
        assert evaluate("COMPANY_CAPITAL", listed(HOUSE), deciding) == pytest.approx(floor - 400, abs=0.1)


def test_a_deposit_is_renewed_for_a_year_and_not_for_the_term_of_bonds():
    found = path(zero("deposit", 100, 0.25, rating="A"))
    assert found["market"][1] == pytest.approx(103 * np.hypot(1 - 1.03 / 1.051, 0.014))


def test_a_dividend_is_declared_at_a_year_s_end_and_paid_at_once():
    found = path(HOUSE, dividend_share=0.5, target_coverage=2, foreseeable_dividends=40)
    first = 360 * 1.03
    assert found["assets"] == pytest.approx([400, first, 0.75 * first * 1.03])
    assert found["foreseeable_dividends"][1] == pytest.approx(0.5 * (first - 2 * first / 4))
    assert found["coverage"] == pytest.approx([3.6, 3, 3])
    assert path(HOUSE, dividend_share=0.5, target_coverage=5)["foreseeable_dividends"].tolist() == [0, 0, 0]


def test_new_capital_is_not_taxed_and_interest_is_deducted():
    capital = [["year", "injection", "debt"], [1, 50, 100], [2, None, -30]]
    found = path(HOUSE, capital_plan=capital, debt_rate=0.06, tax_rate=0.25)
    first = 400 + 0.75 * 12 + 150
    second = first + 0.75 * (0.03 * first - 6) - 30
    assert found["assets"] == pytest.approx([400, first, second])
    assert found["eligible_own_funds"][1] == pytest.approx(first - 100 + 0.5 * first / 4)


def test_pensions_policies_and_savings_are_paid_from_the_assets():
    assert path(HOUSE, **PENSION)["assets"] == pytest.approx([400, 322, 322 * 1.03 - 72])
    assert path(HOUSE, **PENSION)["best_estimate"] == pytest.approx([ANNUITY, 72 * V, 0])
    found = path(HOUSE, **POLICY)
    assert found["assets"][1:] == pytest.approx([412 + 206 - 100, (518 + 180) * 1.03 - 180])
    assert found["operational"][1] == pytest.approx(0.08 * 200)
    assert path(asset("cash", 1100), **SAVINGS)["assets"][1] == pytest.approx((1100 - BEST) * 1.03)


@pytest.mark.parametrize(
    ("labels", "sale", "income", "owed"),
    [
        (SAVINGS, ["savings", 200, 0.02, None], 196, 0.2 * BEST),
        (PENSION, ["pensions", 200, 0.02, 0.1], 196, 180),
        (POLICY, ["policies", 100, 0.6, None], -60, policy() / 2),
        (LINKED | {"unit_linked": 10, "unit_linked_term": 3}, ["unit-linked", 200, 0.02, None], 196, None),
    ],
    ids=["savings", "pensions", "policies", "unit-linked"],
)
def test_new_business_of_each_product(labels, sale, income, owed):
    owed = 200 * (1 - 0.015 * (1 + 0.98 * 0.9)) if owed is None else owed
    without, sold = (
        path(asset("cash", 2000), **labels, new_business=rows) for rows in (None, [SALES, [1, *sale]])
    )
    gained = [sold[item][1] - without[item][1] for item in ("assets", "best_estimate")]
    assert gained == pytest.approx([income, owed], rel=1e-6)
    surplus = sold["assets"] - sold["best_estimate"]
    assert surplus[2] == pytest.approx(1.03 * surplus[1], rel=1e-6)


def test_new_savings_on_terms_of_their_own():
    sales = [["year", "volume", "term", "guaranteed_rate", "charge"], [1, 100, 2, 0.05, 0]]
    found = path(asset("cash", 2000), **SAVINGS, new_business=sales)
    assert found["best_estimate"][1:] == pytest.approx([100 * (1.05 * V) ** 2, 105 * 1.05 * V], rel=1e-6)


def test_the_symmetric_adjustment_follows_the_index_within_its_limits():
    """An adjustment of -4% means that the index has stood still."""
    found = path(asset("equity", 100), symmetric_adjustment=-0.04)
    mean = (0.5 + 1 + 1 + 1.03 / 2) / 3
    assert (found["market"] / found["assets"])[:2] == pytest.approx([0.35, 0.39 + (1.03 / mean - 1.08) / 2])
    found = path(asset("equity", 100), equity_premium=0.5, rules_change_year=2)
    assert (found["market"] / found["assets"])[1:] == pytest.approx([0.49, 0.52])


def test_the_rules_change_in_their_year():
    changed, old, new = (
        path(HOUSE, **PENSION, **labels) for labels in ({"rules_change_year": 1}, {}, {"rules": 2027})
    )
    for item in ("risk_margin", "scr"):
        assert changed[item][:2] == pytest.approx([old[item][0], new[item][1]])
    assert new["risk_margin"][1] == pytest.approx(old["risk_margin"][1] * 4.75 / 6)


def test_an_insolvent_company_borrows_and_stays_in_the_figures():
    found = run("COMPANY_PLAN", asset("cash", 50), **PENSION, paths=100)
    assert [year["surplus_pv"] for year in found.values()] == pytest.approx([50 - ANNUITY] * 3)
    assert (found[2]["central_assets"], found[2]["breach_prob"]) == (0, 1)
    assert found[2]["central_own_funds"] == pytest.approx((51.5 - 90) * 1.03 - 72)


def test_movements_by_hand():
    capital = [["year", "injection"], [1, 7]]
    labels = {"property_premium": 0.02, "tax_rate": 0.2, "capital_plan": capital}
    moves = run("COMPANY_MOVEMENT", HOUSE, **labels, other_liabilities=100)[1]
    excess = 412 * (exp(0.02) - 1)
    found = [moves[item] for item in ("risk_free_return", "excess_return", "tax", "capital", "business")]
    assert found == pytest.approx([9, excess, -0.2 * (9 + excess), 7, 0])


def lost(rows, *assets, **labels):
    """What a scenario takes from the eligible own funds, in the year that its coverage moves most."""
    stresses = [STRESS, *(["Test", *row] for row in rows)]
    return -run("COMPANY_STRESS", *assets, stresses=stresses, **{"plan_years": 1} | labels)["Test"][
        "own_funds_effect"
    ]


def test_market_stresses():
    owing = {"other_liabilities": 50}
    shares = [asset("equity", 100, sector="Oil"), asset("equity", 200)]
    assert lost([[1, "equity", -0.1]], *shares, HOUSE, **owing) == pytest.approx(30.9)
    assert lost(
        [[1, "equity", -0.1, "oil"], [1, "property", -0.5]], *shares, HOUSE, **owing
    ) == pytest.approx(216.3)
    bonds = [zero("bond", 100, 3), zero("government", 200, 3)]
    fall = 1.03 * (1 - (1.03 / 1.04) ** 2)
    assert lost([[1, "rates", 0.01]], *bonds, **owing) == pytest.approx(300 * fall)
    assert lost([[1, "spreads", 0.01]], *bonds, **owing) == pytest.approx(100 * fall)
    taxed = {"tax_rate": 0.25, "deferred_tax": 200}
    assert lost([[1, "property", -0.5]], HOUSE, **taxed) == pytest.approx(0.75 * 409 / 2)


def test_insurance_stresses():
    """With no cost of capital, own funds move by the best estimate alone."""
    bare = {"law": [["parameter", "value"], ["cost_of_capital", 0]]}
    pension = PENSION | bare | {"pension_expense_rate": 0.1}
    assert lost([[1, "mortality", -0.5]], HOUSE, **pension) == pytest.approx(1.1 * 9 * V)
    assert lost([[1, "expenses", 0.5]], HOUSE, **pension) == pytest.approx(0.05 * 72 * V)
    savings = (
        SAVINGS | bare | {"contracts": [["term", "reserve", "charge"], [3, 1000, 0.01]], "lapse_rate": 0.1}
    )
    reserve, kept = 900 * 1.03 * exp(-0.01), exp(-0.01)
    best, rich = 0.1 * kept + 0.9 * kept**2, asset("property", 2000)
    assert lost([[1, "mass-lapse", 0.3]], rich, **savings) == pytest.approx(
        0.3 * reserve * (1 - best), rel=1e-5
    )
    assert lost([[1, "lapses", 1]], rich, **savings) == pytest.approx(
        0.1 * reserve * (kept - kept**2), rel=1e-4
    )


def test_shocks_of_no_size_leave_the_central_path_as_it_is():
    labels = {
        "plan_years": 4,
        "tax_rate": 0.25,
        "deferred_tax": 5e6,
        "dividend_share": 0.3,
        "target_coverage": 1.2,
        "rules_change_year": 3,
        "new_business": [SALES[:3], *([year, "savings", 3e7] for year in (1, 2, 3)), [3, "policies", 1e5]],
        "capital_plan": [["year", "debt"], [3, 1e7]],
        "stresses": [STRESS[:4], ["Nothing", 1, "rates", 0], ["Nothing", 2, "equity", 0]],
    }
    found = table("COMPANY_STRESS", EXAMPLE_ASSETS, EXAMPLE, **labels)
    central, stressed = (
        [found[name][f"coverage_{year}"] for year in range(5)] for name in ("central", "Nothing")
    )
    assert stressed == pytest.approx(central, rel=2e-3)


RISKY = {"property_vol": 0.1, "property_premium": 0.02, "other_liabilities": 250, "plan_years": 1}
DRIFT = 0.02 - 0.1**2 / 2
"""With liabilities L, coverage is (A - L) / (A / 4). So it is 100% where A = L / 0.75."""


def test_the_chance_of_a_breach_and_the_own_view_are_the_lognormal_s():
    chance = ndtr((log(250 / 0.75 / 400) - DRIFT) / 0.1)
    found = run("COMPANY_PLAN", HOUSE, **RISKY, paths=40_000)[1]
    assert found["breach_prob"] == pytest.approx(chance, abs=4 * np.sqrt(chance / 40_000))
    assert found["coverage_p50"] == pytest.approx(4 * (1 - 250 / 400 / exp(DRIFT)), abs=0.007)
    view = run("COMPANY_OWN_VIEW", HOUSE, **RISKY, paths=40_000)
    worst = exp(0.1 * ndtri(0.005))
    assert view["property"] == pytest.approx(
        {"own_view": 400 * exp(DRIFT) * (1 - worst), "standard_formula": 100}
    )
    assert view["total"]["own_view"] == pytest.approx(400 * (1 - exp(DRIFT) * worst), abs=3)


@pytest.mark.parametrize("limit", [1, 1.25])
def test_the_reverse_stress_of_one_risk(limit):
    found = {
        item: row["value"]
        for item, row in run("COMPANY_REVERSE", HOUSE, **RISKY, coverage_limit=limit).items()
    }
    move = log(250 / (1 - limit / 4) / 400) - DRIFT
    assert (found["property"], found["chance"]) == pytest.approx((exp(move) - 1, ndtr(move / 0.1)), rel=1e-3)
    assert f"property down {1 - exp(move):.0%}" in found["sentence"]


def test_the_reverse_stress_finds_the_one_weak_year_of_a_plan():
    capital = [["year", "injection"], [1, 2000], [4, -2330], [5, 2330]]
    labels = RISKY | {"plan_years": 5, "capital_plan": capital}
    found = {item: row["value"] for item, row in run("COMPANY_REVERSE", HOUSE, **labels).items()}
    plan = run("COMPANY_PLAN", HOUSE, **labels, paths=4000)
    assert found["years"] == 4 and found["chance"] == pytest.approx(plan[4]["breach_prob"], abs=0.03)


@pytest.mark.parametrize("max_breach", [0.005, 0.1])
def test_the_capital_needed_gives_its_chance_in_a_plain_run(max_breach):
    labels = RISKY | {"plan_years": 2, "tax_rate": 0.2}
    deciding = STILL | labels | {"decision_paths": 4000, "max_breach": max_breach}
    amount = evaluate("COMPANY_CAPITAL", listed(HOUSE), rows_of(deciding))
    enough, short = (
        run("COMPANY_PLAN", asset("property", 400 + each), **labels, paths=4000)[2]["breach_by_prob"]
        for each in (amount, amount - 0.2)
    )
    assert enough <= max_breach < short


def test_each_mix_of_the_frontier_is_a_plain_run():
    def company(share):
        return [asset("property", 400 * share), zero("government", 400 * (1 - share), 5)]

    labels = RISKY | {"other_liabilities": 350, "plan_years": 2, "rate_vol": 0.01}
    frontier = run("COMPANY_FRONTIER", *company(0.2), **labels, decision_paths=2000)
    assert [round(share, 9) for share, mix in frontier.items() if mix["is_todays"]] == [0.2]
    for share in (min(frontier), max(frontier)):
        plain = run("COMPANY_PLAN", *company(share), **labels, paths=2000)[2]
        assert frontier[share]["breach_by_prob"] == pytest.approx(plain["breach_by_prob"], abs=1e-3)
        assert frontier[share]["own_funds"] == pytest.approx(plain["mean_eligible_own_funds"], rel=1e-4)


MIX, CORRELATED = ["year", "type", "share"], [None, "rate", "equity", "property"]


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (
            {"asset_mix": [MIX, [1, "cash", 0.5], [1, "property", 0.4]]},
            "row 2: the shares of year 1 add up to 90",
        ),
        ({"asset_mix": [MIX, [1, "cash", 60], [1, "property", 40]]}, "would be 6,000%"),
        ({"asset_mix": [MIX, [1, "bond", 1]]}, "none is held"),
        ({"asset_mix": [MIX, [2027, "cash", 1]]}, 'row 2: "year" is 2027'),
        ({"asset_mix": [MIX, [3, "cash", 1]]}, "after the plan"),
        ({"correlations": [CORRELATED, ["equity", 0.9, 1, 0.9], ["property", -0.9]]}, "impossible together"),
        ({"correlations": [CORRELATED, ["rate", 1, 0.2], ["equity", 0.3]]}, "Make them agree"),
        ({"correlations": [CORRELATED, ["shares", 0.2]]}, "is no factor"),
        ({"new_business": [SALES[:3], [1, "savings", 10]]}, "there is none"),
        (PENSION | {"new_business": [SALES, [1, "pensions", 10, 3, 0]]}, "would be 300% of the premium"),
        (PENSION | {"new_business": [[*SALES[:3], "term"], [1, "pensions", 10, 3]]}, "doesn't apply"),
        (PENSION | {"new_business": [SALES[:3], [1, "pensions", 1e5]]}, "same unit"),
        (
            SAVINGS | {"new_business": [["year", "volume", "guaranteed_rate"], [1, 9, 0.5]]},
            '"guaranteed_rate" is 0.5',
        ),
        ({"capital_plan": [["year", "debt"], [1, -5]]}, "repays more than is owed"),
        ({"capital_plan": [["year", "debt"], [1, 5]]}, 'no "debt_rate"'),
        ({"capital_plan": [["year", "amount"], [1, 5]]}, '"injection"'),
        ({"dividend_share": 0.5}, '"target_coverage" is missing'),
        ({"rules_change_year": 9}, "after the plan ends"),
        (
            {"stresses": [STRESS, ["A", 1, "equity", -0.1], [None, 1, "rates", 0.01]]},
            'row 3: "scenario" is empty',
        ),
        ({"stresses": [STRESS, ["A", 1, "rates", 0.5]]}, "added to a rate"),
        ({"stresses": [STRESS, ["A", 1, "property", 5]]}, "relative change"),
        ({"stresses": [STRESS, ["A", 1, "property", -30]]}, "would be -3,000%"),
        ({"stresses": [STRESS, ["A", 1, "property", -0.1, "Coast"]]}, "move nothing"),
        ({"stresses": [STRESS, ["A", 1, "lapses", 0.1, "Coast"]]}, 'no "sector"'),
    ],
)
def test_bad_and_doubtful_plans(labels, words):
    values = STILL | labels
    pairs = [item for name, value in values.items() if isinstance(value, list) for item in (name, value)]
    plain = rows_of({name: value for name, value in values.items() if not isinstance(value, list)})
    assert words in explain(
        "COMPANY_STRESS" if "stresses" in labels else "COMPANY_PATH", listed(HOUSE), plain, *pairs
    )


def test_a_side_tables_error_says_that_the_column_map_is_no_remedy():
    misheaded = rows_of(STILL | {"capital_plan": [["When", "injection"], [1, 5]]})
    with pytest.raises(InputError, match=r'no column "year".*doesn.t reach "capital_plan", so change'):
        evaluate("COMPANY_PLAN", listed(asset("cash", 100)), misheaded)
