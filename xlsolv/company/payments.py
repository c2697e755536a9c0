"""Business whose expected payments don't depend on the markets, and its value in each scenario.

A payment within a year is spread over four dates of that year, by the weights of a cubic. The discount
factor is an exponential there, so this is right to about 1e-9, and any curve then values it by a product.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from xlsolv.company.business import (
    BY_ROW,
    DEATHS,
    DRIVEN,
    LIFE_SCENARIOS,
    Business,
    Periods,
    expense_factors,
    remaining,
    shocked_lapses,
    shocked_mortality,
)
from xlsolv.core.arrays import Floats, Ints, Real, floats
from xlsolv.core.mortality import Mortality
from xlsolv.models.standard_formula.law import Rules

ENDS, WITHIN = floats([0, 1]), floats([0, 1, 2, 3]) / 3
"""The dates of a year, for payments that fall on its ends alone, and for any others."""
_DRIVERS = {"mortality": "deaths", "longevity": "survivals", "lapse": "premiums", "expense": "expenses"}


class Payments(NamedTuple):
    """By row, year and date, before any lapse."""

    deaths: Floats
    survivals: Floats
    expenses: Floats
    premiums: Floats
    cover: Floats
    """By row and year: what a death at the year's start would pay."""

    @property
    def net(self) -> Floats:
        return self.deaths + self.survivals + self.expenses - self.premiums


class Book(ABC):
    item: str
    """Of the balance sheet."""
    mortality: Mortality | None
    dates: Floats

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def place(self, row: int) -> str: ...

    @abstractmethod
    def horizon(self) -> int:
        """Years within which all is paid."""

    @abstractmethod
    def parts(self) -> Iterator[tuple[Ints, "Book"]]:
        """Its rows, a few at a time."""

    @abstractmethod
    def payments(self, mortality: Mortality | None) -> Payments:
        """Any mortality gives the same years, as long as it is the book's own under a shock."""

    @abstractmethod
    def later(self, years: int) -> "Book | None":
        """Those expected to be left then, if any."""

    @abstractmethod
    def stressed(self, mortality: float, lapses: float, expenses: float, leaving: float) -> Self:
        """With its rates and expenses multiplied, and without the share `leaving` of those who may lapse."""

    def lapse_rates(self) -> Floats | None:
        """For each row, if it may be given up."""
        return None

    def unpaid_claims(self) -> tuple[Floats, Floats]:
        """When the deaths of this year that aren't paid by its end are paid, and how much."""
        return np.zeros(0), np.zeros(0)

    def this_year(self) -> tuple[Floats, Floats, float]:
        """The times and amounts of the net payments that `later(1)` no longer owes, and the premiums."""
        net, premiums = np.zeros(self.dates.size), 0.0
        for _, part in self.parts():
            payments = part.payments(part.mortality)
            net += payments.net[:, 0].sum(axis=0)
            premiums += float(payments.premiums[:, 0].sum())
        times, claims = self.unpaid_claims()
        return np.append(self.dates, times), np.append(net, claims), premiums


def _discounts(curves: Floats, years: int, dates: Floats) -> Floats:
    """By curve, then year and date together. Past a curve's end its last rate runs on."""
    forwards = np.diff(curves, prepend=0.0)[:, np.minimum(np.arange(years), curves.shape[1] - 1)]
    before = np.cumsum(forwards, axis=1) - forwards
    return np.exp(-before[..., None] - forwards[..., None] * dates).reshape(len(curves), -1)


def _scenarios(part: Book, rules: Rules) -> tuple[Payments, dict[str, Floats]]:
    """The payments after lapses, and what each scenario adds to them."""
    payments, rates = part.payments(part.mortality), part.lapse_rates()
    years, net = np.arange(payments.cover.shape[1]), payments.net

    def staying(rates: Floats) -> Floats:
        return ((1 - rates[:, None]) ** years)[..., None]

    stay: Real = 1.0 if rates is None else staying(rates)
    changes = {
        "expense": stay * payments.expenses * (expense_factors(years[:, None] + part.dates, rules) - 1)
    }
    if part.mortality is not None:
        for name in DEATHS:
            changes[name] = stay * (part.payments(shocked_mortality(part.mortality, name, rules)).net - net)
    if rates is not None:
        for name in ("lapse_up", "lapse_down"):
            changes[name] = (staying(shocked_lapses(rates, name, rules)) - stay) * net
        changes["lapse_mass"] = -rules["lapse_mass"] * stay * net
        changes["capital_at_risk"] = -stay * net * (payments.cover[:, :1, None] > 0)
        changes["capital_at_risk"][:, 0, 0] += payments.cover[:, 0]
        cover = payments.cover * floats(stay)[..., 0]
        payments = Payments._make([*(stay * kind for kind in payments[:-1]), cover])
    return payments, changes


