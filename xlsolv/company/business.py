"""What the standard formula needs to know of one kind of business."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.mortality import Mortality
from xlsolv.core.mortality.changed import Shocked
from xlsolv.models.standard_formula.capital import margin_weights
from xlsolv.models.standard_formula.law import Rules

DEATHS = ("mortality", "longevity", "catastrophe")
BY_ROW = (*DEATHS, "lapse_up", "lapse_down", "lapse_mass")
"""These apply to the rows whose best estimate rises."""
LIFE_SCENARIOS = (*BY_ROW, "expense")
INTEREST_SCENARIOS = ("interest_up", "interest_down")
DRIVEN = (*DEATHS, "lapse", "expense")
"""The sub-modules that the risk margin runs off, each with its own driver."""


@dataclass(frozen=True, eq=False)
class Business:
    """Each amount has an element for each path."""

    values: Mapping[str, Real]
    """Its items of the balance sheet, `capital_at_risk`, and `outgo`: the value of all it will pay."""
    gross: Mapping[str, Real]
    """The rise in the guaranteed part, by scenario."""
    net: Mapping[str, Real]
    """The rise in the best estimate."""
    drivers: Mapping[str, Floats]
    """For each of `DRIVEN` and `outgo`: the share of it that is left, by period."""


def shocked_mortality(mortality: Mortality, scenario: str, rules: Rules) -> Mortality:
    return {
        "mortality": Shocked(mortality, 1 + rules["mortality"]),
        "longevity": Shocked(mortality, 1 - rules["longevity"]),
        "catastrophe": Shocked(mortality, addition=rules["catastrophe"]),
    }[scenario]


def lapse_factor(scenario: str, rules: Rules) -> float:
    return 1 + rules["lapse"] * {"lapse_up": 1, "lapse_down": -1}[scenario]


def shocked_lapses(rates: Real, scenario: str, rules: Rules) -> Floats:
    return np.clip(rates * lapse_factor(scenario, rules), rates - rules["lapse_down_limit"], 1.0)


def expense_factors(times: Floats, rules: Rules) -> Floats:
    return (1 + rules["expense"]) * (1 + rules["expense_inflation"]) ** times


class Periods:
    """The years of the run-off, which the risk margin takes singly or, on many paths, in a few periods."""

    def __init__(self, basic: Floats, rules: Rules, starts: tuple[int, ...] | None = None) -> None:
        """`basic` has a row for each curve."""
        yearly = margin_weights(basic, rules)
        self._starts = np.arange(basic.shape[-1]) if starts is None else np.array(starts)
        self._grown = yearly * np.exp(np.hstack([np.zeros((len(basic), 1)), basic[:, :-1]]))
        self.weights: Floats = np.add.reduceat(yearly, self._starts, axis=1).T
        """What a unit of SCR in each period adds to the risk margin, on each curve."""

    def driver(self, values: Floats) -> Floats:
        """The share left in each period, given today's value of what is left in each year, on each curve."""
        values = np.atleast_2d(values)[:, : self._grown.shape[1]]
        years, today = values.shape[1], values[:, :1]
        shares = values * np.divide(1.0, today, out=np.zeros_like(today), where=today > 0)
        starts, weighted = self._starts[self._starts < years], np.zeros_like(self.weights)
        weighted[: starts.size] = np.add.reduceat(shares * self._grown[:, :years], starts, axis=1).T
        return np.divide(weighted, self.weights, out=np.zeros_like(weighted), where=self.weights > 0)


def remaining(yearly: Floats) -> Floats:
    """The sum from each year on, along the last axis."""
    return np.cumsum(yearly[..., ::-1], axis=-1)[..., ::-1]
