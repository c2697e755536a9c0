"""From what each scenario does to the assets and the business, to the balance sheet and the SCR.

Today's valuation and the plan both come here, with an element for each path.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from xlsolv.company.business import DEATHS, DRIVEN, INTEREST_SCENARIOS, Business
from xlsolv.company.company import Accounts
from xlsolv.company.exposures import CURRENCY, AssetLosses
from xlsolv.core.arrays import Bools, Floats, Real, floats
from xlsolv.models.standard_formula import capital
from xlsolv.models.standard_formula.capital import LAPSES, Provisions, Tiers
from xlsolv.models.standard_formula.law import Rules

PROVISIONS = (
    "savings_guaranteed",
    "savings_discretionary",
    "pensions",
    "policies",
    "unit_linked",
    "overheads",
)
MOST_COVERAGE = 100.0
"""Coverage stays within this many times the SCR, so that a company with no risk has a figure too."""
_GIVEN = ("disability", "revision", "health", "non_life")
Charges = dict[str, Floats]


def _total(parts: Sequence[Mapping[str, Real]], name: str, nothing: Floats) -> Floats:
    found = [part[name] for part in parts if name in part]
    return floats(reduce(np.add, found, nothing))


@dataclass(frozen=True, eq=False)
class Underwriting:
    """All that doesn't depend on the assets."""

    values: Charges
    gross: Charges
    net: Charges
    operational_base: Floats
    risk_margin: Floats
    run_off: Floats
    """The SCR of the company that would take the business over, by period."""


def underwriting(
    businesses: Sequence[Business], accounts: Accounts, weights: Floats, rules: Rules
) -> Underwriting:
    """`weights` are those of `Periods`."""
    nothing, entered = np.zeros(weights.shape[1]), accounts.entered
    names = (*PROVISIONS, "capital_at_risk", "outgo", "unit_linked_expenses")
    values = {name: _total([each.values for each in businesses], name, nothing) for name in names}
    values["best_estimate"] = nothing + sum(values[name] for name in PROVISIONS)
    gross, net = (
        {name: np.maximum(_total(parts, name, nothing), 0.0) for name in (*DEATHS, *LAPSES, "expense")}
        for parts in ([each.gross for each in businesses], [each.net for each in businesses])
    )
    is_mass = net["lapse_mass"] > np.maximum(net["lapse_up"], net["lapse_down"])
    is_down = net["lapse_down"] > net["lapse_up"]

    def lapse(rises: Mapping[str, Real]) -> Floats:
        up, down, mass = (rises.get(name, 0.0) for name in LAPSES)
        return np.where(is_mass, mass, np.where(is_down, down, up))

    given = {name: entered.get(name, 0.0) for name in _GIVEN}
    for charges in (gross, net):
        charges["lapse"] = lapse(charges)
        charges["life"] = capital.life({**charges, **given})

    # Article 38: no market risk, and of default only the reinsurers'.
    reinsurers = {"default": entered.get("reinsurers", 0.0), **given}
    basic, net_basic = (capital.basic_scr({**charges, **reinsurers}) for charges in (gross, net))
    premiums = accounts.earned_premium, accounts.previous_earned_premium
    base = capital.operational_base(*premiums, values["best_estimate"] - values["unit_linked"], rules)
    rest = capital.operational(base, basic, values["unit_linked_expenses"], rules) + basic - net_basic
    rest += capital.provisions_adjustment(basic, net_basic, values["savings_discretionary"])

    left = floats(sum(each.values["outgo"] * each.drivers["outgo"] for each in businesses))
    left = left / np.maximum(values["outgo"], 1e-300)
    if accounts.proportional_margin:
        run_off = (net_basic + rest) * left
    else:
        rises = [{**each.net, "lapse": lapse(each.net)} for each in businesses]
        later: dict[str, Real] = {name: amount * left for name, amount in entered.items() if amount}
        for name in DRIVEN:
            parts = [
                {name: r[name] * b.drivers[name]} for r, b in zip(rises, businesses, strict=True) if name in r
            ]
            later[name] = np.maximum(_total(parts, name, nothing), 0.0)
        later |= {"life": capital.life(later), "default": later.get("reinsurers", 0.0)}
        run_off = np.maximum(capital.basic_scr(later) + rest * left, 0.0)
    return Underwriting(values, gross, net, base, np.einsum("jp,jp->p", weights, run_off), run_off)


@dataclass(frozen=True, eq=False)
class Position:
    balance: Charges
    gross: Charges
    net: Charges
    """Both end with the items that lead from the basic SCR to the SCR."""
    is_down: Bools
    provisions: Provisions
    tiers: Tiers
    for_scr: Tiers
    for_mcr: Tiers

    @property
    def over_mcr(self) -> Floats:
        return self.balance["eligible_for_mcr"] - self.balance["mcr"]


def net_assets(investments: Real, side: Underwriting, accounts: Accounts) -> Floats:
    """Before deferred tax, foreseeable dividends and subordinated debt."""
    others = accounts.other_assets + accounts.intangibles - accounts.other_liabilities
    return investments + others - side.values["best_estimate"] - side.risk_margin


