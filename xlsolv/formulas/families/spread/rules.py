"""SPREAD_RULES and SPREAD_FLOWS: the valuation rules, simulated on the same paths."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.core.curves import ShortRate
from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress, silent
from xlsolv.formulas.families.spread.reading import (
    CONFIDENCE,
    CORRELATION,
    CREDIT_LABELS,
    DEFAULT_SLOPE,
    GRID_YEARS,
    ISSUERS,
    PAYMENTS,
    RATE_LABELS,
    SALE_SPREAD,
    SPREAD,
    read_payments,
    read_rates,
    read_whole_pool,
)
from xlsolv.formulas.registry import formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import SIMULATION_LABELS, names
from xlsolv.inputs.tables import TABLE_LABELS
from xlsolv.models.spread import Payments, Pool, market_values, simulate, valuation_rules
from xlsolv.models.spread.paths import limit_paths
from xlsolv.models.spread.pricing import weights_are_reliable
from xlsolv.models.spread.simulation import Comparison, Flows, Yearly
from xlsolv.spreadsheet.cells import Cell, Rows

UNDEFINED = "n/a"
"""The Sharpe ratio of flows that have no volatility."""
FEW_DEFAULTS = 30
FEW_BEYOND = 10

_USES = names(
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


@dataclass(frozen=True, eq=False)
class Contract:
    """One schedule of payments, with all that its simulation needs."""

    payments: Payments
    pool: Pool
    rates: ShortRate
    basis: Basis

    @classmethod
    def read(cls, subject: Floats | Source, basis: Basis) -> "Contract":
        payments = read_payments(subject, basis)
        if payments.maturities.shape[-1] > 1:
            raise InputError(
                "The subject is a range of maturities, but a simulation follows one contract. Give one "
                'maturity, or a table with the headers "maturity" and "payment".'
            )
        return cls(payments, read_whole_pool(basis, payments), read_rates(basis), basis)

    def limit_work(self) -> None:
        """Refuse a simulation that is too large, before any other work is done."""
        limit_paths(self.payments, self.pool, self.basis.simulation())

    def compare(self, progress: Progress = silent) -> Comparison:
        rules, simulation = valuation_rules(self.basis.whole("grid_years")), self.basis.simulation(progress)
        comparison = simulate(self.payments, self.pool, self.rates, rules, simulation)
        if doubtful := [name for name, flows in comparison.rules.items() if not flows.is_reliable]:
            warn(
                f"A few paths make up the volatility under {', '.join(doubtful)}, so those standard errors "
                f"may be too small: {self.basis.describe('paths')}. Raise it."
            )
        defaults = round(comparison.default_prob.value * simulation.paths)
        if defaults < FEW_DEFAULTS and np.any(self.pool.default_prob):
            warn(
                f"Only {defaults} paths have a default, which is too few for the figures that rest on "
                f"defaults and for their standard errors: {self.basis.describe('paths')}. Raise it."
            )
        return comparison

    def price(self, progress: Progress = silent) -> Mapping[str, Estimate]:
        rules, simulation = valuation_rules(self.basis.whole("grid_years")), self.basis.simulation(progress)
        if not weights_are_reliable(self.payments, self.pool, simulation.paths):
            warn(
                "Spreads fall so far below zero on some paths that the pricing weights have a heavy tail. "
                "The flows' market value may miss zero by more than its standard error; nothing else is "
                "affected."
            )
        return market_values(self.payments, self.pool, self.rates, rules, simulation)


def rule_figures(flows: Flows, confidence: float) -> Mapping[str, Estimate | None]:
    paths = flows.injections.size
    if round((1 - confidence) * paths, 6) < FEW_BEYOND:
        warn(
            f"Fewer than {FEW_BEYOND} of the {paths:,} paths lie beyond the {100 * confidence:.10g}% "
            'quantile of the largest injection, so it is rough and probably too low. Raise "paths".'
        )
    return {
        "total": flows.total,
        "total_deviation": flows.total_deviation,
        "volatility": flows.volatility,
        "sharpe_ratio": flows.sharpe_ratio,
        "call_prob": flows.call_prob,
        "injection_median": flows.largest_injection(0.5),
        "injection_95": flows.largest_injection(0.95),
        "injection_at_confidence": flows.largest_injection(confidence),
    }


def cells(estimate: Estimate | None) -> list[Cell]:
    return [UNDEFINED, UNDEFINED] if estimate is None else list(estimate)


@formula(
    "SPREAD_RULES",
    "A row for each valuation rule: its capital flows' volatility, Sharpe ratio, chance of a call, largest "
    "cumulative injection and market value, as shares of the premium, with standard errors.",
    SPREAD,
    PAYMENTS,
    uses=(*_USES, CONFIDENCE.name),
    example=(20, "paths", 10_000),
    returns_table=True,
)
def spread_rules(subject: Floats | Source, basis: Basis) -> Rows:
    contract = Contract.read(subject, basis)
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
    uses=_USES,
    example=(5, "paths", 10_000),
    returns_table=True,
)
def spread_flows(subject: Floats | Source, basis: Basis) -> Rows:
    rows: Rows = [["rule", "year", *Yearly._fields]]
    for name, flows in Contract.read(subject, basis).compare().rules.items():
        years = enumerate(zip(*flows.yearly, strict=True), start=1)
        rows += [[name, float(year), *figures] for year, figures in years]
    return rows
