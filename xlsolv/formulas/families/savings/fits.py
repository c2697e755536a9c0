"""FIT_SAVINGS: the excess rate from a history, or behaviour from the best estimates of an ALM model."""

from dataclasses import replace
from math import inf

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate
from xlsolv.core.fitting import fit_ornstein_uhlenbeck
from xlsolv.core.notes import collect, warn
from xlsolv.formulas.families.savings.labels import EXCESS_LABELS, RATIO_LABELS, SAVINGS, optional
from xlsolv.formulas.families.savings.reading import (
    check_crediting,
    contract_columns,
    contracts_of_table,
    read_savings,
)
from xlsolv.formulas.fitted import as_basis
from xlsolv.formulas.registry import Data, Family, formula
from xlsolv.inputs import columns, labels
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.columns import headers
from xlsolv.inputs.files import Document
from xlsolv.inputs.labels import Label, names
from xlsolv.inputs.regimes import STEPS_PER_YEAR
from xlsolv.inputs.series import SERIES_LABELS, read_history
from xlsolv.inputs.tables import TABLE_LABELS, Column, Table, read_table
from xlsolv.inputs.tables.headers import best_header
from xlsolv.models.savings.fitting import Valued, implied_behaviour
from xlsolv.spreadsheet.cells import Rows

_FITTED = ("excess_speed", "lapse_slope")
_MOST_ROWS, _MOST_RUNS = 1000, 25
_POOR_FIT = 0.005  # of the reserve

_CREDITED = Column(
    labels.rate("credited_rate", "Rate credited to savers"),
    headers("credited crediting_rate served_rate taux_servi taux_de_revalorisation gesamtverzinsung"),
)
_RISK_FREE = Column(
    labels.rate("risk_free_rate", "Risk-free rate over the same period"),
    headers("risk_free short_rate taux_sans_risque risikofreier_zins"),
)
_BEST_ESTIMATE = Column(
    labels.amount("best_estimate", "Best estimate, in money", optional=True), headers("bel be")
)
_RATIO = Column(
    Label("ratio", "Best estimate over the reserve", "factor", optional=True, low=0, high=10, ends="(]"),
    headers("bel_ratio"),
)
_BY_RUN = tuple(optional(Column(label)) for label in EXCESS_LABELS if label.name not in _FITTED)
_LABELS = (
    *(label for label in RATIO_LABELS if label.name not in _FITTED),
    replace(STEPS_PER_YEAR, meaning="Values a year in a history without dates", default=1),
    labels.option("compounding", "How the history's rates are quoted", "continuous", "annual"),
    *(label for label in SERIES_LABELS if label.name != "column"),
    *TABLE_LABELS,
)
CALIBRATION = Family(
    "Calibration of savings contracts", (*SAVINGS.labels, *SERIES_LABELS, *_LABELS), SAVINGS.example
)

# Made up, in per cent.
_EXAMPLE_CREDITED = (4.6, 4.4, 4.3, 4.1, 4.0, 4.1, 3.9, 3.6, 3.4, 3.0, 2.9, 2.8, 2.5, 2.3, 2.4, 2.6)
_EXAMPLE_RISK_FREE = (4.1, 3.6, 3.3, 3.5, 3.9, 4.3, 3.7, 2.9, 2.3, 2.1, 2.5, 2.7, 2.1, 1.6, 1.9, 2.3)


def _history_headers(source: Source, basis: Basis) -> list[str]:
    """The user's headers for the credited and risk-free rates; none if the table is of another kind."""
    wanted = (_CREDITED, _RISK_FREE)
    found = (
        best_header(sheet, (*wanted, _RATIO, _BEST_ESTIMATE), {})
        for sheet in Document(source, basis).sheets(basis)
    )
    header = max(found, key=lambda header: len(header.matches))
    if header.matches.keys() & {"ratio", "best_estimate"} or basis.has("column_map"):
        return []
    if len(header.matches) < len(wanted):
        raise InputError(
            f'{source.name} is neither a history, headed "credited_rate" and "risk_free_rate", nor a table '
            'of best estimates, headed "term", "reserve" and "best_estimate". Give one of the two.'
        )
    return [header.only(column).header for column in wanted]


