"""The labels of a long-term guarantee, and the model's parameters read from them."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.curves import ShortRate
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.registry import Family
from xlsolv.inputs import labels
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.curves import CURVE_LABELS, read_short_rate
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label
from xlsolv.inputs.regimes import REGIME_LABELS
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.guarantee import Cohort, Fund, Guarantee, Limits, Safety, Tariff
from xlsolv.models.guarantee.model import negative_mortality_chance

MATERIAL_CHANCE = 0.01
"""Of a negative force of mortality."""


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


def _reals(basis: Basis, names: Sequence[str], unused: Sequence[str]) -> list[Real]:
    """With 0 for the labels that don't affect the formula in hand, so that nobody has to give them."""
    return [0.0 if name in unused else basis.real(name) for name in names]


def read_tariff(basis: Basis, unused: Sequence[str] = ()) -> Tariff:
    return Tariff(*_reals(basis, labels.names(*TARIFF_LABELS), unused))


def read_fund(basis: Basis, unused: Sequence[str] = ()) -> Fund:
    if "curve" in unused:
        short_rate = ShortRate(OrnsteinUhlenbeck(*_reals(basis, labels.names(*VASICEK_LABELS), unused)))
    else:
        short_rate = read_short_rate(basis)
        if basis.has("curve"):
            warn_of_unused_pairs(basis, ["short_rate", "rate_mean"], 'the "curve" replaces it')
    fund = Fund(short_rate, *_reals(basis, [field.name for field in fields(Fund)[1:]], unused))
    if np.any(fund.bond_share + fund.equity_share > 1 + 1e-12):
        warn(
            f"{basis.describe('bond_share')} and {basis.describe('equity_share')}. Where they add up to "
            "more than 100%, the fund borrows the rest at the short rate."
        )
    return fund


def read_cohort(basis: Basis, unused: Sequence[str] = ()) -> Cohort:
    cohort = Cohort(*_reals(basis, labels.names(*COHORT_LABELS), unused))
    rate, equity, (markets,) = (
        cohort.corr_rate,
        cohort.corr_equity,
        _reals(basis, ["corr_equity_bond"], unused),
    )
    if np.any(rate**2 + equity**2 + markets**2 + 2 * rate * equity * markets > 1 + 1e-14):
        raise InputError(
            f"{basis.describe('corr_mortality_rate')}, {basis.describe('corr_mortality_equity')} and "
            f"{basis.describe('corr_equity_bond')}. No three risks can be correlated so. Move them towards 0."
        )
    return cohort


def read_guarantee(basis: Basis, horizon: Floats, unused: Sequence[str] = ()) -> Guarantee:
    tariff, fund, cohort = read_tariff(basis, unused), read_fund(basis, unused), read_cohort(basis, unused)
    varies = np.ndim(cohort.mortality + cohort.mortality_growth + cohort.mortality_vol)
    chance = float(negative_mortality_chance(horizon if varies else horizon.max(keepdims=True), cohort).max())
    if chance >= MATERIAL_CHANCE:
        warn(
            f"The force of mortality has a chance of up to {chance:.1%} of turning negative before maturity, "
            f"which no real cohort can: {basis.describe('mortality_vol')}, and {basis.describe('mortality')}."
        )
    return Guarantee(tariff, fund, cohort)


def read_safety(basis: Basis) -> Safety:
    """A fixed "confidence" wins, unless it is in the basis and a pair gives "annual_confidence"."""
    paired = basis.is_override("annual_confidence") and not basis.is_override("confidence")
    annual = paired or not basis.has("confidence")
    return Safety(
        basis.real("annual_confidence" if annual else "confidence"),
        annual,
        tail=basis.option("measure") == "TVaR",
        in_cash=basis.option("capital_in") == "cash",
    )


def read_cash_rate(basis: Basis, safety: Safety | None) -> Real:
    """Under regimes; it is needed only for capital in cash."""
    if safety and safety.in_cash:
        return basis.real("cash_rate")
    warn_of_unused_pairs(basis, ["cash_rate"], "no capital is held in cash")
    return 0.0


def limits_in_force(basis: Basis) -> list[str]:
    """Limits given in pairs replace those in the basis."""
    names = labels.names(*LIMIT_LABELS)
    given = list(filter(basis.is_override, names)) or list(filter(basis.has, names))
    if not given:
        raise InputError(f'{basis.name} sets no limit. Add "max_default_prob", "max_capital" or both.')
    return given


def read_limits(basis: Basis) -> Limits:
    given = limits_in_force(basis)
    if "max_capital" not in given:
        warn_of_unused_pairs(basis, labels.names(*SAFETY_LABELS), 'it applies to "max_capital" alone')
    return Limits(
        basis.real("max_default_prob") if "max_default_prob" in given else None,
        (basis.real("max_capital"), read_safety(basis)) if "max_capital" in given else None,
    )
