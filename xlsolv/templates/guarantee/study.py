"""What the workbook's inputs ask for."""

from dataclasses import dataclass, replace

import numpy as np

from xlsolv.core.arrays import Floats, Ints, Real
from xlsolv.core.regimes import Regimes
from xlsolv.core.streams import Simulation
from xlsolv.formulas.families.guarantee import read_guarantee, read_safety
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.regimes import read_regimes
from xlsolv.models.guarantee import Guarantee, Limits, Safety, solvency_capital, switching

HORIZONS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 80, 100)
OPTIONS = ((False, False), (True, False), (False, True), (True, True))
"""Each choice of `Safety.tail` and `Safety.in_cash`."""


@dataclass(frozen=True, eq=False)
class Study:
    years: Ints
    """The horizons to report; the last is the guarantee's term."""
    guarantee: Guarantee
    regimes: Regimes
    cash_rate: Real
    safety: Safety
    limits: tuple[Limits | None, Limits | None]
    """On the probability of default, and on capital; None for one that isn't set."""
    simulation: Simulation

    @property
    def horizons(self) -> Floats:
        return self.years.astype(float)

    @property
    def term(self) -> Floats:
        return self.horizons[-1:]

    @property
    def guaranteed_rate(self) -> Real:
        return self.guarantee.tariff.guaranteed_rate

    def measured(self, tail: bool, in_cash: bool | None = None) -> Safety:
        return replace(self.safety, tail=tail, in_cash=self.safety.in_cash if in_cash is None else in_cash)

    def capital(self, horizon: Floats, safety: Safety, regimes: Regimes | None = None) -> Floats:
        """For the mixed fund or, given regimes, for equity alone."""
        if regimes is None:
            return solvency_capital(horizon, self.guarantee, safety)
        return switching.solvency_capital(horizon, regimes, self.guaranteed_rate, safety, self.cash_rate)


def read_study(basis: Basis) -> Study:
    term = basis.whole("term")
    years = np.array([*(year for year in HORIZONS if year < term), term])
    guarantee = read_guarantee(basis, years.astype(float))
    regimes, cash_rate, safety = read_regimes(basis), basis.real("cash_rate"), read_safety(basis)
    limits = (
        Limits(default_probability=basis.real("max_default_prob")) if basis.has("max_default_prob") else None,
        Limits(capital=(basis.real("max_capital"), safety)) if basis.has("max_capital") else None,
    )
    return Study(years, guarantee, regimes, cash_rate, safety, limits, basis.simulation())
