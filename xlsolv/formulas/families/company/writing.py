"""A company of the plan, written out as ordinary inputs."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from xlsolv.company.books import Overheads, Pensions, Protection
from xlsolv.company.company import Accounts, Company, Market
from xlsolv.company.holdings import DEBT, TYPES, UNRATED, Holdings
from xlsolv.company.plan.outlook import figures, path_of
from xlsolv.company.plan.snapshot import company_at
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.extrapolation import spot_rates, tenors
from xlsolv.core.mortality import SEXES, Lives
from xlsolv.formulas.families.company.labels import COMPANY_LABELS, TABLES
from xlsolv.formulas.families.company.plan_study import Forecast
from xlsolv.formulas.families.company.study import table_of
from xlsolv.formulas.families.portfolio.labels import PRODUCTS
from xlsolv.inputs.assets import ASSET_LABELS
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.dates import as_date
from xlsolv.inputs.labels import names
from xlsolv.inputs.reading import valuation_day
from xlsolv.models.crediting.contracts import NO_FLOOR, Contracts
from xlsolv.spreadsheet.cells import Cell, Rows

_RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
_CURVE_YEARS = 200
_GONE = (
    *TABLES,
    *(f"{table}_{what}" for table in TABLES for what in ("column_map", "sheet")),
    *("swaps", "alpha", "credit_adjustment", "curve_country", "curve_sheet", "liquid_rates", "lapse_table"),
    *("retention", "scheme_scale", "unit_linked", "overheads", "overhead_years"),
    *("new_business", "asset_mix", "capital_plan", "rules_change_year"),
)
"""What the written tables have taken in, and what belongs to the plan that they came from."""


@dataclass(frozen=True, eq=False)
class WrittenCompany:
    assets: Rows
    changes: Mapping[str, Cell | Rows]
    """To the basis that the plan ran on. None takes a label out."""
    figures: Mapping[str, float]
    """The plan's own for that path and year."""

    def basis(self, old: Basis) -> Basis:
        values = {name: x for name, x in self.changes.items() if x is not None}
        tables = {name: Grid(x, name) for name, x in values.items() if isinstance(x, list)}
        return old.without(*self.changes).changed(**(values | tables))


def _rows(*parts: Mapping[str, Any]) -> Rows:
    """From arrays by column. NaN and empty text are blank cells, and a column of blanks is left out."""
    cells = {
        name: [
            None if x != x or x == "" else x
            for part in parts
            for x in np.asarray(part[name], dtype=object).tolist()
        ]
        for name in parts[0]
    }
    cells = {name: column for name, column in cells.items() if any(cell is not None for cell in column)}
    return table_of(cells, zip(*cells.values(), strict=True))


def _words(indices: Any, words: Sequence[str], count: int) -> list[str]:
    return (
        [""] * count
        if indices is None
        else [words[index] if 0 <= index < len(words) else "" for index in indices]
    )


def _people(lives: Lives) -> dict[str, Any]:
    born = np.full(lives.age.size, np.nan) if lives.birth_year is None else lives.birth_year
    return {"sex": _words(lives.sex, SEXES, lives.age.size), "birth_year": born}


def _assets(held: Holdings) -> Rows:
    is_debt = held.are(*DEBT)

    def of_debt(values: Any) -> Any:
        return np.where(is_debt, np.asarray(values, dtype=object), np.nan)

    return _rows(
        {
            "name": held.name,
            "type": _words(held.kind, TYPES, len(held)),
            "market_value": held.value,
            **{name: of_debt(getattr(held, name)) for name in ("nominal", "maturity", "frequency")},
            "coupon (%)": of_debt(100 * held.coupon),
            "coupon_type": of_debt(np.where(held.floating, "floating", "fixed")),
            "rating": _words(np.where(held.step == UNRATED, -1, held.step), _RATINGS, len(held)),
            **{name: getattr(held, name) for name in ("issuer", "currency", "sector", "balance_row")},
            "collateral": np.where(held.are("mortgage"), held.collateral, np.nan),
            "unit_linked": np.where(held.unit_linked, "yes", ""),
        }
    )


def _contracts(contracts: Contracts) -> dict[str, Cell | Rows]:
    has_own = (contracts.guarantee_term > 0) & (contracts.floor > NO_FLOOR / 2)
    columns = {name: getattr(contracts, name) for name in ("term", "reserve", "charge", "lapse_rate")}
    columns |= {"age": contracts.lives.age, **_people(contracts.lives)}
    columns["guaranteed_rate"] = np.where(has_own, np.expm1(contracts.floor), np.nan)
    columns["guarantee_term"] = np.where(has_own, contracts.guarantee_term, np.nan)
    *early, last = contracts.lapse_rates
    lapses = _rows({"year": tenors(len(early)), "lapse_rate": early}) if set(early) - {last} else None
    follows = bool(np.isnan(contracts.lapse_rate).any())
    return {"contracts": _rows(columns), "lapse_table": lapses, "lapse_rate": last if follows else None}


