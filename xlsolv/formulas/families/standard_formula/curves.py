"""From swaps or spot rates to the risk-free curve that the standard formula shocks."""

from math import inf

import numpy as np

from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.curves import Curve
from xlsolv.core.errors import InputError
from xlsolv.core.extrapolation import Extrapolation, bootstrap, smith_wilson, swap_flows, tenors
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.notes import cite, collect, repeat, warn
from xlsolv.formulas.families.standard_formula.labels import (
    EURO_PREVIOUS,
    EURO_WEIGHTS,
    MATURITY_HEADERS,
    RULES,
    SWAP_COLUMNS,
)
from xlsolv.formulas.families.standard_formula.rules import by_maturity
from xlsolv.inputs.assets.countries import currency_of
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.columns import Column, headers
from xlsolv.inputs.curves import read_curve
from xlsolv.inputs.curves.kinds import NO_ANNUAL_SPOT_RATES
from xlsolv.inputs.labels import Label, rate, years
from xlsolv.inputs.tables import Table, side_table
from xlsolv.models.standard_formula.interest import RiskFree
from xlsolv.models.standard_formula.law import Rules
from xlsolv.spreadsheet.cells import shown

_ALPHA_2027 = 0.11
_EURO_POINT = min(EURO_WEIGHTS)
_HIGHEST_USUAL_RATE = 0.15
_FOREIGN_COLUMNS = (
    Column(Label("currency", "Currency", kind="text"), headers("ccy devise währung")),
    Column(years("maturity", "Maturity", ends="(]"), MATURITY_HEADERS),
    Column(
        rate("rate", "Annual spot rate", low=-0.05, high=0.5),
        headers("spot spot_rate taux zins"),
        other_kinds=NO_ANNUAL_SPOT_RATES,
    ),
)


def _alpha(basis: Basis, rules: Rules) -> float | None:
    """The label belongs to the basis's own rules, since the two methods' speeds have nothing in common."""
    is_own = basis.has("alpha") and basis.option(RULES.name) == str(rules.year)
    return basis.number("alpha") if is_own else None


def _warn_of_percentages(table: Table) -> None:
    if (highest := table.numbers("rate").max()) > _HIGHEST_USUAL_RATE:
        warn(
            f"{table.name} has a rate of {highest:.0%} a year. If these are "
            'percentages, head them "rate (%)".'
        )


def _liquid_point(table: Table, maturities: Ints, basis: Basis) -> int:
    point = basis.whole("last_liquid_point")
    if not basis.has("last_liquid_point") and maturities[-1] < point:
        warn(f'{table.name} ends at {maturities[-1]} years, so that is taken as the "last_liquid_point".')
        return int(maturities[-1])
    if point not in maturities:
        raise InputError(
            f"{basis.describe('last_liquid_point')}, but {table.name} has no swap of that maturity. Add one, "
            "or name a maturity that it has."
        )
    return point


def _weights(table: Table, order: Ints, maturities: Ints, point: int) -> Floats:
    """Of the swaps from the smoothing point on."""
    liquid = maturities[maturities >= point]
    if not table.has("weight"):
        if liquid.tolist() == list(EURO_WEIGHTS):
            warn(f'{table.name} has no column "weight", so those of the euro\'s swaps in 2026 were used.')
            return floats(list(EURO_WEIGHTS.values()))
        if liquid.size > 1:
            warn(f'{table.name} has no column "weight", so the swaps past {point} years were not used.')
        return floats(liquid == point)
    weights = np.nan_to_num(table.numbers("weight"))
    table.refuse(
        (weights > 0) & (table.numbers("maturity") < point),
        "weight",
        f'Only swaps from the "last_liquid_point" of {point} years on have a weight. '
        "Correct one or the other.",
    )
    if abs(weights.sum() - 1) > 1e-6:
        raise InputError(f"{table.name}: the weights add up to {weights.sum():.6g}. Make them add up to 1.")
    return weights[order][maturities >= point]


