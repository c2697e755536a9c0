"""NORBERG_: moments, reserves and quantiles of a portfolio's net liability."""

from collections.abc import Callable
from typing import Any

from xlsolv.core.arrays import Floats
from xlsolv.formulas.families.portfolio.labels import (
    CONFIDENCE,
    INTEREST_LABELS,
    MULTIPLE,
    OTHER_TIME,
    PAYMENTS,
    POLICIES,
    POLICY_COLUMNS,
    PORTFOLIO,
    PREMIUM_LABELS,
    SHARES_BY,
    TIME,
    VALUATION_LABELS,
)
from xlsolv.formulas.families.portfolio.reading import read_interest, read_portfolio, read_stream, read_tariff
from xlsolv.formulas.families.portfolio.study import Portfolio, flow_rows, reserve_shares
from xlsolv.formulas.families.portfolio.tables import policies_of
from xlsolv.formulas.recent import remembered
from xlsolv.formulas.registry import Compute, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import Label, names
from xlsolv.inputs.tables import TABLE_LABELS, read_table
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.portfolio import (
    Interest,
    Moments,
    ThreeMoments,
    mean,
    moments,
    row_covariances,
    stream_mean,
    stream_variance,
    tariff_premiums,
    third_moment,
)
from xlsolv.spreadsheet.cells import Rows

_POLICIES_EXAMPLE = [
    ["entry_age", "term", "elapsed", "sum_insured", "count"],
    [35, 20, 4.5, 500_000, 4000],
    [45, 15, 8, 250_000, 3000],
]
_RANDOM_EXAMPLE = ("interest_variance", 0.0001, "interest_speed", 0.2)
_PAYMENTS_EXAMPLE = ([["time", "amount"], [1, -900], [5, 400], [10, 800]], *_RANDOM_EXAMPLE)


def _of_policies(
    name: str, summary: str, *uses: Label, table: bool = False, pairs: tuple[Any, ...] = ()
) -> Callable[[Compute], Compute]:
    return formula(
        name,
        summary,
        PORTFOLIO,
        POLICIES,
        uses=names(*VALUATION_LABELS, *uses),
        example=(_POLICIES_EXAMPLE, *pairs),
        returns_table=table,
    )


_valuation = remembered(names(*VALUATION_LABELS))


@_valuation
def _mean(source: Source, basis: Basis) -> float:
    portfolio = read_portfolio(source, basis)
    return mean(portfolio.policies, portfolio.basis)


@_valuation
def _valued(source: Source, basis: Basis) -> tuple[Portfolio, Moments]:
    portfolio = read_portfolio(source, basis)
    return portfolio, moments(portfolio.policies, portfolio.basis)


@_valuation
def _shaped(source: Source, basis: Basis) -> tuple[Portfolio, Moments, ThreeMoments]:
    portfolio, known = _valued(source, basis)
    third = third_moment(portfolio.policies, portfolio.basis, known)
    return portfolio, known, ThreeMoments(known.mean, known.deviation, third)


@_valuation
def _shared_out(source: Source, basis: Basis) -> tuple[Portfolio, Moments, Floats]:
    portfolio = read_portfolio(source, basis, named=True)
    known = moments(portfolio.policies, portfolio.basis)
    return portfolio, known, row_covariances(portfolio.policies, portfolio.basis, known)


@_valuation
def _flows(source: Source, basis: Basis) -> Rows:
    return flow_rows(read_portfolio(source, basis))


def _interest(basis: Basis) -> Interest:
    """Where there is no tariff to use "interest"."""
    if basis.has("curve"):
        warn_of_unused_pairs(basis, ["interest"], 'the "curve" replaces it')
    return read_interest(basis)


@formula(
    "NORBERG_PREMIUM",
    "Annual gross premium (or single premium) of each policy on the tariff basis, with its three loadings.",
    PORTFOLIO,
    POLICIES,
    uses=names(*PREMIUM_LABELS),
    example=(_POLICIES_EXAMPLE,),
    returns_table=True,
)
def norberg_premium(source: Source, basis: Basis) -> Rows:
    policies = policies_of(read_table(source, POLICY_COLUMNS, basis), basis)
    return tariff_premiums(policies, read_tariff(basis))[:, None].tolist()


@_of_policies("NORBERG_MEAN", "Expected present value of the net liability of the policies in force.")
def norberg_mean(source: Source, basis: Basis) -> float:
    return _mean(source, basis)


@_of_policies("NORBERG_VAR", "Variance (not value at risk) of the net liability of the policies in force.")
def norberg_var(source: Source, basis: Basis) -> float:
    return _valued(source, basis)[1].variance


@_of_policies(
    "NORBERG_VAR_PARTS",
    "The variance in two parts: from individual lives, which pooling removes, and from interest.",
    table=True,
    pairs=_RANDOM_EXAMPLE,
)
def norberg_var_parts(source: Source, basis: Basis) -> Rows:
    known = _valued(source, basis)[1]
    return [["lives", "interest"], [known.lives_variance, known.interest_variance]]


