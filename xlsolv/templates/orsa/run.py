"""What the ORSA workbook's Run computes."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from xlsolv.books.declaring.template import Inputs, Results
from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate, mean_of
from xlsolv.core.notes import cite, collect, warn
from xlsolv.core.streams import Progress, part_of
from xlsolv.formulas.families.savings import (
    NO_RATIO,
    Orsa,
    cells,
    contracts_of_table,
    coverage_today,
    extra_capital,
    read_nesting,
    read_orsa,
    within_range,
)
from xlsolv.inputs.basis import Basis
from xlsolv.models.savings import BalanceSheet, Insurer, Plan, best_estimate, reverse_stress
from xlsolv.models.savings.nested import NestedYear
from xlsolv.models.savings.outlook import AtQuantile, Outlook, convergence, negative_lapse_chances
from xlsolv.spreadsheet.cells import Cell, Rows
from xlsolv.templates.orsa.layout import CONVERGENCE_POINTS, SPEEDS, VOLATILITIES
from xlsolv.templates.orsa.reading import BASE_CASE, contract_table, scenarios, warn_of_idle_inputs
from xlsolv.templates.orsa.summary import summary


def coverage(inputs: Inputs) -> float:
    contracts = contracts_of_table(contract_table(inputs, inputs.basis), inputs.basis)
    with within_range():
        return float(coverage_today([contracts], inputs.basis)[0])


def _read(inputs: Inputs, basis: Basis) -> Orsa:
    table = contract_table(inputs, basis)
    warn_of_idle_inputs(basis, table)
    return read_orsa(contracts_of_table(table, basis), basis)


def _stress_row(name: str, outlook: Outlook, base: Outlook) -> list[Cell]:
    """The change is measured path by path, so the noise that the two cases share drops out of its error."""
    today, last = outlook.years[0].at_quantile, outlook.years[-1]
    change = mean_of(outlook.ever_in_breach.astype(float) - base.ever_in_breach)
    exact = cells(today.own_funds, today.scr, today.coverage)[::2]
    return [name, *exact, *cells(last.at_quantile.coverage, last.breach.by_year, change)]


def _stresses(inputs: Inputs, stressed: dict[str, Basis], base: Outlook, progress: Progress) -> Rows:
    rows = [_stress_row(BASE_CASE, base, base)]
    for index, (name, basis) in enumerate(stressed.items()):
        part = part_of(progress, index / len(stressed), (index + 1) / len(stressed))
        try:
            with collect() as notes, within_range():
                outlook = _read(inputs, basis).outlook(part)
        except InputError as error:
            raise InputError(f'Scenario "{name}": {error}') from None
        for source in notes.sources:
            cite(source)
        changed = [
            label for label, entry in basis.entries.items() if entry is not inputs.basis.entries.get(label)
        ]
        for text in notes.warnings:
            if text.startswith(("Today's SCR", *(f'"{label}"' for label in changed))):
                warn(f'Scenario "{name}": {text}')
        rows.append(_stress_row(name, outlook, base))
    return rows


def _by_year(rows: Sequence[Sequence[Cell]], first: int = 0) -> Rows:
    return [[float(year), *row] for year, row in enumerate(rows, start=first)]


def _distributions(outlook: Outlook) -> dict[str, Rows]:
    years = outlook.years
    results = {
        "BreachChances": _by_year([cells(*year.breach) for year in years]),
        "AppetiteChances": _by_year([cells(*year.under_appetite) for year in years]),
        "InsolvencyChances": _by_year([cells(*year.insolvent) for year in years]),
    }
    for name, key in (("OwnFunds", "own_funds"), ("Requirement", "scr"), ("Coverage", "coverage")):
        pairs = [cells(*year.quantiles[key]) for year in years]
        results[f"{name}Quantiles"] = _by_year([row[::2] for row in pairs])
        results[f"{name}Errors"] = _by_year([row[1::2] for row in pairs])
    results["CoverageQuantiles"] = [[*row, 1.0] for row in results["CoverageQuantiles"]]
    return results


def _convergence(outlook: Outlook, plan: Plan) -> Rows:
    return [
        [float(paths), *ratio, ratio.value - 2 * ratio.error, ratio.value + 2 * ratio.error]
        for paths, ratio in convergence(outlook, plan, CONVERGENCE_POINTS)
        if ratio is not None
    ]


def _nested_check(years: list[NestedYear]) -> Rows:
    return _by_year(
        [
            [at.scr.value, exact, *difference, noise, *cells(at.mean_coverage)]
            for at, exact, difference, noise in years
        ]
    )


def _sensitivity(insurer: Insurer, lapse_slope: float) -> Rows:
    """The paper's figures 1 and 2, for these contracts."""
    contracts, savings = insurer.contracts, replace(insurer.savings, lapse_slope=lapse_slope)

    def ratio(vol: float, speed: float) -> Cell:
        try:
            value = best_estimate(
                contracts, replace(savings, excess=replace(savings.excess, vol=vol, speed=speed))
            )
        except InputError:  # one corner of the grid is no reason to lose the run
            return NO_RATIO
        return value / float(contracts.reserve.sum()) if isfinite(value) else NO_RATIO

    return [[vol, *(ratio(vol, speed) for speed in SPEEDS)] for vol in VOLATILITIES]


