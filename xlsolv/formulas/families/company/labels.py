"""The labels of the COMPANY_ formulas."""

from dataclasses import replace

from xlsolv.company.company import ENTERED
from xlsolv.formulas.families.allocation.labels import FREQUENCY as PENSION_FREQUENCY
from xlsolv.formulas.families.allocation.labels import INFLATION_LABELS, SCHEME_LABELS
from xlsolv.formulas.families.company.example import EXAMPLE
from xlsolv.formulas.families.company.plan_labels import STUDY_LABELS
from xlsolv.formulas.families.portfolio import labels as portfolio
from xlsolv.formulas.families.savings import YEARLY_LABELS
from xlsolv.formulas.families.standard_formula import RISK_FREE_LABELS, RULES_LABELS
from xlsolv.formulas.registry import Data, Family
from xlsolv.inputs import labels
from xlsolv.inputs.assets import ASSET_COLUMNS, ASSET_LABELS
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.labels import Label, amount, rate, share
from xlsolv.inputs.mortality import mortality_labels

ASSETS = Data("assets", "The asset list, with a header row", ASSET_COLUMNS)
TABLES = {"contracts": "savings_", "pensioners": "pension_", "policies": "policy_"}
"""Each with the prefix of the labels that give it a mortality of its own."""

BUSINESS_LABELS = (
    labels.table("contracts", "Savings contracts, credited once a year"),
    labels.table("pensioners", "Pensions, as for the ALLOC_ formulas"),
    labels.table("policies", "Protection and other policies, as for the NORBERG_ formulas"),
    *(labels.table(f"{name}_column_map", f'In place of "column_map", for "{name}"') for name in TABLES),
    *(labels.text(f"{name}_sheet", f'As "sheet", for "{name}"') for name in TABLES),
    share(
        "profit_share", "Share of a market loss that later credited rates are cut by, as far as floors allow"
    ),
    share("pension_expense_rate", "Expenses for each unit of pension paid", default=0),
    replace(
        PENSION_FREQUENCY,
        name="pension_frequency",
        meaning='Payments a year, for pensions that have none of their own; else "frequency", or 1',
        default=None,
        optional=True,
    ),
    labels.probability("policy_lapse_rate", "Yearly chance that a term insurance is given up", default=0),
    amount("overheads", "Fixed expenses a year, at today's prices", default=0),
    labels.years("overhead_years", "Years for which the overheads are provided for", low=1, whole=True),
    rate(
        "expense_inflation", 'Yearly rise in the overheads and in "admin_cost"', default=0, low=-0.2, high=0.5
    ),
    amount(
        "unit_linked", "Unit-linked funds that aren't in the asset list; taken as type 2 equity", default=0
    ),
    share("unit_linked_charge", "Yearly charge on unit-linked funds", default=0, high=0.2),
    share("unit_linked_expense_rate", "Yearly expenses for each unit of those funds", default=0, high=0.2),
    labels.probability("unit_linked_lapse_rate", "Share of those funds that leaves each year", default=0),
    labels.years("unit_linked_term", "Years until all of them are paid out", low=1, whole=True),
)

_WHAT_IS_ENTERED = (
    "The health module",
    "The non-life module",
    "The disability sub-module",
    "The revision sub-module",
    "Default of reinsurers and of derivatives' counterparties, added to the default module",
    "Market risk of derivatives, added to the market module",
)
ACCOUNT_LABELS = (
    amount("earned_premium", "Gross life premiums of the last 12 months, without unit-linked"),
    amount("previous_earned_premium", "The same for the 12 months before"),
    Label(
        "symmetric_adjustment",
        "EIOPA's adjustment of the equity charge",
        "share",
        low=-0.13,
        high=0.13,
        percent=True,
    ),
    amount("other_assets", "Assets that aren't in the list, and bear no charge", default=0),
    amount("intangibles", "Intangible assets", default=0),
    amount("other_liabilities", "Liabilities other than provisions, tax and subordinated debt", default=0),
    amount("foreseeable_dividends", "Dividends that are foreseen, and so not own funds", default=0),
    share("tax_rate", "Rate of tax on profits"),
    amount("deferred_tax", "Net deferred tax liability; negative for an asset", default=0, low=-1e18),
    amount("future_profits", "Taxable profits shown to be probable after the SCR's loss", default=0),
    amount("share_capital", "Ordinary share capital or a mutual's initial fund, for S.23.01 only", default=0),
    amount("share_premium", "Share premium account, for S.23.01 only", default=0),
    amount("tier1_restricted", "Subordinated debt and preference shares in restricted tier 1", default=0),
    amount("tier2", "Subordinated debt in tier 2", default=0),
    amount("tier3", "Subordinated debt in tier 3, without deferred tax assets", default=0),
    amount("mcr_floor", "Absolute floor of the MCR; 4,000,000 euros for a life insurer"),
    amount("linear_non_life", "Non-life part of the linear MCR", default=0),
    amount("capital_add_on", "Capital add-on set by the supervisor", default=0),
    *(amount(f"scr_{name}", what, default=0) for name, what in zip(ENTERED, _WHAT_IS_ENTERED, strict=True)),
    labels.option(
        "risk_margin_method", "What runs the SCR off: each part's driver, or one", "drivers", "proportional"
    ),
)

_OWN_TARIFF = replace(
    portfolio.INTEREST, meaning="Annual effective rate that prices a premium which isn't given"
)
COMPANY_LABELS = tuple(
    {
        label.name: label
        for label in (
            *RULES_LABELS,
            *IDENTITY_LABELS,
            *RISK_FREE_LABELS,
            *ASSET_LABELS,
            *SCHEME_LABELS,
            *INFLATION_LABELS,
            *YEARLY_LABELS,
            _OWN_TARIFF,
            *portfolio.COST_LABELS,
            portfolio.FREQUENCY,
            portfolio.RETENTION,
            *BUSINESS_LABELS,
            *ACCOUNT_LABELS,
            *portfolio.TARIFF_LABELS,
            *(label for prefix in TABLES.values() for label in mortality_labels(prefix)),
        )
    }.values()
)
COMPANY = Family("The company", (*COMPANY_LABELS, *STUDY_LABELS), EXAMPLE)
