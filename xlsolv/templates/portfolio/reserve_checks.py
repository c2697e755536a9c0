"""The check of the reported reserve: each policy's expected liability, in plain formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor, inf

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    AMOUNT,
    FACTOR,
    YEARS,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
    literal,
)
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import Makeham
from xlsolv.core.quadrature import unit_rule
from xlsolv.formulas.families.portfolio import Portfolio, read_portfolio
from xlsolv.models.portfolio import Policies
from xlsolv.templates.portfolio.check_terms import Assumptions

_MOST_ROWS, _NODES = 200, 64
_LEAST_SPEED = 1e-3
"""Under this the variance of interest cancels, and a formula over many dates can't switch to a series."""
_SAME_DATE = 1e-7

AtTime = Callable[[str], str]


@dataclass(frozen=True)
class _Basis:
    """Survival and discounting for whole arrays of times, and so without IF."""

    is_ageing: bool
    reverts: bool

    def alive(self, t: str) -> str:
        ageing = f"({{c}}^{t}-1)/LN({{c}})" if self.is_ageing else t
        return f"EXP(-{{scale}}*({{a}}*{t}+{{b}}*{{c}}^{{age}}*{ageing}))"

    def discount(self, t: str) -> str:
        reach = f"(1-EXP(-{{kappa}}*{t}))/{{kappa}}" if self.reverts else t
        spread = f"({t}-{reach}-{{kappa}}*({reach})^2/2)/{{kappa}}^2" if self.reverts else f"{t}^3/3"
        return f"EXP({{lambda}}*{spread}/2-LN(1+{{i}})*{t}-LN((1+{{i0}})/(1+{{i}}))*{reach})"

    def to_survivor(self, t: str) -> str:
        return f"{self.discount(t)}*{self.alive(t)}"


class _Continuous:
    def __init__(self, basis: _Basis, horizon: float) -> None:
        self.basis, self.end = basis, horizon

    def _integral(self, value: AtTime, start: float, end: float) -> str:
        start, length = max(start, 0.0), min(end, self.end) - max(start, 0.0)
        t = f"({start:.15g}+{length:.15g}*{{node.all}})"
        return f"{length:.15g}*SUMPRODUCT({{weight.all}}*{value(t)})" if length > 0 else "0"

    def annuity(self, start: float, end: float) -> str:
        return self._integral(self.basis.to_survivor, start, end)

    def cover(self) -> str:
        def on_death(t: str) -> str:
            return f"{self.basis.to_survivor(t)}*{{scale}}*({{a}}+{{b}}*{{c}}^({{age}}+{t}))"

        return self._integral(on_death, 0.0, inf)


class _Dated:
    """Level payments fall at the start of each period, and a death benefit at its end."""

    def __init__(self, basis: _Basis, horizon: float, elapsed: float, frequency: float) -> None:
        today = elapsed * frequency
        today = round(today) if abs(today - round(today)) < _SAME_DATE else today
        last = max(ceil(today + horizon * frequency - _SAME_DATE), floor(today) + 1 if horizon else today)
        self.basis, self.frequency = basis, frequency
        self.times = (np.arange(ceil(today), last + 1) - today) / frequency
        self.end = float(self.times[-1])

    def _sum(self, value: AtTime, times: np.ndarray) -> str:
        t = f"({times[0]:.15g}+(ROW($Z$1:$Z${times.size})-1)/{self.frequency:g})" if times.size else ""
        return f"SUMPRODUCT({value(t)})" if t else "0"

    def annuity(self, start: float, end: float) -> str:
        middles = self.times[:-1] + 0.5 / self.frequency
        due = self.times[:-1][(start < middles) & (middles < end)]
        return f"{self._sum(self.basis.to_survivor, due)}/{self.frequency:g}"

    def cover(self) -> str:
        alive, discount, first = self.basis.alive, self.basis.discount, f"{self.times[0]:.15g}"

        def on_death(t: str) -> str:
            return f"{discount(t)}*({alive(f'({t}-1/{self.frequency:g})')}-{alive(t)})"

        return f"{discount(first)}*(1-{alive(first)})+{self._sum(on_death, self.times[1:])}"


