"""A run of the portfolio workbook."""

from statistics import NormalDist

import numpy as np

from xlsolv.books.declaring.template import Inputs, Results
from xlsolv.core.arrays import Floats
from xlsolv.core.estimates import mean_of, proportion, quantile_of
from xlsolv.core.streams import Progress, part_of
from xlsolv.formulas.families.portfolio import Portfolio, flow_rows, read_portfolio, reserve_shares
from xlsolv.models.portfolio import Moments, ThreeMoments, moments, row_covariances, simulate, third_moment
from xlsolv.spreadsheet.cells import Rows
from xlsolv.templates.portfolio.layout import BANDS, LARGEST_GROUPS, LARGEST_POLICIES, LEVELS
from xlsolv.templates.portfolio.sensitivities import by_interest, by_retention, by_size

_BAND_WIDTH = 0.3


def required_reserve(inputs: Inputs) -> float:
    portfolio = read_portfolio(inputs.tables["Policies"], inputs.basis)
    return moments(portfolio.policies, portfolio.basis).reserve(inputs.basis.number("multiple"))


def _quantiles(shape: ThreeMoments, sample: Floats, confidence: float) -> Rows:
    return [
        [p, shape.quantile(p), *quantile_of(sample, p), shape.normal_quantile(p), shape.chebyshev_bound(p)]
        for p in sorted({*LEVELS, confidence})
    ]


