"""SPREAD_: the first year's capital flow, the cost of protection, and the valuation rules side by side."""

from collections.abc import Callable
from math import sqrt
from typing import Any

from xlsolv.core.arrays import Floats
from xlsolv.core.curves import ShortRate
from xlsolv.core.notes import warn
from xlsolv.formulas.families.spread.labels import (
    CONFIDENCE,
    CORRELATION,
    COST_OF_CAPITAL,
    CREDIT_LABELS,
    DEFAULT_SLOPE,
    GRID_YEARS,
    ISSUERS,
    PAYMENTS,
    PRICE_LABELS,
    RATE_LABELS,
    SALE_SPREAD,
    SPREAD,
    VARIANCE_PART,
    VOL_LABELS,
)
from xlsolv.formulas.families.spread.reading import (
    NO_INTEREST,
    read_contract,
    read_payments,
    read_pool,
    read_rates,
    with_correlation,
    with_sale,
)
from xlsolv.formulas.families.spread.study import cells, rule_figures
from xlsolv.formulas.registry import Compute, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label, names
from xlsolv.inputs.tables import TABLE_LABELS
from xlsolv.models.spread import (
    Payments,
    Pool,
    bond_price,
    buffer_cost,
    call_probability,
    flow_mean,
    hedge_cost,
    option_price,
    variance_parts,
)
from xlsolv.models.spread.first_year import VarianceParts, simulated_call_probability
from xlsolv.models.spread.market import negative_spread_chance
from xlsolv.models.spread.simulation import Yearly
from xlsolv.spreadsheet.cells import Rows

MATERIAL_CHANCE = 0.01
"""Of a negative spread."""

Subject = Floats | Source
_ARRAYS = names(*CREDIT_LABELS, *VASICEK_LABELS, CORRELATION, COST_OF_CAPITAL)
_GAIN_LABELS = (PRICE_LABELS[1], *VOL_LABELS)  # the mean flow doesn't depend on the chance of default


def _by_maturity(
    name: str, summary: str, own: tuple[Label, ...], *pairs: Any, returns_table: bool = False
) -> Callable[[Compute], Compute]:
    uses = names(*own, ISSUERS, *RATE_LABELS, *TABLE_LABELS)
    return formula(
        name,
        summary,
        SPREAD,
        PAYMENTS,
        uses=uses,
        example=(20, *pairs),
        returns_table=returns_table,
        vectorised=[] if returns_table else [label for label in uses if label in _ARRAYS],
    )


def _report_negative_spreads(payments: Payments, pool: Pool, years: int) -> None:
    chance = float(negative_spread_chance(payments, pool, years).max())
    if chance >= MATERIAL_CHANCE:
        when = "after one year" if years == 1 else "a year before maturity"
        warn(
            f"The normal approximation puts the spread below zero {when} with a chance of up to {chance:.1%}."
        )


@_by_maturity("SPREAD_BOND", "Price today of the defaultable zero-coupon bond that pays 1.", PRICE_LABELS)
def spread_bond(subject: Subject, basis: Basis) -> Floats:
    payments = read_payments(subject, basis)
    return bond_price(payments, read_pool(basis, payments, PRICE_LABELS), read_rates(basis, moving=False))


@_by_maturity(
    "SPREAD_MEAN", "Mean of the first year's capital flow to the shareholder under Solvency II.", _GAIN_LABELS
)
def spread_mean(subject: Subject, basis: Basis) -> Floats:
    payments = read_payments(subject, basis)
    pool = read_pool(basis, payments, _GAIN_LABELS)
    _report_negative_spreads(payments, pool, 1)
    return flow_mean(payments, pool, read_rates(basis))


def _parts(subject: Subject, basis: Basis) -> VarianceParts:
    payments = read_payments(subject, basis)
    pool = with_correlation(read_pool(basis, payments), basis)
    parts = variance_parts(payments, pool, read_rates(basis))
    _report_negative_spreads(payments, pool, 1)
    return parts


@_by_maturity(
    "SPREAD_VAR",
    "Variance (not value at risk) of the first year's capital flow under Solvency II.",
    (*CREDIT_LABELS, CORRELATION, VARIANCE_PART),
)
def spread_var(subject: Subject, basis: Basis) -> Floats:
    return getattr(_parts(subject, basis), basis.option("variance_part"))


@_by_maturity(
    "SPREAD_VAR_PARTS",
    "The spread, default and rate parts of the first year's variance: a row for each maturity.",
    (*CREDIT_LABELS, CORRELATION),
    returns_table=True,
)
def spread_var_parts(subject: Subject, basis: Basis) -> Rows:
    parts = _parts(subject, basis)
    return [list(parts._fields), *map(list, zip(*parts, strict=True))]


