"""New business. Whatever isn't said of it is like the business in force."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import log1p

import numpy as np

from xlsolv.company.books import Pensions, Protection
from xlsolv.company.business import Periods
from xlsolv.company.company import Company, Savings
from xlsolv.company.payments import Book, value_book
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import BySex, Lives
from xlsolv.core.mortality.changed import years_later


def _born_later(lives: Lives, years: int) -> Lives:
    return replace(lives, birth_year=None if lives.birth_year is None else lives.birth_year + years)


def new_savings(like: Savings, year: int, volume: float, given: Mapping[str, float], place: str) -> Savings:
    """Terms that aren't given are the means of today's, by reserve. The guarantee is then the label's."""
    old = like.contracts
    mortality = old.mortality and years_later(old.mortality, year)
    sexes = np.arange(2) if isinstance(mortality, BySex) else None
    rows = np.ones(1 if sexes is None else 2)

    def mean(values: Floats) -> float:
        known = ~np.isnan(values) & (old.reserve > 0)
        return float(np.average(values[known], weights=old.reserve[known])) if known.any() else np.nan

    term = int(given.get("term", round(mean(floats(old.term)))))
    age = given.get("age", np.round(mean(old.lives.age)))
    floor = log1p(given["guaranteed_rate"]) if "guaranteed_rate" in given else old.later_floor[0]
    usual = np.nan if np.isnan(old.lapse_rate).any() else mean(old.lapse_rate)
    born = None
    if old.lives.birth_year is not None:
        born = rows * np.round(mean(old.lives.birth_year + old.lives.age) + year - age)
    contracts = replace(
        old,
        term=(term * rows).astype(np.int64),
        reserve=volume * rows / rows.size,
        charge=given.get("charge", mean(old.charge)) * rows,
        floor=floor * rows,
        guarantee_term=(given.get("guarantee_term", term) * rows).astype(np.int64),
        later_floor=old.later_floor[0] * rows,
        lapse_rate=given.get("lapse_rate", usual) * rows,
        lives=Lives(age * rows, sexes, None, born, lambda _: place),
        lapse_rates=old.lapse_rates[min(year, len(old.lapse_rates) - 1) :],
        mortality=mortality,
    )
    return replace(like, contracts=contracts)


def new_pensions(like: Sequence[Book], company: Company, year: int, worth: float) -> tuple[Book, ...]:
    """Today's pensioners again, so many that their best estimate on the forward curve is `worth`."""
    books = []
    for book in like:
        assert isinstance(book, Pensions)
        members, spouses = book.members, book.members.spouses
        spouses = spouses and replace(spouses, lives=_born_later(spouses.lives, year))
        members = replace(members, lives=_born_later(members.lives, year), spouses=spouses)
        books.append(
            replace(book, members=members, mortality=years_later(book.mortality, year), indexed_for=year)
        )
    curve = company.market.home.shocked("none", with_va=True)
    forward = (curve[year:] - curve[year - 1])[None]
    periods = Periods(forward, company.rules, (0,))
    value = sum(
        float(value_book(book, {"base": forward}, periods, company.rules).amounts["base"][0])
        for book in books
    )
    if value <= 0:
        raise InputError(
            "Today's pensions are worth nothing, so new ones can't be priced like them. Delete them."
        )
    return tuple(
        replace(book, members=replace(book.members, count=book.members.count * worth / value))
        for book in books
    )


def new_policies(like: Sequence[Book], year: int, premiums: float, place: str) -> tuple[Book, ...]:
    """Today's premium-paying policies as they were at entry, so many that they pay `premiums` a year."""
    (book,) = like
    assert isinstance(book, Protection)
    old = book.policies.take(np.flatnonzero((book.policies.premium > 0) & (book.policies.premium_term > 0)))
    if not old.count @ old.premium > 0:
        raise InputError(
            f"{place}: new policies are like today's, and none of those has a premium. Delete this row."
        )
    born = (
        None
        if old.birth_year is None
        else old.birth_year + np.floor(old.age) - np.floor(old.entry_age) + year
    )
    count = old.count * premiums / (old.count @ old.premium)
    costs = replace(book.costs, admin=book.costs.admin * (1 + book.expense_inflation) ** year)
    policies = replace(old, elapsed=0 * old.elapsed, birth_year=born, count=count)
    return (replace(book, policies=policies, costs=costs, mortality=years_later(book.mortality, year)),)
