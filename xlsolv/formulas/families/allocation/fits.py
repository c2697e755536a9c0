"""FIT_INFLATION: the inflation model from a price index."""

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.formulas.families.allocation.labels import ALLOCATION, INFLATION_LABELS, READINGS
from xlsolv.formulas.fitted import as_basis
from xlsolv.formulas.registry import Data, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import Label, names
from xlsolv.inputs.regimes import STEPS_PER_YEAR
from xlsolv.inputs.series import SERIES_LABELS, read_history
from xlsolv.models.allocation import fit_inflation
from xlsolv.spreadsheet.cells import Rows

_INDEX = Label("price_index", "Price index", low=0, high=1e18, ends="(]")
_MADE_UP_INDEX = """
    100 102.1 104.9 108.6 112.7 116.2 118.9 120.9 122.2 123.9 126.4 129.8 133.9 137.6 140.3 142.2 144.6 148.1
    152.7 157.1 160.4
"""


def _steps_per_year(dated: float | None, basis: Basis) -> int:
    stated = basis.whole("steps_per_year")
    if dated is not None and basis.has("steps_per_year") and stated != dated:
        raise InputError(f"{basis.describe('steps_per_year')}, but the dates give {dated:g}. Leave it out.")
    if dated is None and not basis.has("steps_per_year"):
        warn('The index has no dates, and was taken to be monthly. If it is not, give "steps_per_year".')
    steps = stated if dated is None else dated
    if steps % 1 or steps > 12:
        raise InputError(f"The index has {steps:g} values a year. Give a monthly, quarterly or yearly one.")
    return int(steps)


@formula(
    "FIT_INFLATION",
    "The inflation model fitted to a price index, allowing for seasons: rows of label, value and standard "
    "error, ready to use in a basis.",
    ALLOCATION,
    Data("index", "A price index, oldest first, alone or beside its dates"),
    uses=names(STEPS_PER_YEAR, READINGS, *SERIES_LABELS),
    example=([[float(value)] for value in _MADE_UP_INDEX.split()], "steps_per_year", 1),
    returns_table=True,
    needs_basis=False,
)
def fit_price_index(source: Source, basis: Basis) -> Rows:
    history = read_history(source, basis, _INDEX)
    steps = _steps_per_year(history.steps_per_year, basis)
    fit = fit_inflation(history.values, steps, basis.whole("readings_averaged"))
    for label, estimate in zip(INFLATION_LABELS, fit, strict=True):
        if not label.allows(estimate.value):
            raise InputError(
                f'The fit gives "{label.name}" as {estimate.value:.4g}, and it must be {label.allowed}. Give '
                'the index itself, not its changes, and check "steps_per_year".'
            )
    return as_basis(dict(zip(names(*INFLATION_LABELS), fit, strict=True)), ALLOCATION.vocabulary)
