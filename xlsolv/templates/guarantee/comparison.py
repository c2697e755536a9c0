"""Each closed form beside its simulation."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from xlsolv.books.declaring.template import Results
from xlsolv.core.arrays import Floats
from xlsolv.core.estimates import mean_of
from xlsolv.core.notes import warn
from xlsolv.core.regimes import Regimes
from xlsolv.core.streams import Simulation, part_of
from xlsolv.models.guarantee import Safety, default_probability, model, switching, variance_parts
from xlsolv.models.guarantee.simulation import (
    Covariances,
    Outcomes,
    check_size,
    covariance_of,
    fund_chunks,
    simulate_regimes,
)
from xlsolv.templates.guarantee.study import OPTIONS, Study

_SUSPECT_GAP = 4.5
"""Standard errors. Chance gives as much among 200 figures about once in a thousand runs."""
_FEWEST_IN_TAIL = 50


class Compared(NamedTuple):
    exact: float
    simulated: float
    error: float

    @property
    def gap(self) -> float:
        """In standard errors, with an allowance for rounding where there is no risk."""
        return abs(self.simulated - self.exact) / (self.error + 1e-10 * (1 + abs(self.exact)))


class _Tables(NamedTuple):
    by_horizon: list[list[Compared]]
    at_term: list[Compared]


def _default(exact: float, outcomes: Outcomes) -> Compared:
    """A probability so small that no path defaults still has an error."""
    value, error = outcomes.default_probability()
    return Compared(exact, value, max(error, sqrt(exact * (1 - exact) / outcomes.fund.size)))


def _solvency(
    study: Study, defaults: Floats, outcomes: Sequence[Outcomes], regimes: Regimes | None
) -> _Tables:
    def capitals(safety: Safety, rows: slice) -> list[Compared]:
        horizons = study.horizons[rows]
        cases = zip(
            study.capital(horizons, safety, regimes),
            safety.shortfall_chance(horizons),
            outcomes[rows],
            strict=True,
        )
        return [
            Compared(exact, *sample.capital(p, safety.tail, safety.in_cash)) for exact, p, sample in cases
        ]

    columns = [list(map(_default, defaults, outcomes))]
    columns += [capitals(study.measured(tail), slice(None)) for tail in (False, True)]
    at_term = [capitals(study.measured(*option), slice(-1, None))[0] for option in OPTIONS]
    return _Tables([list(row) for row in zip(*columns, strict=True)], [columns[0][-1], *at_term])


def _follow_fund(study: Study, simulation: Simulation) -> tuple[list[Covariances], Floats, list[Outcomes]]:
    """The three parts of the variance, log assets at the term, and each horizon's outcomes.

    Only what a quantile needs is kept path by path, so cash is left out where no capital is held in it.
    """
    parts, years, done = [Covariances() for _ in range(3)], study.years.tolist(), 0
    log_assets, unused = np.empty(simulation.paths), np.empty(0)
    kept = [
        Outcomes(
            np.empty(simulation.paths),
            np.empty(simulation.paths) if study.safety.in_cash or year == years[-1] else unused,
        )
        for year in years
    ]
    for paths in fund_chunks(study.years, study.guarantee, simulation):
        fund, deaths = paths.log_fund, paths.deaths
        for part, pair in zip(parts, ((fund, fund), (deaths, deaths), (2 * fund, deaths)), strict=True):
            part.add(*pair)
        these, done = slice(done, done + fund.shape[1]), done + fund.shape[1]
        log_assets[these] = fund[-1] + deaths[-1]
        found = paths.outcomes(study.horizons[:, None], study.guarantee)
        for row, outcomes in enumerate(kept):
            outcomes.fund[these] = found.fund[row]
            if outcomes.cash is not unused:
                outcomes.cash[these] = found.cash[row]
    return parts, log_assets, kept


def _fund(study: Study, simulation: Simulation) -> tuple[_Tables, _Tables]:
    """The moments, then default and capital."""
    basis, (simulated, log_assets, outcomes) = study.guarantee, _follow_fund(study, simulation)
    parts = variance_parts(study.horizons, basis.fund, basis.cohort)
    variances = [
        [Compared(exact[row], *found.at(row)) for exact, found in zip(parts, simulated, strict=True)]
        for row in range(study.years.size)
    ]
    moments = [
        Compared(model.log_assets_mean(study.term, basis.fund, basis.cohort).item(), *mean_of(log_assets)),
        Compared(parts.total[-1], *covariance_of(log_assets, log_assets)),
    ]
    return _Tables(variances, moments), _solvency(
        study, default_probability(study.horizons, basis), outcomes, None
    )


def _equity(study: Study, regimes: Regimes, simulation: Simulation) -> _Tables:
    rate, funding = study.guaranteed_rate, simulate_regimes(study.years, regimes, simulation)
    funding -= rate * study.horizons[:, None]
    outcomes = [
        Outcomes(np.exp(row, out=row), np.broadcast_to(np.exp((study.cash_rate - rate) * year), row.shape))
        for year, row in zip(study.horizons, funding, strict=True)
    ]
    return _solvency(study, switching.default_probability(study.horizons, regimes, rate), outcomes, regimes)


def _verdict(study: Study, paths: int, gaps: list[float]) -> list[list[str]]:
    chances = study.safety.shortfall_chance(study.horizons)
    if paths * min(chances.min(), 1 - chances.max()) < _FEWEST_IN_TAIL:
        warn(
            f"Fewer than {_FEWEST_IN_TAIL} of {paths:,} paths lie beyond the safety level, so the simulated "
            'capital and its standard error are rough. Raise "paths". The exact figures are not affected.'
        )
    elif max(gaps) > _SUSPECT_GAP:
        warn(
            f"A simulated figure is {max(gaps):.1f} standard errors from its closed form. Try more "
            '"paths" or another "seed"; very rare or very large outcomes simulate poorly.'
        )
    return [
        [
            f"On {paths:,} paths, {np.mean(np.less_equal(gaps, 2)):.0%} of the {len(gaps)} figures below are "
            f"within two standard errors of their closed forms, and the largest gap is {max(gaps):.1f}."
        ],
        ["All horizons use the same paths, so neighbouring rows tend to miss in the same direction."],
    ]


def compare(study: Study, simulation: Simulation) -> Results:
    check_size(simulation, study.years.size, int(study.regimes.steps(study.term)[0]))

    def stage(start: float, end: float) -> Simulation:
        return Simulation(simulation.paths, simulation.seed, part_of(simulation.progress, start, end))

    moments, fund = _fund(study, stage(0.0, 0.4))
    tables = {
        "Simulated_variance": moments,
        "Simulated_fund": fund,
        "Simulated_switching": _equity(study, study.regimes, stage(0.4, 0.7)),
        "Simulated_steady": _equity(study, switching.without_switching(study.regimes), stage(0.7, 1.0)),
    }
    at_term = [figure for table in tables.values() for figure in table.at_term]
    figures = [figure for table in tables.values() for row in table.by_horizon for figure in row] + at_term
    by_horizon = {
        name: [[year, *np.ravel(row)] for year, row in zip(study.horizons, table.by_horizon, strict=True)]
        for name, table in tables.items()
    }
    verdict = _verdict(study, simulation.paths, [figure.gap for figure in figures])
    return {**by_horizon, "Simulated_at_term": at_term, "Agreement": verdict}
