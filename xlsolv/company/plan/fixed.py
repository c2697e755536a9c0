"""Pensions, policies, overheads and unit-linked funds on every path. Their values depend on x alone."""

from dataclasses import dataclass, replace

import numpy as np

from xlsolv.company.business import Business
from xlsolv.company.holdings import DEBT, Holdings
from xlsolv.company.payments import together, value_book
from xlsolv.company.plan.axes import Axis, Stencil
from xlsolv.company.plan.course import Year
from xlsolv.company.today import linked_losses
from xlsolv.company.unit_linked import UnitLinked, scaled
from xlsolv.core.arrays import Floats, Real, floats
from xlsolv.core.interpolation import stencils

_LINKED_NODES = 12
"""Either side of x = 0, at which unit-linked bonds are revalued. The interest shocks have kinks."""


def riskless(funds: Holdings, value: float) -> Holdings:
    """Unit-linked funds later in the plan: of today's make-up, with bonds that yield the risk-free rate."""
    scale = value / max(float(funds.value.sum()), 1e-300)
    return replace(funds, value=funds.value * scale, nominal=np.full(len(funds), np.nan))


@dataclass(frozen=True, eq=False)
class FixedOnPaths:
    businesses: list[Business]
    linked: dict[str, Real]
    """What the insurer loses with its unit-linked funds, by market scenario."""
    weights: Floats
    """Of the risk margin's periods."""
    income: Floats
    """From what is sold at the day's price."""


class FixedTables:
    """For one year of the plan."""

    def __init__(self, year: Year) -> None:
        self.year, rules = year, year.market.rules
        curves, periods = year.liability_curves, year.periods
        values = {book: value_book(book, curves, periods, rules) for book in year.books}
        priced = (sale.price * values[book].amounts["base"] for sale in year.sales for book in sale.books)
        parts = {("", "weights"): periods.weights, ("", "income"): floats(sum(priced, 0 * year.axis.nodes))}
        businesses = {"books": together(list(values.values()), curves, periods)}
        if year.unit_linked is not None:
            businesses["funds"] = year.unit_linked.business(periods, rules)
            parts |= self._linked_losses(year.unit_linked)
        for owner, business in businesses.items():
            for field in ("values", "net", "drivers"):
                parts |= {
                    (f"{owner} {field}", name): floats(x) for name, x in getattr(business, field).items()
                }
        # What is the same at every x needs no lookup.
        self._fixed = {
            key: x[..., :1] if x.ndim else x
            for key, x in parts.items()
            if not x.ndim or not np.ptp(x, axis=-1).any()
        }
        self._fixed.pop(("", "weights"), None)
        varying = {key: x for key, x in parts.items() if key not in self._fixed}
        ends = np.cumsum([x.size // year.axis.size for x in varying.values()]).tolist()
        self._places = {
            key: slice(end - len(x), end) if x.ndim > 1 else end - 1
            for (key, x), end in zip(varying.items(), ends, strict=True)
        }
        self._table = np.vstack(list(varying.values())).T.copy()

        flows = [book.this_year() for book in year.books]
        self._times, when = np.unique(
            np.concatenate([np.zeros(1), *(each[0] for each in flows)]), return_inverse=True
        )
        self._amounts = np.bincount(when, np.concatenate([np.zeros(1), *(each[1] for each in flows)]))
        self.premiums = float(sum(each[2] for each in flows))
        """Those of the year ahead."""

    def _linked_losses(self, funds: UnitLinked) -> dict[tuple[str, str], Floats]:
        """For a fund of 1, without the symmetric adjustment and for each unit of it."""
        year, margin = self.year, funds.margin()
        few = Axis.around(year.reach, _LINKED_NODES * bool(funds.holdings.are(*DEBT).any()) or 1).nodes
        held = riskless(funds.holdings, 1.0)
        markets = [year.market.on(year.curves(x)) for x in few.tolist()]
        found = [linked_losses(held, market, 0.0) for market in markets]
        adjusted = linked_losses(held, markets[0], 1.0)
        losses = {
            ("loss", name): margin * stencils(year.axis.nodes, few) @ [each[name] for each in found]
            for name in found[0]
        }
        return losses | {
            ("slope", name): floats(margin * (adjusted[name] - found[0][name]))
            for name in ("equity_1", "equity_2")
        }

    def on_paths(self, on_x: Stencil, fund: Floats, symmetric: Real) -> FixedOnPaths:
        found = on_x.of(self._table)
        parts: dict[str, dict[str, Floats]] = {}
        for (owner, name), each in (
            self._fixed | {key: found[at] for key, at in self._places.items()}
        ).items():
            parts.setdefault(owner, {})[name] = each

        def business(owner: str) -> Business:
            return Business(*(parts[f"{owner} {field}"] for field in ("values", "net", "net", "drivers")))

        businesses, linked = [business("books")], {}
        if self.year.unit_linked is not None:
            businesses.append(scaled(business("funds"), fund))
            linked = {
                name: fund * (x + symmetric * parts["slope"].get(name, 0.0))
                for name, x in parts["loss"].items()
            }
        return FixedOnPaths(businesses, dict(linked), parts[""]["weights"], parts[""]["income"])

    def paid(self, rate: Floats) -> Floats:
        """The net payments of the year ahead, with interest to its end."""
        return floats(self._amounts @ np.exp((1 - self._times[:, None]) * rate))
