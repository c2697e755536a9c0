"""What the assets lose in each scenario but interest and spread, which need a bond's payments."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlsolv.company.holdings import EQUITY, EXEMPT, OWED, TYPES, UNRATED, Holdings
from xlsolv.core.arrays import Bools, Floats, Ints, Real, floats
from xlsolv.models.standard_formula import factors, law
from xlsolv.models.standard_formula.capital import two_types
from xlsolv.models.standard_formula.law import Rules

CURRENCY = "currency "
"""Before a currency's code, as the name of its scenario."""


@dataclass(frozen=True, eq=False)
class AssetLosses:
    value: Floats
    losses: Mapping[str, Floats]
    """By market scenario."""
    default: Floats


def _type_1_default(holdings: Holdings, rules: Rules) -> Floats:
    """For each unit of each row's value. Cash without an issuer is one name."""
    is_cash = holdings.are("cash")
    cash = holdings.rows(is_cash)
    held, name = np.maximum(cash.value, 0.0), np.unique(cash.issuer.astype(str), return_inverse=True)[1]
    if not held.sum() > 0:
        return np.zeros(len(holdings))
    chances = np.append(law.DEFAULT_PROBABILITIES, rules["default_unrated_bank"])[cash.step]
    losses = floats(np.bincount(name, held))
    mean = np.bincount(name, held * chances) / np.maximum(losses, 1e-300)
    return is_cash * (holdings.value > 0) * factors.type_1_default(losses, np.round(mean, 15)) / held.sum()


def unsecured(holdings: Holdings, rules: Rules) -> Floats:
    """The share of each mortgage that a default would lose; 0 for other rows."""
    secured = rules["mortgage_collateral"] * holdings.collateral / np.maximum(holdings.value, 1e-300)
    return np.where(holdings.are("mortgage"), np.maximum(1 - secured, rules["mortgage_least"]), 0.0)


def _type_2_default(holdings: Holdings, rules: Rules) -> Floats:
    at_risk = holdings.are("receivable") + unsecured(holdings, rules)
    return rules["default_type_2"] * at_risk + rules["default_overdue"] * holdings.are("overdue-receivable")


def names_of(holdings: Holdings) -> tuple[Ints, Ints]:
    """Each row's name for concentration, or -1; and each name's class, as in `concentration_limits`."""
    covered = holdings.are("covered-bond") & (holdings.step <= 1)
    classes = (
        holdings.are("other-government", "regional-government") + 2 * covered + 3 * holdings.are("property")
    )
    rows = np.flatnonzero((holdings.issuer != "") & ~holdings.are(*EXEMPT, "cash", *OWED))
    issuers = np.unique(holdings.issuer[rows].astype(str), return_inverse=True)[1]
    keys, name = np.unique(4 * issuers + classes[rows], return_inverse=True)
    names = np.full(len(holdings), -1)
    names[rows] = name
    return names, keys % 4


