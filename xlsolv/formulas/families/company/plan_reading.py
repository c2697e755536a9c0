"""The business plan and the stresses, read from a basis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlsolv.company.books import Pensions, Protection
from xlsolv.company.company import Company, Savings
from xlsolv.company.holdings import DEBT, EQUITY, TYPES
from xlsolv.company.payments import Book
from xlsolv.company.plan.assumptions import FACTORS, PRODUCTS, NewRules, Plan, Returns, Sale
from xlsolv.company.plan.sales import new_pensions, new_policies, new_savings
from xlsolv.company.plan.stresses import BY_SECTOR, SHOCKS, Shock, struck
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError, suggestion
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.families.company import plan_labels
from xlsolv.formulas.families.company.reading import read_other_market
from xlsolv.inputs import labels
from xlsolv.inputs.basis import Basis, checked
from xlsolv.inputs.files import read_grid
from xlsolv.inputs.labels import fold
from xlsolv.inputs.tables import Table, side_table
from xlsolv.spreadsheet.cells import is_blank, shown

MOST_SCENARIOS = 30
_RATE_MOVES = 0.2
_USUAL_SIZES = (1e-4, 10)
"""Of a year's new business or capital, over the assets."""


def _in_plan(table: Table, years: int) -> list[int]:
    """The rows that fall within the plan."""
    late = table.numbers("year") > years
    if late.any():
        first = table.place(int(late.argmax()))
        warn(
            f"{first} lies after the plan's {years} years. Such rows have no effect: there are {late.sum()}."
        )
    return np.flatnonzero(~late).tolist()


def _warn_of_units(table: Table, name: str, company: Company) -> None:
    largest, assets = float(np.abs(table.numbers(name)).max()), float(company.all_holdings.value.sum())
    if largest and not _USUAL_SIZES[0] * assets <= largest <= _USUAL_SIZES[1] * assets:
        warn(
            f'{table.name}: the largest "{name}" is {largest:,.10g}, and the assets are {assets:,.0f}. Check '
            "that they are in the same unit."
        )


def _given_correlations(basis: Basis) -> tuple[Floats, dict[tuple[int, int], str]]:
    """NaN where a cell is empty; and each cell's place. Half of the table is enough."""
    grid = read_grid(basis.table("correlations")).trimmed()
    top = next((r for r, row in enumerate(grid.rows) if sum(fold(str(c)) in FACTORS for c in row[1:]) > 0), 0)

    def factor(row: int, column: int) -> int:
        name = fold(str(grid.rows[row][column]))
        if name not in FACTORS:
            raise InputError(
                f'{grid.place(row, column)}: {shown(grid.rows[row][column])} is no factor of "correlations". '
                f"{suggestion(name, FACTORS)} Its rows and columns are named {', '.join(FACTORS)}."
            )
        return FACTORS.index(name)

    matrix = np.full((len(FACTORS), len(FACTORS)), np.nan)
    places: dict[tuple[int, int], str] = {}
    if min(grid.shape) < 2:
        raise InputError(
            f'{grid.place(0, 0)}: "correlations" needs named rows and columns: {", ".join(FACTORS)}.'
        )
    for row in range(top + 1, grid.shape[0]):
        for column in range(1, grid.shape[1]):
            if not is_blank(cell := grid.rows[row][column]):
                pair, place = (factor(row, 0), factor(top, column)), grid.place(row, column)
                value = float(checked(labels.correlation("correlations", ""), cell, place))  # type: ignore[arg-type]
                other = 1.0 if pair[0] == pair[1] else matrix[pair]
                if abs(value - other) > 1e-12:
                    what = (
                        "the diagonal must be 1" if pair[0] == pair[1] else f"{places[pair]} gives {other:g}"
                    )
                    raise InputError(f"{place}: this correlation is {value:g}, but {what}. Make them agree.")
                matrix[pair] = matrix[pair[::-1]] = value
                places[pair] = places[pair[::-1]] = place
    return matrix, places


