"""Many policies in the paper's own case: level continuous payments, one rate δ and a smooth law.

With b on death, m at the end of the term n and c a year until either, a life that dies at T < n costs

    Z = (b - c/δ) v(T) - (m - c/δ) v(n)

more than a survivor. So the mean and variance need only E v(T) and E v(T)² over the deaths. Both come from
tables by age, as with commutation functions, and no policy needs an integral of its own.
"""

from math import ceil

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.core.mortality import Makeham
from xlsolv.core.quadrature import unit_rule
from xlsolv.models.portfolio.policies import Policies, TechnicalBasis

_FEWEST = 2000
"""Fewer policies are valued sooner than the tables are made."""
_STEP, _HIGHEST_FORCE, _STEEPEST_LAW, _MOST_AGES = 1 / 256, 1.0, 1.2, 130
_RATES = (0.015, 0.2)
"""Within these limits, the digits that c/δ costs still leave the moments right to 1e-11."""
_AT_ONCE = 8192
_ROUNDING = 1e-14


def _table(law: Makeham, ages: Floats, force: float) -> Floats:
    """The value at each age of 1 on a death before the last. A cubic for each step, by its coefficients."""
    nodes, weights = (_STEP * part for part in unit_rule(3))
    within = (law.density(ages[:-1, None], nodes) * np.exp(-force * nodes)) @ weights
    discounted = law.survival(ages[0], ages - ages[0]) * np.exp(-force * (ages - ages[0]))
    values = np.append(np.cumsum((discounted[:-1] * within)[::-1])[::-1], 0.0) / discounted
    slopes = _STEP * ((law.force(ages) + force) * values - law.force(ages))  # Thiele's equation
    rise, first, last = np.diff(values), slopes[:-1], slopes[1:]
    return np.array([values[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise])


def _looked_up(tables: Floats, years: Floats) -> Floats:
    """In each table, at that many years past its first age."""
    step = (years / _STEP).astype(np.intp)
    part, (constant, linear, square, cube) = years / _STEP - step, tables.take(step, axis=2)
    return constant + part * (linear + part * (square + part * cube))


def level_moments(policies: Policies, basis: TechnicalBasis) -> tuple[Floats, Floats] | None:
    """Each row's mean and variance, or None unless every row is of that case."""
    law, interest, costs, rate = basis.mortality, basis.interest, basis.costs, basis.interest.mean
    is_fixed = not interest.is_random and interest.curve is None and interest.start == rate
    if len(policies) < _FEWEST or not (
        is_fixed and _RATES[0] <= rate <= _RATES[1] and isinstance(law, Makeham)
    ):
        return None
    age, left, paying = (
        policies.age,
        policies.term - policies.elapsed,
        policies.premium_term > policies.elapsed,
    )
    changing = (paying & (policies.premium_term < policies.term)) | (policies.deferment > policies.elapsed)
    youngest, oldest = float(age.min()), float((age + left).max())
    if changing.any() or np.isfinite(policies.frequency).any() or oldest > _MOST_AGES:
        return None
    if not (1 <= law.c <= _STEEPEST_LAW and law.force(oldest) <= _HIGHEST_FORCE):
        return None

    ages = youngest + _STEP * np.arange(ceil((oldest - youngest) / _STEP) + 3)
    tables = np.stack([_table(law, ages, rate), _table(law, ages, 2 * rate)], axis=1)
    income = (1 - costs.collection) * policies.premium * paying
    perpetuity = (policies.sum_insured * (costs.admin + policies.is_annuity) - income) / rate
    on_death, at_end = (
        policies.death_benefit - perpetuity,
        policies.sum_insured * policies.matures - perpetuity,
    )
    means, variances = np.empty((2, len(policies)))
    for start in range(0, len(policies), _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        alive, discount = law.survival(age[rows], left[rows]), np.exp(-rate * left[rows])
        now, then = (_looked_up(tables, age[rows] - youngest + later) for later in (0.0, left[rows]))
        first, second = now[0] - alive * discount * then[0], now[1] - alive * discount**2 * then[1]
        dead, dying, survivor = 1 - alive, on_death[rows], at_end[rows] * discount
        excess = dying * first - survivor * dead
        variance = dying * (dying * second - 2 * survivor * first) + survivor**2 * dead - excess**2
        means[rows] = perpetuity[rows] + survivor + excess
        variances[rows] = np.where(variance > _ROUNDING * (dying**2 + survivor**2), variance, 0.0)
    return policies.count * means, policies.count * variances
