"""The company workbook's Inputs sheet, and its sheets of data."""

from collections.abc import Sequence

from xlsolv.books.declaring.report import identity
from xlsolv.books.declaring.template import InputTable, Section
from xlsolv.formulas.families.allocation import COLUMNS as PENSION_COLUMNS
from xlsolv.formulas.families.company import (
    ASSETS,
    CAPITAL_COLUMNS,
    COMPANY,
    EXAMPLE_ASSETS,
    EXAMPLE_STRESSES,
    MIX_COLUMNS,
    NEW_BUSINESS_COLUMNS,
    STRESS_COLUMNS,
)
from xlsolv.formulas.families.portfolio import POLICIES
from xlsolv.formulas.families.savings import YEARLY_COLUMNS
from xlsolv.formulas.families.standard_formula import SWAP_COLUMNS
from xlsolv.inputs.assets import ASSET_IMPORT
from xlsolv.inputs.assets.importing import EXAMPLE
from xlsolv.inputs.basis import NO_TABLE
from xlsolv.inputs.tables import Column
from xlsolv.spreadsheet.cells import Cell, Rows
from xlsolv.templates.company.reconciliation import REPORTED

_NEW_BUSINESS: Rows = [
    ["year", "product", "volume", "acquisition_cost", "term", "age", "guaranteed_rate", "charge"]
]
_NEW_BUSINESS += ([year, "savings", 50e6, 0.015, 25, 50, 0, 0.008] for year in range(1, 6))
_STARTING = {
    **COMPANY.example,
    "overhead_years": 20,
    "unit_linked_term": 20,
    "dividend_share": 0.5,
    "target_coverage": 1.8,
    "rules_change_year": 2,
    "paths": 10_000,
    "decision_paths": 2_000,
    "new_business": _NEW_BUSINESS,
    "stresses": EXAMPLE_STRESSES,
}


def _section(heading: str, labels: str) -> Section:
    known = COMPANY.vocabulary.labels
    return Section(heading, {name: _STARTING.get(name, known[name].default) for name in labels.split()})


SECTIONS = (
    identity(),
    _section("The law and EIOPA's figures", "rules ufr credit_adjustment va symmetric_adjustment mcr_floor"),
    _section(
        "From the accounts",
        "earned_premium previous_earned_premium other_assets intangibles other_liabilities "
        "foreseeable_dividends share_capital share_premium tier1_restricted tier2 tier3",
    ),
    _section("Tax", "tax_rate deferred_tax future_profits"),
    _section(
        "Savers' credited rate",
        "guaranteed_rate profit_share excess_rate excess_mean excess_speed excess_vol corr_rate_excess",
    ),
    _section("Lapses and deaths", "lapse_rate lapse_slope policy_lapse_rate mortality_scale"),
    _section(
        "Expenses",
        "expense_rate pension_expense_rate admin_cost collection_cost overheads overhead_years "
        "expense_inflation",
    ),
    _section("Payments, where a row doesn't say", "frequency payment_timing"),
    _section(
        "Unit-linked business",
        "unit_linked unit_linked_charge unit_linked_expense_rate unit_linked_lapse_rate unit_linked_term",
    ),
    _section(
        "Charges worked out elsewhere",
        "scr_health scr_non_life scr_disability scr_revision scr_reinsurers scr_derivatives capital_add_on",
    ),
    _section(
        "The markets",
        "rate_speed rate_vol equity_premium equity_vol property_premium property_vol spread_vol spread_speed "
        "spread_kept",
    ),
    _section(
        "The plan and the board's limits",
        "plan_years rules_change_year reinvestment_term dividend_share target_coverage debt_rate "
        "risk_appetite max_breach",
    ),
    _section("Simulation", "paths seed decision_paths frontier"),
)


def _table(name: str, label: str, note: str, columns: Sequence[Column] = ()) -> InputTable:
    return InputTable(name, note, _STARTING.get(label, [[NO_TABLE]]), label, tuple(columns))


def _of_the_example(rows: Sequence[Sequence[Cell]]) -> Rows:
    return [[*row, EXAMPLE if index else "source"] for index, row in enumerate(rows)]