def _read_correlations(basis: Basis, company: Company) -> Floats:
    matrix, known = np.eye(len(FACTORS)), company.economy.correlation
    matrix[0, 1] = matrix[1, 0] = known
    if not basis.has("correlations"):
        return matrix
    given, places = _given_correlations(basis)
    if company.savings is not None and abs(given[0, 1] - known) > 1e-12:
        raise InputError(
            f"{places[0, 1]}: the correlation of rate and excess is {given[0, 1]:g}, but "
            f"{basis.describe('corr_rate_excess')}. Make them agree, or empty that cell."
        )
    matrix = np.where(np.isnan(given), matrix, given)
    for size in range(3, len(FACTORS) + 1):
        values, vectors = np.linalg.eigh(matrix[:size, :size])
        if values[0] < -1e-10:
            strain = np.outer(vectors[:, 0], vectors[:, 0]) * matrix[:size, :size]
            pair = min((each for each in places if max(each) < size), key=lambda each: round(strain[each], 9))
            raise InputError(
                f"{places[pair]}: the correlations of {', '.join(FACTORS[:size])} are impossible together. "
                f"Move the one of {FACTORS[pair[0]]} and {FACTORS[pair[1]]}, {matrix[pair]:g}, towards 0."
            )
    return matrix


def _read_returns(basis: Basis, company: Company, mixes: dict[int, Floats]) -> Returns:
    """A volatility is needed only for what is held."""
    held = company.all_holdings

    def number(name: str, *kinds: str) -> float:
        is_bought = any(mix[TYPES.index(kind)] for mix in mixes.values() for kind in kinds)
        return basis.number(name) if basis.has(name) or is_bought or held.are(*kinds).any() else 0.0

    vol = number("spread_vol", *DEBT)
    return Returns(
        basis.number("equity_premium"),
        number("equity_vol", *EQUITY),
        basis.number("property_premium"),
        number("property_vol", "property"),
        OrnsteinUhlenbeck(
            0.0, 0.0, basis.number("spread_speed") if vol or basis.has("spread_speed") else 0.0, vol
        ),
        basis.number("spread_kept"),
        _read_correlations(basis, company),
    )


def _read_mixes(basis: Basis, years: int) -> dict[int, Floats]:
    if not basis.has("asset_mix"):
        return {}
    table, mixes = side_table(basis, "asset_mix", plan_labels.MIX_COLUMNS), {}
    when, shares = table.numbers("year"), table.numbers("share")
    for year in np.unique(when[_in_plan(table, years)]).tolist():
        mix = floats(np.bincount(table.choices("type")[when == year], shares[when == year], len(TYPES)))
        if abs(mix.sum() - 1) > 1e-6:
            raise InputError(
                f"{table.place(int(np.argmax(when == year)))}: the shares of year {year:g} add up to "
                f"{mix.sum():.4%}. Make them add up to 100%."
            )
        mixes[int(year)] = mix / mix.sum()
    return mixes


def _read_capital(basis: Basis, company: Company, years: int) -> tuple[dict[int, float], dict[int, float]]:
    if not basis.has("capital_plan"):
        return {}, {}
    table = side_table(basis, "capital_plan", plan_labels.CAPITAL_COLUMNS)
    when, rows = table.numbers("year").astype(np.int64), _in_plan(table, years)
    injections, debts = (
        np.bincount(when[rows], table.numbers(name)[rows], years + 1) for name in ("injection", "debt")
    )
    if not (table.numbers("injection").any() or table.numbers("debt").any()):
        warn(
            f'{table.name} has no amount under "injection" or "debt", so it has no effect. Check its headers.'
        )
    for name in ("injection", "debt"):
        _warn_of_units(table, name, company)
    overpaid = np.flatnonzero(company.accounts.tier2 + np.cumsum(debts) < -1e-6)
    table.refuse(np.isin(when, overpaid[:1]), "debt", 'That repays more than is owed. Check it, and "tier2".')
    return dict(enumerate(injections.tolist())), dict(enumerate(debts.tolist()))