@_by_maturity(
    "SPREAD_CALL_PROB",
    "Chance of a capital call in the first year under Solvency II. Simulated for a schedule or a pool.",
    (*CREDIT_LABELS, CORRELATION, *SIMULATION_LABELS),
)
def spread_call_prob(subject: Subject, basis: Basis) -> Floats:
    payments = read_payments(subject, basis)
    pool = with_correlation(read_pool(basis, payments), basis)
    _report_negative_spreads(payments, pool, 1)
    if len(payments) * len(pool) == 1:
        return call_probability(payments, pool)
    simulation = basis.simulation()
    rates = read_rates(basis) if len(payments) > 1 else NO_INTEREST
    chances = simulated_call_probability(payments, pool, rates, simulation)
    error = sqrt((chances * (1 - chances)).max() / simulation.paths)
    warn(f"With several bonds the chance of a call is simulated. Its standard error is up to {error:.2g}.")
    return chances


@_by_maturity(
    "SPREAD_OPTION",
    "Price of the option that meets the first year's capital call unless the bond defaults.",
    CREDIT_LABELS,
)
def spread_option(subject: Subject, basis: Basis) -> Floats:
    payments = read_payments(subject, basis)
    pool = read_pool(basis, payments)
    _report_negative_spreads(payments, pool, 1)
    return option_price(payments, pool, read_rates(basis, moving=False))


def _whole_term(subject: Subject, basis: Basis) -> tuple[Payments, Pool, ShortRate]:
    """Rates only weigh one payment against another, so a single payment needs none."""
    payments = read_payments(subject, basis)
    pool = with_sale(read_pool(basis, payments), basis)
    return payments, pool, read_rates(basis, moving=False) if len(payments) > 1 else NO_INTEREST


@_by_maturity(
    "SPREAD_HEDGE_COST",
    "Price of the options that meet every year's capital call from spread moves, as a share of the premium.",
    (*CREDIT_LABELS, SALE_SPREAD),
)
def spread_hedge_cost(subject: Subject, basis: Basis) -> Floats:
    payments, pool, rates = _whole_term(subject, basis)
    cost = hedge_cost(payments, pool, rates)
    _report_negative_spreads(payments, pool, payments.horizon)
    return cost


@_by_maturity(
    "SPREAD_BUFFER_COST",
    "Cost of the capital for a buffer held in place of the options, as a share of the premium.",
    (*CREDIT_LABELS, SALE_SPREAD, CONFIDENCE, COST_OF_CAPITAL),
    "cost_of_capital",
    0.06,
)
def spread_buffer_cost(subject: Subject, basis: Basis) -> Floats:
    payments, pool, rates = _whole_term(subject, basis)
    cost = buffer_cost(payments, pool, rates, basis.number("confidence"), basis.real("cost_of_capital"))
    _report_negative_spreads(payments, pool, payments.horizon)
    return cost


_SIMULATED = names(
    *CREDIT_LABELS,
    ISSUERS,
    CORRELATION,
    DEFAULT_SLOPE,
    SALE_SPREAD,
    *RATE_LABELS,
    GRID_YEARS,
    *SIMULATION_LABELS,
    *TABLE_LABELS,
)


@formula(
    "SPREAD_RULES",
    "A row for each valuation rule: its capital flows' volatility, Sharpe ratio, chance of a call, largest "
    "cumulative injection and market value, as shares of the premium, with standard errors.",
    SPREAD,
    PAYMENTS,
    uses=(*_SIMULATED, CONFIDENCE.name),
    example=(20, "paths", 10_000),
    returns_table=True,
)
def spread_rules(subject: Floats | Source, basis: Basis) -> Rows:
    contract = read_contract(subject, basis)
    comparison, values = contract.compare(), contract.price()
    rows: Rows = []
    for name, flows in comparison.rules.items():
        figures = {
            **rule_figures(flows, basis.number("confidence")),
            "market_value": values[name],
            "negative_spread_prob": comparison.negative_spread_prob,
        }
        rows.append([name, *(cell for figure in figures.values() for cell in cells(figure))])
    return [["rule", *(header for figure in figures for header in (figure, f"{figure}_error"))], *rows]


@formula(
    "SPREAD_FLOWS",
    "A row for each valuation rule and year: the capital flow's mean and standard deviation, the chance of "
    "a call, and the mean value of the liability.",
    SPREAD,
    PAYMENTS,
    uses=_SIMULATED,
    example=(5, "paths", 10_000),
    returns_table=True,
)
def spread_flows(subject: Floats | Source, basis: Basis) -> Rows:
    rows: Rows = [["rule", "year", *Yearly._fields]]
    for name, flows in read_contract(subject, basis).compare().rules.items():
        years = enumerate(zip(*flows.yearly, strict=True), start=1)
        rows += [[name, float(year), *figures] for year, figures in years]
    return rows
