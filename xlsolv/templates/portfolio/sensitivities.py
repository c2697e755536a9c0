"""The fluctuation reserve against portfolio size, the variance of interest and the retention."""

from dataclasses import replace
from math import floor, log10, sqrt

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress
from xlsolv.formulas.families.portfolio import Portfolio
from xlsolv.models.portfolio import Moments, moments
from xlsolv.models.portfolio.moments import retained_moments
from xlsolv.spreadsheet.cells import Rows
from xlsolv.templates.portfolio.layout import INTEREST_VARIANCES, RETENTIONS, SIZES


def by_size(portfolio: Portfolio, known: Moments, multiple: float) -> Rows:
    """With k times the policies, the lives' variance is k times as large, and that of interest k² times."""
    rows: Rows = []
    floor_each = multiple * sqrt(known.interest_variance) / portfolio.count
    for k in SIZES:
        reserve = multiple * sqrt(k * known.lives_variance + k * k * known.interest_variance)
        if k * portfolio.count >= 1:
            rows.append([k, k * portfolio.count, reserve, reserve / (k * portfolio.count), floor_each])
    return rows


def by_interest(portfolio: Portfolio, speed: float | None, multiple: float, progress: Progress) -> Rows:
    if speed is None:
        warn('The effect of the variance of interest is not shown. Add the label "interest_speed" to see it.')
        return []
    rows: Rows = []
    interest = replace(portfolio.basis.interest, speed=speed)
    variances = sorted({*INTEREST_VARIANCES, interest.variance})
    for done, variance in enumerate(variances, start=1):
        try:
            known = moments(
                portfolio.policies, replace(portfolio.basis, interest=replace(interest, variance=variance))
            )
        except InputError as refusal:
            warn(f"The effect of the variance of interest is shown only below {variance:g}. {refusal}")
            break
        lives_alone = multiple * sqrt(known.lives_variance)
        rows.append([variance, known.mean, multiple * known.deviation, lives_alone, known.reserve(multiple)])
        progress(done / len(variances))
    return rows


def _round_sums_below(largest: float) -> list[float]:
    """Falling, from the series 1, 2, 5, 10, 20, …"""
    top = floor(log10(largest))
    sums = (digit * 10.0**power for power in range(top, top - RETENTIONS, -1) for digit in (5, 2, 1))
    return [amount for amount in sums if amount < largest][:RETENTIONS]


def by_retention(portfolio: Portfolio, multiple: float, progress: Progress) -> Rows:
    gross = portfolio.gross
    cover = float(gross.count @ gross.death_benefit)
    if not cover:
        return []
    largest = float(gross.death_benefit[gross.count > 0].max())
    own = {portfolio.retention} if portfolio.retention < largest else set()
    retentions = sorted({largest, *own, *_round_sums_below(largest)}, reverse=True)
    rows: list[list[float]] = []
    valued = retained_moments(gross, portfolio.basis, retentions)
    for done, (retention, known) in enumerate(zip(retentions, valued, strict=True), start=1):
        kept = gross.retained(retention)
        reserve = multiple * known.deviation
        change = reserve / rows[0][3] - 1 if rows and rows[0][3] else 0.0
        rows.append(
            [retention, 1 - float(kept.count @ kept.death_benefit) / cover, known.mean, reserve, change]
        )
        progress(done / len(retentions))
    return [[*row] for row in rows]
