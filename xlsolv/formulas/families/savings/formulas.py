"""The best estimate of savings contracts: BEL_THETA, BEL_THETA1, BEL_THETA2, BEL_RATIO and BEL_VALUE."""

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.formulas.families.savings.reading import (
    CONTRACTS,
    CYCLICAL_LABELS,
    EXCESS_LABELS,
    RATIO_LABELS,
    SAVINGS,
    VALUE_LABELS,
    contracts_of_terms,
    read_behaviour,
    read_excess,
    read_portfolios,
    read_savings,
)
from xlsolv.formulas.registry import formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import names, years
from xlsolv.models.savings import best_estimate, best_estimate_ratios, theta, thetas

TIME = years("time", "Years from today")


@formula(
    "BEL_THETA",
    "Today's value of a reserve of 1 that is credited until a time and paid out then, with no cyclical "
    "lapses.",
    SAVINGS,
    TIME,
    uses=names(*EXCESS_LABELS),
    example=(10,),
    vectorised=names(*EXCESS_LABELS),
)
def bel_theta(time: Floats, basis: Basis) -> Floats:
    return theta(time, read_excess(basis))


@formula(
    "BEL_THETA1",
    "Today's value of what cyclical lapses leave, at a time, of a credited reserve of 1.",
    SAVINGS,
    TIME,
    uses=names(*EXCESS_LABELS, *CYCLICAL_LABELS),
    example=(10,),
)
def bel_theta1(time: Floats, basis: Basis) -> Floats:
    return thetas(time, read_behaviour(basis))[0]


@formula(
    "BEL_THETA2",
    "Today's value of the cyclical lapses paid at a time, as an annual rate, on a credited reserve of 1.",
    SAVINGS,
    TIME,
    uses=names(*EXCESS_LABELS, *CYCLICAL_LABELS),
    example=(10,),
)
def bel_theta2(time: Floats, basis: Basis) -> Floats:
    return thetas(time, read_behaviour(basis))[1]


@formula(
    "BEL_RATIO",
    "Best estimate of a savings contract over its mathematical reserve.",
    SAVINGS,
    years("term", "Years still to run"),
    uses=names(*RATIO_LABELS),
    example=(10,),
)
def bel_ratio(term: Floats, basis: Basis) -> Floats:
    savings, ratios, running = read_savings(basis), np.ones_like(term), term > 0
    if running.any():
        ratios[running] = best_estimate_ratios(contracts_of_terms(term[running], 1.0, basis), savings)
    return ratios


@formula(
    "BEL_VALUE",
    "Best estimate of savings contracts, in money.",
    SAVINGS,
    CONTRACTS,
    uses=names(*VALUE_LABELS),
    example=(10,),
)
def bel_value(contracts: Source | Floats, basis: Basis) -> Floats | float:
    if isinstance(contracts, np.ndarray):
        return basis.number("reserve") * bel_ratio(contracts, basis)
    return best_estimate(read_portfolios(contracts, basis)[0], read_savings(basis))
