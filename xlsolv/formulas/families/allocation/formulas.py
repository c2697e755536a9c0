"""ALLOC_: the share of risky assets for a pension scheme."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate
from xlsolv.core.notes import warn
from xlsolv.formulas.families.allocation.labels import (
    ALLOCATION,
    DEATHS,
    DISCOUNT_LABELS,
    INFLATION_LABELS,
    MARGIN,
    MARKET_LABELS,
    MAX_RUIN,
    PENSIONERS,
    RISKY_SHARE,
    SCHEME_LABELS,
)
from xlsolv.formulas.families.allocation.reading import (
    read_balance,
    read_discount,
    read_inflation,
    read_market,
    read_scheme,
)
from xlsolv.formulas.families.allocation.study import no_share_within
from xlsolv.formulas.registry import Compute, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import SIMULATION_LABELS, Label, names
from xlsolv.models import allocation as model
from xlsolv.spreadsheet.cells import Rows

MOST_SHARES = 2001

_EXAMPLE = [["age", "pension", "count"], [62, 6000, 40], [70, 5000, 30], [81, 4000, 10]]
_FLOWS = (*SCHEME_LABELS, *INFLATION_LABELS)
_STATUTORY = (*_FLOWS, *DISCOUNT_LABELS)
_ECONOMIC = (*SCHEME_LABELS, *MARKET_LABELS, *SIMULATION_LABELS)
_BALANCE = (*_ECONOMIC, *DISCOUNT_LABELS, MARGIN)
_EXAMPLE_PAIRS = {RISKY_SHARE: ("risky_share", 0.1), MAX_RUIN: ("max_ruin", 0.2), DEATHS: ("paths", 10_000)}


def _declare(name: str, summary: str, *uses: Label, table: bool = False) -> Callable[[Compute], Compute]:
    pairs: list[Any] = [item for label in uses for item in _EXAMPLE_PAIRS.get(label, ())]
    return formula(
        name,
        summary,
        ALLOCATION,
        PENSIONERS,
        uses=names(*uses),
        example=(_EXAMPLE, *pairs),
        returns_table=table,
        vectorised=() if table else names(*(label for label in uses if label in (RISKY_SHARE, MAX_RUIN))),
    )


def _several(basis: Basis, name: str) -> Floats:
    values = floats(basis.real(name)).ravel()
    if (count := np.unique(values).size) > MOST_SHARES:
        raise InputError(f'"{name}" has {count:,} values, and the limit is {MOST_SHARES:,}. Use fewer.')
    return values


def _values(estimates: Sequence[Estimate]) -> Floats:
    """What a cell can hold. SOLV_WHY gives the standard error."""
    values, errors = floats(estimates).T
    if errors.any():
        warn(f"Simulated, with a standard error of {'up to ' * (errors.size > 1)}{errors.max():,.3g}.")
    return values


def _valuation(source: Source, basis: Basis) -> model.Valuation:
    return model.Valuation(read_scheme(source, basis), read_market(basis), basis.simulation())


def yearly_totals(scheme: model.Scheme, payments: Floats) -> Floats:
    """From amounts by date. A year has the payments for its periods, at their ends or their starts."""
    paid = payments if scheme.in_advance else payments[1:]
    totals = np.add.reduceat(paid, np.arange(0, paid.size, scheme.frequency))
    return totals[: np.flatnonzero(totals).max(initial=0) + 1]


@_declare(
    "ALLOC_FLOWS",
    "Expected pensions in years 1, 2, …, with expected indexation and less contributions: one column.",
    *_FLOWS,
    table=True,
)
def alloc_flows(source: Source, basis: Basis) -> Rows:
    scheme = read_scheme(source, basis)
    totals = yearly_totals(scheme, model.expected_flows(scheme, read_inflation(basis)))
    return [[total] for total in totals.tolist()]


@_declare(
    "ALLOC_FLOW_BAND",
    "For each payment date: the expected pensions, their 95% band from inflation, and their standard "
    "deviation from deaths.",
    *_FLOWS,
    table=True,
)
def alloc_flow_band(source: Source, basis: Basis) -> Rows:
    scheme = read_scheme(source, basis)
    rows = np.column_stack([scheme.dates, *model.flow_band(scheme, read_inflation(basis))])
    return [["time", "expected", "lower", "upper", "mortality_sd"], *rows[not scheme.in_advance :].tolist()]


@_declare("ALLOC_STATUTORY", "Statutory reserve: the expected pensions at the discount rate.", *_STATUTORY)
def alloc_statutory(source: Source, basis: Basis) -> float:
    return model.statutory_reserve(read_scheme(source, basis), read_inflation(basis), read_discount(basis))


@_declare("ALLOC_DURATION", "Macaulay duration of the statutory reserve, in years.", *_STATUTORY)
def alloc_duration(source: Source, basis: Basis) -> float:
    return model.duration(read_scheme(source, basis), read_inflation(basis), read_discount(basis))


@_declare(
    "ALLOC_RESERVE",
    "Economic reserve: the expected assets today that pay every pension, at a risky share.",
    *_ECONOMIC,
    RISKY_SHARE,
)
def alloc_reserve(source: Source, basis: Basis) -> Floats:
    return _values(_valuation(source, basis).reserves(_several(basis, "risky_share")))


@_declare(
    "ALLOC_EQUITY",
    "Economic equity: the statutory reserve and margin, less the economic reserve at a risky share.",
    *_BALANCE,
    RISKY_SHARE,
)
def alloc_equity(source: Source, basis: Basis) -> Floats:
    valuation = _valuation(source, basis)
    balance = model.Balance(valuation.scheme, valuation.market, read_discount(basis), basis.number("margin"))
    return balance.assets - _values(valuation.reserves(_several(basis, "risky_share")))


@_declare(
    "ALLOC_OPTIMUM", "The risky share with the least economic reserve, and so the most equity.", *_ECONOMIC
)
def alloc_optimum(source: Source, basis: Basis) -> Floats:
    return _values([_valuation(source, basis).optimum()])


@_declare(
    "ALLOC_VAR",
    "Variance (not value at risk) of the assets today that pay every pension, at a risky share.",
    *_ECONOMIC,
    RISKY_SHARE,
)
def alloc_var(source: Source, basis: Basis) -> Floats:
    return _values(
        [risk.variance for risk in _valuation(source, basis).risks(_several(basis, "risky_share"))]
    )


@_declare(
    "ALLOC_FINANCIAL_SHARE",
    "The part of the variance due to markets and inflation, at a risky share. The rest is mortality.",
    *_ECONOMIC,
    RISKY_SHARE,
)
def alloc_financial_share(source: Source, basis: Basis) -> Floats:
    risks = _valuation(source, basis).risks(_several(basis, "risky_share"))
    return _values([risk.financial_share for risk in risks])


@_declare("ALLOC_MIN_VAR_SHARE", "The risky share with the least variance.", *_ECONOMIC)
def alloc_min_var_share(source: Source, basis: Basis) -> Floats:
    return _values([_valuation(source, basis).least_variance()])


@_declare(
    "ALLOC_RUIN",
    "Probability that the assets ever fall below the survivors' statutory reserve, at a risky share. "
    "A range of shares is one simulation.",
    *_BALANCE,
    DEATHS,
    RISKY_SHARE,
)
def alloc_ruin(source: Source, basis: Basis) -> Floats:
    shares = _several(basis, "risky_share")
    curve = model.ruin_curve(read_balance(source, basis), shares, basis.simulation())
    if not curve.ruins.all():
        warn(
            "Where no path was ruined, the probability is probably below "
            f"{curve.band(curve.safest())[1]:.1e}."
        )
    curve.warn_of_pooling(curve.shares.tolist())
    distinct = _values([curve.at(share) for share in curve.shares.tolist()])
    return distinct[np.searchsorted(curve.shares, shares)]


@_declare(
    "ALLOC_MAX_SHARE",
    "The largest risky share, to 0.01%, whose probability of ruin is within max_ruin. An error if none is.",
    *_BALANCE,
    DEATHS,
    MAX_RUIN,
)
def alloc_max_share(source: Source, basis: Basis) -> Floats:
    limits, places = np.unique(_several(basis, "max_ruin"), return_inverse=True)
    curve = model.ruin_search(read_balance(source, basis), limits, basis.simulation())
    shares = []
    for limit in limits.tolist():
        if (share := curve.largest_share(limit)) is None:
            raise InputError(no_share_within(curve, limit))
        shares.append(share)
    curve.warn_of_pooling(share.value for share in shares)
    return _values(shares)[places]


@_declare(
    "ALLOC_SURPLUS",
    "Distribution of the surplus left to shareholders after the last pension, in today's money, at a risky "
    "share: mean, spread, chances of a loss and quantiles, with standard errors.",
    *_BALANCE,
    DEATHS,
    RISKY_SHARE,
    table=True,
)
def alloc_surplus(source: Source, basis: Basis) -> Rows:
    share = basis.number("risky_share")
    (surplus,) = model.surplus_distributions(read_balance(source, basis), [share], basis.simulation())
    figures = {
        "mean": surplus.mean,
        "standard_deviation": surplus.deviation,
        "shortfall_prob": surplus.shortfall,
        "loss_prob": surplus.loss,
        **{f"quantile_{level:g}": quantile for level, quantile in surplus.quantiles.items()},
    }
    rows: Rows = [[name, figure.value, figure.error] for name, figure in figures.items()]
    return [["figure", "value", "standard_error"], *rows]
