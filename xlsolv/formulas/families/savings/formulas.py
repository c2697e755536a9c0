"""BEL_: the best estimate of savings contracts. ORSA_: their SCR and coverage, today and over the plan."""

from collections.abc import Iterable, Sequence

import numpy as np

from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.formulas.families.savings.labels import (
    CONTRACTS,
    CREDITING,
    CYCLICAL_LABELS,
    EXCESS_LABELS,
    GUARANTEE_LABELS,
    INSURER_LABELS,
    MAX_BREACH,
    METHOD_LABELS,
    PLAN_LABELS,
    PLAN_YEARS,
    RATE_NOISE_LABELS,
    RATIO_LABELS,
    SAVINGS,
    VALUE_LABELS,
)
from xlsolv.formulas.families.savings.reading import (
    check_crediting,
    contracts_of_terms,
    coverage_today,
    funds_and_scr,
    read_behaviour,
    read_excess,
    read_insurer,
    read_nesting,
    read_orsa,
    read_portfolios,
    read_savings,
)
from xlsolv.formulas.families.savings.study import balance_sheet, cells, extra_capital
from xlsolv.formulas.families.savings.yearly import (
    read_yearly_contracts,
    yearly_contracts_of_terms,
    yearly_ratios,
)
from xlsolv.formulas.registry import formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.labels import SIMULATION_LABELS, names, years
from xlsolv.models.savings import (
    Contracts,
    best_estimate,
    best_estimate_ratios,
    reverse_stress,
    theta,
    thetas,
)
from xlsolv.models.savings.outlook import QUANTILES
from xlsolv.models.savings.remedies import Drivers
from xlsolv.spreadsheet.cells import Cell, Rows

TIME = years("time", "Years from today")
_IF_YEARLY = (CREDITING, *GUARANTEE_LABELS, *RATE_NOISE_LABELS, *CURVE_LABELS)


@formula(
    "BEL_THETA",
    "Today's value of a reserve of 1 that is credited until a time and paid out then, with no cyclical "
    "lapses.",
    SAVINGS,
    TIME,
    uses=names(*EXCESS_LABELS),
    example=(10,),
    vectorised=names(*EXCESS_LABELS),
)
def bel_theta(time: Floats, basis: Basis) -> Floats:
    check_crediting(basis)
    return theta(time, read_excess(basis))


@formula(
    "BEL_THETA1",
    "Today's value of what cyclical lapses leave, at a time, of a credited reserve of 1.",
    SAVINGS,
    TIME,
    uses=names(*EXCESS_LABELS, *CYCLICAL_LABELS),
    example=(10,),
)
def bel_theta1(time: Floats, basis: Basis) -> Floats:
    return thetas(time, read_behaviour(basis))[0]


@formula(
    "BEL_THETA2",
    "Today's value of the cyclical lapses paid at a time, as an annual rate, on a credited reserve of 1.",
    SAVINGS,
    TIME,
    uses=names(*EXCESS_LABELS, *CYCLICAL_LABELS),
    example=(10,),
)
def bel_theta2(time: Floats, basis: Basis) -> Floats:
    return thetas(time, read_behaviour(basis))[1]


@formula(
    "BEL_RATIO",
    "Best estimate of a savings contract over its mathematical reserve.",
    SAVINGS,
    years("term", "Years still to run"),
    uses=names(*RATIO_LABELS, *_IF_YEARLY),
    example=(10,),
)
def bel_ratio(term: Floats, basis: Basis) -> Floats:
    ratios, running = np.ones_like(term), term > 0
    if basis.option(CREDITING.name) == "yearly":
        if running.any():
            ratios[running] = yearly_ratios(yearly_contracts_of_terms(term[running], basis), basis)
        return ratios
    savings = read_savings(basis)
    if running.any():
        ratios[running] = best_estimate_ratios(contracts_of_terms(term[running], 1.0, basis), savings)
    return ratios


@formula(
    "BEL_VALUE",
    "Best estimate of savings contracts, in money.",
    SAVINGS,
    CONTRACTS,
    uses=names(*VALUE_LABELS, *_IF_YEARLY),
    example=(10,),
)
def bel_value(contracts: Source | Floats, basis: Basis) -> Floats | float:
    if isinstance(contracts, np.ndarray):
        return basis.number("reserve") * bel_ratio(contracts, basis)
    if basis.option(CREDITING.name) == "yearly":
        yearly = read_yearly_contracts(contracts, basis)
        return float(yearly.reserve @ yearly_ratios(yearly, basis))
    return best_estimate(read_portfolios(contracts, basis)[0], read_savings(basis))


_MOST_TERMS = 1000
_TODAY = names(*INSURER_LABELS, *METHOD_LABELS, SIMULATION_LABELS[1])
_PROJECTED = names(*INSURER_LABELS, *SIMULATION_LABELS)


def _with_errors(headers: Iterable[str]) -> list[Cell]:
    return [name for header in headers for name in (header, f"{header}_error")]


def _each(contracts: Source | Floats, basis: Basis) -> list[Contracts]:
    if isinstance(contracts, np.ndarray) and contracts.size > _MOST_TERMS:
        raise InputError(
            f"The subject has {contracts.size:,} terms. Give at most {_MOST_TERMS:,}, or a table."
        )
    return read_portfolios(contracts, basis)


def _one(contracts: Source | Floats, basis: Basis) -> Contracts:
    if isinstance(contracts, np.ndarray) and contracts.size > 1:
        raise InputError(
            f'The subject has {contracts.size:,} terms. Give one term, or a table headed "term" and '
            '"reserve".'
        )
    return read_portfolios(contracts, basis)[0]


@formula(
    "ORSA_SCR",
    "Today's solvency capital requirement for savings contracts: the fall in own funds in a 1-in-200 year.",
    SAVINGS,
    CONTRACTS,
    uses=_TODAY,
    example=(10,),
)
def orsa_scr(contracts: Source | Floats, basis: Basis) -> Floats:
    return floats([funds_and_scr(portfolio, basis)[1] for portfolio in _each(contracts, basis)])


@formula(
    "ORSA_COVERAGE",
    "Today's own funds (assets less the best estimate) over the solvency capital requirement.",
    SAVINGS,
    CONTRACTS,
    uses=_TODAY,
    example=(10,),
)
def orsa_coverage(contracts: Source | Floats, basis: Basis) -> Floats:
    return coverage_today(_each(contracts, basis), basis)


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
    orsa = read_orsa(_one(contracts, basis), basis)
    years = orsa.outlook().years
    adverse = [year.at_quantile for year in years]
    if basis.option("scr_method") == "nested":
        adverse = [year.at_quantile for year in orsa.nested_outlook(read_nesting(basis))]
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
    years = read_orsa(_one(contracts, basis), basis).outlook().years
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
    sheet = balance_sheet(read_insurer(_one(contracts, basis), basis), basis.whole("plan_years"))
    change, error = extra_capital(sheet, basis.number("max_breach"), basis.simulation())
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
    orsa = read_orsa(_one(contracts, basis), basis)
    years = reverse_stress(orsa.sheet, orsa.outlook().breaching, orsa.simulation)
    if not years:
        raise InputError(
            f"Fewer than two of {orsa.simulation.paths:,} paths breach, so there is no typical path to a "
            'breach. Raise "paths", or lower "assets".'
        )
    rows = [[float(year), *cells(*breaching)] for year, (breaching, _) in enumerate(years, start=1)]
    return [["year", *_with_errors(Drivers._fields)], *rows]
