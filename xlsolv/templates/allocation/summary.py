"""A study in a few sentences for a committee."""

from collections.abc import Iterator

import numpy as np

from xlsolv.formulas.families.allocation import EXAMPLE_PENSIONERS, no_share_within
from xlsolv.models.allocation import Scheme
from xlsolv.templates.allocation.study import LARGER, NEAR, VOLATILITIES, Study


def _is_example(scheme: Scheme) -> bool:
    rows = np.column_stack([scheme.members.lives.age, scheme.members.pension])
    return rows.tolist() == EXAMPLE_PENSIONERS[1:]


def _chance(study: Study, share: float) -> str:
    chance = study.ruin.at(share).value
    if study.ruin.paths * chance < 10:  # too few ruins to put a figure on
        return f"at most {100 * study.ruin.band(share)[1]:.2g}%"
    return f"{100 * chance:.3g}%"


def _ruin_limit(study: Study) -> str:
    if study.within_limit is None:
        return no_share_within(study.ruin, study.limit)
    within = study.ruin.shares[study.ruin.ruins / study.ruin.paths <= study.limit]
    text = (
        f"The largest share that keeps the probability of ruin within {100 * study.limit:.4g}% is "
        f"{study.within_limit.share.value:.2%}."
    )
    return text + f" Shares below {within[0]:.1%} earn too little, and break the limit too." * bool(
        within[0] > 0
    )


def summary(study: Study) -> Iterator[str]:
    balance, best, own = study.balance, study.most_equity, study.own
    inflation = balance.market.inflation
    fixed = inflation.start == inflation.mean == inflation.vol == 0
    yield (
        "These pensioners are a synthetic example, not a real scheme. "
        * _is_example(balance.scheme)
        + f"The pensions are {'fixed' if fixed else 'indexed to inflation'}, the statutory reserve is "
        f"{balance.reserve:,.0f}, and the fund is "
        f"{'rebalanced each year' if balance.market.rebalanced else 'bought and held'}."
    )
    low, high = study.near_optimum
    yield (
        f"Economic equity is highest, at {balance.assets - best.reserve.value:,.0f}, with "
        f"{best.share.value:.1%} in the risky asset; the probability of ruin is then "
        f"{_chance(study, best.share.value)}. Any share from {low:.1%} to {high:.1%} keeps the economic "
        f"reserve within {NEAR:.1%} of its lowest."
    )
    yield _ruin_limit(study)
    yield (
        f"Your share of {own.share.value:.1%} gives economic equity of "
        f"{balance.assets - own.reserve.value:,.0f} and a probability of ruin of "
        f"{_chance(study, own.share.value)}, which is "
        f"{'within' if own.ruin.value <= study.limit else 'above'} the limit. Markets "
        f"{'' if fixed else 'and inflation '}make {own.risk.financial_share.value:.1%} of its variance and "
        f"mortality {1 - own.risk.financial_share.value:.1%}; with {LARGER} times the members, mortality "
        f"would make {1 - own.larger_risk.financial_share.value:.1%}."
    )
    by_vol = dict(zip(VOLATILITIES, study.by_volatility, strict=True))
    yield (
        f"With a volatility of 20% the share with the most equity would be {by_vol[0.2].optimum.value:.1%}, "
        f"and with 35% it would be {by_vol[0.35].optimum.value:.1%}."
    )
