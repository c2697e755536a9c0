"""Run Allocation: a study's figures as the workbook's rows."""

from math import sqrt

import numpy as np

from xlsolv.books.declaring.template import Inputs, Results
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.streams import Progress
from xlsolv.models.allocation import duration, flow_band
from xlsolv.models.allocation.moments import GRID
from xlsolv.models.allocation.ruin import FINE_GRID
from xlsolv.models.allocation.surplus import LEVELS
from xlsolv.spreadsheet.cells import Cell, Rows
from xlsolv.templates.allocation.study import (
    LARGER,
    VOLATILITIES,
    Choice,
    Study,
    make_study,
    shares_round_optimum,
)
from xlsolv.templates.allocation.summary import summary

_NONE = "none"
_OFF_THE_CHART = 1.5
_RISK_SHARES = np.union1d(GRID, np.arange(10) / 100)
_RUIN_SHARES = np.union1d(GRID, np.arange(30) / 100)


def _side_by_side(columns: list[list[float] | None]) -> Rows:
    """A column for each criterion; a ruin limit that no share meets has none."""
    height = max(len(column) for column in columns if column)
    return [[_NONE if column is None else column[row] for column in columns] for row in range(height)]


def _criterion(choice: Choice, study: Study) -> list[float]:
    reserve = choice.reserve.value
    return [
        *choice.share,
        reserve,
        reserve / study.balance.reserve,
        study.balance.assets - reserve,
        sqrt(choice.risk.variance.value),
        choice.risk.financial_share.value,
        choice.larger_risk.financial_share.value,
        *choice.ruin,
        choice.surplus.quantiles[0.005].value,
    ]


def _surplus(choice: Choice, in_cash: float) -> list[float]:
    surplus = choice.surplus
    return [
        *surplus.mean,
        *surplus.deviation,
        *surplus.shortfall,
        *surplus.loss,
        in_cash - choice.reserve.value,
    ]


def _quantiles(study: Study) -> Rows:
    rows: Rows = []
    for level in LEVELS:
        found = [choice.surplus.quantiles[level] if choice else None for choice in study.choices]
        values: list[Cell] = [_NONE if quantile is None else quantile.value for quantile in found]
        rows.append([level, *values, max(quantile.error for quantile in found if quantile)])
    return rows


def _scheme(study: Study) -> Rows:
    balance, scheme = study.balance, study.balance.scheme
    figures = (
        scheme.count.sum(),
        np.average(scheme.members.lives.age, weights=scheme.count),
        scheme.count @ scheme.members.pension,
        balance.reserve,
        duration(scheme, balance.market.inflation, balance.discount),
        balance.assets,
    )
    return [[float(figure)] for figure in figures]


def _risk_by_share(study: Study) -> Rows:
    valuation, shares = study.valuation, _RISK_SHARES
    rows: Rows = []
    figures = valuation.reserves(shares), valuation.risks(shares), valuation.risks(shares, LARGER)
    for share, reserve, risk, larger in zip(shares.tolist(), *figures, strict=True):
        part, error = risk.financial_share
        parts = part, 1 - part, larger.financial_share.value, max(error, larger.financial_share.error)
        rows.append([share, *reserve, *risk.variance, sqrt(risk.variance.value), *parts])
    return rows


def _near_optimum(study: Study) -> Rows:
    shares, ends, statutory = shares_round_optimum(study), study.near_optimum, study.balance.reserve
    rows: Rows = []
    for share, (reserve, error) in zip(shares.tolist(), study.valuation.reserves(shares), strict=True):
        ratio, is_optimum = reserve / statutory, share == study.most_equity.share.value
        marks = ratio if share in ends else None, ratio if is_optimum else None
        rows.append([share, ratio, *marks, error / statutory])
    return rows


def _ruin(study: Study, shares: Floats) -> Rows:
    return [[share, *study.ruin.at(share), *study.ruin.band(share), study.limit] for share in shares.tolist()]


def _close_up(study: Study) -> Floats:
    """Up to 21 shares round the largest within the limit or, failing one, the safest."""
    centre = study.ruin.safest() if study.within_limit is None else study.within_limit.share.value
    step = 100 if study.balance.scheme.has_contributions else 20
    grid = FINE_GRID[::step]
    at, reach = int(np.abs(grid - centre).argmin()), 4 if step == 100 else 10
    return grid[max(at - reach, 0) : at + reach + 1]


def _by_volatility(study: Study, in_cash: float) -> Rows:
    top, statutory = in_cash + (_OFF_THE_CHART - 1) * abs(in_cash), study.balance.reserve
    columns = [
        [None if r.value > top else r.value / statutory for r in s.reserves] for s in study.by_volatility
    ]
    return [list(row) for row in zip(GRID.tolist(), *columns, strict=True)]


def _over_time(study: Study) -> Rows:
    scheme = study.balance.scheme
    band = floats(flow_band(scheme, study.balance.market.inflation)) * scheme.frequency
    first = 0 if scheme.in_advance else scheme.frequency
    return np.vstack([scheme.dates, band]).T[first :: scheme.frequency].tolist()


def run(inputs: Inputs, progress: Progress) -> Results:
    study = make_study(inputs, progress)
    in_cash, statutory = study.valuation.reserves(np.zeros(1))[0].value, study.balance.reserve
    return {
        "Summary": [[sentence] for sentence in summary(study)],
        "Criteria": _side_by_side([_criterion(c, study) if c else None for c in study.choices]),
        "Scheme": _scheme(study),
        "Surplus": _side_by_side([_surplus(c, in_cash) if c else None for c in study.choices]),
        "Surplus_quantiles": _quantiles(study),
        "Risk_by_share": _risk_by_share(study),
        "Near_optimum": _near_optimum(study),
        "Ruin_by_share": _ruin(study, _RUIN_SHARES),
        "Ruin_close_up": _ruin(study, _close_up(study)),
        "Optimum_by_volatility": [
            [vol, *found.optimum, found.least_reserve.value / statutory]
            for vol, found in zip(VOLATILITIES, study.by_volatility, strict=True)
        ],
        "By_volatility": _by_volatility(study, in_cash),
        "Pensions_over_time": _over_time(study),
    }
