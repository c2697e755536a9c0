"""All of the plan that is the same on every path: each year's rules, curves and expected business."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt

import numpy as np

from xlsolv.company.business import Periods
from xlsolv.company.company import Company, Market
from xlsolv.company.payments import Book
from xlsolv.company.plan.assumptions import Plan, Sale
from xlsolv.company.plan.axes import Axis
from xlsolv.company.today import liability_curves
from xlsolv.company.unit_linked import UnitLinked
from xlsolv.core.arrays import Floats, Real, floats
from xlsolv.core.mortality.changed import older, years_later
from xlsolv.models.crediting.contracts import Contracts
from xlsolv.models.crediting.economy import Economy

REACH = 4.75
"""Deviations of the state that the tables cover: all but one path in a million, either side."""
_PERIODS = (0, 3, 7, 13, 23)
"""The years in which the risk margin's periods start."""


def contracts_later(contracts: Contracts, years: int) -> Contracts:
    """Every row, with what deaths, lapses and the charge leave of its reserve, and nothing credited."""
    if not years:
        return contracts
    alive = contracts.survival(years, contracts.mortality)
    left = contracts.in_force(alive, contracts.lapses(years))[:, -1] * np.exp(-years * contracts.charge)
    lives = older(contracts.lives, years)
    return replace(
        contracts,
        term=np.maximum(contracts.term - years, 0),
        reserve=contracts.reserve * left,
        guarantee_term=np.maximum(contracts.guarantee_term - years, 0),
        lives=replace(lives, age=np.where(left > 0, lives.age, np.nan)),
        lapse_rates=contracts.lapse_rates[min(years, len(contracts.lapse_rates) - 1) :],
        mortality=contracts.mortality and years_later(contracts.mortality, years),
    )


@dataclass(frozen=True, eq=False)
class Year:
    """The end of a year of the plan, or today."""

    number: int
    market: Market
    economy: Economy
    means: Floats
    """Of the risk-free rate from this year on, by currency."""
    gap: Real
    reach: float
    """The tables cover x this far either side of 0."""
    books: tuple[Book, ...]
    sales: tuple[Sale, ...]
    unit_linked: UnitLinked | None

    def curves(self, x: Real) -> Floats:
        """The basic ones: by currency, then as x, then maturity. One x moves them all."""
        curves = np.stack([self.economy.curve(means, x) for means in self.means])
        curves[0] += self.gap
        return curves

    def rate(self, x: Floats) -> Floats:
        """The risk-free rate of the year ahead."""
        return self.means[0, 0] + floats(self.gap).flat[0] + x

    @cached_property
    def axis(self) -> Axis:
        """Of x, fine enough for the kinks of the interest shocks."""
        return Axis.around(self.reach, 80)

    @cached_property
    def liability_curves(self) -> dict[str, Floats]:
        return liability_curves(self.market.home, self.curves(self.axis.nodes)[0])

    @cached_property
    def periods(self) -> Periods:
        return Periods(self.curves(self.axis.nodes)[0], self.market.rules, _PERIODS)


def course(company: Company, plan: Plan, central: bool) -> list[Year]:
    """With `central`, for the path whose shocks are all nil alone."""
    basic, economy, new = company.market.basic, company.economy, plan.new_rules
    length = basic.shape[1]
    onward = basic[:, -1:] + (basic[:, -1:] - basic[:, -2:-1]) * np.arange(1, plan.years + 1)
    means, cohorts = economy.means(np.hstack([basic, onward])), [(0, book) for book in company.books]
    years = []
    for number in range(plan.years + 1):
        sales = tuple(sale for sale in plan.sales if sale.year == number)
        books = [book.later(number - since) if number else book for since, book in cohorts]
        cohorts += [(number, book) for sale in sales for book in sale.books]
        books += [book for sale in sales for book in sale.books]
        market, gap = (new.market, new.gap) if new and number >= new.year else (company.market, 0.0)
        reach = 0.0 if central else REACH * sqrt(economy.rate.level_variance(number))
        funds = company.unit_linked
        funds = replace(funds, term=funds.term - number) if funds and funds.term > number else None
        left = tuple(book for book in books if book is not None)
        years.append(
            Year(number, market, economy, means[:, number : number + length], gap, reach, left, sales, funds)
        )
    return years
