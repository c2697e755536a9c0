"""Stress scenarios, each on the central path.

A shock strikes at the end of its year and lasts. The company of that day is written out and shocked, and
the plan is taken up from there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.company.bonds import bonds_of
from xlsolv.company.company import Company, Savings
from xlsolv.company.holdings import DEBT, EQUITY, EXEMPT, Holdings, joined
from xlsolv.company.plan.assumptions import Past, Plan
from xlsolv.company.plan.outlook import figures, path_of
from xlsolv.company.plan.projection import Closed, Projection
from xlsolv.company.plan.snapshot import company_at
from xlsolv.core.arrays import Bools, Floats, floats
from xlsolv.core.extrapolation import accumulated, spot_rates
from xlsolv.core.mortality.changed import Shocked

SHOCKS = ("rates", "spreads", "equity", "property", "lapses", "mass-lapse", "mortality", "expenses")
BY_SECTOR = SHOCKS[1:4]
_WITH_CREDIT_RISK = tuple(kind for kind in DEBT if kind not in EXEMPT)


@dataclass(frozen=True)
class Shock:
    year: int
    kind: str
    size: float
    """Added to rates or spreads, the share that leaves in a mass lapse, or else a relative change."""
    sector: str = ""


def struck(holdings: Holdings, shock: Shock) -> Bools:
    """The rows that a shock moves. Governments' spreads move only if their sector is named."""
    kinds = {
        "spreads": DEBT if shock.sector else _WITH_CREDIT_RISK,
        "equity": EQUITY,
        "property": ("property",),
    }
    sectors = np.char.lower(np.char.strip(holdings.sector.astype(str)))
    return holdings.are(*kinds[shock.kind]) & ((sectors == shock.sector.strip().lower()) | (not shock.sector))


def _revalued(holdings: Holdings, company: Company, curves: Floats, shocks: Sequence[Shock]) -> Holdings:
    value, widening = holdings.value.copy(), np.zeros(len(holdings))
    for shock in shocks:
        if shock.kind == "spreads":
            widening += shock.size * struck(holdings, shock)
        elif shock.kind in BY_SECTOR:
            value *= 1 + shock.size * struck(holdings, shock)
    is_debt = holdings.are(*DEBT)
    bonds = bonds_of(holdings.rows(is_debt), company.market)
    value[is_debt] = replace(bonds, spread=bonds.spread + widening[is_debt]).values(curves)
    coupon, nominal = holdings.coupon.copy(), holdings.nominal.copy()
    coupon[is_debt] = bonds.coupon + bonds.floating * bonds.period_rates(curves)
    nominal[is_debt] = bonds.nominal
    return replace(holdings, value=value, coupon=coupon, nominal=nominal)


def _scaled(holdings: Holdings, factor: float) -> Holdings:
    amounts = {name: factor * getattr(holdings, name) for name in ("value", "nominal", "collateral")}
    return replace(holdings, **amounts)


def _stressed_savings(
    savings: Savings | None, deaths: float, lapses: float, expenses: float, leaving: float
) -> Savings | None:
    if savings is None:
        return None
    old = savings.contracts
    contracts = replace(
        old,
        reserve=old.reserve * max(1 - leaving, 1e-12),
        mortality=old.mortality if deaths == 1 or old.mortality is None else Shocked(old.mortality, deaths),
        lapse_rate=np.minimum(old.lapse_rate * lapses, 1.0),
        lapse_rates=tuple(min(rate * lapses, 1.0) for rate in old.lapse_rates),
        expense_rate=old.expense_rate * expenses,
    )
    return replace(savings, contracts=contracts)


def _factor(shocks: Sequence[Shock], kind: str, sign: int = 1) -> float:
    return float(np.prod([1 + sign * shock.size for shock in shocks if shock.kind == kind]))


