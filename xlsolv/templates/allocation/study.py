"""The calculations behind a run, before they are put into rows and words."""

from dataclasses import dataclass, replace

import numpy as np

from xlsolv.books.declaring.template import Inputs
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.estimates import Estimate
from xlsolv.core.streams import Progress, part_of
from xlsolv.formulas.families.allocation import read_balance
from xlsolv.models.allocation import Balance, RuinCurve, Valuation, ruin_search, surplus_distributions
from xlsolv.models.allocation.moments import GRID, Risk
from xlsolv.models.allocation.surplus import Surplus

PENSIONERS = "Pensioners"
NEAR = 0.001
"""An economic reserve within this proportion of the lowest is as good as the lowest."""
LARGER = 10
VOLATILITIES = (0.05, 0.1, 0.2, 0.25, 0.35, 0.4)


@dataclass(frozen=True)
class Choice:
    """What one criterion's share leads to."""

    share: Estimate
    reserve: Estimate
    risk: Risk
    larger_risk: Risk
    ruin: Estimate
    surplus: Surplus


@dataclass(frozen=True, eq=False)
class Sensitivity:
    reserves: list[Estimate]
    """On `GRID`."""
    optimum: Estimate
    least_reserve: Estimate


@dataclass(frozen=True, eq=False)
class Study:
    balance: Balance
    valuation: Valuation
    limit: float
    ruin: RuinCurve
    near_optimum: tuple[float, float]
    most_equity: Choice
    least_variance: Choice
    within_limit: Choice | None
    own: Choice
    by_volatility: list[Sensitivity]

    @property
    def choices(self) -> list[Choice | None]:
        return [self.most_equity, self.least_variance, self.within_limit, self.own]


def economic_equity(inputs: Inputs) -> float:
    balance = read_balance(inputs.tables[PENSIONERS], inputs.basis)
    valuation = Valuation(balance.scheme, balance.market, inputs.basis.simulation())
    return balance.assets - valuation.reserves(floats([inputs.basis.number("risky_share")]))[0].value


def _sensitivity(valuation: Valuation, vol: float) -> Sensitivity:
    changed = replace(valuation, market=valuation.market.with_vol(vol))
    optimum, least = changed.least_reserve()
    return Sensitivity(changed.reserves(GRID), optimum, least)


def shares_round_optimum(study: Study) -> Floats:
    """For the chart: steps of 1%, or wider if they must be, to well past the range near the optimum."""
    low, high = study.near_optimum
    first, last = max(round(100 * (2 * low - high)) - 5, 0), min(round(100 * (2 * high - low)) + 5, 100)
    steps = np.arange(first, last + 1, (last - first) // 36 + 1) / 100
    return np.union1d(steps, [low, study.most_equity.share.value, high])


def make_study(inputs: Inputs, progress: Progress) -> Study:
    basis, balance = (
        inputs.basis,
        replace(read_balance(inputs.tables[PENSIONERS], inputs.basis), keeps_paths=True),
    )
    limit, own = basis.number("max_ruin"), Estimate(basis.number("risky_share"), 0.0)
    valuation = Valuation(balance.scheme, balance.market, basis.simulation())
    optimum, steadiest = valuation.optimum(), valuation.least_variance()
    near = valuation.near_optimum(optimum.value, NEAR)
    progress(0.1)
    known = floats([optimum.value, steadiest.value, own.value])
    ruin = ruin_search(balance, limit, basis.simulation(part_of(progress, 0.1, 0.55)), known)
    largest = ruin.largest_share(limit)

    shares = [optimum, steadiest, own, *([] if largest is None else [largest])]
    values = floats([share.value for share in shares])
    ruin.warn_of_pooling(values.tolist())
    surpluses = surplus_distributions(
        balance, values.tolist(), basis.simulation(part_of(progress, 0.55, 0.9))
    )
    figures = valuation.reserves(values), valuation.risks(values), valuation.risks(values, LARGER)
    choices = list(map(Choice, shares, *figures, map(ruin.at, values.tolist()), surpluses))
    by_volatility = [_sensitivity(valuation, vol) for vol in VOLATILITIES]
    progress(1.0)
    within = None if largest is None else choices[3]
    return Study(
        balance, valuation, limit, ruin, near, choices[0], choices[1], within, choices[2], by_volatility
    )
