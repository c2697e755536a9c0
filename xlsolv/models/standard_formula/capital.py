"""From the charges of the sub-modules to the SCR, the MCR, the risk margin and eligible own funds.

Every amount may be an array, with an element for each path.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Real, floats
from xlsolv.models.standard_formula import law
from xlsolv.models.standard_formula.law import Rules

Amounts = Mapping[str, Real]
"""By item. One that is missing is nil."""

LAPSES = ("lapse_up", "lapse_down", "lapse_mass")


def stacked(amounts: Sequence[Real]) -> Floats:
    result = np.empty((len(amounts), *np.broadcast(*amounts).shape))
    for index, amount in enumerate(amounts):
        result[index] = amount
    return result


def _variance(charges: Floats, correlations: Floats) -> Floats:
    flat = charges.reshape(len(charges), -1)
    return np.einsum("ip,ip->p", correlations @ flat, flat).reshape(charges.shape[1:])


def _is_nil(amount: Real) -> bool:
    return isinstance(amount, float) and amount == 0


def combined(amounts: Amounts, items: Sequence[str], correlations: Floats) -> Floats:
    """The root of Σ C_ij x_i x_j."""
    given = [index for index, item in enumerate(items) if not _is_nil(amounts.get(item, 0.0))] or [0]
    charges = stacked([amounts.get(items[index], 0.0) for index in given])
    return np.sqrt(_variance(charges, correlations[given][:, given]))


def two_types(first: Real, second: Real, correlation: float) -> Floats:
    return np.sqrt(floats(first * first + 2 * correlation * first * second + second * second))


def market_correlations(is_down: bool, rules: Rules) -> Floats:
    matrix = law.MARKET_CORRELATIONS.copy()
    if is_down:
        with_others = rules["corr_interest_down"]
        matrix[0, 1:4] = matrix[1:4, 0] = with_others, with_others, rules["corr_interest_down_spread"]
    return matrix


def market(amounts: Amounts, is_down: Bools | bool, rules: Rules) -> Floats:
    charges = stacked([amounts.get(item, 0.0) for item in law.MARKET])
    up, down = (_variance(charges, market_correlations(side, rules)) for side in (False, True))
    return np.sqrt(np.where(is_down, down, up))


def life(amounts: Amounts) -> Floats:
    return combined(amounts, law.LIFE, law.LIFE_CORRELATIONS)


def basic_scr(amounts: Amounts) -> Floats:
    return combined(amounts, law.MODULES, law.MODULE_CORRELATIONS) + amounts.get("intangibles", 0.0)


def operational_base(premiums: Real, previous_premiums: Real, provisions: Real, rules: Rules) -> Floats:
    """The larger of the charges on premiums and on provisions, neither with unit-linked business."""
    growth = np.maximum(premiums - rules["operational_growth"] * previous_premiums, 0.0)
    on_premiums = rules["operational_premiums"] * (premiums + growth)
    return np.maximum(on_premiums, rules["operational_provisions"] * np.maximum(provisions, 0.0))


def operational(base: Real, basic: Real, unit_linked_expenses: Real, rules: Rules) -> Floats:
    capped = np.minimum(base, rules["operational_cap"] * basic)
    return capped + rules["operational_unit_linked"] * unit_linked_expenses


def provisions_adjustment(gross: Real, net: Real, discretionary: Real) -> Floats:
    """Article 206: what savers absorb, at most their future discretionary benefits."""
    return 0.0 - np.maximum(np.minimum(gross - net, discretionary), 0.0)


def tax_adjustment(loss: Real, tax_rate: float, relief: Real) -> Floats:
    """Article 207: the tax on the loss, as far as there is tax to set it against."""
    return 0.0 - np.maximum(np.minimum(tax_rate * loss, relief), 0.0)


def margin_weights(curve: Floats, rules: Rules) -> Floats:
    """What a unit of SCR in year t = 0, 1, … adds to the risk margin. `curve` is -ln P(t + 1)."""
    taper = np.maximum(rules["margin_taper"] ** np.arange(curve.shape[-1]), rules["margin_taper_floor"])
    return rules["cost_of_capital"] * taper * np.exp(-curve)


class Provisions(NamedTuple):
    """The five figures of the linear MCR, in the order of S.28.01."""

    guaranteed: Real
    discretionary: Real
    unit_linked: Real
    other: Real
    capital_at_risk: Real


def linear_mcr(provisions: Provisions, rules: Rules) -> Floats:
    parts = provisions._asdict().items()
    return floats(sum(rules[f"mcr_{name}"] * np.maximum(amount, 0.0) for name, amount in parts))


def mcr(linear: Real, scr: Real, absolute_floor: float, rules: Rules) -> Floats:
    return np.maximum(np.clip(linear, rules["mcr_least"] * scr, rules["mcr_most"] * scr), absolute_floor)


class Tiers(NamedTuple):
    unrestricted: Real
    restricted: Real
    second: Real
    third: Real

    @property
    def total(self) -> Floats:
        return floats(self.unrestricted + self.restricted + self.second + self.third)


def eligible(tiers: Tiers, scr: Real, minimum: Real, rules: Rules) -> tuple[Tiers, Tiers]:
    """Article 82: what counts towards the SCR, and towards the MCR."""
    limit = rules["restricted_limit"]
    restricted = np.minimum(tiers.restricted, np.maximum(tiers.unrestricted, 0.0) * limit / (1 - limit))
    available = tiers.second + rules["restricted_excess"] * (tiers.restricted - restricted)
    room = rules["lower_tiers_limit"] * scr
    second = np.minimum(available, room)
    third = np.minimum(np.minimum(tiers.third, rules["tier3_limit"] * scr), room - second)
    for_mcr = np.minimum(available, rules["tier2_mcr_limit"] * minimum)
    first = tiers.unrestricted, restricted
    return Tiers(*first, second, third), Tiers(*first, for_mcr, 0.0)


def gradient(amounts: Amounts, items: Sequence[str], correlations: Floats) -> dict[str, float]:
    """What a unit more of each item adds to their combination. Times the amounts, these sum to it (Euler)."""
    charges = floats([amounts.get(item, 0.0) for item in items])
    total = float(np.sqrt(charges @ correlations @ charges))
    return dict(zip(items, (correlations @ charges / total if total else 0 * charges).tolist(), strict=True))


def marginal_charges(amounts: Amounts, is_down: bool, rules: Rules) -> dict[str, float]:
    """What a unit more of each module and sub-module adds to the basic SCR."""
    modules = gradient(amounts, law.MODULES, law.MODULE_CORRELATIONS)
    within = {
        "market": gradient(amounts, law.MARKET, market_correlations(is_down, rules)),
        "life": gradient(amounts, law.LIFE, law.LIFE_CORRELATIONS),
    }
    return modules | {
        item: modules[m] * slope for m, parts in within.items() for item, slope in parts.items()
    }