def _pensioners(book: Pensions) -> dict[str, Any]:
    """A row's amounts are those of all its lives."""
    members, spouses, count = book.members, book.members.spouses, len(book)
    reversion, age, sex = np.zeros(count), np.full(count, np.nan), np.full(count, -1)
    if spouses is not None:
        reversion[spouses.rows], age[spouses.rows] = spouses.reversion, spouses.lives.age
        sex[spouses.rows] = -1 if spouses.lives.sex is None else spouses.lives.sex
    is_working = members.retirement_age > members.lives.age
    return {
        "age": members.lives.age,
        **_people(members.lives),
        "pension": members.pension * members.count,
        "retirement_age": np.where(is_working, members.retirement_age, np.nan),
        "contribution": np.where(is_working, members.contribution * members.count, np.nan),
        "reversion": np.where(reversion > 0, reversion, np.nan),
        "spouse_age": age,
        "spouse_sex": _words(sex, SEXES, count),
        "frequency": [book.frequency] * count,
        "payment_timing": ["advance" if book.in_advance else "arrears"] * count,
    }


def _policies(book: Protection) -> dict[str, Any]:
    policies = book.policies

    def finite(values: Floats) -> Floats:
        return np.where(np.isfinite(values), values, np.nan)

    return {
        "product": _words(policies.product, PRODUCTS, len(policies)),
        **{
            name: getattr(policies, name)
            for name in ("entry_age", "elapsed", "sum_insured", "premium", "count")
        },
        **{name: finite(getattr(policies, name)) for name in ("term", "premium_term")},
        "deferment": np.where(policies.deferment > 0, policies.deferment, np.nan),
        "frequency": [each if np.isfinite(each) else "continuous" for each in policies.frequency.tolist()],
        **_people(policies.lives),
    }


def _books(company: Company, basis: Basis) -> dict[str, Cell | Rows]:
    written: dict[str, Cell | Rows] = {}
    if pensions := [book for book in company.books if isinstance(book, Pensions)]:
        written["pensioners"] = _rows(*map(_pensioners, pensions))
        if basis.has("inflation_mean"):
            written["inflation_gap"] = pensions[0].inflation_gap()
    if policies := [book for book in company.books if isinstance(book, Protection)]:
        written |= {"policies": _rows(*map(_policies, policies)), "admin_cost": policies[0].costs.admin}
    for book in company.books:
        if isinstance(book, Overheads):
            written |= {"overheads": book.amount, "overhead_years": book.years}
    if company.unit_linked is not None:
        written["unit_linked_term"] = company.unit_linked.term
    return written


def _market(market: Market) -> dict[str, Cell | Rows]:
    def points(curve: Floats) -> dict[str, Any]:
        return {"maturity": tenors(_CURVE_YEARS), "rate": spot_rates(curve)[:_CURVE_YEARS]}

    home = market.home
    written: dict[str, Cell | Rows] = {"rules": market.rules.year, "curve": _rows(points(home.basic))}
    if market.foreign:
        parts = (
            {"currency": [code] * _CURVE_YEARS, **points(each.basic)} for code, each in market.foreign.items()
        )
        written["currency_curves"] = _rows(*parts)
    if market.rules.year == 2027 and (method := home.extrapolation) is not None:
        years = np.array([*range(1, method.previous + 1), *method.liquid.tolist()])
        weights = np.append(np.zeros(method.previous), method.weights)
        rates = spot_rates(home.basic + home.liquid_gap)[years - 1]
        written |= {
            "liquid_rates": _rows({"maturity": years, "rate": rates, "weight": weights}),
            "ufr": method.ufr,
            "alpha": method.alpha,
        }
    return written


def _dates(basis: Basis, years: int) -> dict[str, Cell | Rows]:
    later: dict[str, Cell | Rows] = {
        name: basis.number(name) + years
        for name in ("valuation_year", "years_since_entry")
        if basis.has(name) and np.isfinite(basis.number(name))
    }
    if (number := valuation_day(basis)) is not None:
        today = as_date(number)
        day = 28 if (today.month, today.day) == (2, 29) else today.day
        later["valuation_date"] = dt.date(today.year + years, today.month, day)
    return later


def written_company(ready: Forecast, basis: Basis, path: int, year: int) -> WrittenCompany:
    """Paths count from 1, and 0 is the central one. The tables' amounts are in the reporting currency."""
    if not 0 <= year <= ready.plan.years:
        raise InputError(
            f"The year is {year}, but the plan has the years 0 to {ready.plan.years}. Choose one of them."
        )
    closed = path_of(ready.projection, basis.whole("seed"), path)[: year + 1]
    company = company_at(ready.projection, closed)
    held = company.all_holdings
    of_the_files = set(names(*ASSET_LABELS)) - {
        "currency",
        "valuation_date",
        "valuation_year",
        "date_order",
        "decimal_mark",
        "encoding",
    }
    changes: dict[str, Cell | Rows] = dict.fromkeys([*_GONE, *sorted(of_the_files)])
    amounts = (field.name for field in fields(Accounts) if field.name in names(*COMPANY_LABELS))
    changes |= {name: float(floats(getattr(company.accounts, name))) for name in amounts}
    changes |= _market(company.market) | _books(company, basis) | _dates(basis, year)
    if company.savings is not None:
        changes |= {
            "excess_rate": float(company.economy.excess.start),
            **_contracts(company.savings.contracts),
        }
    if not len(held):
        return WrittenCompany(
            [["type", "market_value"], ["cash", 0.0]], changes, figures(closed[-1].position)
        )
    return WrittenCompany(_assets(held), changes, figures(closed[-1].position))
