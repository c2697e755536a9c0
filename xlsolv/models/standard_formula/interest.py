"""The risk-free curve under one set of rules: its two shocks, and the volatility adjustment."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.extrapolation import Extrapolation, accumulated, smith_wilson, spot_rates, tenors
from xlsolv.models.standard_formula.law import Rules

Shock = Literal["none", "up", "down"]
SHOCKS: tuple[Shock, ...] = ("none", "up", "down")


@dataclass(frozen=True, eq=False)
class RiskFree:
    """Curves are -ln P(t) at t = 1, 2, … along the last axis."""

    basic: Floats
    rules: Rules
    extrapolation: Extrapolation | None = None
    """The rules of 2027 need it for their shocks, and both sets for a volatility adjustment."""
    va: float = 0.0
    liquid_gap: Real = 0.0
    """The swaps' own bootstrapped curve less the basic one. The shocks of 2027 apply to the former."""

    def shocked(self, shock: Shock, curve: Floats | None = None, with_va: bool = False) -> Floats:
        """`curve` stands in for the basic one, as on a later date. Articles 166 and 167."""
        curve = self.basic if curve is None else curve
        moved = curve if shock == "none" else self._moved(curve, shock)
        moved = self._adjusted(moved) if with_va else moved
        if shock != "down" or self.rules.year == 2016:
            return moved
        floors = self.rules["interest_floor_short"], self.rules["interest_floor_long"]
        floor = accumulated(np.interp(tenors(curve.shape[-1]), (7, 20), floors))
        return np.maximum(moved, np.minimum(floor, self._adjusted(curve) if with_va else curve))

    def _moved(self, curve: Floats, shock: Shock) -> Floats:
        table, sign = self.rules.interest_shocks, 1 if shock == "up" else -1
        liquid = curve + self.liquid_gap if self.rules.year == 2027 else curve
        rates = spot_rates(liquid)
        factor, shift = (
            np.interp(tenors(curve.shape[-1]), table[:, 0], table[:, column])
            for column in ((1, 2) if shock == "up" else (3, 4))
        )
        if self.rules.year == 2016:
            rise = np.maximum(factor * np.abs(rates), self.rules["interest_up_least"])
            return accumulated(rates + (rise if shock == "up" else -factor * np.maximum(rates, 0.0)))
        assert self.extrapolation is not None
        moved = accumulated(rates + sign * (factor * rates + shift))
        # A curve that isn't this extrapolation's own moves by as much as the extrapolation does.
        apart = curve - self.extrapolation(liquid)
        return self.extrapolation(moved, sign * self.rules["interest_ufr_shock"]) + apart

    def _adjusted(self, curve: Floats) -> Floats:
        if not self.va:
            return curve
        if self.rules.year == 2027:
            return curve + self._va_by_tenor
        return accumulated(spot_rates(curve) + self._va_by_tenor)

    @cached_property
    def _va_by_tenor(self) -> Floats:
        """A shock leaves it as it is: on -ln P from 2027, and until then on the spot rates."""
        assert self.extrapolation is not None
        years, liquid = self.basic.size, self.extrapolation.smoothing_point
        if self.rules.year == 2027:
            return self.extrapolation.volatility_adjustment(self.va, years)
        rates = spot_rates(self.basic)
        prices = np.exp(-accumulated(rates[:liquid] + self.va))
        return spot_rates(smith_wilson(np.eye(liquid), prices, self.extrapolation.ufr, years)) - rates
