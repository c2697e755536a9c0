"""CURVE_: the risk-free curve and its shocks. SF_: the standard formula from its modules' totals."""

from typing import cast

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.core.errors import InputError
from xlsolv.core.extrapolation import spot_rates, tenors
from xlsolv.core.limits import MAX_YEARS
from xlsolv.formulas.families.standard_formula.curves import curve_label, from_swaps, read_risk_free
from xlsolv.formulas.families.standard_formula.labels import (
    BASIC_CURVE_LABELS,
    EXAMPLE_SWAPS,
    MCR,
    MCR_LABELS,
    PROVISION_LABELS,
    RULES_LABELS,
    SHOCK,
    SPREAD_LABELS,
    STANDARD_FORMULA,
    SWAP_COLUMNS,
    SWAP_LABELS,
    TIER_LABELS,
)
from xlsolv.formulas.families.standard_formula.rules import parameter_named, read_rules
from xlsolv.formulas.families.standard_formula.totals import CHARGE_COLUMNS, ITEMS, Charges
from xlsolv.formulas.registry import Data, formula
from xlsolv.inputs.assets.ratings import step_of
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import read_curve
from xlsolv.inputs.files import read_grid
from xlsolv.inputs.files.sheets import GridSheet
from xlsolv.inputs.labels import amount, names, years
from xlsolv.inputs.reading import DECIMAL_MARK, Dialect, stated
from xlsolv.inputs.spelling import as_text, key
from xlsolv.inputs.tables import read_table
from xlsolv.inputs.values import Context, require
from xlsolv.models.standard_formula import capital, factors
from xlsolv.models.standard_formula.interest import Shock
from xlsolv.models.standard_formula.law import PARAMETERS
from xlsolv.spreadsheet.cells import Rows

_PUBLISHED_YEARS = 150
_RULES = names(*RULES_LABELS)
_SCR = amount("scr", "Solvency capital requirement")


def _shock(basis: Basis) -> Shock:
    return cast(Shock, basis.option(SHOCK.name))


def _refuse_beyond(needed: float, last: float) -> None:
    if needed > last * (1 + 1e-12):
        raise InputError(
            f"The curve ends at {last:g} years, but a rate for {needed:g} years is needed. Add longer "
            "maturities to it."
        )


@formula(
    "CURVE_FROM_SWAPS",
    "Annual spot rates for 1 to 150 years from par swaps: by Smith-Wilson under today's rules, or by the "
    "extrapolation of 2027. With any shock and volatility adjustment.",
    STANDARD_FORMULA,
    Data("swaps", 'Annual par swaps, headed "maturity", "rate" and (for 2027) "weight"', SWAP_COLUMNS),
    uses=(*_RULES, *names(*SWAP_LABELS, SHOCK, DECIMAL_MARK)),
    example=(EXAMPLE_SWAPS,),
    returns_table=True,
)
def curve_from_swaps(swaps: Source, basis: Basis) -> Rows:
    curve = from_swaps(read_table(swaps, SWAP_COLUMNS, basis), basis, read_rules(basis), _PUBLISHED_YEARS)
    rates = spot_rates(curve.shocked(_shock(basis), with_va=True))
    return [["maturity", "rate"], *np.column_stack([tenors(rates.size), rates]).tolist()]


@formula(
    "CURVE_SPOT",
    "The annual spot rate of the risk-free curve, after any shock and volatility adjustment.",
    STANDARD_FORMULA,
    years("maturity", "Years to the payment", low=1e-6),
    uses=(*_RULES, *names(*BASIC_CURVE_LABELS, SHOCK)),
    example=(10, "shock", "up"),
)
def curve_spot(maturity: Floats, basis: Basis) -> Floats:
    shock = _shock(basis)
    is_plain = shock == "none" and not basis.number("va") and curve_label(basis) == "curve"
    if is_plain and (curve := read_curve(basis)) is not None:
        return np.expm1(curve.accumulated(maturity) / maturity)
    risk_free, last = read_risk_free(basis, read_rules(basis))
    _refuse_beyond(float(maturity.max()), last)
    moved = np.append(0.0, risk_free.shocked(shock, with_va=True))
    return np.expm1(np.interp(maturity, np.arange(moved.size), moved) / maturity)


@formula(
    "SF_SCR",
    "The standard formula's totals from the charges of its modules or sub-modules, up to the SCR, with each "
    "item's contribution after diversification.",
    STANDARD_FORMULA,
    Data(
        "charges",
        f'Headed "item" and "amount". Give a module or its parts; what is missing is nil. The items are '
        f"{', '.join(ITEMS)}",
        CHARGE_COLUMNS,
    ),
    uses=(*_RULES, DECIMAL_MARK.name),
    example=(
        [
            ["item", "amount"],
            *(["interest_down", 12], ["equity", 40], ["spread", 25], ["default", 3], ["life", 30]),
            *(["operational", 4], ["adjustment_provisions", -20]),
        ],
    ),
    returns_table=True,
)
def sf_scr(source: Source, basis: Basis) -> Rows:
    charges = Charges(read_table(source, CHARGE_COLUMNS, basis), read_rules(basis))
    shares = charges.contributions()
    shown = [
        item for item in ITEMS if item in shares or item in charges.named or item in ("basic_scr", "scr")
    ]
    rows: Rows = [[item, charges.amounts.get(item, 0.0), shares.get(item, 0.0)] for item in shown]
    return [["item", "amount", "contribution"], *rows]


