"""Companies with every kind of row, for the plan's tests."""
# ruff: noqa: E501

import numpy as np

from xlsolv.formulas.families.company import EXAMPLE, EXAMPLE_ASSETS

_ = None
MIXED_ASSETS = [
    ["type", "market_value", "nominal", "coupon", "maturity", "rating", "issuer", "currency", "frequency", "coupon_type", "unit_linked", "collateral"],
    ["government", 250e6, 260e6, 0.025, 8.3, _, _, "EUR", 2, _, _, _],
    ["government", 60e6, 90e6, 0, 14, _, _, "EUR", _, "zero", _, _],
    ["other-government", 25e6, 25e6, 0.045, 6, "BBB", "Farland", "USD", 2, _, _, _],
    ["regional-government", 10e6, 10e6, 0.03, 3, _, "East Province", "EUR", _, _, _, _],
    ["bond", 150e6, 150e6, 0.037, 6.6, "A", _, "EUR", _, _, _, _],
    ["bond", 40e6, 40e6, 0.032, 4.4, "BBB", "North Bank", "EUR", 4, "floating", _, _],
    ["bond", 20e6, 21e6, 0.06, 2.5, "BB", "South Rail", "EUR", _, _, _, _],
    ["covered-bond", 50e6, 50e6, 0.028, 7, "AAA", "North Bank", "EUR", _, _, _, _],
    ["infrastructure-bond", 15e6, 15e6, 0.042, 18, _, _, "EUR", _, _, _, _],
    ["equity", 60e6, _, _, _, _, _, "EUR", _, _, _, _],
    ["equity", 9e6, _, _, _, _, "South Rail", "GBP", _, _, _, _],
    ["strategic-equity", 8e6, _, _, _, _, _, "EUR", _, _, _, _],
    ["infrastructure-equity", 12e6, _, _, _, _, _, "EUR", _, _, _, _],
    ["property", 95e6, _, _, _, _, "Head office", "EUR", _, _, _, _],
    ["mortgage", 12e6, 12e6, 0.035, 14.5, _, _, "EUR", 12, _, _, 9e6],
    ["mortgage", 6e6, 6e6, 0.04, 2.2, _, _, "EUR", 12, _, _, 20e6],
    ["supranational", 15e6, 15e6, 0.042, 6, _, "World Fund", "USD", _, _, _, _],
    ["receivable", 3e6, _, _, _, _, _, "EUR", _, _, _, _],
    ["cash", 30e6, _, _, _, "A", "North Bank", "EUR", _, _, _, _],
    ["equity", 120e6, _, _, _, _, _, "USD", _, _, "yes", _],
    ["bond", 80e6, 80e6, 0.035, 6, "A", _, "EUR", _, _, "yes", _],
]  # fmt: skip
MIXED = EXAMPLE | {
    "currency_curves": [["currency", "maturity", "rate"], ["USD", 1, 0.04], ["USD", 150, 0.042]],
    "pensioners": [
        ["age", "pension", "count", "reversion", "spouse_age", "retirement_age", "contribution", "frequency", "payment_timing"],
        [66.4, 9000, 300, 0.6, 63, _, _, 12, "advance"],
        [58, 6000, 200, 0.5, 59.5, 61.5, 900, 12, "advance"],
        [88, 5000, 150, _, _, _, _, 1, "arrears"],
    ],
    "inflation_mean": 0.015, "inflation_speed": 0.3, "inflation_vol": 0.01, "inflation_gap": 0.01,
    "policies": [
        ["product", "entry_age", "term", "elapsed", "sum_insured", "premium", "count", "deferment", "frequency"],
        ["term", 35, 25, 4.3, 200_000, 900, 2000, _, 1],
        ["term", 55, 10, 7, 50_000, 600, 900, _, 12],
        ["endowment", 40, 20, 17.5, 30_000, 1300, 400, _, "continuous"],
        ["whole-life", 50, _, 8, 10_000, 240, 700, _, 4],
        ["deferred-annuity", 50, _, 12, 2000, 1500, 100, 15, 1],
    ],
    "overheads": 1e6, "overhead_years": 4, "expense_inflation": 0.02,
    "unit_linked_charge": 0.012, "unit_linked_expense_rate": 0.004, "unit_linked_lapse_rate": 0.08, "unit_linked_term": 20,
    "lapse_table": [["year", "lapse_rate"], [1, 0.03], [2, 0.04], [3, 0.09], [7, 0.08]],
    "other_assets": 4e6, "scr_health": 2e6,
}  # fmt: skip
BUSY = {
    "tax_rate": 0.25, "deferred_tax": 6e6, "future_profits": 8e6, "tier2": 20e6, "debt_rate": 0.05,
    "other_liabilities": 5e6, "dividend_share": 0.5, "target_coverage": 1.4, "va": 0.002,
    "new_business": [
        ["year", "product", "volume", "term", "guaranteed_rate"],
        [1, "savings", 40e6, 20, 0.015], [2, "pensions", 10e6, _, _], [2, "policies", 1e6, _, _],
        [3, "savings", 30e6, _, _], [3, "unit-linked", 15e6, _, _],
    ],
    "capital_plan": [["year", "injection", "debt"], [2, 10e6, 5e6], [4, _, -15e6]],
    "asset_mix": [
        ["year", "type", "share"],
        [3, "government", 0.45], [3, "bond", 0.35], [3, "other-equity", 0.05], [3, "equity", 0.1], [3, "cash", 0.05],
    ],
}  # fmt: skip


def differing(contracts, bonds, seed=0):
    """The example with that many contracts and bonds in place of its own, no two alike."""
    dice = np.random.default_rng(seed)
    sizes = dice.lognormal(0, 0.7, contracts)
    columns = (
        dice.integers(3, 41, contracts),
        590e6 * sizes / sizes.sum(),
        dice.uniform(35, 75, contracts),
        dice.uniform(0, 0.035, contracts),
        dice.integers(1, 30, contracts),
        dice.uniform(0.003, 0.01, contracts),
        dice.uniform(0.02, 0.09, contracts),
    )
    rows = [EXAMPLE["contracts"][0], *np.column_stack(columns).tolist()]
    assets = [EXAMPLE_ASSETS[0], *(row for row in EXAMPLE_ASSETS[1:] if row[3] is None)]
    for number, size in enumerate(617e6 * dice.dirichlet(np.full(bonds, 2.0))):
        step, term = int(dice.integers(0, 5)), dice.uniform(0.5, 20)
        coupon = 0.022 + 0.0006 * term + 0.003 * step + dice.uniform(0, 0.003)
        terms = [float(size), float(size), coupon, term]
        issued = ["bond", *terms, ("AA", "A", "BBB", "BB")[step - 1], f"Issuer {number % 150}"]
        assets.append([None, *(issued if step else ["government", *terms, None, None]), "EUR", None])
    return assets, EXAMPLE | {"contracts": rows}
