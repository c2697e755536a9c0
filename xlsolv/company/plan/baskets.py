"""What the plan buys of each type of debt: more of what is held today."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from xlsolv.company.bonds import Bonds
from xlsolv.company.exposures import unsecured
from xlsolv.company.holdings import EXEMPT, Holdings
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.models.standard_formula.law import Rules

_POSSIBLE_SPREADS = (-0.01, 0.25)
_USUAL_SPREADS = floats([0.03, 0.03, 0.04, 0.05, 0.08, 0.12, 0.2, 0.08])
"""The highest, by step and then for the unrated."""


class Basket(NamedTuple):
    """An element for each rating."""

    steps: list[int]
    shares: Floats
    spreads: Floats
    cover: float = 0.0
    """Mortgages' collateral, over their value."""
    term: int | None = None
    """Deposits are renewed for about their present term, and not for the plan's."""


def basket_of(kind: str, debt: Holdings, bonds: Bonds) -> Basket:
    """A spread counts by value times maturity, since a slip in a short bond's price gives it a wild one."""
    chosen = np.flatnonzero(debt.are(kind))
    if not chosen.size and kind in EXEMPT:
        return Basket([0], np.ones(1), np.zeros(1))
    if not chosen.size:
        raise InputError(
            f'"asset_mix" buys the type {kind}, but none is held to give its ratings and spreads. '
            "Add one such row to the assets, however small."
        )
    debt, spread = debt.take(chosen), bonds.spread[chosen]
    steps, rating = np.unique(debt.step, return_inverse=True)
    weights = debt.value * debt.maturity
    means = np.bincount(rating, weights * spread) / np.bincount(rating, weights)
    spreads = np.clip(means, *_POSSIBLE_SPREADS)
    for odd in np.flatnonzero(means > _USUAL_SPREADS[steps]).tolist():
        row = int(np.argmax(np.where(rating == odd, weights * spread, -np.inf)))
        warn(
            f"The plan buys new debt at a spread of {spreads[odd]:.1%}, which is high for its rating, after "
            f'rows such as {debt.place(row)}. Check that its "market_value" includes accrued interest.'
        )
    shares = floats(np.bincount(rating, debt.value)) / debt.value.sum()
    term = ceil(round(weights.sum() / debt.value.sum(), 9)) if kind == "deposit" else None
    return Basket(steps.tolist(), shares, spreads, float(debt.collateral.sum() / debt.value.sum()), term)


def with_pooled_collateral(held: Holdings, rules: Rules) -> Holdings:
    """Every mortgage takes the one cover that gives them all today's loss on default."""
    values = held.value * held.are("mortgage")
    if not values.sum() > 0 or not rules["mortgage_collateral"]:
        return held
    secured = 1 - values @ unsecured(held, rules) / values.sum()
    return replace(held, collateral=values * secured / rules["mortgage_collateral"])
