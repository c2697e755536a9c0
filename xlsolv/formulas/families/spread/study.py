"""A contract under each valuation rule, simulated on the same paths."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.core.curves import ShortRate
from xlsolv.core.estimates import Estimate
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress, Simulation, silent
from xlsolv.models.spread import Payments, Pool, market_values, simulate, valuation_rules
from xlsolv.models.spread.paths import limit_paths
from xlsolv.models.spread.pricing import weights_are_reliable
from xlsolv.models.spread.simulation import Comparison, Flows
from xlsolv.spreadsheet.cells import Cell

UNDEFINED = "n/a"
"""The Sharpe ratio of flows that have no volatility."""
FEW_DEFAULTS = 30
FEW_BEYOND = 10


@dataclass(frozen=True, eq=False)
class Contract:
    """One schedule of payments, with all that its simulation needs."""

    payments: Payments
    pool: Pool
    rates: ShortRate
    grid_years: int
    simulation: Simulation
    paths_given: str
    """How many paths were asked for, and where, for a warning that they are too few."""

    def limit_work(self) -> None:
        """Refuse a simulation that is too large, before any other work is done."""
        limit_paths(self.payments, self.pool, self.simulation)

    def compare(self, progress: Progress = silent) -> Comparison:
        rules, simulation = valuation_rules(self.grid_years), replace(self.simulation, progress=progress)
        comparison = simulate(self.payments, self.pool, self.rates, rules, simulation)
        if doubtful := [name for name, flows in comparison.rules.items() if not flows.is_reliable]:
            warn(
                f"A few paths make up the volatility under {', '.join(doubtful)}, so those standard errors "
                f"may be too small: {self.paths_given}. Raise it."
            )
        defaults = round(comparison.default_prob.value * simulation.paths)
        if defaults < FEW_DEFAULTS and np.any(self.pool.default_prob):
            warn(
                f"Only {defaults} paths have a default, which is too few for the figures that rest on "
                f"defaults and for their standard errors: {self.paths_given}. Raise it."
            )
        return comparison

    def price(self, progress: Progress = silent) -> Mapping[str, Estimate]:
        rules, simulation = valuation_rules(self.grid_years), replace(self.simulation, progress=progress)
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
