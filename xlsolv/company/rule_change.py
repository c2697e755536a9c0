"""From today's rules to those of 2027, one cause at a time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlsolv.company.company import Market
from xlsolv.company.today import Valuation, value
from xlsolv.models.standard_formula.law import PARAMETERS

_MARGIN = ("cost_of_capital", "margin_taper")


class Step(NamedTuple):
    cause: str
    valuation: Valuation
    """With this cause and all before it."""


def rule_change(valuation: Valuation, other: Market) -> list[Step]:
    """`other` is the market under the rules that the valuation didn't use."""
    company = valuation.company
    old, new = sorted((company.market, other), key=lambda market: market.rules.year)
    changed = [name for name, parameter in PARAMETERS.items() if parameter.from_2027 is not None]

    def valued(market: Market) -> Valuation:
        if market is company.market:
            return valuation
        limit = market.rules["symmetric_limit"]
        symmetric = float(np.clip(company.accounts.symmetric_adjustment, -limit, limit))
        return value(
            replace(
                company, market=market, accounts=replace(company.accounts, symmetric_adjustment=symmetric)
            )
        )

    def new_but_for(*kept: str) -> Market:
        rules = replace(
            new.rules, overrides={**new.rules.overrides, **{name: old.rules[name] for name in kept}}
        )
        foreign = {code: replace(curve, rules=rules) for code, curve in new.foreign.items()}
        return replace(new, home=replace(new.home, rules=rules), foreign=foreign)

    markets = {
        "rules_2016": old,
        "extrapolation": replace(old, home=replace(old.home, basic=new.home.basic)),
        "interest_shocks": new_but_for(*changed),
        "correlation_and_other": new_but_for(*_MARGIN),
        "risk_margin": new,
    }
    return [Step(cause, valued(market)) for cause, market in markets.items()]
