"""Who uses the capital, by Euler's rule: a part's size times what a unit more of it adds to the whole."""

from collections.abc import Callable, Mapping

import numpy as np

from xlsolv.company.business import DEATHS
from xlsolv.company.exposures import euler_of_two
from xlsolv.company.today import Valuation
from xlsolv.core.arrays import Floats, floats
from xlsolv.models.standard_formula.capital import LAPSES, marginal_charges

_ADDED = (
    "intangibles",
    "basic_scr",
    "operational",
    "adjustment_provisions",
    "adjustment_tax",
    "capital_add_on",
    "scr",
)


def chosen_scenarios(valuation: Valuation) -> dict[str, str]:
    """Which of its scenarios gives the charge for interest, and for lapse."""
    interest = "interest_down" if valuation.position.is_down[0] else "interest_up"
    return {"interest": interest, "lapse": max(LAPSES, key=valuation.charges(net=True).__getitem__)}


def _marginal(valuation: Valuation, net: bool = False) -> dict[str, float]:
    return marginal_charges(
        valuation.charges(net), bool(valuation.position.is_down[0]), valuation.company.rules
    )


def contributions(valuation: Valuation) -> dict[str, float]:
    """Of each gross charge to the SCR. A module's is that of its parts, and of any amount entered."""
    charges = valuation.charges()
    parts = {name: charges[name] * slope for name, slope in _marginal(valuation).items()}
    parts |= {scenario: parts[name] for name, scenario in chosen_scenarios(valuation).items()}
    return parts | {name: charges[name] for name in _ADDED}


def asset_capital(valuation: Valuation) -> Floats:
    """Each asset's part of the gross basic SCR. It is negative for a bond that hedges the liabilities."""
    rows, slopes = valuation.assets.rows, _marginal(valuation)
    parts = {name: rows[name] for name in ("property", "spread", "concentration", "currency", "default")}
    parts["interest"] = rows[chosen_scenarios(valuation)["interest"]]
    parts["equity"] = euler_of_two(
        rows["equity_1"], rows["equity_2"], valuation.company.rules["corr_equity_types"]
    )
    return floats(sum(slopes[name] * part for name, part in parts.items()))


def business_capital(valuation: Valuation, most: int) -> list[tuple[str, str, float, float]]:
    """The place, item, best estimate and part of the net basic SCR of the rows with the largest parts.

    It counts the life risks alone: interest is a risk of assets and liabilities together.
    """
    slopes, scenarios = _marginal(valuation, net=True), {"lapse": chosen_scenarios(valuation)["lapse"]}
    scenarios |= {name: name for name in (*DEATHS, "expense")}
    tables: list[tuple[str, Callable[[int], str], Mapping[str, Floats]]]
    tables = [(each.book.item, each.book.place, each.rows) for each in valuation.books]
    if valuation.savings is not None and valuation.company.savings is not None:
        tables.append(("savings", valuation.company.savings.contracts.lives.place, valuation.savings.rows))
    found = []
    for item, place, rows in tables:
        capital = floats(sum(slopes[name] * rows[each] for name, each in scenarios.items() if each in rows))
        for row in np.argsort(-capital, kind="stable")[:most].tolist():
            found.append((place(row), item, float(rows["base"][row]), float(capital[row])))
    return sorted(found, key=lambda row: -row[-1])[:most]
