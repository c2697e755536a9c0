"""The assets on every path.

Within a type, all but debt moves pro rata. Debt is held in *lines*: today's bonds of a type, and those
bought in each later year. A year's purchase is a basket with today's ratings and one coupon, at par. It is
held as two lines with fixed coupons, whose mixture has that coupon. Each line is tabulated over x and the
factor on spreads.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import exp, sqrt

import numpy as np

from xlsolv.company.bonds import SAME_DAY, Bonds, bands_of, bonds_of
from xlsolv.company.business import INTEREST_SCENARIOS
from xlsolv.company.company import Company
from xlsolv.company.exposures import AssetLosses, Exposures, names_of
from xlsolv.company.holdings import DEBT, OWED, TYPES, joined, single_holding
from xlsolv.company.plan.assumptions import Plan
from xlsolv.company.plan.axes import Axis, Stencil
from xlsolv.company.plan.baskets import basket_of, with_pooled_collateral
from xlsolv.company.plan.course import REACH, Year
from xlsolv.company.today import CURVE_SHOCKS
from xlsolv.core.arrays import Bools, Floats, Ints, Real, floats
from xlsolv.core.interpolation import chebyshev_nodes, lagrange, stencils
from xlsolv.models.standard_formula import law
from xlsolv.models.standard_formula.law import Rules

VALUE, UP, DOWN, SPREAD, SURPLUS, RECEIPTS = range(6)
"""A line's table. The surplus is the value today of what it would be expected to earn above its due."""
COUPON_STEP = 0.03
_SPREAD_TOLERANCE = 1e-4
_TRIFLE = 1e-30
_SHOCKS, _CHANCES = floats([-sqrt(3), 0, sqrt(3)]), floats([1, 4, 1]) / 6
_CELLS_AT_ONCE, _SHOCK_CELLS = 150_000, 600_000


@dataclass(frozen=True, eq=False)
class Debt:
    """The bonds of all the lines in one year, for one unit of each line."""

    bonds: Bonds
    line: Ints
    row: Ints
    """Each one's row of `Portfolio.rows`."""

    def take(self, rows: Ints) -> "Debt":
        return Debt(self.bonds.take(rows), self.line[rows], self.row[rows])

    def parts(self, cells: int) -> list["Debt"]:
        """Each few enough to be valued at that many states at once."""
        counts = np.cumsum(np.ceil(self.bonds.maturity * self.bonds.frequency)) * cells // _CELLS_AT_ONCE
        rows = np.split(np.arange(self.line.size), np.flatnonzero(np.diff(counts)) + 1)
        return [self.take(each) for each in rows if each.size]


def _aged(bonds: Bonds) -> tuple[Ints, Bonds]:
    left = np.flatnonzero(bonds.maturity > 1 + SAME_DAY)
    return left, replace(bonds, maturity=bonds.maturity - 1).take(left)


def _receipts(bonds: Bonds, curves: Floats) -> Floats:
    """What each pays within the year, with interest to its end."""
    time = bonds.flows.time
    growth = np.exp(curves[0, ..., :1] * (1 - np.minimum(time, 2.0))) * (time <= 1 + SAME_DAY)
    return bonds.sums(bonds.amounts(curves) * growth)


def _join(*debts: Debt) -> Debt:
    columns = zip(*((*_columns(each.bonds), each.line, each.row) for each in debts), strict=True)
    *bonds, line, row = map(np.concatenate, columns)
    return Debt(Bonds(*bonds), line, row)


def _columns(bonds: Bonds) -> list[Floats]:
    return [getattr(bonds, name) for name in Bonds.__dataclass_fields__]


