"""Mixes of assets: a share for each of the types."""

import numpy as np

from xlsolv.company.holdings import DEBT, EQUITY, TYPES, Holdings
from xlsolv.core.arrays import Floats, floats

GROWTH = np.isin(TYPES, (*EQUITY, "property"))
_DEBT = np.isin(TYPES, DEBT)


def _only(kind: str) -> Floats:
    return 1.0 * (np.array(TYPES) == kind)


def todays_mix(holdings: Holdings) -> Floats:
    totals = floats(np.bincount(holdings.kind, holdings.value, len(TYPES)))
    return totals / totals.sum() if totals.sum() > 0 else _only("cash")


def _movable(mix: Floats) -> float:
    """All but cash and what is owed; or everything, where that is all there is."""
    return float(mix[GROWTH | _DEBT].sum()) or 1.0


def most_growth(mix: Floats) -> float:
    """The largest share of equity and property that the frontier tries."""
    return min(max(0.4, 1.5 * float(mix[GROWTH].sum())), _movable(mix))


def growth_mix(mix: Floats, share: float) -> Floats:
    """With that share in equity and property, in today's proportions. Debt, or else cash, makes room."""
    growth, debt = mix * GROWTH, mix * _DEBT
    growth = growth / growth.sum() if growth.any() else _only("equity")
    debt = debt / debt.sum() if debt.any() else _only("cash")
    rest = mix * ~(GROWTH | _DEBT) * bool(mix[GROWTH | _DEBT].any())
    return rest + share * growth + (_movable(mix) - share) * debt
