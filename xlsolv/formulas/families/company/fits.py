"""FIT_EQUITY, FIT_PROPERTY and FIT_SPREAD: how the markets move over a company's plan, from histories."""

from math import sqrt

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate
from xlsolv.core.fitting import FEWEST_VALUES, fit_ornstein_uhlenbeck, is_flat
from xlsolv.core.notes import warn
from xlsolv.formulas.families.company.market_labels import MARKET_LABELS
from xlsolv.formulas.fitted import as_basis
from xlsolv.formulas.registry import Data, Family, formula
from xlsolv.inputs.basis import Basis, Vocabulary
from xlsolv.inputs.cells import Source
from xlsolv.inputs.histories import RETURN
from xlsolv.inputs.labels import Label, names, rate
from xlsolv.inputs.regimes import STEPS_PER_YEAR
from xlsolv.inputs.series import SERIES_LABELS, read_steps
from xlsolv.spreadsheet.cells import Rows

_RISK_FREE = rate(
    "risk_free_rate",
    "Mean risk-free rate over the history, continuous; 0 if the returns are over it",
    high=0.3,
)
_HISTORY_LABELS = (STEPS_PER_YEAR, *SERIES_LABELS)
CALIBRATION = Family(
    "Calibration of a company's plan", (*_HISTORY_LABELS, _RISK_FREE), {"risk_free_rate": 0.02}
)
_FITTED = Vocabulary(MARKET_LABELS)
_RETURNS = Data("returns", "Simple total returns, oldest first: a column, or a table with dates")
_SPREAD = Label("spread", "Credit spread", low=0, high=1e5, ends="(]")

# Made up, in per cent and in basis points.
_EQUITY = (12, -8, 21, 15, 4, -31, 26, 9, -11, 18, 20, 3, 7, -12, 24, 2)
_PROPERTY = (9, 5, 12, -6, 3, 14, 7, -2, 11, 1, 8, 15, -9, 6, 4, 10)
_SPREADS = (95, 80, 62, 70, 130, 260, 170, 150, 190, 135, 105, 92, 110, 88, 102, 140)


def _fit_growth(asset: str, source: Source, basis: Basis) -> Rows:
    """A year's log return is normal, with the mean r + premium - vol² / 2."""
    returns, steps = read_steps(source, basis, RETURN)
    if returns.size < FEWEST_VALUES:
        raise InputError(
            f"The history has too few returns to fit: {returns.size}. Give at least {FEWEST_VALUES}."
        )
    logs, count = np.log1p(returns), returns.size
    if is_flat(float(logs.std()), logs):
        raise InputError("The history is too flat to fit: it has no random movement. Give returns that vary.")
    vol, centred = float(logs.std(ddof=1)) * sqrt(steps), logs - logs.mean()
    vol_error = vol / sqrt(2 * (count - 1))
    premium = float(logs.mean()) * steps + vol**2 / 2 - basis.number(_RISK_FREE.name)
    premium_error = sqrt(vol**2 * steps / count + (vol * vol_error) ** 2)
    persistence = float(centred[1:] @ centred[:-1] / (centred @ centred))
    if persistence > max(2 / sqrt(count), 0.2):
        unsmoothed = vol * sqrt((1 + persistence) / (1 - persistence))
        warn(
            f"Each return has a correlation of {persistence:.2f} with the one before, as appraised values "
            f'do. That hides risk: without the smoothing, "{asset}_vol" would be about {unsmoothed:.1%}.'
        )
    estimates = {
        f"{asset}_premium": Estimate(premium, premium_error),
        f"{asset}_vol": Estimate(vol, vol_error),
    }
    return as_basis(estimates, _FITTED)


def _declare_growth(asset: str, example: tuple[int, ...]) -> None:
    @formula(
        f"FIT_{asset.upper()}",
        f"The premium over the risk-free rate and the volatility of {asset} in a company's plan, with "
        "standard errors, from a history of returns.",
        CALIBRATION,
        _RETURNS,
        uses=names(*_HISTORY_LABELS, _RISK_FREE),
        example=([[value / 100] for value in example], "steps_per_year", 1),
        returns_table=True,
    )
    def fit(source: Source, basis: Basis) -> Rows:
        return _fit_growth(asset, source, basis)


_declare_growth("equity", _EQUITY)
_declare_growth("property", _PROPERTY)


@formula(
    "FIT_SPREAD",
    "The volatility and the speed of reversion of credit spreads in a company's plan, with standard errors, "
    "from a history of one spread.",
    CALIBRATION,
    Data("spreads", "Credit spreads in any one unit, oldest first: a column, or a table with dates"),
    uses=names(*_HISTORY_LABELS),
    example=([[value] for value in _SPREADS], "steps_per_year", 1),
    returns_table=True,
    needs_basis=False,
)
def fit_spread(source: Source, basis: Basis) -> Rows:
    spreads, steps = read_steps(source, basis, _SPREAD)
    fit = fit_ornstein_uhlenbeck(np.log(spreads), 1 / steps, "The logarithm of the spread")
    return as_basis({"spread_vol": fit.vol, "spread_speed": fit.speed}, _FITTED)