class Portfolio:
    """What is held in each year, as far as it is the same on every path."""

    def __init__(self, company: Company, plan: Plan, years: Sequence[Year], mixes: Sequence[Floats]) -> None:
        """`mixes` are all that it may be asked to hold."""
        held, self._plan, self._years = company.holdings, plan, years
        totals = floats(np.bincount(held.kind, held.value, len(TYPES)))
        wanted = np.max(mixes, axis=0) > 0
        self.types: Ints = np.flatnonzero(wanted | (totals != 0))
        self.today, self.debt_types = totals[self.types], int(np.sum(self.types < len(DEBT)))
        self.rows = held = with_pooled_collateral(held, company.rules)
        """The assets of today, and a row for each thing that may be bought."""
        is_debt = held.are(*DEBT) & (held.value > 0)
        bonds = bonds_of(held.rows(is_debt), company.market)
        self.debts = [Debt(bonds, np.searchsorted(self.types, held.kind[is_debt]), np.flatnonzero(is_debt))]
        known = plan.past.baskets if plan.past else {}
        kinds = [TYPES[kind] for kind in self.types[: self.debt_types]]
        self.baskets = {kind: known.get(kind) or basket_of(kind, held.rows(is_debt), bonds) for kind in kinds}
        baskets = [self._bought(index, company.rules) for index in range(self.debt_types)]
        self.bought_as = [int(basket.row[0]) for basket in baskets]
        for kind in self.types[self.debt_types :][self.today[self.debt_types :] == 0].tolist():
            self._add_row(TYPES[kind])

        self.written_down: list[Floats] = []
        """For each year, the share of each bond that is left at its end."""
        self.line_types = list(range(self.debt_types))
        """For each line, an index into `types`."""
        self.coupons: dict[int, float] = {}
        """The coupon of the first of each pair of lines."""
        for year in years[1:]:
            new = [self._purchase(basket, year) for basket in baskets]
            self.debts.append(_join(self._year_on(self.debts[-1], year), *new))

    def _add_row(self, kind: str, **known: object) -> int:
        row = single_holding(kind, _TRIFLE, name="Bought in the plan", **known)
        self.rows = joined(self.rows, replace(row, place=lambda _: "The plan's purchases"))
        return len(self.rows) - 1

    def _bought(self, index: int, rules: Rules) -> Debt:
        """A nominal of 1 of a type's basket."""
        kind = TYPES[self.types[index]]
        steps, shares, spreads, cover, years = self.baskets[kind]
        rows = np.array([self._add_row(kind, step=step, collateral=cover * _TRIFLE) for step in steps])
        ones, term = (
            np.ones(rows.size, dtype=np.int64),
            floats([years or self._plan.reinvestment_term] * rows.size),
        )
        terms = shares, 0.0 * term, ones, ones < 0, term, spreads, 0 * ones
        return Debt(Bonds(*terms, bands_of(self.rows, rules)[rows]), index * ones, rows)

    def _purchase(self, basket: Debt, year: Year) -> Debt:
        curves, bonds = year.curves(0.0), basket.bonds
        none, one = (replace(bonds, coupon=bonds.coupon + each).values(curves).sum() for each in (0, 1))
        first, low = len(self.line_types), (1 - none) / (one - none) - COUPON_STEP / 2
        self.coupons[first] = low
        self.line_types += [int(basket.line[0])] * 2
        pair = (replace(bonds, coupon=bonds.coupon + low + COUPON_STEP * step) for step in (0, 1))
        return _join(
            *(Debt(each, 0 * basket.line + first + step, basket.row) for step, each in enumerate(pair))
        )

    def due(self, bonds: Bonds, values: Floats, factor: Real) -> Floats:
        """Today's value of what a bond is to be expected to be worth in a year, with its receipts.

        It earns its spread only until it matures, and never more of it than it would with no default.
        """
        spreads = bonds.spreads(factor)
        kept = np.minimum(self._plan.returns.spread_kept * spreads, np.log1p(np.maximum(spreads, 0.0)))
        return values * np.exp(kept * np.minimum(bonds.maturity, 1.0))

    def _year_on(self, debt: Debt, year: Year) -> Debt:
        """Each bond is written down so that on the central curve it is expected to earn its due."""
        before, bonds = self._years[year.number - 1], debt.bonds
        curves, (left, aged) = before.curves(0.0), _aged(debt.bonds)
        expected = _receipts(bonds, curves)
        expected[left] += _CHANCES @ aged.values(year.curves(_noise(year) * _SHOCKS))
        kept = self.due(bonds, bonds.values(curves), 1.0) * exp(curves[0, 0]) / expected
        # The two lines of a purchase hold the same bonds.
        is_second = (debt.line >= self.debt_types) & ((debt.line - self.debt_types) % 2 == 1)
        kept[is_second] = kept[(debt.line >= self.debt_types) & ~is_second]
        self.written_down.append(kept)
        return Debt(replace(aged, nominal=aged.nominal * kept[left]), debt.line[left], debt.row[left])


def _noise(year: Year) -> float:
    return sqrt(year.economy.rate.level_variance(1.0))


