"""Bonds and loans. Each keeps a constant spread over the annual spot rates.

Curves are -ln P(t) at whole years: by currency, then any further axes, then maturity.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolv.company.company import Market
from xlsolv.company.holdings import TYPES, Holdings
from xlsolv.core.arrays import Bools, Floats, Ints, Real, floats
from xlsolv.models.standard_formula.factors import spread_bands, spread_factor
from xlsolv.models.standard_formula.law import Rules

SAME_DAY = 1e-9


class _Flows(NamedTuple):
    """Every payment, bond by bond."""

    bond: Ints
    time: Floats
    fixed: Floats
    firsts: Ints
    floating: Ints
    """Those that also pay a period's risk-free interest."""


def _at(curves: Floats, currency: Ints, time: Floats) -> Floats:
    """-ln P at each time, along the last axis. Before today, the first year's rate holds."""
    padded = np.concatenate([np.zeros((*curves.shape[:-1], 1)), curves], axis=-1)
    flat = np.moveaxis(padded, 0, -2).reshape(*curves.shape[1:-1], -1)
    year = np.clip(time, 0, curves.shape[-1] - 1).astype(np.int64)
    index = currency * padded.shape[-1] + year
    before = flat[..., index]
    return before + (time - year) * (flat[..., index + 1] - before)


