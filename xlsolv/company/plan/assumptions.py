"""What the plan assumes of the markets, and what management intends."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from xlsolv.company.company import Market, Savings
from xlsolv.company.payments import Book
from xlsolv.company.plan.baskets import Basket
from xlsolv.core.arrays import Floats
from xlsolv.core.ou import OrnsteinUhlenbeck

FACTORS = ("rate", "excess", "equity", "property", "spread")
PRODUCTS = ("savings", "pensions", "policies", "unit-linked")


@dataclass(frozen=True, eq=False)
class Returns:
    """Premiums are continuous, over the risk-free rate."""

    equity_premium: float
    equity_vol: float
    property_premium: float
    property_vol: float
    spread: OrnsteinUhlenbeck
    """Of the logarithm of the factor that scales the credit spreads."""
    spread_kept: float
    correlations: Floats
    """Of the yearly shocks to the `FACTORS`."""

    def shocks(self, independent: Floats) -> Floats:
        """Correlated, from standard normal ones along the last axis but one. A singular table will do."""
        root = np.zeros_like(self.correlations)
        for j in range(len(root)):
            rest = self.correlations[j:, j] - root[j:] @ root[j]
            root[j:, j] = rest / np.sqrt(rest[0]) if rest[0] > 1e-10 else 0.0
        return root @ independent


@dataclass(frozen=True, eq=False)
class Sale:
    """What is sold at the end of one year, as it stands then."""

    year: int
    income: float
    """Single premiums, less the costs of acquisition."""
    premiums: float
    """Those that count as earned."""
    savings: Savings | None = None
    books: tuple[Book, ...] = ()
    unit_linked: float = 0.0
    price: float = 0.0
    """Further income for each unit of the books' best estimate, where they are priced on the day's curve."""


@dataclass(frozen=True, eq=False)
class NewRules:
    year: int
    market: Market
    """Today's, under those rules."""
    gap: Floats
    """What their extrapolation adds to each curve, by maturity."""


@dataclass(frozen=True)
class Past:
    """What a plan that is taken up half way remembers."""

    index: tuple[float, ...]
    """Equity three, two and one years ago, over its level today."""
    net_assets: float
    """Before the shock that it starts with, which is taxed."""
    tax: float
    """Deferred, with any losses carried forward."""
    tax_paid: float
    """For the year that has just ended. The shock counts against that year's profit."""
    tax_kept: float
    """The deferred tax that stays unpaid."""
    baskets: Mapping[str, Basket]
    """By type of debt."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Whatever is given for a year happens at its end."""

    years: int
    returns: Returns
    reinvestment_term: int = 10
    sales: tuple[Sale, ...] = ()
    mixes: Mapping[int, Floats] = field(default_factory=dict)
    """A share for each of the asset types, from that year on. Until the first, today's."""
    injections: Mapping[int, float] = field(default_factory=dict)
    debts: Mapping[int, float] = field(default_factory=dict)
    """Tier 2 debt issued, or repaid."""
    debt_rate: float = 0.0
    dividend_share: float = 0.0
    target_coverage: float = 0.0
    new_rules: NewRules | None = None
    appetite: float = 1.0
    """The coverage that the board wants to stay above."""
    past: Past | None = None