def _only(scr: Floats) -> float:
    if scr.size > 1:
        raise InputError(
            f"The subject has {scr.size:,} values, but this formula returns a table. Give one SCR."
        )
    return float(scr[0])


def _items(**amounts: Floats | float) -> Rows:
    rows: Rows = [[item, float(value)] for item, value in amounts.items()]
    return [["item", "amount"], *rows]


@formula(
    "SF_MCR",
    "The minimum capital requirement from the provisions, within its corridor of "
    "the SCR and above its floor.",
    STANDARD_FORMULA,
    _SCR,
    uses=(*_RULES, *names(*MCR_LABELS)),
    example=(60,),
    returns_table=True,
)
def sf_mcr(subject: Floats, basis: Basis) -> Rows:
    scr, rules = _only(subject), read_rules(basis)
    life = capital.linear_mcr(capital.Provisions(*map(basis.number, names(*PROVISION_LABELS))), rules)
    linear = life + basis.number("linear_non_life")
    return _items(
        linear_life=life,
        linear=linear,
        cap=rules["mcr_most"] * scr,
        floor=rules["mcr_least"] * scr,
        combined=capital.mcr(linear, scr, 0.0, rules),
        mcr=capital.mcr(linear, scr, basis.number("mcr_floor"), rules),
    )


@formula(
    "SF_ELIGIBLE",
    "The own funds that count towards the SCR and towards the MCR, after the limits on each tier.",
    STANDARD_FORMULA,
    _SCR,
    uses=(*_RULES, *names(*TIER_LABELS, MCR)),
    example=(60,),
    returns_table=True,
)
def sf_eligible(subject: Floats, basis: Basis) -> Rows:
    tiers = capital.Tiers(*map(basis.number, names(*TIER_LABELS)))
    for_scr, for_mcr = capital.eligible(tiers, _only(subject), basis.number(MCR.name), read_rules(basis))
    return _items(
        for_scr=for_scr.total,
        for_mcr=for_mcr.total,
        tier1=for_scr.unrestricted,
        tier1_restricted=for_scr.restricted,
        tier2_for_scr=for_scr.second,
        tier3_for_scr=for_scr.third,
        tier2_for_mcr=for_mcr.second,
    )


def _run_off(source: Source, basis: Basis) -> Floats:
    """One column or one row of numbers, perhaps under a header."""
    grid = read_grid(source, basis).trimmed()
    if min(grid.shape) != 1 or max(grid.shape) > MAX_YEARS + 1:
        raise InputError(
            f"{grid.name} must be one column of SCRs from year 0, for at most {MAX_YEARS} years."
        )
    cells = [cell for row in grid.rows for cell in row]
    start = int(len(cells) > 1 and "scr" in key(cells[0]))
    parsed = Context(GridSheet(grid), Dialect.of(basis)).block(cells[start:], _SCR)
    return require(parsed, lambda index: f"{grid.place(*divmod(index + start, grid.shape[1]))}: the SCR")


@formula(
    "SF_RISK_MARGIN",
    "The risk margin: the cost of holding a run-off of SCRs, discounted on the basic risk-free curve.",
    STANDARD_FORMULA,
    Data("scrs", "The reference undertaking's SCR in each year, from year 0"),
    uses=(*_RULES, *names(*BASIC_CURVE_LABELS)),
    example=([[30], [26], [21], [15], [8]],),
)
def sf_risk_margin(source: Source, basis: Basis) -> float:
    scrs, rules = _run_off(source, basis), read_rules(basis)
    risk_free, last = read_risk_free(basis.without("va"), rules, for_shocks=False)
    _refuse_beyond(np.flatnonzero(scrs).max(initial=0) + 1, last)
    return float(scrs @ capital.margin_weights(risk_free.basic[: scrs.size], rules))


@formula(
    "SF_SPREAD",
    "The share of a bond's value that it loses in the spread scenario, by its rating and its type.",
    STANDARD_FORMULA,
    years("duration", "Modified duration"),
    uses=(*_RULES, *names(*SPREAD_LABELS)),
    example=(7, "rating", "BBB"),
)
def sf_spread(duration: Floats, basis: Basis) -> Floats:
    step = step_of(stated(basis, "rating") or "")
    if step is None:
        raise InputError(
            f"{basis.describe('rating')}. Enter one such as BBB+ or Baa1, a step from 0 to 6, or NR."
        )
    bands = factors.spread_bands(basis.option("type"), read_rules(basis))
    return factors.spread_factor(bands[[step]], duration[:, None])[:, 0]


@formula(
    "SF_PARAMETERS",
    "The law's parameters as they apply, each with its article, and whether more "
    "than one source confirms it.",
    STANDARD_FORMULA,
    Data("parameters", 'The word "all", or a parameter\'s name'),
    uses=_RULES,
    example=("all",),
    returns_table=True,
)
def sf_parameters(source: Source, basis: Basis) -> Rows:
    rules, grid = read_rules(basis), read_grid(source).trimmed()
    wanted = [as_text(cell) for row in grid.rows for cell in row]
    is_all = [key(text) for text in wanted] in ([], ["all"])
    rows: Rows = [["parameter", "value", "meaning", "article", "confirmed"]]
    for name in PARAMETERS if is_all else [parameter_named(text, grid.name) for text in wanted]:
        parameter, value = PARAMETERS[name], float(rules[name])
        status = "yes" if parameter.confirmed else "no"
        rows.append(
            [
                name,
                value,
                parameter.meaning,
                parameter.article,
                "overridden" if name in rules.overrides else status,
            ]
        )
    return rows
