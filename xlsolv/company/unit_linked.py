"""Unit-linked funds. The insurer owes the units, less the value of its charges over its expenses."""

from dataclasses import dataclass

import numpy as np

from xlsolv.company.business import DRIVEN, Business, Periods, expense_factors, remaining, shocked_lapses
from xlsolv.company.holdings import Holdings
from xlsolv.core.arrays import Floats, Real
from xlsolv.models.standard_formula.law import Rules


@dataclass(frozen=True, eq=False)
class UnitLinked:
    """At each year's end the charge and the expenses, both shares of the fund, are taken; then some leave."""

    holdings: Holdings
    charge: float = 0.0
    expense_rate: float = 0.0
    lapse_rate: float = 0.0
    term: int = 1

    def _funds(self, lapse_rate: Real) -> Floats:
        """Today's value of the fund at the end of each year, before its charge, for a fund of 1."""
        return ((1 - self.charge) * (1 - lapse_rate)) ** np.arange(self.term, dtype=float)

    def margin(self, lapse_rate: Real | None = None) -> float:
        """The value of the charges less the expenses, for a fund of 1. It is the same on any curve."""
        funds = self._funds(self.lapse_rate if lapse_rate is None else lapse_rate)
        return float((self.charge - self.expense_rate) * funds.sum())

    def business(self, periods: Periods, rules: Rules) -> Business:
        """For a fund of 1."""
        funds, margin = self._funds(self.lapse_rate), self.margin()
        shocked = {name: shocked_lapses(self.lapse_rate, name, rules) for name in ("lapse_up", "lapse_down")}
        rises = {name: max(margin - self.margin(rate), 0.0) for name, rate in shocked.items()}
        rises["lapse_mass"] = rules["lapse_mass"] * max(margin, 0.0)
        rises["expense"] = float(
            self.expense_rate * funds @ (expense_factors(np.arange(1.0, self.term + 1), rules) - 1)
        )
        values = {
            "unit_linked": 1 - margin,
            "unit_linked_expenses": self.expense_rate,
            "capital_at_risk": max(margin, 0.0),
            "outgo": 1 - margin,
        }
        drivers = dict.fromkeys(DRIVEN, periods.driver(remaining(funds))) | {"outgo": periods.driver(funds)}
        return Business(values, rises, rises, drivers)


def scaled(business: Business, fund: Real) -> Business:
    values, rises = (
        {name: fund * each for name, each in part.items()} for part in (business.values, business.net)
    )
    return Business(values, rises, rises, business.drivers)