_IF_NONE = f" Enter {NO_TABLE} alone if there are none."
_ASSETS = InputTable(
    "Assets",
    'A row for each asset, with at least "type" and "market_value". Each import adds a file, and the first '
    'removes the example. To overrule how a row was classified, change its "type" here; the sheet '
    "Classified shows the result. Importing the same file again keeps that, and replaces other edits.",
    _of_the_example(EXAMPLE_ASSETS),
    columns=ASSETS.columns,
    importer=ASSET_IMPORT,
)
BUSINESS_TABLES = (
    _table(
        "Contracts",
        "contracts",
        'Savings: "term" (years still to run) and "reserve". Optional: "age", "sex", "guaranteed_rate", '
        f'"guarantee_term", "charge" and "lapse_rate".{_IF_NONE}',
        YEARLY_COLUMNS,
    ),
    _table(
        "Pensioners",
        "pensioners",
        f'"age" and the yearly "pension". Optional: "count", "sex", and a spouse\'s columns.{_IF_NONE}',
        PENSION_COLUMNS,
    ),
    _table(
        "Policies",
        "policies",
        'Protection: "entry_age", "term", "elapsed", "sum_insured" and the yearly "premium". Optional: '
        f'"count", "sex" and "product".{_IF_NONE}',
        POLICIES.columns,
    ),
)
_MORTALITY = 'Columns "age" and "qx" or "lx", or in the first cell a published table\'s name.'
TODAYS_TABLES = (
    *BUSINESS_TABLES,
    _table(
        "Swaps",
        "swaps",
        'Annual par swaps: "maturity", "rate" and, for the rules of 2027, "weight". The example has EIOPA\'s '
        f"for the euro at December 2025. Enter {NO_TABLE} to use Curve.",
        SWAP_COLUMNS,
    ),
    _table(
        "Curve",
        "curve",
        'In place of Swaps: "maturity" and "rate" (annual spot, without the volatility adjustment). Import '
        "takes EIOPA's monthly workbook.",
    ),
    _table(
        "Liquid_rates",
        "liquid_rates",
        "Optional, beside Curve: the annual spot rates that the shocks of 2027 extrapolate from, as "
        '"maturity", "rate" and "weight". A workbook that was written from a path has them.',
    ),
    _table(
        "Foreign_curves",
        "currency_curves",
        'Optional, for bonds in other currencies: "currency", "maturity" and "rate" (annual spot).',
    ),
    _table("Mortality", "mortality_table", f"{_MORTALITY} A table with both sexes serves each."),
    _table("Mortality_male", "mortality_table_male", f"Optional, for men. {_MORTALITY}"),
    _table("Mortality_female", "mortality_table_female", f"Optional, for women. {_MORTALITY}"),
    _table(
        "Lapses",
        "lapse_table",
        'Optional. Columns "year" (1 is the coming year) and "lapse_rate", for contracts with no rate of '
        "their own.",
    ),
    _table(
        "Law",
        "law",
        'Optional. Columns "parameter" and "value", and "rules" if a row is for one set only. The sheet '
        "Parameters lists them. Each change is a caution in the report.",
    ),
    _table(
        "Interest_shocks",
        "interest_shocks",
        'Optional, in place of the shocks of 2027: "maturity", "up_factor", "up_shift", "down_factor" and '
        '"down_shift".',
    ),
)
"""Those that today's valuation reads through a label."""
_YEAR = '"year" (1 is the coming year)'
TABLES = (
    _ASSETS,
    *TODAYS_TABLES,
    REPORTED,
    _table(
        "Correlations",
        "correlations",
        'Of the plan\'s yearly shocks. That of "rate" with "excess" must be "corr_rate_excess" on Inputs.',
    ),
    _table(
        "New_business",
        "new_business",
        f'{_YEAR}, "product" (savings, pensions, policies or unit-linked) and "volume", with any terms of '
        f"new savings. Enter {NO_TABLE} alone for a closed book.",
        NEW_BUSINESS_COLUMNS,
    ),
    _table(
        "Asset_mix",
        "asset_mix",
        f'Optional. {_YEAR}, "type" and "share". Each year\'s shares add up to 100%, and hold until the next '
        "year given. Until the first, the assets keep today's mix.",
        MIX_COLUMNS,
    ),
    _table(
        "Capital_plan",
        "capital_plan",
        f'Optional. {_YEAR}, "injection" (from the owners) and "debt" (tier 2; negative to repay).',
        CAPITAL_COLUMNS,
    ),
    _table(
        "Stresses",
        "stresses",
        'Rows of one "scenario" happen together. A "shock" is rates, spreads, equity, property, lapses, '
        "mass-lapse, mortality or expenses. A \"sector\" limits it to that sector's assets. The example's "
        "sizes are illustrations, and no supervisor's.",
        STRESS_COLUMNS,
    ),
)