def _factors(policies: Policies, index: int, law: Makeham, basis: _Basis) -> tuple[str, str, str]:
    """The values of a sum insured of 1, of 1 a year while in force, and of a premium of 1 a year."""
    elapsed, frequency = float(policies.elapsed[index]), float(policies.frequency[index])
    left = float(policies.term[index]) - elapsed
    horizon = min(left, law.lifespan(policies.age[index : index + 1]).item(), MAX_YEARS)
    dates = _Continuous(basis, horizon) if frequency == inf else _Dated(basis, horizon, elapsed, frequency)
    benefits = [dates.cover()] * bool(policies.covers_death[index])
    if policies.matures[index]:
        benefits.append(basis.to_survivor(f"{left:.15g}"))
    if policies.is_annuity[index]:
        benefits.append(dates.annuity(policies.deferment[index] - elapsed, inf))
    return "+".join(benefits), dates.annuity(0, inf), dates.annuity(0, policies.premium_term[index] - elapsed)


def _by_policy(portfolio: Portfolio, law: Makeham, given: Assumptions) -> list[Schedule]:
    policies, basis = portfolio.policies, _Basis(given.values["c"] != 1, given.values["kappa"] > 0)
    rows = range(len(policies))
    benefits, running, paying = zip(*(_factors(policies, index, law, basis) for index in rows), strict=True)
    liability = "{lives}*({sum}*({benefits}+{gamma}*{running})-(1-{beta})*{premium}*{paying})"
    columns = [
        Series("policy", "Policy", [literal(portfolio.name(index)) for index in rows]),
        Series("age", "Age today", policies.age.tolist(), unit=YEARS),
        Series("lives", "Lives", policies.count.tolist()),
        Series("sum", "Sum insured", policies.sum_insured.tolist(), unit=AMOUNT),
        Series("premium", "Premium a year", policies.premium.tolist(), unit=AMOUNT),
        Series("benefits", "Value of a sum insured of 1", benefits, unit=FACTOR),
        Series("running", "Value of 1 a year while in force", running, unit=FACTOR),
        Series("paying", "Value of a premium of 1 a year", paying, unit=FACTOR),
        Series("liability", "Expected liability", liability, unit=AMOUNT),
    ]
    note = (
        "Each value adds up, over the policy's dates, the chance of a payment times the expected discount "
        "factor. The policies' terms and premiums are as xlsolv read or priced them, after any reinsurance, "
        "and don't follow the Policies sheet."
    )
    schedules = [Schedule("Policy by policy", len(policies), columns, note)]
    if np.isinf(policies.frequency).any():
        nodes, weights = ([f"{value:.15g}" for value in rule.tolist()] for rule in unit_rule(_NODES))
        rule = [Series("node", "Share of the period", nodes), Series("weight", "Weight", weights)]
        schedules.append(
            Schedule("Gauss-Legendre nodes, which stand for the dates of continuous payments", _NODES, rule)
        )
    return schedules


def _obstacle(portfolio: Portfolio, given: Assumptions) -> str:
    obstacles = {
        "a mortality table": not isinstance(portfolio.basis.mortality, Makeham),
        "a curve": portfolio.basis.interest.curve is not None,
        f"more than {_MOST_ROWS} rows of policies": len(portfolio.policies) > _MOST_ROWS,
        f"an interest speed under {_LEAST_SPEED}": 0 < given.values["kappa"] < _LEAST_SPEED,
    }
    return " and ".join(words for words, holds in obstacles.items() if holds)


def reserve_sheet(inputs: Inputs, given: Assumptions) -> CheckSheet:
    portfolio = read_portfolio(inputs.tables["Policies"], inputs.basis, named=True)
    law, obstacle = portfolio.basis.mortality, _obstacle(portfolio, given)

    def rebuilt(name: str, title: str, formula: str) -> Step:
        return Step(name, title, formula, unit=AMOUNT, reported=Reported("KeyFigures", title))

    def taken(name: str, title: str) -> Step:
        return Step(name, title, Reported("KeyFigures", title), unit=AMOUNT)

    mean = "mean", "Expected liability"
    steps = [
        taken(*mean) if obstacle else rebuilt(*mean, "SUM({liability.all})"),
        taken("deviation", "Standard deviation"),
        rebuilt("fluctuation", "Fluctuation reserve", "{multiple}*{deviation}"),
        rebuilt("reserve", "Required reserve", "{mean}+{fluctuation}"),
    ]
    note = "The standard deviation sums over all pairs of dates. The next sheets show it for one policy."
    title, reserve = "The required reserve", Steps("The reserve", steps, note)
    if obstacle:
        why = f"the expected liability, which is not rebuilt with {obstacle}. `xlsolv verify` repeats it."
        return CheckSheet("reserve", title, [reserve], why)
    assert isinstance(law, Makeham)
    assumed = given.block("a", "b", "c", "scale", "i", "i0", "lambda", "kappa", "beta", "gamma")
    return CheckSheet("reserve", title, [assumed, reserve, *_by_policy(portfolio, law, given)])
