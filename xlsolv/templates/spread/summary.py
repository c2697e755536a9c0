"""The sentences at the head of the spread workbook's results."""

from typing import NamedTuple

from xlsolv.formulas.families.spread import Contract
from xlsolv.models.spread.simulation import Comparison


class Today(NamedTuple):
    """The first year's flow under Solvency II, and what protection costs."""

    deviation: float
    spread_share: float | None
    call_prob: float
    call_prob_error: float | None
    hedge_cost: float
    buffer_cost: float


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:,.1%}"


def _chance(chance: float) -> str:
    """Never a certainty, which no sample can show."""
    return "over 99.9%" if chance >= 0.9995 else _percent(chance)


def summary(contract: Contract, today: Today, comparison: Comparison, confidence: float) -> list[str]:
    issuers = len(contract.pool)
    annual, reduced = comparison.rules["solvency_ii"], comparison.rules["reduced_stream"]
    cause = "a default" if contract.pool.sale_spread is None else "a default or a sale"
    first_year = (
        f"Under Solvency II the chance that shareholders must pay in capital is {_chance(today.call_prob)} "
        f"in the first year, and {_chance(annual.call_prob.value)} over the whole term."
    )
    if today.spread_share is not None:
        first_year += f" Spread moves cause {_percent(today.spread_share)} of the first year's variance."
    return [
        f"Payments worth {comparison.premium:,.2f} today, the last in year {contract.payments.horizon}, are "
        f"backed by the bonds of {'one issuer' if issuers == 1 else f'{issuers} issuers'}. The chance of a "
        f"default during the term is {_chance(comparison.default_prob.value)}.",
        first_year,
        f"If capital were called only after {cause} (the reduced stream), the chance of any call would be "
        f"{_chance(reduced.call_prob.value)}, and the volatility of the yearly flows "
        f"{_percent(reduced.volatility.value)} of the premium against {_percent(annual.volatility.value)}.",
        f"With {confidence * 100:.10g}% confidence, shareholders never have more than "
        f"{_percent(annual.largest_injection(confidence).value)} of the premium paid in under Solvency II, "
        f"and {_percent(reduced.largest_injection(confidence).value)} under the reduced stream.",
        f"Options that meet every call from spread moves would cost {_percent(today.hedge_cost)} of the "
        f"premium. Holding a buffer for those calls instead would cost {_percent(today.buffer_cost)} in "
        "charges for its capital.",
        f"The model's normal approximation takes a spread below zero on "
        f"{_percent(comparison.negative_spread_prob.value)} of the paths.",
    ]