def _fit_history(source: Source, basis: Basis, titles: list[str]) -> dict[str, Estimate]:
    if basis.has("column"):
        raise InputError(
            f"{basis.describe('column')}, but this formula finds its two columns itself. Delete it."
        )
    if not (basis.has("first_date") or basis.has("last_date")):
        in_any_unit = [
            replace(c, label=replace(c.label, low=-100, high=100), usual=inf) for c in (_CREDITED, _RISK_FREE)
        ]
        read_table(source, in_any_unit, basis)  # refuses a row with one rate and not the other
    credited, risk_free = (
        read_history(source, basis.changed(column=title), column.label)
        for title, column in zip(titles, (_CREDITED, _RISK_FREE), strict=True)
    )
    if credited.values.size != risk_free.values.size:
        raise InputError(
            f"{source.name} lacks one of the two rates in some rows. Fill them in, or delete them."
        )
    steps, dated = basis.number("steps_per_year"), credited.steps_per_year
    if not basis.has("steps_per_year") and dated is None:
        warn(f'{source.name} has no dates, so its rows were taken as years. If not, give "steps_per_year".')
    elif dated is not None and not basis.has("steps_per_year"):
        steps = dated
    elif dated is not None and abs(steps / dated - 1) > 0.05:
        raise InputError(
            f"{basis.describe('steps_per_year')}, but the dates have {dated:g} a year. Leave it out."
        )
    rates = np.stack([credited.values, risk_free.values])
    excess = np.subtract(*(np.log1p(rates) if basis.option("compounding") == "annual" else rates))
    fit = fit_ornstein_uhlenbeck(excess, 1 / steps, "The credited rate less the risk-free rate")
    today = Estimate(float(excess[-1]), 0.0)
    return {"excess_rate": today, "excess_mean": fit.mean, "excess_speed": fit.speed, "excess_vol": fit.vol}


def _given_ratios(table: Table) -> Table:
    if table.has("ratio") == table.has("best_estimate") or not (table.has("ratio") or table.has("reserve")):
        raise InputError(f'{table.name} needs either a column "ratio", or "best_estimate" and "reserve".')
    if not 3 <= len(table) <= _MOST_ROWS:
        raise InputError(f"{table.name} has {len(table):,} best estimates. Give from 3 to {_MOST_ROWS:,}.")
    values = dict(table.values)
    if not table.has("ratio"):
        values["ratio"] = values["best_estimate"] / values["reserve"]
        remedy = "That is not near the reserve. Give both in the same unit."
        table.refuse(~((values["ratio"] > 0.1) & (values["ratio"] < 10)), "best_estimate", remedy)
    return replace(table, values=values | {"reserve": np.ones(len(table)), "count": np.ones(len(table))})


def _fit_best_estimates(source: Source, basis: Basis) -> dict[str, Estimate]:
    wanted = [optional(column) if column is columns.RESERVE else column for column in contract_columns(basis)]
    table = _given_ratios(read_table(source, (*wanted, _BEST_ESTIMATE, _RATIO, *_BY_RUN), basis))
    varied = [column.label.name for column in _BY_RUN if table.has(column.label.name)]
    settings = np.column_stack([table.numbers(name) for name in ("reserve", *varied)])
    runs, which = np.unique(settings, axis=0, return_inverse=True)
    if len(runs) > _MOST_RUNS:
        raise InputError(f"{table.name} has {len(runs)} different excess rates. Give at most {_MOST_RUNS}.")
    valued = []
    for index, (_, *values) in enumerate(runs.tolist()):
        rows = np.flatnonzero(which == index)
        part = Table(table.name, table.rows[rows], {name: v[rows] for name, v in table.values.items()})
        run = basis.changed(**dict(zip(varied, values, strict=True)), **dict.fromkeys(_FITTED, 1.0))
        with collect():  # a basis made for the ORSA holds labels that these rows replace
            valued.append(Valued(contracts_of_table(part, run), read_savings(run), part.numbers("ratio")))
    speed, slope = (SAVINGS.vocabulary.labels[name] for name in _FITTED)
    fit = implied_behaviour(valued, (speed.high, slope.high))
    estimates = {speed.name: fit.speed, slope.name: fit.slope}
    if fit.worst_miss > _POOR_FIT:
        warn(
            f"The fit misses a best estimate by {fit.worst_miss:.2%} of its reserve. Check the rest of the "
            "basis."
        )
    for label in (speed, slope):
        if not 1e-4 < estimates[label.name].value < 0.99 * label.high:
            warn(f'The fitted "{label.name}" is at the end of its range, so its standard error means little.')
    return estimates


@formula(
    "FIT_SAVINGS",
    "The excess rate's parameters from a history of credited and risk-free rates; or the speed and lapse "
    "slope that the best estimates of an ALM model imply. With standard errors.",
    CALIBRATION,
    Data(
        "data",
        'A history headed "credited_rate" and "risk_free_rate", oldest first or dated; or "term", "reserve" '
        'and "best_estimate" (or "term" and "ratio"), optionally with each row\'s "excess_rate"',
    ),
    uses=(*names(*_LABELS), *_FITTED, "column"),
    example=(
        [
            ["year", "credited_rate", "risk_free_rate"],
            *(
                [year, round(credited / 100, 3), round(risk_free / 100, 3)]
                for year, (credited, risk_free) in enumerate(
                    zip(_EXAMPLE_CREDITED, _EXAMPLE_RISK_FREE, strict=True), 2001
                )
            ),
        ],
    ),
    returns_table=True,
    needs_basis=False,
)
def fit_savings(source: Source, basis: Basis) -> Rows:
    check_crediting(basis)
    titles = _history_headers(source, basis)
    estimates = _fit_history(source, basis, titles) if titles else _fit_best_estimates(source, basis)
    return as_basis(estimates, SAVINGS.vocabulary)