def factor_nodes(portfolio: Portfolio, years: Sequence[Year], plan: Plan, central: bool) -> Floats:
    """Roots of the factor on spreads: as many as it takes to give each line's value on all likely paths."""
    reach = REACH * sqrt(plan.returns.spread.level_variance(plan.years)) / 2
    if central or not reach or not portfolio.debt_types:
        return np.ones(1)
    debt, curves = portfolio.debts[1], years[1].curves(0.0)
    members = 1.0 * (debt.line[:, None] == np.unique(debt.line))
    likely = np.exp(np.linspace(-0.7, 0.7, 15) * reach)
    exact = debt.bonds.values(curves, likely**2) @ members
    for count in range(3, 17):
        nodes = chebyshev_nodes(exp(-reach), exp(reach), count)
        found = lagrange(likely, nodes) @ debt.bonds.values(curves, nodes**2) @ members
        if np.abs(found / exact - 1).max() < _SPREAD_TOLERANCE:
            break
    return nodes


@dataclass(frozen=True, eq=False)
class AssetsOnPaths:
    """For one unit of each line that is alive: by line, then path."""

    tables: "AssetTables"
    lines: Floats
    parts: Floats
    """The values of the parts of today's lines that have a name or a foreign currency."""


class AssetTables:
    """For one year of the plan."""

    def __init__(
        self, portfolio: Portfolio, years: Sequence[Year], number: int, roots: Floats, parts: Ints
    ) -> None:
        """`parts` gives each of the portfolio's rows its part, or -1."""
        year, debt = years[number], portfolio.debts[number]
        self._roots, self.year, factors = roots, year, roots**2
        self.lines: Ints = np.unique(debt.line)
        self.of_type = 1.0 * (
            np.array(portfolio.line_types)[self.lines] == np.arange(portfolio.debt_types)[:, None]
        )
        x, count = year.axis.nodes, int(parts.max(initial=-1)) + 1
        few = chebyshev_nodes(-year.reach, year.reach, 9 if year.reach else 1)
        smooth = np.zeros((6, few.size, factors.size, self.lines.size))
        of_parts = np.zeros((few.size, factors.size, count))
        curves, following = year.curves(few)[:, :, None], years[min(number + 1, len(years) - 1)]
        decayed = exp(-year.economy.rate.speed) * few[:, None] + _noise(year) * _SHOCKS
        later_curves = following.curves(decayed)[..., None, :]
        kept = portfolio.written_down[number] if following is not year else np.ones(debt.line.size)
        start = 0
        for part in debt.parts(4 * few.size * factors.size):
            bonds, (left, aged) = part.bonds, _aged(part.bonds)
            members = 1.0 * (part.line[:, None] == self.lines)
            values, spread = bonds.spread_losses(curves, factors, steps=2)
            written = kept[start : start + part.line.size]
            receipts = _receipts(bonds, curves) * written
            expected = receipts + 0 * values
            expected[..., left] += written[left] * np.tensordot(
                _CHANCES, aged.values(later_curves, factors), (0, 1)
            )
            surplus = expected * np.exp(-curves[0, ..., :1]) - portfolio.due(bonds, values, factors)
            for index, each in ((VALUE, values), (SPREAD, spread), (SURPLUS, surplus), (RECEIPTS, receipts)):
                smooth[index] += each @ members
            of_parts += values @ (1.0 * (parts[part.row][:, None] == np.arange(count)))
            start += part.line.size
        lines = np.tensordot(lagrange(x, few), smooth, (1, 1)).transpose(0, 2, 1, 3)
        lines[:, :, [UP, DOWN]] = self._interest_losses(debt)
        flat = lines.reshape(x.size, factors.size, -1)
        self._table = np.concatenate([flat, np.tensordot(lagrange(x, few), of_parts, 1)], axis=2)
        self._table = self._table.reshape(x.size * factors.size, -1)

    def _interest_losses(self, debt: Debt) -> Floats:
        """By x, factor, direction and line. Many bonds smooth the shocks' kinks, and need fewer nodes."""
        year, factors = self.year, self._roots**2
        side = int(np.clip(_SHOCK_CELLS // (2 * factors.size * max(debt.bonds.flows.time.size, 1)), 16, 80))
        x = Axis.around(year.reach, side).nodes
        curves = year.curves(x)[:, :, None]
        shocked = [year.market.shocked(CURVE_SHOCKS[name], curves) for name in INTEREST_SCENARIOS]
        losses = np.zeros((x.size, factors.size, 2, self.lines.size))
        for part in debt.parts(x.size * factors.size):
            values, members = part.bonds.values(curves, factors), 1.0 * (part.line[:, None] == self.lines)
            for index, each in enumerate(shocked):
                losses[:, :, index] += (values - part.bonds.values(each, factors, curves)) @ members
        return np.tensordot(stencils(year.axis.nodes, x), losses, 1)

    def on_paths(self, on_x: Stencil, log_factor: Floats) -> AssetsOnPaths:
        count, roots = self._roots.size, self._roots
        # A polynomial must not run on past its range.
        weights = lagrange(np.clip(np.exp(log_factor / 2), roots[0], roots[-1]), roots).T
        found = on_x.times(Stencil(np.arange(count, dtype=np.int32)[:, None], weights, count)).of(self._table)
        lines, parts = np.split(found, [6 * self.lines.size])
        return AssetsOnPaths(self, lines.reshape(6, -1, log_factor.size), parts)


class Watch:
    """The exposures of the portfolio, from the values of its types and of a few parts of today's lines."""

    def __init__(
        self, portfolio: Portfolio, years: Sequence[Year], mixes: Sequence[Floats], currency: str
    ) -> None:
        from scipy.sparse import csr_array

        rows, types = portfolio.rows, portfolio.types
        names, _ = names_of(rows)
        watched = self._may_exceed(portfolio, years, names, floats(mixes)[:, types])
        name = np.where(names >= 0, np.append(watched, False)[names], False) * (names + 1)
        abroad = np.where(np.isin(rows.currency, ("", currency)), "", rows.currency).astype(str)
        keys = np.column_stack(
            [rows.kind, name, rows.step * (name > 0), np.unique(abroad, return_inverse=True)[1]]
        )
        apart = np.flatnonzero(rows.are(*DEBT) & ((name > 0) | (abroad != "")))
        _, firsts, part_of = np.unique(keys[apart], axis=0, return_index=True, return_inverse=True)
        self.parts = np.full(len(rows), -1)
        self.parts[apart] = part_of.ravel()
        self.part_lines = np.searchsorted(types, rows.kind[apart[firsts]])

        # A type of debt is taken as if all were bought in the plan, and each part makes up the difference.
        plain = np.array(portfolio.bought_as, dtype=np.int64)
        others = np.flatnonzero(np.isin(rows.kind, types) & ~rows.are(*DEBT))
        totals, columns = np.bincount(rows.kind, rows.value, len(TYPES)), types.size + np.arange(firsts.size)
        entries = (
            (np.ones(plain.size), plain, np.arange(plain.size)),
            (
                rows.value[others] / totals[rows.kind[others]],
                others,
                np.searchsorted(types, rows.kind[others]),
            ),
            (np.ones(firsts.size), apart[firsts], columns),
            (-np.ones(firsts.size), plain[self.part_lines], columns),
        )
        values, *places = map(np.concatenate, zip(*entries, strict=True))
        shares = csr_array((values, tuple(places)), shape=(len(rows), types.size + firsts.size))
        by_rules = {year.market.rules for year in years}
        self._exposures = {
            each: Exposures.of(rows, each, currency).grouped(shares, watched) for each in by_rules
        }

    @staticmethod
    def _may_exceed(portfolio: Portfolio, years: Sequence[Year], names: Ints, mixes: Floats) -> Bools:
        """The names that could pass their threshold in some year, with room for prices to move apart."""
        rows, types, count = portfolio.rows, portfolio.types, int(names.max(initial=-1)) + 1
        in_base = ~np.isin(types, [TYPES.index(each) for each in ("cash", *OWED)])
        most = np.zeros(len(TYPES))
        most[types] = (mixes / np.maximum(mixes @ in_base, 1e-9)[:, None]).max(axis=0)
        largest = np.zeros(count)
        for debt, year in zip(portfolio.debts, years, strict=True):
            old = debt.take(np.flatnonzero(debt.line < portfolio.debt_types))
            values = rows.value * ~rows.are(*DEBT)
            values[old.row] = old.bonds.values(year.curves(0.0))
            totals = np.maximum(np.bincount(rows.kind, values, len(TYPES)), 1e-300)
            shares = values * (most / totals)[rows.kind] * np.where(rows.are(*DEBT), 1.6, 1.0)
            largest = np.maximum(largest, np.bincount(names[names >= 0], shares[names >= 0], count))
        return largest > law.CONCENTRATION_THRESHOLDS.min()

    def losses(self, found: AssetsOnPaths, held: Floats, units: Floats, symmetric: Real) -> AssetLosses:
        """`held` is by type and `units` by line, then both by path."""
        tables = found.tables
        sums = np.einsum("slp,lp->sp", found.lines[UP : SPREAD + 1], units[tables.lines])
        of_bonds: Mapping[str, Floats] = dict(zip((*INTEREST_SCENARIOS, "spread"), sums, strict=True))
        values = np.vstack([held, found.parts * units[self.part_lines]])
        return self._exposures[tables.year.market.rules].losses(values, symmetric, of_bonds)