def _shocked(company: Company, plan: Plan, shocks: Sequence[Shock]) -> tuple[Company, Plan]:
    """Management responds to the change in the assets as it does in the standard formula."""
    rise = sum(shock.size for shock in shocks if shock.kind == "rates")
    curves = accumulated(spot_rates(company.market.basic) + rise)
    holdings, before = _revalued(company.holdings, company, curves, shocks), company.holdings
    total, economy = float(holdings.value.sum()), company.economy
    change = total / float(before.value.sum()) - 1 if total > 0 else 0.0
    excess = replace(economy.excess, start=economy.excess.start + company.response * change)

    factors = _factor(shocks, "mortality"), _factor(shocks, "lapses"), _factor(shocks, "expenses")
    leaving, funds = 1 - _factor(shocks, "mass-lapse", -1), company.unit_linked
    paid = leaving * float(company.savings.contracts.reserve.sum()) if company.savings else 0.0
    if funds is not None:
        funds = replace(
            funds,
            holdings=_scaled(_revalued(funds.holdings, company, curves, shocks), 1 - leaving),
            lapse_rate=min(funds.lapse_rate * factors[1], 1.0),
            expense_rate=funds.expense_rate * factors[2],
        )
    borrowed = company.accounts.other_liabilities + max(paid - total, 0.0)
    company = replace(
        company,
        market=company.market.on(curves),
        holdings=_scaled(holdings, max(1 - paid / total, 1e-12)) if total > 0 else holdings,
        accounts=replace(company.accounts, other_liabilities=borrowed),
        economy=replace(economy, excess=excess),
        savings=_stressed_savings(company.savings, *factors, leaving),
        books=tuple(book.stressed(*factors, leaving) for book in company.books),
        unit_linked=funds,
    )
    sales = (
        replace(
            sale,
            savings=_stressed_savings(sale.savings, *factors, 0.0),
            books=tuple(book.stressed(*factors, 0.0) for book in sale.books),
        )
        for sale in plan.sales
    )
    assert plan.past is not None
    equity = [float(each.value[each.are(*EQUITY)].sum()) for each in (before, holdings)]
    moved = max(equity[1] / equity[0], 1e-6) if equity[0] > 0 else 1.0
    wider = sum(shock.size for shock in shocks if shock.kind == "spreads" and not shock.sector)
    baskets = {
        kind: basket._replace(spreads=basket.spreads + wider * (kind in _WITH_CREDIT_RISK))
        for kind, basket in plan.past.baskets.items()
    }
    past = replace(plan.past, index=tuple(level / moved for level in plan.past.index), baskets=baskets)
    return company, replace(plan, sales=tuple(sales), past=past)


def _taken_up(projection: Projection, closed: Closed) -> Plan:
    """What is left of the plan at that year's end."""
    plan, now, state = projection.plan, closed.state.year, closed.state
    mixes = {0: projection.mix, **plan.mixes}
    levels = floats([np.ravel(level)[0] for level in state.index])
    kept = plan.past.tax_kept if plan.past else max(float(projection.company.accounts.deferred_tax), 0.0)
    new = plan.new_rules
    return replace(
        plan,
        years=plan.years - now,
        sales=tuple(replace(sale, year=sale.year - now) for sale in plan.sales if sale.year > now),
        mixes={max(year - now, 1): mixes[year] for year in sorted(mixes) if year <= now + 1 or year > now},
        injections={year - now: amount for year, amount in plan.injections.items() if year > now},
        debts={year - now: amount for year, amount in plan.debts.items() if year > now},
        new_rules=replace(new, year=new.year - now) if new and new.year > now else None,
        past=Past(
            tuple(levels[:-1] / levels[-1]),
            float(closed.net_assets[0]),
            float(np.ravel(state.tax)[0]),
            -float(np.ravel(state.flows["tax"])[0]),
            kept,
            projection.portfolio.baskets,
        ),
    )


def _with_what_was_sold(company: Company, projection: Projection) -> Company:
    """A trace of each type that has been sold out, so that the plan buys back the same rows."""
    rows, held = projection.portfolio.rows, company.holdings
    gone = rows.rows(~rows.are(*DEBT) & ~np.isin(rows.kind, held.kind))
    return replace(company, holdings=joined(held, _scaled(gone, 1e-14)))


def stressed(
    projection: Projection, central: Sequence[Closed], shocks: Sequence[Shock]
) -> list[dict[str, float]]:
    """The figures of each year from 0. `central` is the projection's central path."""
    years, path, start = [], list(central), 0
    for year in sorted({shock.year for shock in shocks}):
        years += [figures(closed.position) for closed in path[: year - start]]
        path = path[: year - start + 1]
        company = _with_what_was_sold(company_at(projection, path), projection)
        plan = _taken_up(projection, path[-1])
        projection = Projection(
            *_shocked(company, plan, [each for each in shocks if each.year == year]), central=True
        )
        path, start = path_of(projection, 0, 0), year
    return years + [figures(closed.position) for closed in path]
