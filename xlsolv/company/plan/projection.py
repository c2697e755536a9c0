"""Moving the company forward. A year's end is valued after its payments, and before the premiums then due."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.company.company import Accounts, Company
from xlsolv.company.holdings import EQUITY, TYPES
from xlsolv.company.plan import assets
from xlsolv.company.plan.assets import AssetsOnPaths, AssetTables, Portfolio, Watch
from xlsolv.company.plan.assumptions import Plan
from xlsolv.company.plan.course import Year, course
from xlsolv.company.plan.fixed import FixedTables
from xlsolv.company.plan.mixes import growth_mix, most_growth, todays_mix
from xlsolv.company.plan.savings import SavingsPlan, SavingsTables
from xlsolv.company.solvency import Position, market_rises, net_assets, position, underwriting
from xlsolv.company.today import excess_shifts, value_assets
from xlsolv.core.arrays import Floats, Real, floats
from xlsolv.core.streams import Progress, in_parallel, silent
from xlsolv.models.standard_formula.capital import stacked
from xlsolv.models.standard_formula.factors import symmetric_adjustment
from xlsolv.models.standard_formula.law import Rules

_MARGIN = 1e-9
"""Over the MCR, which a dividend must not miss by rounding."""


@dataclass(frozen=True, eq=False)
class State:
    """At a year's end, with an element for each path along each last axis."""

    year: int
    x: Floats
    excess: Floats
    log_spread: Floats
    index: tuple[Real, ...]
    """Of equity, three years ago to now."""
    discount: Floats
    """Back to today, along the path."""
    held: Floats
    """By type."""
    units: Floats
    """By line of debt."""
    overdraft: Real
    """Borrowed at the risk-free rate once the assets are gone."""
    multipliers: Floats
    fund: Floats
    tax: Real
    """Deferred, with any losses carried forward that can't be shown as an asset."""
    accounts: Accounts
    flows: Mapping[str, Real]
    """Into the assets during the year, with interest to its end."""


@dataclass(frozen=True, eq=False)
class Closed:
    """A year's end, valued."""

    state: State
    position: Position
    net_assets: Floats
    bonds: AssetsOnPaths


@dataclass(frozen=True, eq=False)
class _Tables:
    year: Year
    assets: AssetTables
    fixed: FixedTables
    savings: SavingsTables | None


def _index_history(company: Company) -> tuple[float, ...]:
    """The steady growth over the last three years that gives today's symmetric adjustment."""
    mean = 1 / (1 + company.rules["symmetric_offset"] + 2 * float(company.accounts.symmetric_adjustment))
    roots = np.roots([0.5, 1, 1, 0.5 - 3 * mean])
    back = float(roots[np.argmin(np.abs(roots.imag))].real)
    return back**3, back**2, back


def _adjustment(index: Sequence[Real], rules: Rules) -> Floats:
    return symmetric_adjustment(3 * index[3] / (index[0] / 2 + index[1] + index[2] + index[3] / 2), rules)


