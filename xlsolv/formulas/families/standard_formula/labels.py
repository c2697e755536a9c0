"""The labels of the law and of the risk-free curve, and the columns of their tables."""

from collections.abc import Sequence

from xlsolv.company.holdings import DEBT
from xlsolv.formulas.registry import Family
from xlsolv.inputs.columns import Column, headers
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.curves.kinds import NO_ANNUAL_SWAPS
from xlsolv.inputs.labels import Label, amount, option, rate, share, table, text, years
from xlsolv.models.standard_formula.interest import SHOCKS

RULES = Label(
    "rules",
    "Today's rules (2016), or those from 30 January 2027",
    "choice",
    "option",
    options=("2016", "2027"),
)
RULES_LABELS = (
    RULES,
    table("law", 'Columns "parameter" and "value", in place of those that SF_PARAMETERS lists'),
    table(
        "interest_shocks",
        'Columns "maturity", "up_factor", "up_shift", "down_factor" and "down_shift", in place of 2027\'s',
    ),
)
SWAP_LABELS = (
    rate("ufr", "Ultimate forward rate, annual", low=0, high=0.1),
    rate(
        "credit_adjustment",
        "Taken off each swap rate for credit risk",
        default=0,
        low=0,
        high=0.01,
        ends="[]",
    ),
    years(
        "last_liquid_point",
        "Longest swap that is used; from 2027, the first smoothing point",
        default=20,
        low=1,
        high=100,
        whole=True,
    ),
    Label(
        "alpha",
        "Speed of convergence to the UFR; otherwise searched for (2016) or 0.11 (2027)",
        "a year",
        optional=True,
        low=0.01,
        high=2,
    ),
    rate("va", "Volatility adjustment, added after any shock", default=0, low=-0.02, high=0.05),
)
SWAPS = table(
    "swaps", 'Annual par swaps, headed "maturity", "rate" and (for 2027) "weight", in place of a curve'
)
LIQUID_RATES = table(
    "liquid_rates",
    "Beside a curve, for the shocks of 2027: annual zero rates of the liquid swaps, as "
    '"maturity", "rate", "weight"',
)
BASIC_CURVE_LABELS = (*CURVE_LABELS, SWAPS, LIQUID_RATES, *SWAP_LABELS)
RISK_FREE_LABELS = (
    *BASIC_CURVE_LABELS,
    table(
        "currency_curves", 'Annual spot rates of other currencies, headed "currency", "maturity" and "rate"'
    ),
)
SHOCK = option("shock", "Shock to interest rates", *SHOCKS)

MATURITY_HEADERS = headers("tenor term years maturité échéance laufzeit")
SWAP_COLUMNS = (
    Column(years("maturity", "Whole years", low=1, high=150, whole=True), MATURITY_HEADERS),
    Column(
        rate("rate", "Par rate of the annual fixed leg", low=-0.05, high=0.5),
        headers("swap_rate par_rate swap taux taux_swap zins swapsatz"),
        other_kinds=NO_ANNUAL_SWAPS,
        usual=0.08,
    ),
    Column(
        share("weight", "Weight in the last liquid forward rate of 2027", optional=True),
        headers("llfr_weight poids gewicht"),
        blanks=True,
    ),
)
EURO_WEIGHTS = {20: 0.33, 25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}
EURO_PREVIOUS = 15
"""The euro's liquid tenor before 20 years."""
_EURO_SWAPS = {
    1: 0.02176, 2: 0.022621, 3: 0.023795, 4: 0.0248, 5: 0.02569, 6: 0.02651, 7: 0.02732, 8: 0.028,
    9: 0.028631, 10: 0.02927, 11: 0.02979, 12: 0.03027, 13: 0.030779, 15: 0.03143, 20: 0.03233, 25: 0.0325,
    30: 0.032431, 40: 0.03206, 50: 0.03131,
}  # fmt: skip
EXAMPLE_SWAPS: list[Sequence[float | str]] = [
    ["maturity", "rate", "weight"],
    *([maturity, par, EURO_WEIGHTS.get(maturity, 0)] for maturity, par in _EURO_SWAPS.items()),
]
"""EIOPA's for the euro at December 2025."""


def _provision(name: str, meaning: str) -> Label:
    return amount(name, f"{meaning}, net of reinsurance and without risk margin", default=0, low=-1e18)


MCR_FLOOR = amount(
    "mcr_floor", "Absolute floor of the MCR, in the unit of the amounts: EUR 4 million for life"
)
PROVISION_LABELS = (
    _provision("guaranteed", "Guaranteed part of with-profit provisions"),
    _provision("future_discretionary", "Future discretionary benefits"),
    _provision("unit_linked", "Unit-linked provisions"),
    _provision("other_life", "Other life and health provisions"),
    amount("capital_at_risk", "Capital at risk, net of reinsurance", default=0),
)
MCR_LABELS = (
    *PROVISION_LABELS,
    amount("linear_non_life", "Linear MCR of non-life business", default=0),
    MCR_FLOOR,
)
TIER_LABELS = (
    amount("tier1", "Unrestricted tier 1 own funds", low=-1e18),
    amount("tier1_restricted", "Restricted tier 1 own funds", default=0),
    amount("tier2", "Basic tier 2 own funds", default=0),
    amount("tier3", "Tier 3 own funds", default=0),
)
MCR = amount("mcr", "Minimum capital requirement")
SPREAD_LABELS = (
    text("rating", "S&P's, Fitch's or Moody's, or a credit quality step from 0 to 6; otherwise unrated"),
    Label("type", "Class of the debt", "choice", "option", default="bond", options=DEBT),
)

STANDARD_FORMULA = Family(
    "The standard formula and its curves",
    (*RULES_LABELS, *BASIC_CURVE_LABELS, SHOCK, *MCR_LABELS, *TIER_LABELS, MCR, *SPREAD_LABELS),
    {
        "rules": 2016,
        "swaps": EXAMPLE_SWAPS,
        "ufr": 0.033,
        "credit_adjustment": 0.001,
        "guaranteed": 600,
        "future_discretionary": 80,
        "other_life": 90,
        "capital_at_risk": 500,
        "mcr_floor": 4,
        "tier1": 95,
        "tier2": 20,
        "mcr": 20,
    },
)
