"""A company valued directly, row by row, on its own date."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlsolv.company.bonds import bonds_of
from xlsolv.company.business import INTEREST_SCENARIOS, Periods
from xlsolv.company.company import Company, Market
from xlsolv.company.exposures import AssetLosses, Exposures
from xlsolv.company.holdings import DEBT, Holdings
from xlsolv.company.payments import BookValue, together, value_book
from xlsolv.company.savings import SavingsValue, value_savings
from xlsolv.company.solvency import Position, Underwriting, market_rises, position, underwriting
from xlsolv.company.unit_linked import scaled
from xlsolv.core.arrays import Floats
from xlsolv.core.errors import InputError
from xlsolv.models.standard_formula.interest import SHOCKS, RiskFree

CURVE_SHOCKS = dict(zip(("base", *INTEREST_SCENARIOS), SHOCKS, strict=True))


@dataclass(frozen=True, eq=False)
class AssetValue:
    totals: AssetLosses
    rows: Mapping[str, Floats]
    """Each row's part of each loss, and of debt its `yield_spread` and `duration`."""


def value_assets(holdings: Holdings, market: Market, symmetric: float) -> AssetValue:
    is_debt, curves = holdings.are(*DEBT), market.basic
    bonds = bonds_of(holdings.rows(is_debt), market)
    values, spread = bonds.spread_losses(curves)
    of_bonds = {
        name: values - bonds.values(market.shocked(CURVE_SHOCKS[name], curves), fixings=curves)
        for name in INTEREST_SCENARIOS
    } | {"spread": spread}
    exposures = Exposures.of(holdings, market.rules, market.currency)
    rows = exposures.by_row(holdings.value, symmetric)
    for name, each in (
        of_bonds | {"yield_spread": bonds.spread, "duration": bonds.durations(curves)[1]}
    ).items():
        rows[name] = np.zeros(len(holdings))
        rows[name][is_debt] = each
    sums = {name: each.sum(keepdims=True) for name, each in of_bonds.items()}
    return AssetValue(exposures.losses(holdings.value[:, None], symmetric, sums), rows)


def liability_curves(home: RiskFree, basic: Floats) -> dict[str, Floats]:
    """With the volatility adjustment."""
    return {name: home.shocked(shock, basic, with_va=True) for name, shock in CURVE_SHOCKS.items()}


def excess_shifts(assets: AssetLosses, response: float) -> dict[str, Floats]:
    """Management's response to each market scenario."""
    per_loss = -response * (assets.value > 0) / np.maximum(assets.value, 1e-9)
    return {name: per_loss * loss for name, loss in assets.losses.items()}


def linked_losses(funds: Holdings, market: Market, symmetric: float) -> dict[str, float]:
    """What unit-linked funds lose in each market scenario. They have no concentration."""
    losses = value_assets(funds, market, symmetric).totals.losses
    return {name: float(loss[0]) for name, loss in losses.items() if name != "concentration"}


@dataclass(frozen=True, eq=False)
class Valuation:
    company: Company
    position: Position
    underwriting: Underwriting
    assets: AssetValue
    savings: SavingsValue | None
    books: tuple[BookValue, ...]

    def __getitem__(self, item: str) -> float:
        """An item of the balance sheet."""
        return float(self.position.balance[item][0])

    def charges(self, net: bool = False) -> dict[str, float]:
        return {name: float(x[0]) for name, x in (self.position.net if net else self.position.gross).items()}


def _refuse_short_curve(company: Company, books: tuple[BookValue, ...]) -> None:
    needs = {"The savings contracts": company.savings.contracts.years if company.savings else 0}
    for value in books:
        material = np.flatnonzero(np.abs(value.flows) > 1e-9 * np.abs(value.flows).max())
        needs[f"The {value.book.item}"] = max(
            needs.get(f"The {value.book.item}", 0), material.max(initial=-1) + 1
        )
    at_home = ~np.isin(company.holdings.currency.astype(str), list(company.market.foreign))
    needs["The bonds"] = company.holdings.maturity[at_home].max(initial=0.0)
    for what, years in needs.items():
        if years > company.market.last_maturity + 1e-9:
            raise InputError(
                f'{what} run for {years:g} years, but "curve" ends at {company.market.last_maturity:g}. '
                'Add longer maturities to it, or give "swaps".'
            )


def value(company: Company) -> Valuation:
    market, rules, accounts = company.market, company.rules, company.accounts
    basic = market.home.basic[None]
    curves, periods = liability_curves(market.home, basic), Periods(basic, rules)
    assets = value_assets(company.holdings, market, float(accounts.symmetric_adjustment))
    books = tuple(value_book(book, curves, periods, rules) for book in company.books)
    _refuse_short_curve(company, books)
    businesses, savings, responses, fund, linked = [together(books, curves, periods)], None, {}, 0.0, {}
    if company.savings is not None:
        shifts = {name: float(x[0]) for name, x in excess_shifts(assets.totals, company.response).items()}
        single = {name: curve[0] for name, curve in curves.items()}
        savings = value_savings(company.savings, company.economy, single, shifts, periods, rules)
        businesses.append(savings.business)
        responses = {name: savings.business.net[name] for name in shifts}
    if company.unit_linked is not None:
        fund = float(company.unit_linked.holdings.value.sum())
        businesses.append(scaled(company.unit_linked.business(periods, rules), fund))
        losses = linked_losses(company.unit_linked.holdings, market, float(accounts.symmetric_adjustment))
        linked = {name: company.unit_linked.margin() * loss for name, loss in losses.items()}
    side = underwriting(businesses, accounts, periods.weights, rules)
    rises = market_rises(businesses, linked, responses)
    return Valuation(
        company, position(assets.totals, fund, side, rises, accounts, rules), side, assets, savings, books
    )
