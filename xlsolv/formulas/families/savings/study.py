"""The ORSA's calculations, each with warnings of what would make its figures misleading."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress, Simulation, silent
from xlsolv.models.savings import (
    BalanceSheet,
    Insurer,
    Nesting,
    Plan,
    capital_change,
    project_plan,
)
from xlsolv.models.savings.nested import NestedYear, batches, nested_plan
from xlsolv.models.savings.outlook import Outlook, negative_lapse_chances
from xlsolv.spreadsheet.cells import Cell

NO_RATIO = "n/a"
"""In a table, for a ratio whose SCR isn't positive."""
_MATERIAL_SHARE = 0.05  # of paths with negative lapses
_NOTABLE_SHARE = 1e-4  # of paths with no SCR; a large simulation always meets one or two


@contextmanager
def within_range() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except OverflowError:
        raise InputError(
            "The best estimate or the projection grows too large to compute. Check that rates and "
            'volatilities are decimals, or lower "excess_vol", "lapse_slope" or the terms.'
        ) from None


def balance_sheet(insurer: Insurer, years: int) -> BalanceSheet:
    sheet = BalanceSheet(insurer, years)
    assets, reserve = insurer.assets, float(insurer.contracts.reserve.sum())
    if not reserve / 2 <= assets <= 5 * reserve:
        warn(
            f'"assets" is {assets:,.2f}, but the contracts\' reserves add up to {reserve:,.2f}, so the '
            'coverage means little. Set "assets" to the market value of the assets that back these '
            "contracts, in the same unit."
        )
    if sheet.scr_today <= 0:
        warn(
            f"Today's SCR is {sheet.scr_today:,.2f}, which is not positive: own funds don't fall even in "
            'the bad year that defines it. Check "asset_vol", "asset_drift" and the short rate.'
        )
    chances = negative_lapse_chances(sheet)
    if chances.max() > _MATERIAL_SHARE:
        warn(
            f"Linear lapses are negative on {chances.max():.1%} of paths in year {chances.argmax()}: the "
            'model has savers paying in when the credited rate is high. Set "lapse_shape" to one-sided to '
            "rule that out."
        )
    return sheet


@dataclass(frozen=True, eq=False)
class Orsa:
    """A balance sheet, with the plan and the paths on which it is projected."""

    sheet: BalanceSheet
    plan: Plan
    simulation: Simulation

    def outlook(self, progress: Progress = silent) -> Outlook:
        sheet, simulation = self.sheet, replace(self.simulation, progress=progress)
        outlook = project_plan(sheet, self.plan, simulation)
        worst = max(outlook.years[1:], key=lambda year: year.no_scr.value)
        if worst.no_scr.value >= _NOTABLE_SHARE:
            warn(
                f"The SCR is not positive on {round(worst.no_scr.value * simulation.paths):,} of "
                f"{simulation.paths:,} paths in year {worst.year}. Such paths have no coverage ratio, and "
                "are in breach only if their own funds are negative."
            )
        late = sorted(
            year for year, paid in sheet.insurer.contributions.items() if paid and year > sheet.years + 1
        )
        if late:
            warn(
                f"Contributions from year {late[0]} on have no effect: the plan's last SCR looks one year "
                "ahead."
            )
        return outlook

    def nested_outlook(self, nesting: Nesting, progress: Progress = silent) -> list[NestedYear]:
        simulation = replace(self.simulation, progress=progress)
        if (repeats := batches(nesting, simulation.paths)) < nesting.repeats:
            warn(
                f'The nested procedure was repeated only {repeats} times after today. Raise "paths" for more.'
            )
        return nested_plan(self.sheet, self.plan, nesting, simulation)


def extra_capital(sheet: BalanceSheet, accepted: float, simulation: Simulation) -> Estimate:
    """The change in today's assets that meets the accepted chance of a breach; negative if some is spare."""
    if min(accepted, 1 - accepted) * simulation.paths < 20:
        warn(
            "Too few paths decide the extra capital for it or its standard error to be relied on. Raise "
            '"paths".'
        )
    return capital_change(sheet, accepted, simulation)


def cells(*estimates: Estimate | None) -> list[Cell]:
    """Each value, followed by its standard error."""
    return [cell for estimate in estimates for cell in estimate or (NO_RATIO, NO_RATIO)]
