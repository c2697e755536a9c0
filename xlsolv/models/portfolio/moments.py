"""Moments of V, the present value of a portfolio's net payments (sections 2B and 4B), to the third.

Given the path of interest the lives are independent, so their cumulants add up to a mean M, a variance S
and a third cumulant K. Then

    E V = E M,    Var V = E S + Var M,    E (V - E V)³ = E K + 3 Cov(M, S) + E (M - E M)³.

E S is the part of the variance that pooling removes, and Var M the part that it doesn't. Their sum is [4.11],
arranged so that (E V)² is never subtracted.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import sqrt

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.errors import InputError
from xlsolv.core.streams import Progress, silent
from xlsolv.models.portfolio.cumulants import Cumulants, Payments
from xlsolv.models.portfolio.level import level_moments
from xlsolv.models.portfolio.ordered import column_sums, series_terms
from xlsolv.models.portfolio.panels import Resolution
from xlsolv.models.portfolio.policies import Policies, TechnicalBasis
from xlsolv.models.portfolio.pooled import PooledPayments, finely
from xlsolv.models.portfolio.schedule import Schedule, Schedules

_MAX_MEMORY = {2: 8.0, 3: 4.0}
"""For each moment: past this, the series of `ordered` could lose more than ten digits."""


@dataclass(frozen=True, eq=False)
class Moments:
    mean: float
    lives_variance: float
    """E S, from the individual lives."""
    interest_variance: float
    """Var M, from interest."""
    row_means: Floats
    row_lives_variances: Floats
    pooled: PooledPayments

    @property
    def variance(self) -> float:
        return self.lives_variance + self.interest_variance

    @property
    def deviation(self) -> float:
        return sqrt(self.variance)

    def reserve(self, multiple: float) -> float:
        """[2.12], whose multiple is 2."""
        return self.mean + multiple * self.deviation


def _terms(schedules: Schedules, moment: int) -> int:
    interest = schedules.interest
    memory = interest.memory(schedules.horizon)
    if memory > _MAX_MEMORY[moment]:
        deviation = sqrt(float(interest.noise.integral_variance(schedules.horizon)))
        raise InputError(
            f'With "interest_variance" {interest.variance:.6g} and "interest_speed" {interest.speed:.6g}, '
            f"the logarithm of the discount factor for {schedules.horizon:.0f} years has a standard "
            f"deviation of {deviation:.3g}. The {'variance' if moment == 2 else 'third moment'} would rest "
            "on absurd paths of interest. Lower the variance or raise the speed."
        )
    return series_terms(memory * (3 if moment == 3 else 1))


def mean(policies: Policies, basis: TechnicalBasis) -> float:
    """E V, by [4.10]."""

    def work(batch: Schedule) -> float:
        return float(np.sum(Payments(batch, basis).mean.sum(axis=0) * batch.policies.count))

    return sum(part for _, part in Schedules(policies, basis).map(work))


def moments(policies: Policies, basis: TechnicalBasis, progress: Progress = silent) -> Moments:
    """The mean, and the variance in its two parts."""
    if level := level_moments(policies, basis):
        pooled = PooledPayments(basis.interest, float((policies.term - policies.elapsed).max()), None)
        return Moments(float(level[0].sum()), float(level[1].sum()), 0.0, *level, pooled)
    schedules, is_random = Schedules(policies, basis), basis.interest.is_random
    pooled = PooledPayments(basis.interest, schedules.horizon, schedules.dates() if is_random else None)

    def work(batch: Schedule) -> tuple[Floats, Floats, Real]:
        payments, count = Cumulants(batch, basis), batch.policies.count
        pieces = finely(batch, count * payments.mean, basis.interest.speed) if is_random else ()
        amounts = sum(pooled.on_grid(time, piece) for _, time, piece in pieces)
        return count * payments.mean.sum(axis=0), count * payments.variance(), amounts

    means, variances = np.zeros((2, len(policies)))
    needs = Resolution(effort=2 + 4 * is_random + _terms(schedules, 2))
    for rows, results in schedules.map(work, needs, progress):
        means[rows], variances[rows], amounts = results
        pooled.amounts += amounts
    from_interest = pooled.variance() if is_random else 0.0
    return Moments(float(means.sum()), float(variances.sum()), from_interest, means, variances, pooled)


def retained_moments(
    gross: Policies, basis: TechnicalBasis, retentions: Iterable[float]
) -> Iterator[Moments]:
    """For each retention. With known interest, a share of a row has that share of its mean, and its square
    of the variance, so one valuation serves them all.
    """
    if basis.interest.is_random:
        yield from (moments(gross.retained(retention), basis) for retention in retentions)
        return
    whole = moments(gross, basis)
    for kept in map(gross.share_kept, retentions):
        means, variances = kept * whole.row_means, kept**2 * whole.row_lives_variances
        yield Moments(float(means.sum()), float(variances.sum()), 0.0, means, variances, whole.pooled)


def row_covariances(
    policies: Policies, basis: TechnicalBasis, known: Moments, progress: Progress = silent
) -> Floats:
    """Each row's covariance with V. They add up to Var V, so they share out the fluctuation reserve."""
    covariances = known.row_lives_variances.copy()
    if not basis.interest.is_random:
        return covariances
    exposure = known.pooled.exposure

    def work(batch: Schedule) -> Floats:
        each = np.zeros(len(batch.policies))
        for columns, time, amounts in finely(batch, Payments(batch, basis).mean, basis.interest.speed):
            each[columns] += column_sums(amounts, known.pooled.locate(time).read(exposure))
        return batch.policies.count * each

    for rows, from_interest in Schedules(policies, basis).map(work, progress=progress):
        covariances[rows] += from_interest
    return covariances


def third_moment(
    policies: Policies, basis: TechnicalBasis, known: Moments, progress: Progress = silent
) -> float:
    """E (V - E V)³."""
    schedules, pooled, is_random = Schedules(policies, basis), known.pooled, basis.interest.is_random
    terms = _terms(schedules, 3)
    of_the_mean, needs = 0.0, Resolution(effort=6)
    if is_random:
        of_the_mean, exposure, joint = pooled.third_moment(), pooled.exposure, pooled.joint_exposure()
        needs = Resolution(panels=2, widest=8.0, effort=terms * (terms / 8 + 2 + len(joint) / 2))

    def work(batch: Schedule) -> float:
        payments = Cumulants(batch, basis)
        each = payments.third()
        if is_random:
            at, near = pooled.locate(batch.time), pooled.coarse.locate(batch.time)
            each += 3 * payments.variance_with_mean(at.read(exposure), [(w, near.read(f)) for w, f in joint])
        return float(np.sum(batch.policies.count * each))

    return of_the_mean + sum(part for _, part in schedules.map(work, needs, progress))
