"""Any path in any year as an ordinary company."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from xlsolv.company.books import joined as joined_lives
from xlsolv.company.business import INTEREST_SCENARIOS
from xlsolv.company.company import Accounts, Company, Savings
from xlsolv.company.holdings import DEBT, Holdings
from xlsolv.company.plan.assets import COUPON_STEP, Portfolio
from xlsolv.company.plan.course import Year, contracts_later
from xlsolv.company.plan.fixed import riskless
from xlsolv.company.plan.projection import Closed, Projection, State
from xlsolv.company.today import value
from xlsolv.core.arrays import floats
from xlsolv.models.crediting.contracts import Contracts

PROMISED_ERROR = 0.002


def _holdings(portfolio: Portfolio, state: State, year: Year) -> Holdings:
    rows, debt, units = portfolio.rows, portfolio.debts[year.number], state.units[:, 0]
    kinds, totals = portfolio.types, np.bincount(portfolio.rows.kind, portfolio.rows.value)
    others = np.flatnonzero(np.isin(rows.kind, kinds) & ~rows.are(*DEBT))
    scale = state.held[np.searchsorted(kinds, rows.kind[others]), 0] / totals[rows.kind[others]]

    # The two lines of a purchase become one bond, with the coupon of their mixture.
    first = portfolio.debt_types
    debt = debt.take(np.flatnonzero((debt.line < first) | ((debt.line - first) % 2 == 0)))
    second = np.where(debt.line < first, 0.0, np.append(units, 0.0)[debt.line + 1])
    amount = units[debt.line] + second
    coupon = debt.bonds.coupon + COUPON_STEP * np.divide(second, amount, out=0 * amount, where=amount > 0)
    coupon = np.where(debt.line < first, coupon, np.maximum(coupon, 0.0))
    bonds = replace(debt.bonds, nominal=debt.bonds.nominal * amount, coupon=coupon)
    curves = year.curves(state.x[0])

    held, none = rows.take(np.append(debt.row, others)), np.zeros(others.size)
    worth = np.append(bonds.values(curves, np.exp(state.log_spread[0])), rows.value[others] * scale)
    held = replace(
        held,
        value=worth,
        nominal=np.append(bonds.nominal, none + np.nan),
        coupon=np.append(coupon + bonds.floating * bonds.period_rates(curves), none),
        maturity=np.append(bonds.maturity, none),
        collateral=worth * np.divide(held.collateral, held.value, out=0 * worth, where=held.value > 0),
    )
    return held.rows(np.abs(held.value) > 1e-13 * np.abs(held.value).sum())


def _contracts(projection: Projection, history: Sequence[State]) -> Contracts | None:
    """Each row is credited by its own floors, whatever group the projection put it in."""
    assert projection.savings is not None
    now, parts = history[-1].year, []
    for since, contracts in projection.savings.cohorts:
        if since <= now:
            rates = floats([projection.years[each.year].rate(each.x)[0] for each in history[since:now]])
            excess = floats([each.excess[0] for each in history[since:now]])
            credited = np.maximum(contracts.floors(now - since) + contracts.charge[:, None] - rates, excess)
            growth = np.exp((projection.savings.behaviour.staying(credited) + rates).sum(axis=1))
            later = contracts_later(contracts, now - since)
            parts.append(
                replace(later, reserve=later.reserve * growth).take(np.flatnonzero(later.reserve > 0))
            )
    if not any(map(len, parts)):
        return None
    names = [
        field.name for field in fields(Contracts) if isinstance(getattr(parts[0], field.name), np.ndarray)
    ]
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in names
    }
    return replace(parts[0], **columns, lives=joined_lives(*(part.lives for part in parts)))


def table_error(projection: Projection, path: Sequence[Closed]) -> float:
    """How far the last best estimate or SCR of `path` is from a direct valuation, as a share of the SCR.

    Near a tie between the directions of interest, either side's SCR is right.
    """
    direct, tabulated = value(company_at(projection, path)), path[-1].position
    up, down = (direct.charges(net=True)[name] for name in INTEREST_SCENARIOS)
    is_tie = direct.position.is_down != tabulated.is_down and abs(up - down) < PROMISED_ERROR * direct["scr"]
    items = ("best_estimate",) if is_tie else ("best_estimate", "scr")
    scale = max(direct["scr"], 1e-4 * direct["assets"], 1e-300)
    return max(abs(float(tabulated.balance[item][0]) - direct[item]) for item in items) / scale


def company_at(projection: Projection, path: Sequence[Closed]) -> Company:
    """At the end of `path`, which holds one path's years from today."""
    state, company = path[-1].state, projection.company
    year, savings = projection.years[state.year], None
    if projection.savings is not None and (
        contracts := _contracts(projection, [each.state for each in path])
    ):
        shares = (
            each.profit_share
            for each in (company.savings, *(s.savings for s in projection.plan.sales))
            if each
        )
        savings = Savings(contracts, projection.savings.behaviour, next(shares))
    amounts = {field.name: getattr(state.accounts, field.name) for field in fields(Accounts)}
    funds = year.unit_linked
    if funds is not None and state.year:
        funds = replace(funds, holdings=riskless(funds.holdings, float(state.fund[0])))
    return Company(
        year.market.on(year.curves(state.x[0])),
        _holdings(projection.portfolio, state, year),
        replace(
            state.accounts, **{name: x.item() for name, x in amounts.items() if isinstance(x, np.ndarray)}
        ),
        replace(company.economy, excess=replace(company.economy.excess, start=float(state.excess[0]))),
        savings,
        year.books,
        funds,
    )
