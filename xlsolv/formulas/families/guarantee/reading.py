"""From a basis to the parameters of a long-term guarantee."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.curves import ShortRate
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.families.guarantee.labels import (
    COHORT_LABELS,
    LIMIT_LABELS,
    SAFETY_LABELS,
    TARIFF_LABELS,
)
from xlsolv.inputs import labels
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.curves import read_short_rate
from xlsolv.inputs.labels import VASICEK_LABELS
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.guarantee import Cohort, Fund, Guarantee, Limits, Safety, Tariff
from xlsolv.models.guarantee.model import negative_mortality_chance

MATERIAL_CHANCE = 0.01
"""Of a negative force of mortality."""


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