@dataclass(frozen=True, eq=False)
class BookValue:
    """On each curve."""

    book: Book
    amounts: Mapping[str, Floats]
    """Its value, `outgo`, `capital_at_risk`, and its rise in each scenario."""
    drivers: Mapping[str, Floats]
    rows: Mapping[str, Floats]
    """On the first curve: each row's value, and its rise in each scenario."""
    flows: Floats
    """Net, for each year."""


def value_book(book: Book, curves: Mapping[str, Floats], periods: Periods, rules: Rules) -> BookValue:
    """`curves` has the `base` ones, and those of each interest scenario.

    Which rows a scenario applies to is settled on a few of the curves. Each such choice gives a lower
    bound on any curve, and the largest is taken.
    """
    count, dates = len(curves["base"]), book.dates
    longest = min(book.horizon(), curves["base"].shape[1]) + 2
    discounts = {name: _discounts(curve, longest, dates) for name, curve in curves.items()}
    few = discounts["base"][np.unique(np.linspace(0, count - 1, 17).round().astype(int))]
    totals: dict[str, Floats] = defaultdict(lambda: np.zeros((len(few), few.shape[1])))
    kinds, cover = np.zeros((4, few.shape[1])), np.zeros(longest)
    rows: dict[str, Floats] = defaultdict(lambda: np.zeros(len(book)))
    for chosen, part in book.parts():
        payments, changes = _scenarios(part, rules)
        size, net = payments.deaths[0].size, payments.net.reshape(chosen.size, -1)
        kinds[:, :size] += [kind.sum(axis=0).ravel() for kind in payments[:-1]]
        cover[: size // dates.size] += payments.cover.sum(axis=0)
        for name, discount in discounts.items():
            rows[name][chosen] = net @ discount[0, :size] - (rows["base"][chosen] if name != "base" else 0.0)
        for name, change in changes.items():
            rises = change.reshape(chosen.size, -1) @ few[:, :size].T
            applies = np.ones_like(rises) if name == "expense" else 1.0 * (rises > 0)
            totals[name][:, :size] += applies.T @ change.reshape(chosen.size, -1)
            rows[name][chosen] = rises[:, 0] * applies[:, 0]

    base, net = discounts["base"], kinds[:3].sum(axis=0) - kinds[3]
    amounts = {name: discount @ net for name, discount in discounts.items()}
    amounts |= {name: amounts[name] - amounts["base"] for name in curves if name != "base"}
    for name in (*LIFE_SCENARIOS, "capital_at_risk"):
        amounts[name] = np.maximum((totals[name] @ base.T).max(axis=0), 0.0)
    yearly = np.einsum("cyd,kyd->kcy", base.reshape(count, longest, -1), kinds.reshape(4, longest, -1))
    left = dict(zip(Payments._fields, remaining(yearly), strict=False))
    left["outgo"] = left["deaths"] + left["survivals"] + left["expenses"]
    left["catastrophe"] = cover * base[:, :: dates.size]
    amounts["outgo"] = left["outgo"][:, 0]
    driving = {name: left[_DRIVERS.get(name, name)] for name in (*DRIVEN, "outgo")}
    drivers = {name: periods.driver(d if d[0, 0] > 0 else left["outgo"]) for name, d in driving.items()}
    return BookValue(book, amounts, drivers, rows, net.reshape(longest, -1).sum(axis=1))


def together(books: Sequence[BookValue], curves: Mapping[str, Floats], periods: Periods) -> Business:
    """Each driver is the mean of the books', weighted by their charges."""
    nothing = np.zeros(len(curves["base"]))

    def total(name: str, item: str | None = None) -> Floats:
        return sum((each.amounts[name] for each in books if item in (None, each.book.item)), nothing)

    def driver(name: str) -> Floats:
        names = [each for each in BY_ROW if each.startswith("lapse")] if name == "lapse" else [name]
        charges = [np.max([each.amounts[scenario] for scenario in names], axis=0) for each in books]
        weighted = sum(
            (c * each.drivers[name] for c, each in zip(charges, books, strict=True)), 0 * periods.weights
        )
        return weighted / np.maximum(sum(charges, nothing), 1e-300)

    values = {item: total("base", item) for item in ("pensions", "policies", "overheads")}
    values |= {name: total(name) for name in ("capital_at_risk", "outgo")}
    rises = {name: total(name) for name in (*LIFE_SCENARIOS, *curves) if name != "base"}
    return Business(values, rises, rises, {name: driver(name) for name in (*DRIVEN, "outgo")})
