"""Everything that a run works out about the plan, before it is put into words."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlsolv.books.declaring.template import Inputs
from xlsolv.company.plan import decisions
from xlsolv.company.plan.outlook import Outlook, path_of
from xlsolv.company.plan.snapshot import PROMISED_ERROR, table_error
from xlsolv.company.plan.stresses import struck
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress, part_of
from xlsolv.formulas.families.company import (
    Forecast,
    decision_paths,
    plan_columns,
    read_outlook,
    read_stresses,
)
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.dates import as_date
from xlsolv.inputs.reading import valuation_day

_NEW_RULES = dt.date(2027, 1, 30)


@dataclass(frozen=True, eq=False)
class Study:
    forecast: Forecast
    outlook: Outlook
    columns: Mapping[str, Sequence[float]]
    """Those of COMPANY_PLAN."""
    stresses: Mapping[str, Sequence[Mapping[str, float]]]
    missing_sectors: Sequence[str]
    """The scenarios with a shock to a sector that no asset has."""
    reverse: Mapping[float, decisions.ReverseStress | None]
    """By the coverage that is reached."""
    accepted: float
    """The chance of a breach that the board accepts."""
    capital: float | None
    """To add today, or negative to pay out. None if no amount gives that chance."""
    frontier: Sequence[decisions.Mix]

    @property
    def years(self) -> int:
        return self.forecast.plan.years

    @property
    def appetite(self) -> float:
        return self.forecast.plan.appetite

    @property
    def breach(self) -> float:
        """The chance of one at any year's end."""
        return self.columns["breach_by_prob"][-1]


def _warn_of_the_rules_date(basis: Basis) -> None:
    """A year of the plan ends on an anniversary of the valuation date."""
    if (day := valuation_day(basis)) is None or basis.option("rules") == "2027":
        return
    today, years = as_date(day), basis.whole("plan_years")
    due = _NEW_RULES.year - today.year + ((today.month, today.day) < (_NEW_RULES.month, _NEW_RULES.day))
    given = basis.whole("rules_change_year") if basis.has("rules_change_year") else years + 1
    if due < 1:
        warn('The rules of 2027 are in force at the valuation date, but "rules" is 2016. Set it to 2027.')
    elif min(given, years + 1) != min(due, years + 1):
        taken = f"from year {given}" if given <= years else "in no year"
        warn(
            f"The rules of 2027 apply from year {due} of the plan, by the valuation date, but are used "
            f'{taken}. Set "rules_change_year" to {due}.'
        )


def _check_tables(forecast: Forecast, outlook: Outlook, seed: int) -> None:
    """On the path that ranks at one in 200 in the last year, far enough out to strain the tables."""
    coverage = outlook.paths["coverage"][-1]
    number = 1 + int(np.argsort(coverage, kind="stable")[coverage.size // 200])
    error = table_error(forecast.projection, path_of(forecast.projection, seed, number))
    if error > PROMISED_ERROR:
        warn(
            f"Valued directly, path {number} in year {forecast.plan.years} differs from the plan's tables by "
            f"{error:.1%} of its SCR, where {PROMISED_ERROR:.1%} is usual. Allow for such an error in the "
            "plan's later years; today's figures are exact."
        )


def _agreeing(capital: float | None, breach: float, accepted: float) -> float | None:
    """The search uses fewer paths than the plan, so near the limit the two could point opposite ways."""
    if capital is None or (capital > 0) == (breach > accepted):
        return capital
    warn(
        "The chance of a breach is too near the one accepted to say how much to add or pay out. Raise "
        '"decision_paths" to the number of "paths".'
    )
    return 0.0


def study(inputs: Inputs, progress: Progress) -> Study:
    basis, accepted = inputs.basis, inputs.basis.number("max_breach")
    _warn_of_the_rules_date(basis)
    forecast, outlook = read_outlook(inputs.tables["Assets"], basis, part_of(progress, 0.0, 0.35))
    projection, columns = forecast.projection, plan_columns(forecast, outlook)
    _check_tables(forecast, outlook, basis.whole("seed"))
    scenarios = read_stresses(basis, forecast.valuation.company, forecast.plan.years)
    stresses = forecast.stressed(scenarios, part_of(progress, 0.35, 0.65))
    held = forecast.valuation.company.all_holdings
    missing = [
        name
        for name, shocks in scenarios.items()
        if any(s.sector and not struck(held, s).any() for s in shocks)
    ]
    reverse = {}
    for limit in sorted({1.0, forecast.plan.appetite}):
        reverse[limit] = decisions.reverse_stress(projection, limit)
        progress(0.65 + 0.025 * len(reverse))
    found = decisions.capital_needed(projection, decision_paths(basis, part_of(progress, 0.7, 0.8)), accepted)
    capital, frontier = _agreeing(found.amount, outlook.either_missed, accepted), []
    if basis.option("frontier") == "yes":
        frontier = decisions.frontier(projection, decision_paths(basis), part_of(progress, 0.8, 1.0))
    return Study(forecast, outlook, columns, stresses, missing, reverse, accepted, capital, frontier)