def _extrapolation(table: Table, order: Ints, point: int, ufr: float, alpha: float | None) -> Extrapolation:
    maturities = table.numbers("maturity")[order].astype(np.int64)
    previous, weights = (
        int(maturities[maturities < point].max(initial=0)),
        _weights(table, order, maturities, point),
    )
    return Extrapolation(ufr, point, previous, maturities[maturities >= point], weights, alpha or _ALPHA_2027)


def from_swaps(table: Table, basis: Basis, rules: Rules, horizon: int) -> RiskFree:
    order = by_maturity(table)
    maturities = table.numbers("maturity")[order].astype(np.int64)
    _warn_of_percentages(table)
    if not basis.has("credit_adjustment"):
        warn('There is no "credit_adjustment", so the swap rates were not lowered. For the euro it is 0.10%.')
    rates, ufr = table.numbers("rate")[order] - basis.number("credit_adjustment"), basis.number("ufr")
    point, alpha = _liquid_point(table, maturities, basis), _alpha(basis, rules)
    horizon = max(horizon, int(maturities[-1]))
    method = "Smith-Wilson" if rules.year == 2016 else "the extrapolation of 2027"
    cite(f"Curve: {len(table)} swaps in {table.name}, by {method} from {point} years to a UFR of {ufr:.2%}")
    if rules.year == 2016:
        used = maturities <= point
        basic = smith_wilson(
            swap_flows(maturities[used], rates[used]), np.ones(used.sum()), ufr, horizon, alpha
        )
        return RiskFree(basic, rules, _standing_in(ufr, point, None), basis.number("va"))
    extrapolation = _extrapolation(table, order, point, ufr, alpha)
    liquid = bootstrap(maturities, rates, horizon)
    basic = extrapolation(liquid)
    return RiskFree(basic, rules, extrapolation, basis.number("va"), liquid - basic)


def _at_whole_years(curve: Curve, horizon: int) -> Floats:
    """Its last forward rate runs on."""
    times, last = tenors(horizon), float(curve.maturities[-1])
    return curve.accumulated(np.minimum(times, last)) + curve.forward(last) * np.maximum(times - last, 0.0)


def _standing_in(ufr: float, point: int, alpha: float | None) -> Extrapolation:
    weights = EURO_WEIGHTS if point == _EURO_POINT else {point: 1.0}
    previous = EURO_PREVIOUS if point == _EURO_POINT else point - 1
    liquid = np.array(list(weights))
    return Extrapolation(ufr, point, previous, liquid, floats(list(weights.values())), alpha or _ALPHA_2027)


def _last_forward(curve: Curve) -> float:
    return float(np.expm1(np.clip(curve.forward(curve.maturities[-1]), -0.05, 0.2)))


def _basic_curve(basis: Basis) -> Curve:
    remedy = (
        'The standard formula shocks the basic curve: give that one, and the adjustment as the label "va".'
    )
    if basis.option("volatility_adjustment") == "yes":
        raise InputError(f"{basis.describe('volatility_adjustment')}. {remedy}")
    with collect() as notes:
        curve = read_curve(basis)
    repeat(notes)
    assert curve is not None
    if any("with the volatility adjustment" in source for source in notes.sources):
        raise InputError(f"{curve.name} is EIOPA's with the volatility adjustment. {remedy}")
    return curve


def _with_liquid_rates(curve: Curve, basis: Basis, rules: Rules, horizon: int, ufr: float) -> RiskFree:
    table = side_table(basis, "liquid_rates", SWAP_COLUMNS)
    order = by_maturity(table)
    zeros = Curve(table.numbers("maturity")[order], table.numbers("rate")[order])
    _warn_of_percentages(table)
    point = _liquid_point(table, zeros.maturities.astype(np.int64), basis)
    extrapolation = _extrapolation(table, order, point, ufr, _alpha(basis, rules))
    basic, liquid = (
        _at_whole_years(each, max(horizon, int(zeros.maturities[-1]))) for each in (curve, zeros)
    )
    return RiskFree(basic, rules, extrapolation, basis.number("va"), liquid - basic)


