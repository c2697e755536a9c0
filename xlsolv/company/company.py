"""A life insurer on one date: all that its valuation depends on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from xlsolv.company.holdings import Holdings, joined
from xlsolv.company.payments import Book
from xlsolv.company.unit_linked import UnitLinked
from xlsolv.core.arrays import Floats, Real
from xlsolv.models.crediting.contracts import Contracts
from xlsolv.models.crediting.economy import Behaviour, Economy
from xlsolv.models.standard_formula.interest import RiskFree, Shock
from xlsolv.models.standard_formula.law import Rules

ENTERED = ("health", "non_life", "disability", "revision", "reinsurers", "derivatives")
"""Charges that xlsolv doesn't compute."""


@dataclass(frozen=True, eq=False)
class Market:
    """The risk-free curves, under one set of rules."""

    home: RiskFree
    foreign: Mapping[str, RiskFree] = field(default_factory=dict)
    currency: str = ""
    last_maturity: float = inf
    """The home curve's rates are made up from here on."""

    @property
    def rules(self) -> Rules:
        return self.home.rules

    @property
    def basic(self) -> Floats:
        """The home curve, then the foreign ones."""
        return np.stack([each.basic for each in (self.home, *self.foreign.values())])

    def on(self, curves: Floats) -> "Market":
        """With these in place of `basic`."""
        foreign = {
            code: replace(self.foreign[code], basic=x)
            for code, x in zip(self.foreign, curves[1:], strict=True)
        }
        return replace(self, home=replace(self.home, basic=curves[0]), foreign=foreign, last_maturity=inf)

    def shocked(self, shock: Shock, curves: Floats) -> Floats:
        """`curves` stand in for `basic`, each with any further axes."""
        pairs = zip((self.home, *self.foreign.values()), curves, strict=True)
        return np.stack([each.shocked(shock, curve) for each, curve in pairs])


@dataclass(frozen=True, eq=False)
class Accounts:
    """What the asset list and the policies don't show. In a plan, an amount has an element for each path."""

    earned_premium: Real = 0.0
    previous_earned_premium: Real = 0.0
    symmetric_adjustment: Real = 0.0
    other_assets: Real = 0.0
    intangibles: Real = 0.0
    other_liabilities: Real = 0.0
    foreseeable_dividends: Real = 0.0
    deferred_tax: Real = 0.0
    """Net: a liability if positive."""
    tax_rate: float = 0.0
    future_profits: float = 0.0
    """Taxable, and shown to be probable after a loss."""
    tier1_restricted: Real = 0.0
    tier2: Real = 0.0
    tier3: Real = 0.0
    """Subordinated debt and the like, by the tier that it counts in."""
    mcr_floor: float = 0.0
    linear_non_life: float = 0.0
    capital_add_on: float = 0.0
    entered: Mapping[str, float] = field(default_factory=dict)
    proportional_margin: bool = False
    """The risk margin runs the whole SCR off with the payments still due, and not each part by itself."""


@dataclass(frozen=True, eq=False)
class Savings:
    contracts: Contracts
    behaviour: Behaviour
    profit_share: float


@dataclass(frozen=True, eq=False)
class Company:
    market: Market
    holdings: Holdings
    accounts: Accounts
    economy: Economy
    savings: Savings | None = None
    books: tuple[Book, ...] = ()
    """Pensions, policies and overheads: all whose payments don't depend on the markets."""
    unit_linked: UnitLinked | None = None

    @property
    def rules(self) -> Rules:
        return self.market.rules

    @property
    def all_holdings(self) -> Holdings:
        """Its own, then those of unit-linked funds."""
        return self.holdings if self.unit_linked is None else joined(self.holdings, self.unit_linked.holdings)

    @property
    def response(self) -> float:
        """How far ω moves when the assets change by all their value."""
        share = self.savings.profit_share if self.savings else 0.0
        return -share * float(np.expm1(-self.economy.excess.speed))
