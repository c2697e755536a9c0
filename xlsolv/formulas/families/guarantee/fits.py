"""FIT_VASICEK, FIT_REGIME and FIT_MORTALITY: a guarantee's parameters from data."""

from collections.abc import Mapping

import numpy as np

from xlsolv.core.arrays import floats
from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate
from xlsolv.core.fitting import fit_ornstein_uhlenbeck
from xlsolv.core.mortality import Lives
from xlsolv.formulas.families.guarantee.labels import GUARANTEE
from xlsolv.formulas.fitted import as_basis
from xlsolv.formulas.registry import Data, Family, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.deaths import DEATHS_LABELS, find_counts, read_cohort_deaths
from xlsolv.inputs.histories import RETURN
from xlsolv.inputs.labels import names, rate
from xlsolv.inputs.mortality import has_mortality, mortality_labels, read_mortality
from xlsolv.inputs.reading import SHEET
from xlsolv.inputs.regimes import STEPS_PER_YEAR
from xlsolv.inputs.series import SERIES_LABELS, read_steps
from xlsolv.models.guarantee import fit_cohort, fit_gompertz, fit_regimes
from xlsolv.spreadsheet.cells import Rows

_HISTORY_LABELS = (STEPS_PER_YEAR, *SERIES_LABELS)
_MORTALITY_LABELS = (*DEATHS_LABELS, *mortality_labels(), SHEET)
CALIBRATION = Family("Calibration of a guarantee", (*_HISTORY_LABELS, *_MORTALITY_LABELS), {"age": 45})

# Made-up data for the examples.
_RATES = "2.1 2.3 2.2 2.6 3.0 2.9 2.6 2.7 2.3 2.0 2.1 2.4 2.8 2.7 2.4 2.5"
_RETURNS = "2 1 -1 3 0 2 1 4 -2 1 2 0 -9 6 -12 -5 8 1 3 -1 2 0 1 2 3 -1 1 2 -7 10 -11 2 0 1 3 1 -2 2 1 0"
_DEATHS = "5100 5470 6210 6710 7020 7980 9040 9610 10400 11950 13120 14190"


def _per_cent(numbers: str) -> list[list[float]]:
    return [[float(f"{number}e-2")] for number in numbers.split()]


def _as_basis(estimates: Mapping[str, Estimate]) -> Rows:
    return as_basis(estimates, GUARANTEE.vocabulary)


@formula(
    "FIT_VASICEK",
    "Vasicek's parameters, with standard errors, from a history of short rates that ends today.",
    CALIBRATION,
    Data("rates", "Continuous short rates, oldest first: a column, or a table with dates"),
    uses=names(*_HISTORY_LABELS),
    example=(_per_cent(_RATES), "steps_per_year", 1),
    returns_table=True,
    needs_basis=False,
)
def fit_vasicek(source: Source, basis: Basis) -> Rows:
    rates, steps = read_steps(source, basis, rate("rate", "Short rate"))
    fit = fit_ornstein_uhlenbeck(rates, 1 / steps, "The rate history")
    today = Estimate(float(rates[-1]), 0.0)
    return _as_basis(
        {"short_rate": today, "rate_mean": fit.mean, "rate_speed": fit.speed, "rate_vol": fit.vol}
    )


@formula(
    "FIT_REGIME",
    "The two-regime model's parameters, with standard errors, from returns. Regime 1 is the calmer.",
    CALIBRATION,
    Data("returns", "Simple total returns, oldest first: a column, or a table with dates"),
    uses=names(*_HISTORY_LABELS),
    example=(_per_cent(_RETURNS),),
    returns_table=True,
    needs_basis=False,
)
def fit_regime(source: Source, basis: Basis) -> Rows:
    returns, steps = read_steps(source, basis, RETURN)
    if steps % 1:
        raise InputError(f"The history has {steps:.3g} steps a year. Give a whole number of returns a year.")
    fit = fit_regimes(returns, int(steps), "The history of returns")
    return _as_basis(fit._asdict() | {"steps_per_year": Estimate(steps, 0.0)})


def _fit_tariff(basis: Basis) -> dict[str, Estimate]:
    age, count = basis.number("age"), basis.whole("fit_years")
    born = floats([basis.number("birth_year")]) if basis.has("birth_year") else None
    life = Lives(floats([age]), birth_year=born, place=lambda _: basis.entries["age"].place)
    ((table, _),) = read_mortality(basis).split(life)
    chances = table.survival(floats(age + np.arange(count)), 1.0)
    if not (chances > 0).all():
        raise InputError(
            f"{basis.describe('age')} and {basis.describe('fit_years')}, but nobody in the table lives "
            f"through age {age + np.argmin(chances > 0):g}. Lower one of them."
        )
    fit = fit_gompertz(-np.log(chances), "The mortality table")
    return {f"tariff_{name}": estimate for name, estimate in fit._asdict().items()}


@formula(
    "FIT_MORTALITY",
    "A cohort's force of mortality at an age, its growth and its volatility, from deaths and exposures; the "
    "tariff's Gompertz parameters, from a mortality table; or both. With standard errors.",
    CALIBRATION,
    Data(
        "data",
        "Deaths by year and age, with exposures in a column or a pair; or a mortality table",
    ),
    uses=names(*_MORTALITY_LABELS),
    example=(
        [
            ["age", "deaths", "exposure"],
            *([age, int(n), 10_000_000] for age, n in enumerate(_DEATHS.split(), 34)),
        ],
        "age",
        45,
    ),
    returns_table=True,
    needs_basis=False,
)
def fit_mortality(source: Source, basis: Basis) -> Rows:
    counts = find_counts(source, basis)
    if counts is None or not (basis.has("exposures") or counts.are_deaths):
        if basis.has("exposures") or has_mortality(basis):
            raise InputError(
                f'{source.name} has no header with "age" and "deaths" or a sex. Give the deaths as the '
                "subject; or, to fit a tariff alone, give its table there and nowhere else."
            )
        return _as_basis(_fit_tariff(basis.override("mortality_table", source, source.name)))
    cohort = read_cohort_deaths(counts, basis)
    fit = fit_cohort(cohort.deaths, cohort.exposures, basis.whole("age") - cohort.first_age, cohort.name)
    return _as_basis(fit._asdict() | (_fit_tariff(basis) if has_mortality(basis) else {}))
