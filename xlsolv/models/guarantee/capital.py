"""The initial capital that a guarantee needs, for a premium of 1. It is negative when none is needed."""

import numpy as np
from scipy.special import erfcx

from xlsolv.core.arrays import Floats, Real
from xlsolv.models.guarantee import cash
from xlsolv.models.guarantee.model import (
    Guarantee,
    deaths_with_excess,
    deaths_with_interest,
    interest_with_excess,
    log_funding,
)
from xlsolv.models.guarantee.position import Position
from xlsolv.models.guarantee.safety import Safety


def log_tail_mean(deviation: Floats, score: Floats) -> Floats:
    """ln E[e^σZ | Z < z] for a standard normal Z, which is σ²/2 + ln Φ(z - σ) - ln Φ(z).

    Those terms cancel when σ is large, so each Φ is written without its Gaussian factor.
    """
    score = np.minimum(score, 37.0)  # erfcx overflows from here, where Φ(z) has long been 1
    return deviation * score + np.log(erfcx((deviation - score) / np.sqrt(2)) / erfcx(-score / np.sqrt(2)))


def log_critical_funding(horizon: Floats, basis: Guarantee, score: Floats, tail: bool) -> Floats:
    """ln of A(N) / L(N) at its Φ(`score`) quantile or, with `tail`, of its mean below that."""
    mean, deviation = log_funding(horizon, basis)
    return mean + (log_tail_mean(deviation, score) if tail else deviation * score)


def in_cash_units(horizon: Floats, basis: Guarantee) -> Position:
    """The logs of what is owed and what is held, L S / Z and Y / Z, with Z the savings account."""
    fund, cohort = basis.fund, basis.cohort
    returns = basis.tariff.guaranteed_rate * horizon - fund.short_rate.integral_mean(horizon)
    deaths = basis.tariff.mortality_credit(horizon) - cohort.intensity.integral_mean(horizon)
    owed_variance = (
        fund.short_rate.process.integral_variance(horizon)
        + cohort.intensity.integral_variance(horizon)
        + 2 * deaths_with_interest(horizon, fund, cohort)
    )
    return Position(
        *np.broadcast_arrays(
            returns + deaths,
            np.sqrt(np.maximum(owed_variance, 0.0)),
            fund.excess_growth * horizon,
            np.sqrt(fund.variance_rate * horizon),
            -interest_with_excess(horizon, fund) - deaths_with_excess(horizon, fund, cohort),
        )
    )


def solvency_capital(horizon: Floats, basis: Guarantee, safety: Safety) -> Floats:
    """SC(N). Held in the fund, it scales the assets, so 1 + SC = L(N) / (the critical value of A(N))."""
    if not safety.in_cash:
        return np.expm1(-log_critical_funding(horizon, basis, safety.score(horizon), safety.tail)) + 0.0
    solve = cash.tail_capital if safety.tail else cash.quantile_capital
    return cash.in_batches(solve, in_cash_units(horizon, basis), safety.searchable_score(horizon))


def log_cover(horizon: Floats, basis: Guarantee, safety: Safety, capital: Real) -> Floats:
    """ln of the factor by which the liability could grow before it needed more than `capital`."""
    if not safety.in_cash:
        return np.log1p(capital) + log_critical_funding(horizon, basis, safety.score(horizon), safety.tail)
    solve = cash.log_tail_cover if safety.tail else cash.log_cover
    return cash.in_batches(solve, in_cash_units(horizon, basis), safety.searchable_score(horizon), capital)
