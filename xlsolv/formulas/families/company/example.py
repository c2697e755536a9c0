"""A made-up life insurer, with about 800 million euros of assets."""

from math import expm1

from xlsolv.formulas.families.standard_formula import EXAMPLE_SWAPS
from xlsolv.spreadsheet.cells import Rows

EXAMPLE_ASSETS: Rows = [
    [
        "name",
        "type",
        "market_value",
        "nominal",
        "coupon",
        "maturity",
        "rating",
        "issuer",
        "currency",
        "sector",
    ],
    ["Government bonds, medium", "government", 216e6, 225e6, 0.025, 8, None, None, "EUR", None],
    ["Government bonds, long", "government", 110e6, 130e6, 0.02, 19.5, None, None, "EUR", None],
    ["Corporate bonds, A", "bond", 130e6, 128e6, 0.035, 4.25, "A", None, "EUR", "industry"],
    ["Corporate bonds, BBB", "bond", 95e6, 100e6, 0.03, 12, "BBB", None, "EUR", "energy"],
    ["North Bank bond", "bond", 34e6, 35e6, 0.028, 6, "AA", "North Bank", "EUR", "finance"],
    ["South Rail bond", "bond", 12e6, 11.65e6, 0.06, 0.5, "BB", "South Rail", "EUR", "transport"],
    ["Private placements", "bond", 20e6, 20e6, 0.05, 7, None, None, "EUR", "industry"],
    ["European shares", "equity", 60e6, None, None, None, None, None, "EUR", "industry"],
    ["American shares", "equity", 25e6, None, None, None, None, None, "USD", "energy"],
    ["South Rail shares", "equity", 6e6, None, None, None, None, "South Rail", "EUR", "transport"],
    ["Private equity", "other-equity", 15e6, None, None, None, None, None, "EUR", None],
    ["Offices and flats", "property", 55e6, None, None, None, None, None, "EUR", "buildings"],
    ["North Bank account", "cash", 20e6, None, None, None, "A", "North Bank", "EUR", None],
    ["West Bank account", "cash", 8e6, None, None, None, "BBB", "West Bank", "EUR", None],
]
EXAMPLE_CONTRACTS: Rows = [
    ["term", "reserve", "age", "guaranteed_rate", "guarantee_term", "charge", "lapse_rate"],
    [30, 220e6, 52, 0, None, 0.006, None],
    [25, 150e6, 63, 0.01, 8, 0.005, None],
    [15, 60e6, 71, 0.035, None, 0.004, 0.02],
    [40, 120e6, 41, None, None, 0.008, 0.08],
    [3, 40e6, 58, 0.025, 1, 0.005, None],
]
EXAMPLE_PENSIONS: Rows = [["age", "pension", "count"], [66, 9000, 400], [74, 7500, 350], [85, 5000, 150]]
EXAMPLE_POLICIES: Rows = [
    ["entry_age", "term", "elapsed", "sum_insured", "premium", "count"],
    [35, 25, 4, 200_000, 900, 2000],
    [48, 20, 11, 100_000, 780, 1500],
    [55, 10, 0, 50_000, 600, 900],
]
EXAMPLE_MORTALITY: Rows = [["age", "qx"]]
EXAMPLE_MORTALITY += ([age, round(-expm1(-0.0004 - 2.2e-5 * 1.1**age), 6)] for age in range(116))
EXAMPLE_CORRELATIONS: Rows = [
    ["factor", "rate", "excess", "equity", "property", "spread"],
    ["rate", 1, -0.4, 0.1, 0.1, -0.1],
    ["excess", -0.4, 1, 0.6, 0.4, -0.4],
    ["equity", 0.1, 0.6, 1, 0.5, -0.5],
    ["property", 0.1, 0.4, 0.5, 1, -0.3],
    ["spread", -0.1, -0.4, -0.5, -0.3, 1],
]
EXAMPLE_STRESSES: Rows = [
    ["scenario", "year", "shock", "size", "sector"],
    ["Low rates for long", 1, "rates", -0.015, None],
    ["Sharp rise, mass lapse", 1, "rates", 0.02, None],
    ["Sharp rise, mass lapse", 1, "mass-lapse", 0.2, None],
    ["Market crash", 1, "equity", -0.35, None],
    ["Market crash", 1, "property", -0.15, None],
    ["Market crash", 1, "spreads", 0.01, None],
    ["Credit squeeze", 2, "spreads", 0.015, None],
    ["Longer lives", 1, "mortality", -0.15, None],
    ["Higher lapses and costs", 1, "lapses", 0.5, None],
    ["Higher lapses and costs", 1, "expenses", 0.2, None],
    ["Climate: abrupt transition", 2, "equity", -0.4, "energy"],
    ["Climate: abrupt transition", 2, "equity", -0.25, "transport"],
    ["Climate: abrupt transition", 2, "equity", -0.15, "industry"],
    ["Climate: abrupt transition", 2, "spreads", 0.02, "energy"],
    ["Climate: abrupt transition", 2, "spreads", 0.01, "transport"],
    ["Climate: abrupt transition", 2, "property", -0.08, "buildings"],
    ["Climate: warming unchecked", 3, "property", -0.2, "buildings"],
    ["Climate: warming unchecked", 3, "equity", -0.12, None],
    ["Climate: warming unchecked", 3, "spreads", 0.005, "industry"],
    ["Climate: warming unchecked", 3, "mortality", 0.03, None],
]
"""Their sizes are illustrations, and no supervisor's."""

EXAMPLE = {
    "rules": 2016,
    "currency": "EUR",
    "swaps": EXAMPLE_SWAPS,
    "ufr": 0.033,
    "credit_adjustment": 0.001,
    "contracts": EXAMPLE_CONTRACTS,
    "pensioners": EXAMPLE_PENSIONS,
    "policies": EXAMPLE_POLICIES,
    "mortality_table": EXAMPLE_MORTALITY,
    "rate_speed": 0.1,
    "rate_vol": 0.009,
    "excess_rate": 0.002,
    "excess_mean": 0,
    "excess_speed": 0.3,
    "excess_vol": 0.008,
    "corr_rate_excess": -0.4,
    "lapse_rate": 0.05,
    "lapse_slope": 2,
    "guaranteed_rate": 0,
    "expense_rate": 0.003,
    "profit_share": 0.6,
    "pension_expense_rate": 0.02,
    "policy_lapse_rate": 0.06,
    "frequency": 1,
    "admin_cost": 0.0003,
    "collection_cost": 0.05,
    "symmetric_adjustment": 0.03,
    "earned_premium": 60e6,
    "previous_earned_premium": 45e6,
    "tax_rate": 0,
    "mcr_floor": 4e6,
    "equity_premium": 0.04,
    "equity_vol": 0.17,
    "property_premium": 0.025,
    "property_vol": 0.1,
    "spread_vol": 0.3,
    "spread_speed": 0.3,
    "spread_kept": 0.6,
    "reinvestment_term": 10,
    "correlations": EXAMPLE_CORRELATIONS,
}
