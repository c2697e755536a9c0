"""The labels that answer what an asset file leaves open."""

from math import inf

from xlsolv.inputs.identity import CURRENCY
from xlsolv.inputs.labels import Label, rate, table, text, years
from xlsolv.inputs.reading import choice
from xlsolv.inputs.tables import TABLE_LABELS

ASSET_TYPE = text("asset_type", "Type of the assets that their file doesn't classify, such as property")
SOVEREIGNS = choice(
    "sovereigns",
    "Whether government bonds that name no country are in their issuer's own currency",
    "own-currency",
    "foreign-currency",
)
INFRASTRUCTURE = choice(
    "infrastructure",
    "Kind of the qualifying infrastructure, where the file doesn't say",
    "project",
    "corporate",
)
DERIVATIVES = choice("derivatives", "Lets derivatives in, as claims on their counterparties", "at-value")
RATING_SCALE = choice("rating_scale", "Scale of ratings that are numbers", "cqs", "1-7", "notches")
COUPON_UNIT = choice("coupon_unit", "Whether a coupon of 1.5% is written 1.5 or 0.015", "percent", "decimal")
MISSING_COUPON = rate(
    "missing_coupon",
    "Coupon of the bonds whose file has neither coupon nor duration",
    optional=True,
    high=0.3,
)
MISSING_MATURITY = years(
    "missing_maturity",
    "Years to run of the bonds that have no maturity, or the word duration",
    optional=True,
    ends="(]",
    words={"duration": inf},
)
MATURED_BONDS = choice(
    "matured_bonds", "What the bonds that have matured are", "cash", "receivable", "overdue-receivable"
)
PRICE_UNIT = choice("price_unit", "Whether a bond's price is for a unit or of its nominal", "unit", "percent")
NOMINAL_PER = choice("nominal_per", "Whether a nominal is the whole row's or one unit's", "row", "unit")
ACCRUED_INTEREST = choice(
    "accrued_interest", "Whether bonds' prices or values hold their accrued interest", "included", "excluded"
)
FOREIGN_AMOUNTS = choice(
    "foreign_amounts",
    "Which amounts of a foreign asset are still in its own currency",
    "none",
    "nominal",
    "all",
)
EXCHANGE_RATES = text(
    "exchange_rates",
    "Worth of a unit of each currency, as in USD=0.85; GBP=1.15; or multiply or divide by the file's own",
)
ASSET_DETAILS = table("asset_details", "S.06.02's table of assets, where it is apart from the positions")
LOOK_THROUGH = table("look_through", "What the funds in the asset list hold, such as a TPT file")
FUND = text("fund", "Id or name of the fund that a TPT file describes, or whole if all of it is held")

OF_A_FILE: tuple[Label, ...] = (
    ASSET_TYPE,
    SOVEREIGNS,
    INFRASTRUCTURE,
    DERIVATIVES,
    RATING_SCALE,
    COUPON_UNIT,
    MISSING_COUPON,
    MISSING_MATURITY,
    MATURED_BONDS,
    PRICE_UNIT,
    NOMINAL_PER,
    ACCRUED_INTEREST,
    FOREIGN_AMOUNTS,
    EXCHANGE_RATES,
    ASSET_DETAILS,
    FUND,
)
"""Those that an import uses up."""
ASSET_LABELS: tuple[Label, ...] = (CURRENCY, *OF_A_FILE, LOOK_THROUGH, *TABLE_LABELS)