def _market(losses: Mapping[str, Real], rises: Mapping[str, Real], rules: Rules) -> Charges:
    each = {name: np.maximum(loss + rises.get(name, 0.0), 0.0) for name, loss in losses.items()}
    currencies = [each.pop(name) for name in list(each) if name.startswith(CURRENCY)]
    equity = capital.two_types(each["equity_1"], each["equity_2"], rules["corr_equity_types"])
    return each | {"equity": equity, "currency": sum(currencies, 0 * equity)}


def position(
    assets: AssetLosses,
    linked: Real,
    side: Underwriting,
    rises: tuple[Mapping[str, Real], Mapping[str, Real]],
    accounts: Accounts,
    rules: Rules,
) -> Position:
    """`linked` is the value of unit-linked funds, and `rises` the gross and net ones of market scenarios."""
    values, nothing, entered = side.values, 0 * assets.value, accounts.entered
    losses = dict.fromkeys(rises[0], nothing) | dict(assets.losses)
    gross, net = (_market(losses, part, rules) for part in rises)
    is_down = net["interest_down"] >= net["interest_up"]
    for charges, life in ((gross, side.gross), (net, side.net)):
        charges["interest"] = np.where(is_down, *(charges[name] for name in INTEREST_SCENARIOS[::-1]))
        charges["market"] = capital.market(charges, is_down, rules) + entered.get("derivatives", 0.0)
        charges["default"] = assets.default + entered.get("reinsurers", 0.0)
        charges |= life | {"intangibles": nothing + rules["intangibles"] * accounts.intangibles}
        given = {name: entered.get(name, 0.0) for name in _GIVEN}
        charges["basic_scr"] = capital.basic_scr({**charges, **given})
        charges |= {name: nothing + amount if amount else nothing for name, amount in given.items()}

    basic, tax = gross["basic_scr"], accounts.deferred_tax
    operational = capital.operational(side.operational_base, basic, values["unit_linked_expenses"], rules)
    absorbed = capital.provisions_adjustment(basic, net["basic_scr"], values["savings_discretionary"])
    loss = basic + operational + absorbed
    relief = capital.tax_adjustment(
        loss, accounts.tax_rate, tax + accounts.tax_rate * accounts.future_profits
    )
    scr = loss + relief + accounts.capital_add_on
    totals = {
        "operational": operational,
        "adjustment_provisions": absorbed,
        "adjustment_tax": relief,
        "capital_add_on": nothing + accounts.capital_add_on,
        "scr": scr,
    }

    other = values["pensions"] + values["policies"] + values["overheads"]
    with_profit = values["savings_guaranteed"], values["savings_discretionary"]
    provisions = Provisions(*with_profit, values["unit_linked"], other, values["capital_at_risk"])
    linear = capital.linear_mcr(provisions, rules) + accounts.linear_non_life
    mcr = capital.mcr(linear, scr, accounts.mcr_floor, rules)

    own_funds = net_assets(assets.value + linked, side, accounts) - tax - accounts.foreseeable_dividends
    lower = accounts.tier1_restricted, accounts.tier2, accounts.tier3 + np.maximum(-tax, 0.0)
    tiers = Tiers(own_funds - sum(lower), *lower)
    for_scr, for_mcr = capital.eligible(tiers, scr, mcr, rules)
    balance = {
        "assets": assets.value + linked + accounts.other_assets + accounts.intangibles,
        **{name: values[name] for name in (*PROVISIONS, "best_estimate")},
        "risk_margin": side.risk_margin,
        "other_liabilities": nothing + accounts.other_liabilities,
        "deferred_tax": nothing + tax,
        "foreseeable_dividends": nothing + accounts.foreseeable_dividends,
        "own_funds": own_funds,
        "eligible_own_funds": for_scr.total,
        "scr": scr,
        "coverage": _coverage(for_scr.total, scr),
        "eligible_for_mcr": for_mcr.total,
        "linear_mcr": linear,
        "mcr": mcr,
        "mcr_coverage": _coverage(for_mcr.total, mcr),
    }
    return Position(balance, gross | totals, net | totals, is_down, provisions, tiers, for_scr, for_mcr)


def _coverage(funds: Floats, requirement: Floats) -> Floats:
    return funds / np.maximum(np.maximum(requirement, np.abs(funds) / MOST_COVERAGE), 1e-300)


def market_rises(
    businesses: Sequence[Business], linked: Mapping[str, Real], responses: Mapping[str, Real]
) -> tuple[dict[str, Real], dict[str, Real]]:
    """Gross and net. `linked` is the loss with unit-linked funds, and `responses` the savings' net rise."""
    gross: dict[str, Real] = dict(linked)
    for name in INTEREST_SCENARIOS:
        gross[name] = sum((each.gross.get(name, 0.0) for each in businesses), gross.get(name, 0.0))
    others = [each for each in businesses if "savings_guaranteed" not in each.values]
    names = dict.fromkeys([*gross, *responses])
    parts = [linked, responses, *(each.net for each in others)]
    return gross, {name: sum((part.get(name, 0.0) for part in parts), 0.0) for name in names}