def _from_curve(curve: Curve, basis: Basis, rules: Rules, horizon: int, for_shocks: bool) -> RiskFree:
    va, is_extrapolated = basis.number("va"), for_shocks and rules.year == 2027
    if not (is_extrapolated or (va and for_shocks)):
        return RiskFree(_at_whole_years(curve, horizon), rules)
    point = basis.whole("last_liquid_point")
    ufr = basis.number("ufr") if basis.has("ufr") else _last_forward(curve)
    if not basis.has("ufr"):
        warn(f'There is no "ufr", so the curve\'s last forward rate of {ufr:.2%} stands in for it.')
    if is_extrapolated and basis.has("liquid_rates"):
        return _with_liquid_rates(curve, basis, rules, horizon, ufr)
    if is_extrapolated:
        weighted = (
            "the euro's tenors and weights" if point == _EURO_POINT else f"its forward rate at {point} years"
        )
        warn(
            "The shocks of 2027 extrapolate again from the liquid swap rates. There are none, so the "
            "curve's "
            f'own rates stand in, with {weighted}. Give "swaps" in place of "curve" for the exact shocks.'
        )
    extrapolation = _standing_in(ufr, point, _alpha(basis, rules) if rules.year == 2027 else None)
    return RiskFree(
        _at_whole_years(curve, max(horizon, int(extrapolation.liquid[-1]))), rules, extrapolation, va
    )


def curve_label(basis: Basis) -> str:
    """Which of "curve" and "swaps" gives the rates. One in a pair replaces the other in the basis."""
    given = [name for name in ("curve", "swaps") if basis.has(name)]
    given = [name for name in given if basis.is_override(name)] or given
    if not given:
        raise InputError(f'{basis.name}: the risk-free rates are missing. Add "curve", or "swaps" and "ufr".')
    if len(given) > 1:
        raise InputError(
            f"{basis.describe('curve')}, and {basis.describe('swaps')}. Keep one, and "
            "enter none for the other."
        )
    return given[0]


def read_risk_free(
    basis: Basis, rules: Rules, years: int = MAX_YEARS + 1, for_shocks: bool = True
) -> tuple[RiskFree, float]:
    """The curve to `years` at least, and the last maturity that was really given.

    Unless it is `for_shocks`, only its `basic` curve is of use, and nothing is said of stand-ins.
    """
    if curve_label(basis) == "swaps":
        if basis.option("volatility_adjustment") == "yes":
            raise InputError(
                f'{basis.describe("volatility_adjustment")}, but there are swaps. Give its size as "va".'
            )
        return from_swaps(side_table(basis, "swaps", SWAP_COLUMNS), basis, rules, years), inf
    curve = _basic_curve(basis)
    return _from_curve(curve, basis, rules, years, for_shocks), float(curve.maturities[-1])


def read_foreign_curves(basis: Basis, rules: Rules, years: int = MAX_YEARS + 1) -> dict[str, RiskFree]:
    """By currency. Each runs on at its last forward rate, which also stands in for its UFR."""
    if not basis.has("currency_curves"):
        return {}
    table, curves = side_table(basis, "currency_curves", _FOREIGN_COLUMNS), {}
    _warn_of_percentages(table)
    codes = [currency_of(text.strip()) for text in table.texts["currency"]]
    for index, code in enumerate(codes):
        if not code:
            found = shown(table.texts["currency"][index])
            raise InputError(f'{table.place(index)}: "currency" is {found}. Enter a code such as USD.')
    for code in dict.fromkeys(map(str, codes)):
        order = by_maturity(table, np.flatnonzero(np.array(codes) == code))
        curve = Curve(table.numbers("maturity")[order], table.numbers("rate")[order])
        cite(f"Curve: {code}, from {table.name}; to {curve.maturities[-1]:g} years")
        extrapolation = _standing_in(_last_forward(curve), _EURO_POINT, None)
        curves[code] = RiskFree(_at_whole_years(curve, max(years, *EURO_WEIGHTS)), rules, extrapolation)
    if rules.year == 2027:
        warn(
            'The shocks of 2027 extrapolate "currency_curves" from 20 years, as for the euro, with '
            "each curve's last forward rate for its UFR."
        )
    return curves
