"""The ORSA of savings contracts: today's SCR and coverage, and their outlook over the business plan."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate
from xlsolv.core.notes import warn
from xlsolv.core.streams import Simulation
from xlsolv.formulas.families.savings.reading import (
    CONTRACTS,
    INSURER_LABELS,
    MAX_BREACH,
    METHOD_LABELS,
    PLAN_LABELS,
    PLAN_YEARS,
    SAVINGS,
    read_insurer,
    read_nesting,
    read_plan,
    read_portfolios,
)
from xlsolv.formulas.registry import formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import SIMULATION_LABELS, names
from xlsolv.models.savings import BalanceSheet, Contracts, capital_change, project_plan, reverse_stress
from xlsolv.models.savings.nested import NestedYear, batches, nested_plan, nested_today
from xlsolv.models.savings.outlook import QUANTILES, Outlook, negative_lapse_chances
from xlsolv.models.savings.remedies import Drivers
from xlsolv.spreadsheet.cells import Cell, Rows

NO_RATIO = "n/a"
"""In a table, for a ratio whose SCR isn't positive."""
_MATERIAL_SHARE = 0.05  # of paths with negative lapses
_NOTABLE_SHARE = 1e-4  # of paths with no SCR; a large simulation always meets one or two
_MOST_TERMS = 1000
_TODAY = names(*INSURER_LABELS, *METHOD_LABELS, SIMULATION_LABELS[1])
_PROJECTED = names(*INSURER_LABELS, *SIMULATION_LABELS)


@contextmanager
def within_range() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except OverflowError:
        raise InputError(
            "The best estimate or the projection grows too large to compute. Check that rates and "
            'volatilities are decimals, or lower "excess_vol", "lapse_slope" or the terms.'
        ) from None


def balance_sheet(contracts: Contracts, basis: Basis, years: int) -> BalanceSheet:
    """Ready to project, with warnings of what would make its figures misleading."""
    sheet = BalanceSheet(read_insurer(contracts, basis), years)
    assets, reserve = sheet.insurer.assets, float(contracts.reserve.sum())
    if not reserve / 2 <= assets <= 5 * reserve:
        warn(
            f'"assets" is {assets:,.2f}, but the contracts\' reserves add up to {reserve:,.2f}, so the '
            'coverage means little. Set "assets" to the market value of the assets that back these '
            "contracts, in the same unit."
        )
    if sheet.scr_today <= 0:
        warn(
            f"Today's SCR is {sheet.scr_today:,.2f}, which is not positive: own funds don't fall even in "
            'the bad year that defines it. Check "asset_vol", "asset_drift" and the short rate.'
        )
    chances = negative_lapse_chances(sheet)
    if chances.max() > _MATERIAL_SHARE:
        warn(
            f"Linear lapses are negative on {chances.max():.1%} of paths in year {chances.argmax()}: the "
            'model has savers paying in when the credited rate is high. Set "lapse_shape" to one-sided to '
            "rule that out."
        )
    return sheet


def outlook_of(sheet: BalanceSheet, basis: Basis, simulation: Simulation) -> Outlook:
    outlook = project_plan(sheet, read_plan(basis), simulation)
    worst = max(outlook.years[1:], key=lambda year: year.no_scr.value)
    if worst.no_scr.value >= _NOTABLE_SHARE:
        warn(
            f"The SCR is not positive on {round(worst.no_scr.value * simulation.paths):,} of "
            f"{simulation.paths:,} paths in year {worst.year}. Such paths have no coverage ratio, and are in "
            "breach only if their own funds are negative."
        )
    late = sorted(
        year for year, paid in sheet.insurer.contributions.items() if paid and year > sheet.years + 1
    )
    if late:
        warn(
            f"Contributions from year {late[0]} on have no effect: the plan's last SCR looks one year ahead."
        )
    return outlook


def nested_outlook(sheet: BalanceSheet, basis: Basis, simulation: Simulation) -> list[NestedYear]:
    nesting = read_nesting(basis)
    if (repeats := batches(nesting, simulation.paths)) < nesting.repeats:
        warn(f'The nested procedure was repeated only {repeats} times after today. Raise "paths" for more.')
    return nested_plan(sheet, read_plan(basis), nesting, simulation)


def extra_capital(sheet: BalanceSheet, basis: Basis, simulation: Simulation) -> Estimate:
    """The change in today's assets that meets "max_breach", negative when there is capital to spare."""
    accepted = basis.number("max_breach")
    if min(accepted, 1 - accepted) * simulation.paths < 20:
        warn(
            "Too few paths decide the extra capital for it or its standard error to be relied on. Raise "
            '"paths".'
        )
    return capital_change(sheet, accepted, simulation)


def cells(*estimates: Estimate | None) -> list[Cell]:
    """Each value, followed by its standard error."""
    return [cell for estimate in estimates for cell in estimate or (NO_RATIO, NO_RATIO)]


def _with_errors(headers: Iterable[str]) -> list[Cell]:
    return [name for header in headers for name in (header, f"{header}_error")]


def _today(contracts: Source | Floats, basis: Basis) -> list[tuple[float, float]]:
    """Own funds and SCR, of a table or for each term."""
    if isinstance(contracts, np.ndarray) and contracts.size > _MOST_TERMS:
        raise InputError(
            f"The subject has {contracts.size:,} terms. Give at most {_MOST_TERMS:,}, or a table."
        )
    figures = []
    for portfolio in read_portfolios(contracts, basis):
        sheet = balance_sheet(portfolio, basis, 0)
        scr = sheet.scr_today
        if basis.option("scr_method") == "nested":
            scr, error = nested_today(sheet, read_nesting(basis), basis.whole("seed")).at_quantile.scr
            warn(f"The nested SCR of {scr:,.4f} has a standard error of {error:,.4f}.")
        figures.append((float(sheet.today.own_funds[0]), scr))
    return figures