@dataclass(frozen=True, eq=False)
class Exposures:
    """Sums over the rows, each with its own weights, from which every loss follows."""

    sums: tuple[str, ...]
    weights: Floats
    """By sum and row."""
    names: Any
    """A matrix that gives each name's exposure, and below those, each name's exposure times its step."""
    classes: Ints
    rules: Rules

    @classmethod
    def of(cls, holdings: Holdings, rules: Rules, currency: str) -> "Exposures":
        from scipy.sparse import csr_array

        falls = floats([factors.equity_fall(name, rules) if name in EQUITY else (0, 0) for name in TYPES])
        fall, share = falls[holdings.kind].T
        first = holdings.are(*factors.TYPE_1_EQUITY)
        weights = {
            "value": np.ones(len(holdings)),
            "equity_1": fall * first,
            "equity_2": fall * ~first,
            "adjusted_1": share * first,
            "adjusted_2": share * ~first,
            "property": rules["property"] * holdings.are("property"),
            "base": ~holdings.are("cash", *OWED),
            "default_1": _type_1_default(holdings, rules),
            "default_2": _type_2_default(holdings, rules),
        }
        for code in sorted(set(holdings.currency) - {"", currency}):
            move = rules["currency_eur_dkk" if {code, currency} == {"EUR", "DKK"} else "currency"]
            is_owed = holdings.value[holdings.currency == code].sum() < 0
            weights[CURRENCY + code] = (-move if is_owed else move) * (holdings.currency == code)

        names, classes = names_of(holdings)
        steps = np.where(holdings.step == UNRATED, law.UNRATED_CONCENTRATION_STEP, holdings.step)
        steps = np.where(holdings.are("regional-government"), rules["regional_step"], steps)
        rows = np.flatnonzero(names >= 0)
        entries = np.append(np.ones(rows.size), steps[rows])
        places = np.append(names[rows], classes.size + names[rows]), np.tile(rows, 2)
        matrix = csr_array((entries, places), shape=(2 * classes.size, len(holdings)))
        return cls(tuple(weights), floats(list(weights.values())), matrix, classes, rules)

    def grouped(self, shares: Any, names: Bools) -> "Exposures":
        """For groups of rows, each of which has these shares of its value in each row, and for some names."""
        matrix = (self.names[np.flatnonzero(np.tile(names, 2))] @ shares).tocsr()
        return replace(self, weights=self.weights @ shares, names=matrix, classes=self.classes[names])

    def _excesses(self, values: Floats, base: Floats) -> tuple[Floats, Floats]:
        """Each name's exposure and loss."""
        exposure, steps = np.split(self.names @ values, 2)
        limits = 7 * self.classes[:, None] + factors.name_step(exposure, steps)
        threshold, factor = (table.take(limits) for table in factors.concentration_limits(self.rules))
        return exposure, factor * np.maximum(exposure - threshold * base, 0.0)

    def losses(self, values: Floats, symmetric: Real, of_bonds: Mapping[str, Floats]) -> AssetLosses:
        """`values` are by row and path. A currency's scenario is its fall, or if it is owed its rise."""
        sums = dict(zip(self.sums, self.weights @ values, strict=True))
        excess = self._excesses(values, sums["base"])[1]
        losses = {
            **of_bonds,
            "equity_1": sums["equity_1"] + symmetric * sums["adjusted_1"],
            "equity_2": sums["equity_2"] + symmetric * sums["adjusted_2"],
            "property": sums["property"],
            "concentration": np.sqrt(np.einsum("np,np->p", excess, excess)),
            **{name: total for name, total in sums.items() if name.startswith(CURRENCY)},
        }
        default = two_types(sums["default_1"], sums["default_2"], self.rules["corr_default_types"])
        return AssetLosses(sums["value"], losses, default)

    def by_row(self, values: Floats, symmetric: float) -> dict[str, Floats]:
        """Each row's part of each loss. Those of `concentration` and `default` are Euler's."""
        rows = dict(zip(self.sums, self.weights * values, strict=True))
        exposure, excess = (x[:, 0] for x in self._excesses(values[:, None], rows["base"].sum(keepdims=True)))
        shares = excess**2 / np.maximum(np.sqrt(excess @ excess), 1e-300) / np.maximum(exposure, 1e-300)
        return {
            **{
                name: rows[name] + symmetric * rows[f"adjusted_{name[-1]}"]
                for name in ("equity_1", "equity_2")
            },
            "property": rows["property"],
            "concentration": values * (shares @ self.names[: excess.size]),
            "default": euler_of_two(rows["default_1"], rows["default_2"], self.rules["corr_default_types"]),
            "currency": floats(
                sum((part for name, part in rows.items() if name.startswith(CURRENCY)), 0 * values)
            ),
        }


def euler_of_two(first: Floats, second: Floats, correlation: float) -> Floats:
    """Each row's part of a charge that combines two types."""
    one, two = first.sum(), second.sum()
    total = max(float(two_types(one, two, correlation)), 1e-300)
    return (first * (one + correlation * two) + second * (two + correlation * one)) / total
