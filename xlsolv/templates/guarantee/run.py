"""A run of the guarantee workbook."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlsolv.books.declaring.template import Inputs, Results
from xlsolv.core.arrays import Floats
from xlsolv.core.notes import collect
from xlsolv.core.streams import Progress
from xlsolv.inputs.basis import Basis
from xlsolv.models import guarantee
from xlsolv.models.guarantee import model, switching
from xlsolv.spreadsheet.cells import Cell, Rows
from xlsolv.templates.guarantee.comparison import compare
from xlsolv.templates.guarantee.study import Study, read_study

_RATE_STEP, _SHARE_STEP, _MATURITY_STEP = 0.005, 0.1, 5.0


def capital_over_term(inputs: Inputs) -> float:
    study = read_study(inputs.basis)
    return study.capital(study.term, study.safety).item()


def _views(study: Study) -> Floats:
    """The whole term, and one year."""
    return study.horizons[[-1, 0]]


def _within_limits(study: Study) -> Rows:
    """The highest rate within each limit, then the highest equity share."""
    return [
        [min(x, 1.0) if x > -1 else "none" for x in highest(_views(study), study.guarantee, limit).tolist()]
        if limit
        else ["no limit set"] * 2
        for highest in (guarantee.highest_rate, guarantee.highest_equity_share)
        for limit in study.limits
    ]


def _key_figures(study: Study) -> Rows:
    views = _views(study)
    figures = [
        np.exp(model.log_liability(views, study.guarantee.tariff)),
        guarantee.default_probability(views, study.guarantee),
        np.exp(study.safety.log_level(views)),
        study.capital(views, study.safety),
    ]
    return [*(row.tolist() for row in figures), *_within_limits(study)]


def _changes(study: Study, basis: Basis) -> Iterator[tuple[str, dict[str, Cell]]]:
    rate, equity, bonds, maturity = map(
        basis.number, ("guaranteed_rate", "equity_share", "bond_share", "bond_maturity")
    )
    yield "None", {}
    yield f"Guarantee {rate - _RATE_STEP:.2%} a year", {"guaranteed_rate": rate - _RATE_STEP}
    if move := min(_SHARE_STEP, equity, 1 - bonds):
        changes: dict[str, Cell] = {"equity_share": equity - move, "bond_share": min(bonds + move, 1.0)}
        yield f"Move {move:.0%} of the fund from equity to bonds", changes
    if move := min(_SHARE_STEP, bonds, 1 - equity):
        changes = {"equity_share": min(equity + move, 1.0), "bond_share": bonds - move}
        yield f"Move {move:.0%} of the fund from bonds to equity", changes
    if bonds:
        yield (
            f"Hold bonds of {maturity + _MATURITY_STEP:g} years",
            {"bond_maturity": maturity + _MATURITY_STEP},
        )
    real = {
        "tariff_mortality": basis.cell("mortality"),
        "tariff_mortality_growth": basis.cell("mortality_growth"),
    }
    yield "Set the tariff at expected mortality", real
    yield "Remove longevity risk, at no cost", {"mortality_vol": 0.0}
    if study.safety.in_cash:
        yield "Hold the capital in the fund", {"capital_in": "portfolio"}
    else:
        yield "Hold the capital in cash", {"capital_in": "cash"}
    other = "VaR" if study.safety.tail else "TVaR"
    yield f"Measure capital by {other}", {"measure": other}
    if study.safety.annual:
        level = basis.number("annual_confidence")
        yield f"Require {level * 100:.6g}% safety over the whole term", {"confidence": level}


def _levers(study: Study, basis: Basis) -> Rows:
    rows: Rows = []
    present = study.capital(study.term, study.safety).item()
    for title, changes in _changes(study, basis):
        if all(basis.vocabulary.labels[k].allows(v) for k, v in changes.items() if isinstance(v, float)):
            with collect():  # warnings about a what-if would read as warnings about the inputs
                changed = read_study(basis.changed(**changes))
            whole, one_year = changed.capital(_views(study), changed.safety).tolist()
            default = guarantee.default_probability(study.term, changed.guarantee).item()
            rows.append([title, default, whole, whole - present if changes else None, one_year])
    return rows


def _fund_by_horizon(study: Study) -> Floats:
    horizons, basis = study.horizons, study.guarantee
    return np.column_stack(
        [
            horizons,
            np.exp(model.log_liability(horizons, basis.tariff)),
            guarantee.default_probability(horizons, basis),
            np.exp(study.safety.log_level(horizons)),
            *(study.capital(horizons, study.measured(tail)) for tail in (False, True)),
            model.log_assets_mean(horizons, basis.fund, basis.cohort),
            *guarantee.variance_parts(horizons, basis.fund, basis.cohort),
        ]
    )


def _regimes_by_horizon(study: Study) -> Floats:
    horizons, both = study.horizons, (study.regimes, switching.without_switching(study.regimes))
    defaults = [switching.default_probability(horizons, regimes, study.guaranteed_rate) for regimes in both]
    capitals = [
        study.capital(horizons, study.measured(tail), regimes) for regimes in both for tail in (False, True)
    ]
    return np.column_stack([horizons, *defaults, *capitals])


def _need(capital: float) -> str:
    if capital > 0:
        return f"capital of {capital:.1%} of the premium"
    return f"no capital ({abs(capital):.1%} of the premium is spare)"


def _summary(study: Study) -> Iterator[str]:
    basis, safety, term = study.guarantee, study.safety, int(study.years[-1])
    every_year = np.arange(1.0, term + 1)
    capital, default = study.capital(every_year, safety), guarantee.default_probability(every_year, basis)
    level = np.exp(safety.log_level(every_year))
    yield (
        f"A {term}-year guarantee of {study.guaranteed_rate:.2%} a year needs {_need(capital[-1])}, at a "
        f"safety level of {level[-1]:.2%} ({'TVaR' if safety.tail else 'VaR'}). With no capital, the chance "
        f"of falling short at maturity is {default[-1]:.2%}."
    )
    if term > 1:
        peak = int(np.argmax(capital))
        yield (
            f"Over one year, the same guarantee needs {_need(capital[0])} at {level[0]:.2%}, and falls short "
            f"with a chance of {default[0]:.2%}. The need is greatest for a {peak + 1}-year term, at "
            f"{capital[peak]:.1%}."
        )
    if term > 1 and safety.annual:
        fixed = study.capital(study.term, replace(safety, annual=False)).item()
        yield (
            f"The safety level falls as the term grows. Held at {level[0]:.2%}, the whole term needs "
            f"{_need(fixed)}."
        )
    parts = guarantee.variance_parts(study.term, basis.fund, basis.cohort)
    if parts.total.item() > 0:
        share = (parts.longevity / parts.total).item()
        yield f"Longevity risk accounts for {share:.1%} of the variance of log assets at maturity."
    moving, steady = (
        study.capital(study.term, safety, regimes).item()
        for regimes in (study.regimes, switching.without_switching(study.regimes))
    )
    yield (
        f"Backed by equity alone, the guarantee needs {_need(moving)} if markets switch between two regimes. "
        f"If they stay in the first, it needs {_need(steady)}."
    )


def run(inputs: Inputs, progress: Progress) -> Results:
    basis, study = inputs.basis, read_study(inputs.basis)
    return {
        "Key_figures": _key_figures(study),
        "Summary": [[sentence] for sentence in _summary(study)],
        "Levers": _levers(study, basis),
        "Fund_by_horizon": _fund_by_horizon(study).tolist(),
        "Regimes_by_horizon": _regimes_by_horizon(study).tolist(),
        **compare(study, replace(study.simulation, progress=progress)),
    }