@dataclass(frozen=True, eq=False)
class Bonds:
    """An element for each bond."""

    nominal: Floats
    coupon: Floats
    """For a floater, its margin over the risk-free rate."""
    frequency: Ints
    floating: Bools
    maturity: Floats
    spread: Floats
    currency: Ints
    """Which of the curves."""
    bands: Floats
    """Of the law's spread factors."""

    def __len__(self) -> int:
        return self.nominal.size

    def take(self, rows: Ints) -> "Bonds":
        return Bonds(*(getattr(self, field.name)[rows] for field in fields(self)))

    @cached_property
    def flows(self) -> _Flows:
        counts = np.maximum(np.ceil((self.maturity - SAME_DAY) * self.frequency), 1).astype(np.int64)
        bond, firsts = np.repeat(np.arange(len(self)), counts), np.cumsum(counts) - counts
        back = np.arange(bond.size) - firsts[bond]
        fixed = self.nominal[bond] * ((self.coupon / self.frequency)[bond] + (back == 0))
        time = self.maturity[bond] - back / self.frequency[bond]
        return _Flows(bond, time, fixed, firsts, np.flatnonzero(self.floating[bond]))

    def sums(self, amounts: Floats) -> Floats:
        """Of each bond's payments, which run along the last axis."""
        return np.add.reduceat(amounts, self.flows.firsts, axis=-1) if len(self) else amounts

    def amounts(self, curves: Floats, fixings: Floats | None = None) -> Floats:
        """A floater's running coupon was fixed on `fixings`, which are the curves unless given."""
        flows = self.flows
        if not flows.floating.size:
            return flows.fixed
        bond, end = flows.bond[flows.floating], flows.time[flows.floating]
        currency, period = self.currency[bond], 1 / self.frequency[bond]
        running = _at(curves if fixings is None else fixings, currency, period)
        later = _at(curves, currency, end) - _at(curves, currency, end - period)
        amounts = flows.fixed * np.ones((*curves.shape[1:-1], 1))
        amounts[..., flows.floating] += self.nominal[bond] * np.expm1(
            np.where(end - period < SAME_DAY, running, later)
        )
        return amounts

    def period_rates(self, curves: Floats) -> Floats:
        """The risk-free rate a year that a floater fixed today would pay."""
        return np.expm1(_at(curves, self.currency, 1 / self.frequency)) * floats(self.frequency)

    def spreads(self, factor: Real) -> Floats:
        """Along a new last axis. A spread below 0 is no credit spread, and isn't scaled."""
        return self.spread + (floats(factor)[..., None] - 1) * np.maximum(self.spread, 0.0)

    def _growth(self, curves: Floats) -> Floats:
        """1 plus the annual spot rate of each payment."""
        flows = self.flows
        return np.exp(_at(curves, self.currency[flows.bond], flows.time) / flows.time)

    def _yields(self, curves: Floats, factor: Real) -> Floats:
        return np.log(np.maximum(self._growth(curves) + self.spreads(factor)[..., self.flows.bond], 1e-3))

    def values(self, curves: Floats, factor: Real = 1.0, fixings: Floats | None = None) -> Floats:
        """`factor` scales the spreads, and broadcasts against the curves' further axes."""
        return self.sums(
            self.amounts(curves, fixings) * np.exp(-self.flows.time * self._yields(curves, factor))
        )

    def durations(self, curves: Floats, factor: Real = 1.0, steps: int = 6) -> tuple[Floats, Floats]:
        """The values, and the modified durations at each bond's own yield, after `steps` of Newton's."""
        time, amounts, yields = self.flows.time, self.amounts(curves), self._yields(curves, factor)
        present = amounts * np.exp(-time * yields)
        values, tiny = self.sums(present), 1e-300
        own = self.sums(present * time * yields) / (self.sums(present * time) + tiny)
        for _ in range(steps):
            present = amounts * np.exp(-time * own[..., self.flows.bond])
            worth = self.sums(present) + tiny
            duration = self.sums(present * time) / worth + tiny
            own = own + np.log(worth / (values + tiny)) / duration
        return values, duration * np.exp(-own)

    def spread_losses(self, curves: Floats, factor: Real = 1.0, steps: int = 6) -> tuple[Floats, Floats]:
        """The values, and what the spread scenario takes from them."""
        values, durations = self.durations(curves, factor, steps)
        return values, values * spread_factor(self.bands, durations)

    def fitted(self, values: Floats, curves: Floats) -> "Bonds":
        """With the spreads that give those values. A bond of unknown nominal has none."""
        known = ~np.isnan(self.nominal) & (values > 0)
        bonds = replace(self, nominal=np.where(known, self.nominal, 1.0))
        flows, growth, amounts = bonds.flows, bonds._growth(curves), bonds.amounts(curves)
        lowest, spread = 0.01 - np.minimum.reduceat(growth, flows.firsts), np.zeros(len(self))
        for _ in range(100):
            base = growth + spread[flows.bond]
            present = amounts * base**-flows.time
            worth = bonds.sums(present)
            gap = np.log(np.where(known, worth, 1.0) / np.where(known, values, 1.0))
            moved = spread + gap * worth / bonds.sums(present * flows.time / base)
            moved = np.clip(moved, (spread + lowest) / 2, 1e3)
            spread, change = moved, np.abs(moved - spread).max()
            if change < 1e-14:
                break
        bonds = replace(bonds, spread=spread)
        return replace(bonds, nominal=bonds.nominal * values / bonds.values(curves))


def bands_of(holdings: Holdings, rules: Rules) -> Floats:
    by_type = np.stack([spread_bands(name, rules) for name in TYPES])
    return by_type[holdings.kind, holdings.step]


def bonds_of(debt: Holdings, market: Market) -> Bonds:
    """From rows that are all debt. One in a currency without a curve takes the home curve."""
    curves = {code: index for index, code in enumerate(market.foreign, start=1)}
    currency = np.array([curves.get(code, 0) for code in debt.currency], dtype=np.int64)
    terms = debt.nominal, debt.coupon, debt.frequency, debt.floating, debt.maturity
    bonds = Bonds(*terms, np.zeros(len(debt)), currency, bands_of(debt, market.rules))
    if not len(debt):
        return bonds
    has_margin = debt.floating & (debt.coupon != 0)  # a floater whose coupon isn't known pays the bare rate
    bonds = replace(bonds, coupon=debt.coupon - has_margin * bonds.period_rates(market.basic))
    return bonds.fitted(debt.value, market.basic)