def _read_sale(table: Table, row: int, company: Company, years: int) -> Sale:
    cells = {name: float(column[row]) for name, column in table.values.items() if not np.isnan(column[row])}
    year, product, volume = int(cells.pop("year")), PRODUCTS[int(cells.pop("product"))], cells.pop("volume")
    cost, margin = cells.pop("acquisition_cost"), cells.pop("margin")
    kind: type[Book] = Pensions if product == "pensions" else Protection
    books = [book for book in company.books if isinstance(book, kind)]
    like = {"savings": company.savings, "unit-linked": company.unit_linked}.get(product, books)
    if not like:
        raise InputError(
            f"{table.place(row)}: new {product} business is taken to be like today's, but there is none. "
            "Add one such row to today's business, however small, or delete this row."
        )
    if unused := [*cells] * (product != "savings") + ["margin"] * (product != "pensions" and margin != 0):
        raise InputError(f'{table.place(row)}: "{unused[0]}" doesn\'t apply to {product}. Leave it empty.')
    if product != "policies" and cost >= 0.5:
        raise InputError(
            f'{table.place(row)}: "acquisition_cost" is {cost:g}, which would be {cost:.0%} of the premium. '
            f"If it is in per cent, enter {cost:g}%."
        )
    if isinstance(like, Savings):
        if "age" in cells and like.contracts.mortality is None:
            warn(f'{table.place(row)}: "age" has no effect, because today\'s savers have no mortality.')
        savings = new_savings(like, year, volume, cells, table.place(row))
        return Sale(year, volume * (1 - cost), volume, savings)
    if product == "pensions":
        sold = new_pensions(books, company, year, volume * (1 - margin))
        return Sale(year, 0.0, volume, books=sold, price=(1 - cost) / (1 - margin))
    if product == "policies":
        return Sale(year, -cost * volume, 0.0, books=new_policies(books, year, volume, table.place(row)))
    if company.unit_linked is not None and company.unit_linked.term <= years:
        raise InputError(
            f'{table.place(row)}: new funds join today\'s. Make "unit_linked_term" exceed the plan.'
        )
    return Sale(year, -cost * volume, 0.0, unit_linked=volume)


def _read_new_rules(basis: Basis, company: Company) -> NewRules | None:
    if not basis.has("rules_change_year"):
        return None
    if company.rules.year == 2027:
        warn('"rules_change_year" has no effect, because "rules" is 2027 already.')
        return None
    if basis.whole("rules_change_year") > basis.whole("plan_years"):
        warn(
            f"{basis.describe('rules_change_year')}, which is after the plan ends. It counts the plan's "
            "years from 1."
        )
    market = read_other_market(basis, 2027)
    return NewRules(basis.whole("rules_change_year"), market, market.home.basic - company.market.home.basic)


def with_rates(company: Company, basis: Basis) -> Company:
    """A company without savings has a random rate in its plan alone."""
    rate = OrnsteinUhlenbeck(0.0, 0.0, basis.number("rate_speed"), basis.number("rate_vol"))
    return replace(company, economy=replace(company.economy, rate=rate))


def _warn_of_short_curve(basis: Basis, company: Company, sales: Sequence[Sale]) -> None:
    needs = [sale.year + sale.savings.contracts.years for sale in sales if sale.savings]
    needs += [sale.year + book.horizon() for sale in sales for book in sale.books]
    if company.holdings.are(*DEBT).any():
        needs.append(basis.whole("plan_years") + basis.whole("reinvestment_term"))
    if max(needs, default=0) > (last := company.market.last_maturity):
        warn(
            f'New bonds or new business run until year {max(needs)}, but "curve" ends at {last:g}. Its last '
            "forward rate is taken to run on. Add longer maturities to it."
        )


