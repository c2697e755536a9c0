"""The labels of a long-term guarantee."""

from xlsolv.formulas.registry import Family
from xlsolv.inputs import labels
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label
from xlsolv.inputs.regimes import REGIME_LABELS


def _force(name: str, meaning: str) -> Label:
    return Label(name, meaning, "a year", low=0, high=1, percent=True)


def _risk_price(name: str, meaning: str) -> Label:
    return Label(name, meaning, "ratio", low=-5, high=5)


HORIZON = labels.years("horizon", "Years to maturity", ends="(]")
GUARANTEED_RATE = labels.rate("guaranteed_rate", "Guaranteed return, continuous")
TARIFF_LABELS = (
    GUARANTEED_RATE,
    _force("tariff_mortality", "Force of mortality at entry, in the tariff"),
    labels.rate("tariff_mortality_growth", "Growth of the tariff's force of mortality with age"),
)
COHORT_LABELS = (
    _force("mortality", "The cohort's real force of mortality today"),
    labels.rate("mortality_growth", "Expected growth of the real force of mortality"),
    labels.volatility("mortality_vol", "Volatility of the real force of mortality"),
    labels.correlation("corr_mortality_rate", "Correlation of mortality with the short rate", default=0),
    labels.correlation("corr_mortality_equity", "Correlation of mortality with equity returns", default=0),
)
FUND_LABELS = (
    *VASICEK_LABELS,
    *CURVE_LABELS,
    labels.share("bond_share", "Share of the fund in rolling bonds"),
    labels.years("bond_maturity", "Constant maturity of the rolling bonds"),
    _risk_price("bond_risk_price", "Bonds' expected return over cash, per unit of volatility"),
    labels.share("equity_share", "Share of the fund in equity; what bonds and equity leave is cash"),
    labels.volatility("equity_vol", "Volatility of equity"),
    _risk_price("equity_risk_price", "Equity's expected return over cash, per unit of volatility"),
    labels.correlation("corr_equity_bond", "Correlation of equity returns with bond returns"),
)
SAFETY_LABELS = (
    labels.confidence(
        "annual_confidence", "Safety for a year, to the power N; unless confidence is given", default=0.995
    ),
    labels.confidence("confidence", "One safety level for every horizon, if given", optional=True),
    labels.option("measure", "Risk measure", "VaR", "TVaR"),
    labels.option("capital_in", "Where the capital is invested", "portfolio", "cash"),
)
CASH_RATE = labels.rate("cash_rate", "Return on capital held in cash under regimes, continuous")
LIMIT_LABELS = (
    labels.confidence("max_default_prob", "Highest acceptable probability of default", optional=True),
    Label(
        "max_capital",
        "Most capital available, for a premium of 1",
        "share",
        optional=True,
        low=-1,
        high=10,
        ends="(]",
        percent=True,
    ),
)
TERM = labels.years("term", "Term that the workbook's Run reports on", low=1, high=100, whole=True)

_LABELS = (
    TERM,
    *TARIFF_LABELS,
    *COHORT_LABELS,
    *FUND_LABELS,
    *SAFETY_LABELS,
    *LIMIT_LABELS,
    *REGIME_LABELS,
    CASH_RATE,
    *SIMULATION_LABELS,
    *IDENTITY_LABELS,
)
GUARANTEE = Family(
    "Long-term guarantee",
    _LABELS,
    {
        "guaranteed_rate": 0.02,
        "tariff_mortality": 0.002,
        "tariff_mortality_growth": 0.09,
        "mortality": 0.0018,
        "mortality_growth": 0.088,
        "mortality_vol": 0.0001,
        "short_rate": 0.02,
        "rate_mean": 0.035,
        "rate_speed": 0.25,
        "rate_vol": 0.015,
        "bond_share": 0.6,
        "bond_maturity": 8,
        "bond_risk_price": 0.15,
        "equity_share": 0.3,
        "equity_vol": 0.18,
        "equity_risk_price": 0.25,
        "corr_equity_bond": 0.2,
    },
)
SWITCHING = Family(
    "Long-term guarantee under two regimes",
    _LABELS,
    {
        "guaranteed_rate": 0.02,
        "cash_rate": 0.04,
        "drift_1": 0.07,
        "vol_1": 0.16,
        "drift_2": -0.01,
        "vol_2": 0.25,
        "p12": 0.0398,
        "p21": 0.3798,
    },
)
