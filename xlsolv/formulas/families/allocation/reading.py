"""From a basis and a table of pensioners to the model's market and balance sheet."""

from collections.abc import Iterator, Sequence

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.core.regimes import Regimes
from xlsolv.formulas.families.allocation.labels import (
    COLUMNS,
    CORRELATIONS,
    INFLATION_LABELS,
    JUMP_LABELS,
    SCHEME_LABELS,
)
from xlsolv.formulas.families.allocation.tables import scheme_of
from xlsolv.formulas.recent import remembered
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import read_curve
from xlsolv.inputs.labels import VASICEK_LABELS, names
from xlsolv.inputs.regimes import REGIME_LABELS, read_regimes
from xlsolv.inputs.tables import TABLE_LABELS, Table, read_table
from xlsolv.models.allocation import (
    FIXED_PRICES,
    Balance,
    JumpDiffusion,
    Market,
    Scheme,
    constant_rate,
)
from xlsolv.models.allocation.statutory import Discount


def _replaces(basis: Basis, extension: Sequence[str], plain: Sequence[str]) -> bool:
    """Whether an extension's labels take the place of the plain ones. Those in a pair prevail."""
    given, usual = ([name for name in group if basis.has(name)] for group in (extension, plain))
    if not given or not usual:
        return bool(given)
    paired = [name for name in usual if basis.is_override(name)]
    extended = not paired or any(map(basis.is_override, given))
    used, unused = (given[0], usual) if extended else (paired[0], given)
    *others, last = (f'"{name}"' for name in unused)
    listed = f"{', '.join(others)} and {last} are" if others else f"{last} is"
    warn(f"{basis.describe(used)}, so {listed} not used.")
    return extended


def read_discount(basis: Basis) -> Discount:
    curve = read_curve(basis) if _replaces(basis, ["curve"], ["discount_rate"]) else None
    return basis.number("discount_rate") if curve is None else curve


def read_inflation(basis: Basis) -> OrnsteinUhlenbeck:
    needed, gap = names(*INFLATION_LABELS[:3]), basis.number("inflation_gap")
    given = [name for name in needed if basis.has(name)] + ["inflation_gap"] * (gap != 0)
    if not given:
        return FIXED_PRICES
    if missing := [f'"{name}"' for name in needed if name not in given]:
        raise InputError(f"{basis.describe(given[0])}, so pensions are indexed. Add {' and '.join(missing)}.")
    mean, speed, vol = map(basis.number, needed)
    return OrnsteinUhlenbeck(mean + gap, mean, speed, vol)


def _read_risky(basis: Basis, frequency: int) -> JumpDiffusion | Regimes:
    jumps = basis.number("jump_rate") > 0
    if not _replaces(basis, names(*REGIME_LABELS[:6]), ["risky_vol", "risky_drift"]):
        sizes = names(*JUMP_LABELS)
        if not basis.has("jump_rate") and (given := [name for name in sizes if basis.has(name)]):
            raise InputError(f'{basis.describe(given[0])}, but "jump_rate" is missing. Add it.')
        return JumpDiffusion(*map(basis.number, ("risky_drift", "risky_vol", *sizes * jumps)))
    for name in ("jump_rate", "corr_asset_inflation", "corr_asset_rate"):
        if basis.number(name) != 0:
            raise InputError(
                f"{basis.describe(name)}, but a two-regime asset has neither jumps nor correlations. Enter 0."
            )
    if basis.whole("steps_per_year") % frequency:
        raise InputError(
            f"{basis.describe('steps_per_year')} and {basis.describe('frequency')}. Each period between "
            "payments must be a whole number of steps: make the first a multiple of the second."
        )
    return read_regimes(basis)


def _idle_labels(market: Market, basis: Basis) -> Iterator[tuple[str, str]]:
    """Those that were set for an option that is off, each with the reason."""
    vols = {
        "asset": ("risky_vol", market.diffusion_vol),
        "inflation": ("inflation_vol", market.inflation.vol),
        "rate": ("rate_vol", market.cash.vol),
    }
    for name in names(*CORRELATIONS):
        for vol, size in (vols[risk] for risk in name.split("_")[1:]):
            if basis.number(name) != 0 and size == 0:
                yield name, f'no "{vol}" above 0 is in use'
    if basis.number("jump_rate") == 0:  # a workbook always has the sizes, so only a pair is a surprise
        for name in filter(basis.is_override, ("jump_mean", "jump_vol")):
            yield name, '"jump_rate" is 0'
    if not isinstance(market.risky, Regimes):
        for name in filter(basis.has, ("steps_per_year", "start")):
            yield name, "it belongs to a two-regime asset"


def read_market(basis: Basis) -> Market:
    if _replaces(basis, names(*VASICEK_LABELS), ["cash_rate"]):
        cash = OrnsteinUhlenbeck(*map(basis.number, names(*VASICEK_LABELS)))
    else:
        cash = constant_rate(basis.number("cash_rate"))
    a, b, c = map(basis.number, names(*CORRELATIONS))
    if a * a + b * b + c * c - 2 * a * b * c > 1 + 1e-14:
        described = ", ".join(map(basis.describe, names(*CORRELATIONS)))
        raise InputError(f"{described}. No three risks can be correlated so. Move them towards 0.")
    risky = _read_risky(basis, basis.whole("frequency"))
    market = Market(risky, cash, read_inflation(basis), basis.option("strategy") == "rebalanced", a, b, c)
    for name, reason in _idle_labels(market, basis):
        warn(f"{basis.describe(name)}, but has no effect: {reason}.")
    return market


def balance_of(scheme: Scheme, basis: Basis) -> Balance:
    pooled = {"automatic": None, "life-by-life": False, "pooled": True}[basis.option("deaths")]
    return Balance(scheme, read_market(basis), read_discount(basis), basis.number("margin"), pooled)


@remembered(names(*TABLE_LABELS))
def _census(source: Source, basis: Basis) -> Table:
    """Kept by itself, so that a stress doesn't check the cells again."""
    return read_table(source, COLUMNS, basis)


@remembered(names(*SCHEME_LABELS))
def read_scheme(source: Source, basis: Basis) -> Scheme:
    return scheme_of(_census(source, basis), basis)


def read_balance(source: Source, basis: Basis) -> Balance:
    return balance_of(read_scheme(source, basis), basis)