def _planned(contracts: Source | Floats, basis: Basis) -> BalanceSheet:
    if isinstance(contracts, np.ndarray) and contracts.size > 1:
        raise InputError(
            f'The subject has {contracts.size:,} terms. Give one term, or a table headed "term" and '
            '"reserve".'
        )
    return balance_sheet(read_portfolios(contracts, basis)[0], basis, basis.whole("plan_years"))


@formula(
    "ORSA_SCR",
    "Today's solvency capital requirement for savings contracts: the fall in own funds in a 1-in-200 year.",
    SAVINGS,
    CONTRACTS,
    uses=_TODAY,
    example=(10,),
)
def orsa_scr(contracts: Source | Floats, basis: Basis) -> Floats:
    return floats([scr for _, scr in _today(contracts, basis)])


@formula(
    "ORSA_COVERAGE",
    "Today's own funds (assets less the best estimate) over the solvency capital requirement.",
    SAVINGS,
    CONTRACTS,
    uses=_TODAY,
    example=(10,),
)
def orsa_coverage(contracts: Source | Floats, basis: Basis) -> Floats:
    own_funds, scr = floats(_today(contracts, basis)).T
    if scr.min() <= 0:
        raise InputError(
            f"There is no coverage ratio, because the SCR is {scr.min():,.6g}, which is not positive. Check "
            f"that {basis.describe('asset_vol')} and {basis.describe('asset_drift')}."
        )
    return own_funds / scr


_CHANCES = ("breach", "under_appetite", "negative_funds")


@formula(
    "ORSA_PLAN",
    "A row for each year of the plan: own funds, SCR and coverage at the plan's quantile, and the chances "
    "of a breach, of falling under the risk appetite and of negative own funds, with standard errors.",
    SAVINGS,
    CONTRACTS,
    uses=(*_PROJECTED, *names(*PLAN_LABELS, *METHOD_LABELS)),
    example=(10, "paths", 10_000),
    returns_table=True,
)
def orsa_plan(contracts: Source | Floats, basis: Basis) -> Rows:
    sheet, simulation = _planned(contracts, basis), basis.simulation()
    years = outlook_of(sheet, basis, simulation).years
    adverse = [year.at_quantile for year in years]
    if basis.option("scr_method") == "nested":
        adverse = [year.at_quantile for year in nested_outlook(sheet, basis, simulation)]
    figures = ["own_funds", "scr", "coverage", "mean_coverage"]
    figures += [f"{event}_{when}" for event in _CHANCES for when in ("prob", "by_prob")]
    rows: Rows = [["year", *figures, "left_out", *(f"{name}_error" for name in figures)]]
    for year, at in zip(years, adverse, strict=True):
        pairs = cells(*at[:4], *year.breach, *year.under_appetite, *year.insolvent)
        rows.append([float(year.year), *pairs[::2], float(at.left_out), *pairs[1::2]])
    return rows


@formula(
    "ORSA_QUANTILES",
    "Quantiles of own funds, of the SCR and of coverage over all paths, for each year of the plan.",
    SAVINGS,
    CONTRACTS,
    uses=(*_PROJECTED, *names(*PLAN_LABELS)),
    example=(10, "paths", 10_000),
    returns_table=True,
)
def orsa_quantiles(contracts: Source | Floats, basis: Basis) -> Rows:
    years = outlook_of(_planned(contracts, basis), basis, basis.simulation()).years
    rows: Rows = [["year", "level", *_with_errors(years[0].quantiles)]]
    for year in years:
        for level, *estimates in zip(QUANTILES, *year.quantiles.values(), strict=True):
            rows.append([float(year.year), level, *cells(*estimates)])
    return rows


@formula(
    "ORSA_CAPITAL",
    "The extra capital today that keeps the chance of any breach during the plan to max_breach, and the "
    "assets that this takes in all.",
    SAVINGS,
    CONTRACTS,
    uses=(*_PROJECTED, *names(PLAN_YEARS, MAX_BREACH)),
    example=(10, "paths", 10_000),
    returns_table=True,
)
def orsa_capital(contracts: Source | Floats, basis: Basis) -> Rows:
    sheet = _planned(contracts, basis)
    change, error = extra_capital(sheet, basis, basis.simulation())
    return [
        ["extra_capital", "assets_needed", "standard_error"],
        [max(change, 0.0), sheet.insurer.assets + change, error],
    ]


@formula(
    "ORSA_REVERSE",
    "Reverse stress test: the mean short rate, asset return, credited rate and own funds, year by year, of "
    "the paths that end in a breach.",
    SAVINGS,
    CONTRACTS,
    uses=(*_PROJECTED, *names(*PLAN_LABELS)),
    example=(10, "paths", 10_000),
    returns_table=True,
)
def orsa_reverse(contracts: Source | Floats, basis: Basis) -> Sequence[Sequence[Cell]]:
    sheet, simulation = _planned(contracts, basis), basis.simulation()
    years = reverse_stress(sheet, outlook_of(sheet, basis, simulation).breaching, simulation)
    if not years:
        raise InputError(
            f"Fewer than two of {simulation.paths:,} paths breach, so there is no typical path to a breach. "
            'Raise "paths", or lower "assets".'
        )
    rows = [[float(year), *cells(*breaching)] for year, (breaching, _) in enumerate(years, start=1)]
    return [["year", *_with_errors(Drivers._fields)], *rows]
