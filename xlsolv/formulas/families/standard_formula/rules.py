"""From a basis to the law that applies, with any figures of the user's own."""

from dataclasses import replace

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError, suggestion
from xlsolv.core.notes import warn
from xlsolv.formulas.families.standard_formula.labels import MATURITY_HEADERS, RULES
from xlsolv.inputs.basis import Basis, checked
from xlsolv.inputs.columns import Column
from xlsolv.inputs.labels import Label, fold, share, years
from xlsolv.inputs.tables import Table, side_table
from xlsolv.models.standard_formula.law import PARAMETERS, Rules
from xlsolv.spreadsheet.cells import shown

_BY_NAME = {fold(name): name for name in PARAMETERS}
_LAW_COLUMNS = (
    Column(Label("parameter", "Its name", kind="text")),
    Column(Label("value", "Its value")),
    Column(replace(RULES, optional=True), blanks=True),
)
_NOT_SHARES = {
    label.name: label
    for label in (
        share("interest_floor_short", "", low=-0.1, high=0),
        share("interest_floor_long", "", low=-0.1, high=0),
        share("interest_ufr_shock", "", high=0.02),
        share("mcr_discretionary", "", low=-1, high=0),
        share("restricted_limit", "", ends="[)"),
        Label("operational_growth", "", low=1, high=10),
        Label("regional_step", "", low=0, high=6, whole=True),
    )
}
_SHOCK_COLUMNS = (
    Column(years("maturity", "Maturity"), MATURITY_HEADERS),
    *(
        Column(share(f"{side}_{part}", "Part of a shock", high=high))
        for side in ("up", "down")
        for part, high in (("factor", 1), ("shift", 0.1))
    ),
)


def by_maturity(table: Table, rows: Ints | None = None) -> Ints:
    """Those rows, or all, from the shortest maturity to the longest."""
    maturity = table.numbers("maturity")
    rows = np.arange(len(table)) if rows is None else rows
    order = rows[np.argsort(maturity[rows], kind="stable")]
    repeated = np.isin(np.arange(len(table)), order[1:][np.diff(maturity[order]) == 0])
    table.refuse(repeated, "maturity", "That maturity is given twice. Delete one row.")
    return order


def parameter_named(text: str, place: str) -> str:
    if fold(text) not in _BY_NAME:
        raise InputError(
            f"{place}: the law has no parameter {shown(text)}. {suggestion(text, PARAMETERS)} SF_PARAMETERS "
            "lists them."
        )
    return _BY_NAME[fold(text)]


def _overrides(basis: Basis, year: int) -> dict[str, float]:
    table, overrides = side_table(basis, "law", _LAW_COLUMNS), {}
    under = table.choices("rules") if table.has("rules") else np.full(len(table), -1)
    for index, (text, value) in enumerate(
        zip(table.texts["parameter"], table.numbers("value").tolist(), strict=True)
    ):
        name = parameter_named(text, table.place(index))
        checked(_NOT_SHARES.get(name) or share(name, ""), value, table.place(index))
        if under[index] not in (-1, RULES.options.index(str(year))):
            continue
        if name in overrides:
            raise InputError(f'{table.place(index)}: "{name}" is given twice. Delete one row.')
        overrides[name] = value
        if value != (legal := Rules(year)[name]):
            warn(
                f'"law" sets "{name}" to {value:g}, in place of {legal:g} (Article '
                f"{PARAMETERS[name].article}, rules of {year})."
            )
    return overrides


def _interest_shocks(basis: Basis) -> Floats:
    table = side_table(basis, "interest_shocks", _SHOCK_COLUMNS)
    warn('"interest_shocks" replaces the table of Articles 166 and 167 under the rules of 2027.')
    return np.column_stack([table.numbers(column.label.name) for column in _SHOCK_COLUMNS])[
        by_maturity(table)
    ]


def read_rules(basis: Basis, year: int | None = None) -> Rules:
    """The basis's own `rules`, or those of that `year` with the same changes."""
    year = year or int(basis.option(RULES.name))
    overrides = _overrides(basis, year) if basis.has("law") else {}
    shocks = _interest_shocks(basis) if basis.has("interest_shocks") and year == 2027 else None
    rules = Rules(year, overrides, shocks)
    if rules["mcr_least"] > rules["mcr_most"]:
        raise InputError('"law" puts "mcr_least" above "mcr_most". Correct one of them.')
    return rules
