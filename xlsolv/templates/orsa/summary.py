"""The ORSA's findings, in sentences for a board."""

from collections.abc import Iterator
from statistics import fmean

from xlsolv.core.estimates import Estimate
from xlsolv.models.savings import Plan
from xlsolv.models.savings.outlook import AtQuantile, Outlook
from xlsolv.models.savings.remedies import Drivers
from xlsolv.spreadsheet.cells import Rows

_SCR = "solvency capital requirement (SCR)"
_BREACH_CHANCE = 6  # its column in a row of the stress table


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 10_000 else f"{amount:,.2f}"


def _chance(share: float) -> str:
    if 0 < min(share, 1 - share) < 0.001:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}"


def _today(today: AtQuantile) -> str:
    funds, scr = _money(today.own_funds.value), _money(today.scr.value)
    if today.coverage is None:
        return f"Own funds are {funds} today. The {_SCR} is {scr}, so there is no coverage ratio."
    if today.own_funds.value < 0:
        return f"Own funds are negative today, at {funds}, against a {_SCR} of {scr}."
    return (
        f"Today, own funds of {funds} cover {today.coverage.value:.0%} of the solvency capital requirement "
        f"(SCR) of {scr}{', which is a breach' * (today.coverage.value < 1)}."
    )


def _capital(change: Estimate, accepted: float) -> str:
    aim = f"the chance of a breach to {accepted * 100:.6g}%"
    if change.value > 0:
        return f"Extra capital of {_money(change.value)} today would bring {aim}."
    return f"No extra capital is needed to keep {aim}: there is {_money(-change.value)} to spare."


def _typical_breach(reverse: list[tuple[Drivers, Drivers]]) -> str:
    returns = [fmean(drivers.asset_return.value for drivers in paths) for paths in zip(*reverse, strict=True)]
    credited = [drivers.credited_rate.value for drivers in reverse[-1]]
    return (
        f"On the paths that breach, assets earn {returns[0]:.1%} a year against {returns[1]:.1%} on all "
        f"paths, and the credited rate ends at {credited[0]:.1%} against {credited[1]:.1%}."
    )


def summary(
    plan: Plan,
    accepted: float,
    outlook: Outlook,
    adverse: list[AtQuantile],
    change: Estimate,
    reverse: list[tuple[Drivers, Drivers]],
    stresses: Rows,
) -> Iterator[str]:
    last = outlook.years[-1]
    yield _today(adverse[0])
    ratios = [(at.coverage.value, year) for year, at in enumerate(adverse) if year and at.coverage]
    if ratios:
        lowest, year = min(ratios)
        yield (
            f"In the plan's adverse case, coverage is at its lowest in year {year}, at {lowest:.0%}. The "
            f"chance that own funds are lower still in that year is {_chance(plan.level(year))}."
        )
    yield (
        f"Over the {plan.years}-year plan, the chance that coverage falls under 100% (a breach) is "
        f"{_chance(last.breach.by_year.value)}; under the risk appetite of {plan.risk_appetite * 100:.6g}%, "
        f"{_chance(last.under_appetite.by_year.value)}. The chance of negative own funds is "
        f"{_chance(last.insolvent.by_year.value)}."
    )
    yield _capital(change, accepted)
    if reverse and not outlook.breaching.all():
        yield _typical_breach(reverse)
    chances = [float(str(row[_BREACH_CHANCE])) for row in stresses]
    if max(chances) > chances[0]:
        worst = stresses[chances.index(max(chances))][0]
        yield f'The hardest stress, "{worst}", raises the chance of a breach to {_chance(max(chances))}.'
