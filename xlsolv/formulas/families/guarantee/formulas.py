"""SOLV_: default probability and capital of a long-term guarantee, and the inverse questions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlsolv.core.arrays import Bools, Floats
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.formulas.families.guarantee.labels import (
    COHORT_LABELS,
    FUND_LABELS,
    GUARANTEE,
    HORIZON,
    LIMIT_LABELS,
    SAFETY_LABELS,
    SWITCHING,
    TARIFF_LABELS,
)
from xlsolv.formulas.families.guarantee.reading import (
    limits_in_force,
    read_cash_rate,
    read_cohort,
    read_fund,
    read_guarantee,
    read_limits,
    read_safety,
    read_tariff,
)
from xlsolv.formulas.registry import Compute, Family, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.labels import names
from xlsolv.inputs.regimes import REGIME_LABELS, read_regimes
from xlsolv.models import guarantee
from xlsolv.models.guarantee import model, switching

_TARIFF, _SAFETY = names(*TARIFF_LABELS), names(*SAFETY_LABELS)
_ASSETS = names(*COHORT_LABELS, *FUND_LABELS)
_LIMITS, _REGIMES = names(*LIMIT_LABELS), names(*REGIME_LABELS)
_LONGEVITY_RISK = ("mortality_growth", "mortality_vol")
_MORTALITY_LINKS = ("corr_mortality_rate", "corr_mortality_equity")
_FINANCIAL_RISK = (
    "rate_speed",
    "rate_vol",
    "bond_share",
    "bond_maturity",
    "equity_share",
    "equity_vol",
    "corr_equity_bond",
)
_RISKS = (*_FINANCIAL_RISK, *_LONGEVITY_RISK, *_MORTALITY_LINKS)


def _but(uses: Sequence[str], *unused: str) -> list[str]:
    return [name for name in uses if name not in unused]


def _by_horizon(
    name: str, summary: str, uses: Sequence[str], *pairs: Any, family: Family = GUARANTEE
) -> Callable[[Compute], Compute]:
    arrays = [label for label in _but(uses, *_REGIMES) if family.vocabulary.labels[label].kind == "number"]
    return formula(name, summary, family, HORIZON, uses=uses, example=(20, *pairs), vectorised=arrays)


def _variance_parts(horizon: Floats, basis: Basis, uses: Sequence[str]) -> model.VarianceParts:
    unused = _but(_ASSETS, *uses)
    return guarantee.variance_parts(horizon, read_fund(basis, unused), read_cohort(basis, unused))


def _refuse_unsolved(unsolved: Bools, horizon: Floats, basis: Basis, what: str, remedy: str) -> None:
    if unsolved.any():
        limits = " and ".join(map(basis.describe, limits_in_force(basis)))
        raise InputError(
            f"There is no solution at horizon {horizon[unsolved][0]:g}: no {what} keeps within the limit. "
            f"{limits}. {remedy}"
        )


def _possible_rate(rate: Floats, horizon: Floats, basis: Basis) -> Floats:
    _refuse_unsolved(rate <= -1, horizon, basis, "guaranteed rate above -100%", "Raise the limit.")
    if (rate > 1).any():
        warn("The limit allows any guaranteed rate up to 100%, which is the highest that the model takes.")
    return np.minimum(rate, 1.0)


@_by_horizon(
    "SOLV_PD", "Probability that the assets fall short of the guarantee at maturity.", (*_TARIFF, *_ASSETS)
)
def solv_pd(horizon: Floats, basis: Basis) -> Floats:
    return guarantee.default_probability(horizon, read_guarantee(basis, horizon))


@_by_horizon(
    "SOLV_SCR",
    "Initial capital that the guarantee needs, for a premium of 1. Negative when none is needed.",
    (*_TARIFF, *_ASSETS, *_SAFETY),
)
def solv_scr(horizon: Floats, basis: Basis) -> Floats:
    return guarantee.solvency_capital(horizon, read_guarantee(basis, horizon), read_safety(basis))


@_by_horizon("SOLV_LIABILITY", "What each survivor is owed at maturity, for a premium of 1.", _TARIFF)
def solv_liability(horizon: Floats, basis: Basis) -> Floats:
    return np.exp(model.log_liability(horizon, read_tariff(basis)))


@_by_horizon(
    "SOLV_LOG_MEAN",
    "Mean of the log of the assets for each survivor at maturity.",
    _but(_ASSETS, "mortality_vol", *_MORTALITY_LINKS),
)
def solv_log_mean(horizon: Floats, basis: Basis) -> Floats:
    unused = ("mortality_vol", *_MORTALITY_LINKS)
    return model.log_assets_mean(horizon, read_fund(basis), read_cohort(basis, unused))


@_by_horizon(
    "SOLV_LOG_VAR", "Variance (not value at risk) of the log of the assets for each survivor.", _RISKS
)
def solv_log_var(horizon: Floats, basis: Basis) -> Floats:
    return _variance_parts(horizon, basis, _RISKS).total


@_by_horizon("SOLV_LOG_VAR_FINANCIAL", "The part of SOLV_LOG_VAR that comes from the fund.", _FINANCIAL_RISK)
def solv_log_var_financial(horizon: Floats, basis: Basis) -> Floats:
    return _variance_parts(horizon, basis, _FINANCIAL_RISK).financial


@_by_horizon("SOLV_LOG_VAR_LONGEVITY", "The part of SOLV_LOG_VAR that comes from mortality.", _LONGEVITY_RISK)
def solv_log_var_longevity(horizon: Floats, basis: Basis) -> Floats:
    return _variance_parts(horizon, basis, _LONGEVITY_RISK).longevity


@_by_horizon(
    "SOLV_LOG_VAR_COVARIANCE",
    "The part of SOLV_LOG_VAR due to mortality's correlation with the markets: twice their covariance.",
    _RISKS,
    "corr_mortality_equity",
    -0.2,
)
def solv_log_var_covariance(horizon: Floats, basis: Basis) -> Floats:
    return _variance_parts(horizon, basis, _RISKS).covariance


@_by_horizon(
    "SOLV_MAX_RATE",
    "Highest guaranteed rate within max_default_prob, max_capital or both. Limits in pairs "
    "replace the basis's.",
    (*_LIMITS, *_but(_TARIFF, "guaranteed_rate"), *_ASSETS, *_SAFETY),
    "max_default_prob",
    0.05,
)
def solv_max_rate(horizon: Floats, basis: Basis) -> Floats:
    unguaranteed = read_guarantee(basis, horizon, unused=["guaranteed_rate"])
    return _possible_rate(guarantee.highest_rate(horizon, unguaranteed, read_limits(basis)), horizon, basis)


@_by_horizon(
    "SOLV_MAX_EQUITY",
    "Highest equity share, bought out of cash, within max_default_prob, max_capital or both. Limits in pairs "
    "replace the basis's.",
    (*_LIMITS, *_TARIFF, *_but(_ASSETS, "equity_share"), *_SAFETY),
    "max_default_prob",
    0.02,
)
def solv_max_equity(horizon: Floats, basis: Basis) -> Floats:
    unmixed = read_guarantee(basis, horizon, unused=["equity_share"])
    share = guarantee.highest_equity_share(horizon, unmixed, read_limits(basis))
    _refuse_unsolved(
        np.isnan(share), horizon, basis, "equity share", "Raise the limit or lower the guarantee."
    )
    if np.any(share >= 1 - unmixed.fund.bond_share):
        warn(
            "The limit is not reached before equity has replaced all the cash, so that is the share shown: "
            f"{basis.describe('bond_share')}. Lower it to make room for more."
        )
    return share


@_by_horizon(
    "SOLV_RS_PD",
    "Probability that two-regime equity falls short of the guarantee at maturity.",
    ("guaranteed_rate", *_REGIMES),
    family=SWITCHING,
)
def solv_rs_pd(horizon: Floats, basis: Basis) -> Floats:
    return switching.default_probability(horizon, read_regimes(basis), basis.real("guaranteed_rate"))


@_by_horizon(
    "SOLV_RS_SCR",
    "Initial capital that the guarantee needs under two-regime equity, for a premium of 1.",
    ("guaranteed_rate", *_REGIMES, *_SAFETY, "cash_rate"),
    family=SWITCHING,
)
def solv_rs_scr(horizon: Floats, basis: Basis) -> Floats:
    rate, safety = basis.real("guaranteed_rate"), read_safety(basis)
    return switching.solvency_capital(
        horizon, read_regimes(basis), rate, safety, read_cash_rate(basis, safety)
    )


@_by_horizon(
    "SOLV_RS_MAX_RATE",
    "Highest guaranteed rate under two-regime equity, within max_default_prob, max_capital or both.",
    (*_LIMITS, *_REGIMES, *_SAFETY, "cash_rate"),
    "max_default_prob",
    0.25,
    family=SWITCHING,
)
def solv_rs_max_rate(horizon: Floats, basis: Basis) -> Floats:
    limits = read_limits(basis)
    cash_rate = read_cash_rate(basis, limits.capital[1] if limits.capital else None)
    return _possible_rate(
        switching.highest_rate(horizon, read_regimes(basis), limits, cash_rate), horizon, basis
    )
