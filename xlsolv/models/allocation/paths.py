"""A scheme's balance sheet, and its run-off on simulated deaths and markets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Real
from xlsolv.core.errors import InputError
from xlsolv.core.streams import Result, Simulation
from xlsolv.models.allocation.deaths import Deaths
from xlsolv.models.allocation.market import Market
from xlsolv.models.allocation.scenarios import CHUNK, ScenarioSource, accumulate, fund_values
from xlsolv.models.allocation.scheme import Scheme
from xlsolv.models.allocation.statutory import Discount, Reserving, positive_reserve

_MOST_KEPT = 10_000_000  # dates times paths, at 24 bytes each


@dataclass(frozen=True, eq=False)
class Balance:
    """The opening balance sheet: assets of (1 + margin) L(0)."""

    scheme: Scheme
    market: Market
    discount: Discount
    margin: float
    pooled: bool | None = None
    """See `Deaths`."""
    keeps_paths: bool = False
    """For a study that asks several questions of one simulation. It costs memory, and changes no figure."""

    @property
    def reserve(self) -> float:
        return positive_reserve(self.scheme, self.market.inflation, self.discount)

    @property
    def assets(self) -> float:
        return (1 + self.margin) * self.reserve

    @cached_property
    def _known_paths(self) -> dict[tuple[str, int], "Paths"]:
        return {}

    @cached_property
    def _known_lives(self) -> dict[int, tuple[Reserving, Deaths]]:
        return {}

    def lost_skewness(self, paths: int) -> float:
        """See `Deaths`."""
        return self._lives(paths)[1].lost_skewness

    def _lives(self, paths: int) -> tuple[Reserving, Deaths]:
        """Kept, since a run simulates several times and pooling a large scheme is slow."""
        if paths not in self._known_lives:
            reserving = Reserving.of(self.scheme, self.market.inflation, self.discount)
            self._known_lives[paths] = reserving, Deaths(self.scheme, reserving, paths, self.pooled)
        return self._known_lives[paths]


class Paths(NamedTuple):
    """Amounts over Y, by date or year and then by path."""

    ratio: Floats
    payments: Floats
    reserves: Floats
    rebalancing: int | None

    def only(self, chosen: Bools) -> "Paths":
        if chosen.all():
            return self
        ratio, payments, reserves = (part.compress(chosen, axis=1) for part in self[:3])
        return Paths(ratio, payments, reserves, self.rebalancing)

    def cost(self, share: float) -> Floats:
        """Λ: the assets today that pay every pension."""
        return (self.payments / fund_values(self.ratio, share, self.rebalancing)).sum(axis=0)

    def need(self, share: Real) -> Floats:
        """The least assets today that escape ruin."""
        years, paths = self.reserves.shape
        frequency = (len(self.ratio) - 1) // years
        deflator = fund_values(self.ratio, share, self.rebalancing)
        np.reciprocal(deflator, out=deflator)
        needs = self.reserves * deflator[frequency::frequency]
        deflator *= self.payments
        paid = deflator[1:] if frequency == 1 else deflator[1:].reshape(years, frequency, paths).sum(axis=1)
        needs += accumulate(paid)
        return needs.max(axis=0) + deflator[0]


def on_paths(
    work: Callable[[Paths], Result], balance: Balance, simulation: Simulation, shares: int
) -> Iterator[Result]:
    """`work`, which tries so many `shares`, on each chunk. Whatever it is, a seed gives the same paths."""
    scheme = balance.scheme
    markets = ScenarioSource(balance.market, scheme.dates, scheme.frequency)
    markets.check(simulation.paths, shares)
    reserving, deaths = balance._lives(simulation.paths)
    ends = slice(scheme.frequency, None, scheme.frequency)

    def draw(generator: np.random.Generator, count: int) -> Paths:
        ratio, prices, surprise = markets.draw(generator, count)
        payments, series = deaths.draw(generator, count)
        reserves = reserving.value(series, None if surprise is None else surprise[ends])
        reserves = np.maximum(reserves, 0.0) * prices[ends]
        payments = payments * prices
        if not np.isfinite(reserves.sum() + payments.sum()):
            raise InputError("The reserves are too large to compute with. Check that rates are decimals.")
        return Paths(ratio, payments, reserves, markets.rebalancing)

    def kept(generator: np.random.Generator, count: int) -> Paths:
        key = str(generator.bit_generator.state), count
        if key not in balance._known_paths:
            balance._known_paths[key] = draw(generator, count)
        return balance._known_paths[key]

    paths = kept if balance.keeps_paths and scheme.dates.size * simulation.paths <= _MOST_KEPT else draw
    return simulation.chunks(lambda generator, count: work(paths(generator, count)), CHUNK)