class Projection:
    """The tables of each year, and the steps between them. With `central`, for nil shocks alone."""

    def __init__(
        self, company: Company, plan: Plan, central: bool = False, progress: Progress = silent
    ) -> None:
        self.company, self.plan, self.years = company, plan, course(company, plan, central)
        self.mix = todays_mix(company.holdings)
        mixes = [self.mix, *plan.mixes.values()]
        if not central:
            mixes += [growth_mix(self.mix, share) for share in (0.0, most_growth(self.mix))]
        self.portfolio = portfolio = Portfolio(company, plan, self.years, mixes)
        self._watch = Watch(portfolio, self.years, mixes, company.market.currency)
        factors = assets.factor_nodes(portfolio, self.years, plan, central)
        cohorts = [(0, company.savings), *((sale.year, sale.savings) for sale in plan.sales)]
        sold = [(since, savings) for since, savings in cohorts if savings is not None]
        self.response = replace(company, savings=sold[0][1]).response if sold else 0.0
        self.savings = SavingsPlan(sold, self.years, self._shift_bounds(mixes), central) if sold else None

        def tables(year: Year) -> _Tables:
            bonds = AssetTables(portfolio, self.years, year.number, factors, self._watch.parts)
            return _Tables(
                year, bonds, FixedTables(year), SavingsTables(year, self.savings) if self.savings else None
            )

        self._tables: list[_Tables] = []
        for each in (map if central else in_parallel)(tables, self.years):
            self._tables.append(each)
            progress(len(self._tables) / len(self.years))

    def _shift_bounds(self, mixes: Sequence[Floats]) -> tuple[float, float]:
        company = self.company
        today = value_assets(company.holdings, company.market, 0.0).totals
        shares = floats(list(today.losses.values())) / max(float(today.value[0]), 1e-300)
        growth = max(float(mix[[TYPES.index(name) for name in (*EQUITY, "property")]].sum()) for mix in mixes)
        fall, rise = max(2.5 * shares.max(), 0.55 * growth, 0.15), max(-2.5 * shares.min(), 0.1)
        return -self.response * min(fall, 1.0), self.response * rise

    def _opening(self, added: float, mix: Floats | None) -> State:
        company, portfolio, nothing = self.company, self.portfolio, np.zeros(1)
        total = float(portfolio.today.sum()) + added
        held = (self.mix if mix is None else mix)[portfolio.types] * max(total, 0.0)
        units = np.zeros((len(portfolio.line_types), 1))
        debt, today = held[: portfolio.debt_types], portfolio.today[: portfolio.debt_types]
        units[: debt.size] = np.divide(debt, today, out=0 * debt, where=today > 0)[:, None]
        funds, past = company.unit_linked, self.plan.past
        history, accounts = past.index if past else _index_history(company), company.accounts
        if past:
            accounts = replace(accounts, symmetric_adjustment=_adjustment((*history, 1.0), company.rules))
        return State(
            year=0,
            x=nothing,
            excess=nothing + company.economy.excess.start,
            log_spread=nothing,
            index=(*history, 1.0),
            discount=nothing + 1,
            held=held[:, None] + nothing,
            units=units,
            overdraft=max(-total, 0.0),
            multipliers=np.ones((self.savings.groups.kind.max() + 1 if self.savings else 0, 1)),
            fund=nothing + (funds.holdings.value.sum() if funds else 0.0),
            tax=past.tax if past else company.accounts.deferred_tax,
            accounts=accounts,
            flows={},
        )

    def _advance(self, closed: Closed, shocks: Floats) -> State:
        """To the next year's end. What comes in and goes out is in `flows`, and not yet invested."""
        state, plan, portfolio, economy = closed.state, self.plan, self.portfolio, self.company.economy
        tables, returns, accounts = self._tables[state.year], plan.returns, state.accounts
        number, rate = state.year + 1, tables.year.rate(state.x)
        growth, sales = np.exp(rate), self.years[number].sales
        equity, buildings = (
            growth * np.exp(premium - vol**2 / 2 + vol * shock)
            for premium, vol, shock in (
                (returns.equity_premium, returns.equity_vol, shocks[2]),
                (returns.property_premium, returns.property_vol, shocks[3]),
            )
        )

        def growth_of(kind: str) -> Floats:
            return equity if kind in EQUITY else buildings if kind == "property" else growth

        # The dividend leaves every holding pro rata, at the start of the year.
        total = state.held.sum(axis=0)
        paid = np.minimum(accounts.foreseeable_dividends, total)
        left = 1 - paid / np.maximum(total, 1e-300)
        held = (
            state.held * left * stacked([equity, *(growth_of(TYPES[kind]) for kind in portfolio.types)])[1:]
        )

        lines, of_type = closed.bonds.lines, tables.assets.of_type
        alive = state.units[tables.assets.lines] * left
        value, surplus = of_type @ (alive * lines[assets.VALUE]), of_type @ (alive * lines[assets.SURPLUS])
        alive *= of_type.T @ (
            1 - np.divide(surplus, value + surplus, out=np.zeros_like(value), where=value > 0)
        )
        units = np.zeros_like(state.units)
        units[tables.assets.lines] = alive

        business: Real = sum(sale.income for sale in sales) - tables.fixed.paid(rate)
        multipliers, fund = state.multipliers, state.fund
        if tables.savings is not None:
            multipliers, benefits = tables.savings.step(multipliers, rate, state.excess)
            business = business - benefits
        if (funds := tables.year.unit_linked) is not None:
            shares = todays_mix(funds.holdings)
            fund = fund * sum(shares[kind] * growth_of(TYPES[kind]) for kind in np.flatnonzero(shares))
            business = business + fund * (funds.charge - funds.expense_rate)
            fund = fund * (1 - funds.charge) * (1 - funds.lapse_rate) * (funds.term > 1)
            fund += sum(sale.unit_linked for sale in sales)
        debt = plan.debts.get(number, 0.0)
        flows = {
            "receipts": np.einsum("lp,lp->p", alive, lines[assets.RECEIPTS]),
            "business": business,
            "capital": plan.injections.get(number, 0.0) + debt,
            "interest": -plan.debt_rate * (accounts.tier1_restricted + accounts.tier2 + accounts.tier3),
            "overdraft": -(state.overdraft + accounts.foreseeable_dividends - paid) * growth,
        }
        index = (*state.index[1:], state.index[-1] * equity)
        accounts = replace(
            accounts,
            earned_premium=tables.fixed.premiums + sum(sale.premiums for sale in sales),
            previous_earned_premium=accounts.earned_premium,
            symmetric_adjustment=_adjustment(index, self.years[number].market.rules),
            other_assets=accounts.other_assets * growth,
            intangibles=accounts.intangibles * growth,
            other_liabilities=(accounts.other_liabilities - state.overdraft) * growth,
            tier2=accounts.tier2 + debt,
        )
        markets = (
            economy.rate.step(state.x, shocks[0]),
            economy.excess.step(state.excess, shocks[1]),
            returns.spread.step(state.log_spread, shocks[4]),
        )
        if not state.year:
            held, units, multipliers = (
                np.repeat(x, shocks.shape[1] // x.shape[1], 1) for x in (held, units, multipliers)
            )
        return State(
            number,
            *markets,
            index,
            state.discount / growth,
            held,
            units,
            0.0,
            multipliers,
            fund,
            state.tax,
            accounts,
            flows,
        )

    def _rebalanced(self, state: State, bonds: AssetsOnPaths, total: Floats, mix: Floats) -> State:
        """Debt of a type that is over its share is sold pro rata, and what is missing is bought at par."""
        portfolio, tables, units = self.portfolio, bonds.tables, state.units
        held = mix[portfolio.types, None] * np.maximum(total, 0.0)
        wanted, owned = held[: portfolio.debt_types], state.held[: portfolio.debt_types]
        units[tables.lines] *= tables.of_type.T @ np.minimum(wanted / np.maximum(owned, 1e-30), 1.0)
        values = bonds.lines[assets.VALUE]
        for kind, bought in enumerate(np.maximum(wanted - owned, 0.0)):
            place = 2 * (kind - portfolio.debt_types) + len(values)
            line, (low, high) = int(tables.lines[place]), values[place : place + 2]
            share = np.maximum((1 - low) / (high - low), -portfolio.coupons[line] / assets.COUPON_STEP)
            nominal = bought / (low + share * (high - low))
            units[line], units[line + 1] = nominal * (1 - share), nominal * share
        return replace(state, held=held, overdraft=np.maximum(-total, 0.0))

    def _taxed(self, state: State, profit: Floats) -> State:
        """Tax on a profit first fills the deferred tax up to today's, and the rest is paid."""
        accounts, today, past = state.accounts, float(self.company.accounts.deferred_tax), self.plan.past
        paid = past.tax_paid if past and not state.year else 0.0
        owed = state.tax + paid + accounts.tax_rate * profit
        tax = np.minimum(owed, past.tax_kept if past else max(today, 0.0))
        shown = np.maximum(
            tax, np.minimum(accounts.deferred_tax, -accounts.tax_rate * accounts.future_profits)
        )
        flows = {**state.flows, "tax": tax + paid - owed}
        return replace(state, tax=tax, accounts=replace(accounts, deferred_tax=shown), flows=flows)

    def _close(self, state: State, before: Real | None, mix: Floats) -> Closed:
        """`before` is last year's net assets, less the dividend. Without it, nothing is taxed or declared."""
        tables, plan = self._tables[state.year], self.plan
        rules, on_x = tables.year.market.rules, tables.year.axis.at(state.x)
        bonds = tables.assets.on_paths(on_x, state.log_spread)
        fixed = tables.fixed.on_paths(on_x, state.fund, state.accounts.symmetric_adjustment)
        savings = tables.savings and tables.savings.on_paths(state.x, state.excess, on_x, state.multipliers)
        businesses = [*fixed.businesses, *([savings.business()] if savings else [])]
        side = underwriting(businesses, state.accounts, fixed.weights, rules)

        if state.year:
            owned = state.units[tables.assets.lines] * bonds.lines[assets.VALUE]
            state.held[: self.portfolio.debt_types] = tables.assets.of_type @ owned
            state = replace(state, flows={**state.flows, "business": state.flows["business"] + fixed.income})
        total = state.held.sum(axis=0) + sum(state.flows.values()) - state.overdraft
        if before is not None:
            worth = net_assets(total + state.fund, side, state.accounts)
            state = self._taxed(state, worth - before - state.flows.get("capital", 0.0))
        if state.year:
            state = self._rebalanced(state, bonds, total + state.flows["tax"], mix)
        elif before is not None and total[0] > 0:
            scale = np.maximum(1 + state.flows["tax"] / total, 0.0)
            state = replace(state, held=state.held * scale, units=state.units * scale)
        accounts = replace(
            state.accounts, other_liabilities=state.accounts.other_liabilities + state.overdraft
        )
        if before is not None:
            accounts = replace(accounts, foreseeable_dividends=0.0)

        losses = self._watch.losses(bonds, state.held, state.units, accounts.symmetric_adjustment)
        responses = {}
        if savings:
            best = businesses[-1].values["outgo"]
            shifts = excess_shifts(losses, self.response).items()
            moves = {name: shift for name, shift in shifts if name.startswith("interest") or shift.any()}
            responses = {name: savings.best_estimate(name, shift) - best for name, shift in moves.items()}
        rises = market_rises(businesses, fixed.linked, responses)
        valued = position(losses, state.fund, side, rises, accounts, rules)
        if plan.dividend_share and before is not None:
            spare = valued.balance["eligible_own_funds"] - plan.target_coverage * valued.balance["scr"]
            most = np.minimum(valued.tiers.unrestricted, valued.over_mcr - _MARGIN * valued.balance["mcr"])
            dividend = np.clip(plan.dividend_share * spare, 0.0, np.maximum(most, 0.0))
            accounts = replace(accounts, foreseeable_dividends=dividend)
            valued = position(losses, state.fund, side, rises, accounts, rules)
        worth = net_assets(losses.value + state.fund, side, accounts)
        return Closed(replace(state, accounts=accounts), valued, worth, bonds)

    def run(
        self, shocks: Floats, added: float = 0.0, mix: Floats | None = None, correlated: bool = False
    ) -> Iterator[Closed]:
        """Today, then each year that there are shocks for: standard normal, by year, factor and path.

        `added` is capital paid in today. `mix` is held from today, in place of the plan's. Shocks are
        independent unless `correlated`. Today is the same on every path, and has one element.
        """
        past, target = self.plan.past, self.mix if mix is None else mix
        closed = self._close(self._opening(added, mix), past.net_assets if past else None, target)
        yield closed
        for number, drawn in enumerate(shocks if correlated else self.plan.returns.shocks(shocks), start=1):
            target = self.plan.mixes.get(number, target) if mix is None else mix
            before = closed.net_assets - closed.state.accounts.foreseeable_dividends
            closed = self._close(self._advance(closed, drawn), before, target)
            yield closed