@_of_policies(
    "NORBERG_RESERVE", "Required reserve: the mean plus a multiple of the standard deviation.", MULTIPLE
)
def norberg_reserve(source: Source, basis: Basis) -> float:
    return _valued(source, basis)[1].reserve(basis.number("multiple"))


@_of_policies("NORBERG_SKEW", "Skewness of the net liability of the policies in force.")
def norberg_skew(source: Source, basis: Basis) -> float:
    return _shaped(source, basis)[2].skewness


@_of_policies(
    "NORBERG_QUANTILE",
    "Quantile of the net liability from three moments (normal power). Unreliable past a skewness of 1.",
    CONFIDENCE,
)
def norberg_quantile(source: Source, basis: Basis) -> float:
    return _shaped(source, basis)[2].quantile(basis.number("confidence"))


def summary(portfolio: Portfolio, known: Moments, shape: ThreeMoments, basis: Basis) -> dict[str, float]:
    multiple, level = basis.number("multiple"), basis.number("confidence")
    return {
        "mean": known.mean,
        "variance": known.variance,
        "variance_from_lives": known.lives_variance,
        "variance_from_interest": known.interest_variance,
        "standard_deviation": known.deviation,
        "skewness": shape.skewness,
        "reserve": known.reserve(multiple),
        "fluctuation_reserve": multiple * known.deviation,
        "fluctuation_reserve_per_policy": multiple * known.deviation / portfolio.count,
        "quantile": shape.quantile(level),
        "normal_quantile": shape.normal_quantile(level),
        "chebyshev_bound": shape.chebyshev_bound(level),
        "policies_valued": portfolio.count,
        "rows_valued": float(portfolio.rows.size),
        "rows_not_begun": float(portfolio.not_begun),
        "rows_expired": float(portfolio.expired),
    }


@_of_policies(
    "NORBERG_SUMMARY",
    "Moments, reserve and quantiles of the net liability, with the rows valued and left out.",
    MULTIPLE,
    CONFIDENCE,
    table=True,
)
def norberg_summary(source: Source, basis: Basis) -> Rows:
    portfolio, known, shape = _shaped(source, basis)
    figures: Rows = [[name, value] for name, value in summary(portfolio, known, shape, basis).items()]
    return [
        ["figure", "value"],
        *figures,
        [
            "skewness_check",
            "too skew for the quantile" if shape.is_too_skew else "within the quantile's range",
        ],
    ]


@_of_policies(
    "NORBERG_SHARES",
    "Each policy's, group's or product's part of the fluctuation reserve, largest first. They add up to it.",
    MULTIPLE,
    SHARES_BY,
    table=True,
)
def norberg_shares(source: Source, basis: Basis) -> Rows:
    (portfolio, known, covariances), by = _shared_out(source, basis), basis.option("shares_by")
    header: Rows = [[by, "count", "mean", "fluctuation_reserve", "share"]]
    return header + reserve_shares(portfolio, known, covariances, by, basis.number("multiple"))


@_of_policies(
    "NORBERG_FLOWS", "Expected premiums, benefits and costs in each year, not discounted.", table=True
)
def norberg_flows(source: Source, basis: Basis) -> Rows:
    header: Rows = [["year", "premiums", "death_benefits", "survival_benefits", "costs", "net_outgo"]]
    return header + _flows(source, basis)


@formula(
    "NORBERG_PHI1",
    "Expected discount factor under Ornstein-Uhlenbeck interest.",
    PORTFOLIO,
    TIME,
    uses=names(*INTEREST_LABELS),
    example=(10, *_RANDOM_EXAMPLE),
)
def norberg_phi1(time: Floats, basis: Basis) -> Floats:
    return _interest(basis).discount(time)


@formula(
    "NORBERG_PHI2",
    "Expected square of the discount factor or, with other_time, the expected product of two.",
    PORTFOLIO,
    TIME,
    uses=names(*INTEREST_LABELS, OTHER_TIME),
    example=(10, *_RANDOM_EXAMPLE),
    vectorised=names(OTHER_TIME),
)
def norberg_phi2(time: Floats, basis: Basis) -> Floats:
    return _interest(basis).discount_product(
        time, basis.real("other_time") if basis.has("other_time") else time
    )


def _of_payments(name: str, summary: str) -> Callable[[Compute], Compute]:
    uses = names(*INTEREST_LABELS, *TABLE_LABELS)
    return formula(name, summary, PORTFOLIO, PAYMENTS, uses=uses, example=_PAYMENTS_EXAMPLE)


@_of_payments("NORBERG_STREAM_MEAN", "Expected present value of listed payments under random interest.")
def norberg_stream_mean(source: Source, basis: Basis) -> float:
    return stream_mean(read_stream(source, basis), _interest(basis))


@_of_payments("NORBERG_STREAM_VAR", "Variance (not value at risk) of the present value of listed payments.")
def norberg_stream_var(source: Source, basis: Basis) -> float:
    return stream_variance(read_stream(source, basis), _interest(basis))
