"""The ORSA workbook's contracts and stress scenarios, and a warning for each input that has no effect."""

import numpy as np

from xlsolv.books.declaring.template import Inputs
from xlsolv.core.curves import Curve
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.families.savings import MAX_BREACH, METHOD_LABELS, read_contract_table
from xlsolv.inputs.basis import NO_TABLE, Basis
from xlsolv.inputs.cells import Grid, Source
from xlsolv.inputs.curves import curve_in, curve_rows
from xlsolv.inputs.files import read_grid
from xlsolv.inputs.labels import SIMULATION_LABELS, fold, names
from xlsolv.inputs.mortality import has_mortality, mortality_labels
from xlsolv.inputs.tables import TABLE_LABELS, Table
from xlsolv.spreadsheet.cells import is_blank, shown
from xlsolv.templates.orsa.layout import MOST_SCENARIOS

BASE_CASE = "Base case"
_RATE_LEVELS = "short_rate", "rate_mean"
_SHARED = (*names(*SIMULATION_LABELS, *METHOD_LABELS, MAX_BREACH), "plan_years", "risk_appetite")


def contract_table(inputs: Inputs, basis: Basis) -> Table:
    if "Contracts" not in inputs.tables:
        raise InputError(
            'Contracts holds no table. Enter the headers "term" and "reserve", and a row under them.'
        )
    return read_contract_table(inputs.tables["Contracts"], basis)


def warn_of_idle_inputs(basis: Basis, contracts: Table) -> None:
    idle = {"reserve": "the contracts have their own reserves"}
    if basis.has("curve"):
        idle |= dict.fromkeys(("short_rate", "rate_mean"), "the curve replaces it")
    if not has_mortality(basis):
        of_lives = [label for label in mortality_labels() if label not in TABLE_LABELS]
        idle |= dict.fromkeys((*names(*of_lives), "age"), "no mortality is given")
    else:
        idle |= {name: "the contracts have their own" for name in ("age", "sex") if contracts.has(name)}
    for name, reason in idle.items():
        if basis.has(name) and basis.entries[name].value != basis.vocabulary.labels[name].default:
            warn(f'"{name}" has no effect, because {reason}.')


def _with_moved_curve(name: str, stressed: Basis, base: Basis) -> Basis:
    """The forward rates move as the expected short rate would with no curve.

    That is by the change in "short_rate" at first, and by the change in "rate_mean" in the long run.
    """
    moves = []
    for label in _RATE_LEVELS:
        if stressed.has(label) and not base.has(label):
            raise InputError(
                f'Scenario "{name}": {stressed.describe(label)}. With a curve, it moves the curve by its '
                f'difference from "{label}" on Inputs, which is missing. Add that label there.'
            )
        moves.append(stressed.number(label) - base.number(label) if stressed.has(label) else 0.0)
    curve, source = curve_in(base.table("curve"), base)
    change = OrnsteinUhlenbeck(moves[0], moves[1], stressed.number("rate_speed"), 0.0)
    years = np.union1d(curve.maturities, np.arange(1.0, curve.maturities[-1]))
    rates = np.expm1((curve.accumulated(years) + change.integral_mean(years)) / years)
    rows = curve_rows(Curve(years, rates), f'{source}, moved in the scenario "{name}"')
    unmoved = stressed.without(*_RATE_LEVELS, "curve_country", "volatility_adjustment", "curve_sheet")
    return unmoved.override("curve", Grid(rows, "The moved curve"), f'Scenario "{name}"')


def scenarios(source: Source | None, base: Basis, moves_curve: bool = True) -> dict[str, Basis]:
    """Each column of overrides on top of the base case, by its name."""
    if source is None:
        return {}
    grid = read_grid(source).trimmed()
    if base.vocabulary.get(grid.rows[0][0]):
        raise InputError(f'{grid.place(0)} must be a header row: "label", then the names of the scenarios.')
    found: dict[str, Basis] = {}
    for column in range(1, grid.shape[1]):
        title, place = grid.rows[0][column], grid.place(0, column)
        changes = [(row, cells) for row, cells in enumerate(grid.rows) if row and not is_blank(cells[column])]
        if is_blank(title) and not changes:
            continue
        name = title.strip() if isinstance(title, str) else shown(title)
        if is_blank(title) or name in (BASE_CASE, *found):
            raise InputError(f"{place}: the scenario's name is {shown(title)}. Give each a name of its own.")
        if len(found) == MOST_SCENARIOS:
            raise InputError(f"{place}: there is room for {MOST_SCENARIOS} scenarios. Delete a column.")
        if not changes:
            warn(f'Scenario "{name}" changes nothing.')
        basis, seen = base, set()
        for row, cells in changes:
            label, place = base.vocabulary.find(cells[0], grid.place(row, 0)), grid.place(row, column)
            if label.name in seen:
                raise InputError(f'{place}: "{label.name}" is given twice in this scenario. Delete one.')
            if label.name in _SHARED:
                raise InputError(
                    f'{place}: every scenario shares "{label.name}". Change it on Inputs instead.'
                )
            seen.add(label.name)
            removed = label.kind == "table" and fold(str(cells[column])) == NO_TABLE
            basis = basis.without(label.name) if removed else basis.override(label.name, cells[column], place)
        if moves_curve and basis.has("curve") and "curve" not in seen and seen.intersection(_RATE_LEVELS):
            basis = _with_moved_curve(name, basis, base)
        found[name] = basis
    if not found and grid.shape[0] > 1:
        raise InputError(
            f"{grid.place(0)} names no scenario. Give each a column beside the labels, or enter none."
        )
    return found