def read_plan(basis: Basis, company: Company) -> Plan:
    years = basis.whole("plan_years")
    mixes, sales = _read_mixes(basis, years), []
    if basis.has("new_business"):
        table = side_table(basis, "new_business", plan_labels.NEW_BUSINESS_COLUMNS)
        _warn_of_units(table, "volume", company)
        sales = [
            _read_sale(table, row, company, years)
            for row in _in_plan(table, years)
            if table.numbers("volume")[row]
        ]
    _warn_of_short_curve(basis, company, sales)
    share, accounts = basis.number("dividend_share"), company.accounts
    injections, debts = _read_capital(basis, company, years)
    owes = accounts.tier1_restricted + accounts.tier2 + accounts.tier3 > 0 or any(debts.values())
    if owes and not basis.has("debt_rate"):
        warn('There is subordinated debt but no "debt_rate", so the plan pays no interest on it. Add one.')
    return Plan(
        years,
        _read_returns(basis, company, mixes),
        basis.whole("reinvestment_term"),
        tuple(sales),
        mixes,
        injections,
        debts,
        basis.number("debt_rate"),
        share,
        basis.number("target_coverage") if share or basis.has("target_coverage") else 0.0,
        _read_new_rules(basis, company),
        basis.number("risk_appetite"),
    )


def read_stresses(basis: Basis, company: Company, years: int) -> dict[str, list[Shock]]:
    """By scenario, in the table's order."""
    if not basis.has("stresses"):
        return {}
    table = side_table(basis, "stresses", plan_labels.STRESS_COLUMNS)
    kinds, sizes = np.array(SHOCKS)[table.choices("shock")], table.numbers("size")
    is_rate = np.isin(kinds, ("rates", "spreads"))
    table.refuse(
        is_rate & (np.abs(sizes) > _RATE_MOVES),
        "size",
        "This is added to a rate: enter 0.01 or 1% for one point.",
    )
    table.refuse(
        (kinds == "mass-lapse") & ((sizes < 0) | (sizes > 1)),
        "size",
        "Enter the share that leaves, from 0 to 1.",
    )
    table.refuse(
        np.isin(kinds, ("equity", "property")) & (sizes > 1),
        "size",
        "This is a relative change: enter -0.3 or -30% for a fall of 30%.",
    )
    titles = [text.strip() for text in table.texts["scenario"]]
    for row, title in enumerate(titles):
        if fold(title) in ("", "central"):
            raise InputError(
                f'{table.place(row)}: "scenario" is {shown(title)}. Give each row its scenario\'s name, '
                "which can't be central."
            )
    spelt = {fold(title): title for title in reversed(titles)}
    held = company.all_holdings
    scenarios: dict[str, list[Shock]] = {}
    idle = []
    for row in _in_plan(table, years):
        sector = table.texts["sector"][row].strip() if table.has("sector") else ""
        shock = Shock(int(table.numbers("year")[row]), str(kinds[row]), float(sizes[row]), sector)
        if sector and shock.kind not in BY_SECTOR:
            raise InputError(f'{table.place(row)}: {shock.kind} have no "sector". Leave it empty.')
        if sector and not struck(held, shock).any():
            idle.append((row, shock))
        scenarios.setdefault(spelt[fold(titles[row])], []).append(shock)
    if idle:
        sectors = ", ".join(dict.fromkeys(shown(shock.sector) for _, shock in idle))
        warn(
            f"{len(idle)} of the stresses' rows move nothing, first {table.place(idle[0][0])}: no such "
            f'asset has the sector {sectors}. Fill in the assets\' "sector", or change the stresses.'
        )
    if len(scenarios) > MOST_SCENARIOS:
        raise InputError(
            f"{table.name} has {len(scenarios)} scenarios, and the limit is {MOST_SCENARIOS}. Delete some."
        )
    return scenarios