def _distribution(shape: ThreeMoments, sample: Floats) -> Rows:
    rows: Rows = []
    for middle in (_BAND_WIDTH * (np.arange(BANDS) - BANDS // 2)).tolist() if shape.deviation else []:
        ends = middle - _BAND_WIDTH / 2, middle + _BAND_WIDTH / 2
        low, high = (shape.mean + shape.deviation * end for end in ends)
        paths = int(np.searchsorted(sample, high) - np.searchsorted(sample, low))
        rows.append(
            [
                middle,
                shape.mean + shape.deviation * middle,
                shape.probability_below(high) - shape.probability_below(low),
                *proportion(paths, sample.size),
                NormalDist().cdf(ends[1]) - NormalDist().cdf(ends[0]),
            ]
        )
    return rows


def _simulation_check(shape: ThreeMoments, sample: Floats) -> Rows:
    """Each standard error is that of the mean of the figure's influence function."""
    rows: Rows = [["Mean", shape.mean, *mean_of(sample)]]
    deviation = float(sample.std())
    if shape.deviation and deviation:
        z = (sample - sample.mean()) / deviation
        skewness = float(np.mean(z**3))
        error = mean_of(z**3 - 3 * z - 1.5 * skewness * z**2).error
        rows.append(["Std deviation", shape.deviation, deviation, deviation * mean_of(z**2).error / 2])
        rows.append(["Skewness", shape.skewness, skewness, error])
    return rows


def _largest(shares: Rows, portfolio: Portfolio, known: Moments, multiple: float, most: int) -> Rows:
    """The first `most` parts and, if there are more, the rest as one."""
    if len(shares) <= most:
        return shares
    totals = portfolio.count, known.mean, multiple * known.deviation, float(known.variance > 0)
    rest = np.array(totals) - np.array([row[1:] for row in shares[:most]]).sum(axis=0)
    return [*shares[:most], ["All others", *rest.tolist()]]


def _sources_of_risk(known: Moments) -> str:
    if not known.interest_variance:
        return (
            "All of the variance comes from individual lives, and a larger portfolio would dilute it. "
            'Interest is taken as known: "interest_variance" on Inputs makes it random.'
        )
    return (
        f"Individual lives cause {known.lives_variance / known.variance:.1%} of the variance, and interest "
        f"{known.interest_variance / known.variance:.1%}. A larger portfolio would dilute only the first."
    )


def _summary(
    portfolio: Portfolio,
    known: Moments,
    shape: ThreeMoments,
    sample: Floats,
    largest: Rows,
    multiple: float,
    confidence: float,
) -> list[str]:
    reserve, left_out = known.reserve(multiple), portfolio.not_begun + portfolio.expired
    sentences = [
        f"The {portfolio.count:,.0f} policies in force need a reserve of {reserve:,.0f}: an expected "
        f"liability of {known.mean:,.0f}, and a fluctuation reserve of {multiple * known.deviation:,.0f} "
        f"({multiple:g} standard deviations)."
        + " A negative liability means that premiums to come are worth more than benefits."
        * (known.mean < 0)
    ]
    if known.variance:
        owner = f"{'' if str(largest[0][0]).startswith('row ') else 'policy '}{largest[0][0]}"
        sentences += [
            f"That reserve is enough on {np.mean(sample <= reserve):.1%} of {sample.size:,} simulated "
            f"paths. To be {confidence * 100:.6g}% sure takes {shape.quantile(confidence):,.0f} by three "
            f"moments, and {quantile_of(sample, confidence).value:,.0f} by simulation."
            + f" The skewness of {shape.skewness:.2f} is too large for three moments: rely on the simulation."
            * shape.is_too_skew,
            _sources_of_risk(known),
            f"The largest part of the fluctuation reserve, {largest[0][-1]:.1%}, belongs to {owner}.",
        ]
    if np.isfinite(portfolio.retention):
        sentences.append(
            f"All figures are after reinsurance, with {portfolio.retention:,.0f} kept on a life."
        )
    if left_out:
        sentences.append(
            f"{left_out:,} of {len(portfolio.table):,} rows are not in force and are left out: "
            f"{portfolio.not_begun:,} not yet begun and {portfolio.expired:,} expired."
        )
    return sentences


def run(inputs: Inputs, progress: Progress) -> Results:
    basis = inputs.basis
    multiple, confidence = basis.number("multiple"), basis.number("confidence")
    speed = basis.number("interest_speed") if basis.has("interest_speed") else None
    simulation = basis.simulation(part_of(progress, 0.5, 0.7))
    portfolio = read_portfolio(inputs.tables["Policies"], basis, named=True)
    valued = portfolio.policies, portfolio.basis

    known = moments(*valued, part_of(progress, 0.05, 0.1))
    shape = ThreeMoments(
        known.mean, known.deviation, third_moment(*valued, known, part_of(progress, 0.1, 0.45))
    )
    covariances = row_covariances(*valued, known, part_of(progress, 0.45, 0.5))
    sample = simulate(*valued, known, simulation)

    def shares(by: str, most: int) -> Rows:
        parts = reserve_shares(portfolio, known, covariances, by, multiple, most + 1)
        return _largest(parts, portfolio, known, multiple, most)

    largest, fluctuation = shares("policy", LARGEST_POLICIES), multiple * known.deviation
    figures = [
        *(known.mean, known.deviation, fluctuation, known.reserve(multiple), fluctuation / portfolio.count),
        *(known.interest_variance / (known.variance or 1.0), shape.skewness),
        *(portfolio.count, portfolio.rows.size, portfolio.not_begun, portfolio.expired),
    ]
    return {
        "Summary": [
            [sentence]
            for sentence in _summary(portfolio, known, shape, sample, largest, multiple, confidence)
        ],
        "KeyFigures": [[float(figure)] for figure in figures],
        "Quantiles": _quantiles(shape, sample, confidence),
        "LargestPolicies": largest,
        "ByProduct": reserve_shares(portfolio, known, covariances, "product", multiple),
        "ByGroup": shares("group", LARGEST_GROUPS) if portfolio.table.has("group") else [],
        "SimulationCheck": _simulation_check(shape, sample),
        "CashFlows": flow_rows(portfolio),
        "Distribution": _distribution(shape, sample),
        "BySize": by_size(portfolio, known, multiple),
        "ByRetention": by_retention(portfolio, multiple, part_of(progress, 0.7, 0.85)),
        "ByInterest": by_interest(portfolio, speed, multiple, part_of(progress, 0.85, 1.0)),
    }