def _key_figures(sheet: BalanceSheet, today: AtQuantile, breach: Estimate, change: Estimate) -> Rows:
    assets, own_funds = sheet.insurer.assets, float(sheet.today.own_funds[0])
    exact = [assets, float(sheet.today.reserve[0]), assets - own_funds, own_funds]
    rows: Rows = [[value, None] for value in exact]
    rows += [
        [NO_RATIO, None] if x is None else [x.value, x.error or None] for x in (today.scr, today.coverage)
    ]
    needed = change.value + 2 * change.error > 0
    return [*rows, [*breach], [max(change.value, 0.0), change.error if needed else 0.0]]


@within_range()
def run(inputs: Inputs, progress: Progress) -> Results:
    basis = inputs.basis
    stressed = scenarios(inputs.tables.get("Stresses"), basis, moves_curve=not inputs.as_first_released)
    orsa, accepted = _read(inputs, basis), basis.number("max_breach")
    sheet, plan, is_nested = orsa.sheet, orsa.plan, basis.option("scr_method") == "nested"

    def stage(start: int, length: int = 1) -> Progress:
        stages = 5 + len(stressed)
        return part_of(progress, start / stages, (start + length) / stages)

    outlook = orsa.outlook(stage(0))
    change = extra_capital(sheet, accepted, replace(orsa.simulation, progress=stage(1)))
    reverse = reverse_stress(sheet, outlook.breaching, replace(orsa.simulation, progress=stage(2)))
    nested = orsa.nested_outlook(read_nesting(basis), stage(3, 2))
    stresses = _stresses(inputs, stressed, outlook, stage(5, len(stressed)))

    years = outlook.years
    chosen = [year.at_quantile for year in (nested if is_nested else years)]
    rows = list(zip(years, chosen, negative_lapse_chances(sheet).tolist(), strict=True))
    return {
        "Summary": [[line] for line in summary(plan, accepted, outlook, chosen, change, reverse, stresses)],
        "KeyFigures": _key_figures(sheet, chosen[0], years[-1].breach.by_year, change),
        "CoveragePlan": _by_year(
            [[plan.level(year.year) or None, *cells(*at[:3], year.breach.in_year)] for year, at, _ in rows]
        ),
        "StressResults": stresses,
        **_distributions(outlook),
        "ReverseStress": _by_year([cells(*breaching) for breaching, _ in reverse], first=1),
        "MeanPath": _by_year([cells(*everyone) for _, everyone in reverse], first=1),
        "Convergence": _convergence(outlook, plan),
        "MeanCoverage": _by_year(
            [[*cells(at.mean_coverage), float(at.left_out), *year.no_scr, share] for year, at, share in rows]
        ),
        "NestedCheck": _nested_check(nested),
        "StructuralSensitivity": _sensitivity(sheet.insurer, 0.0),
        "CyclicalSensitivity": _sensitivity(sheet.insurer, float(sheet.insurer.savings.lapse_slope)),
    }
