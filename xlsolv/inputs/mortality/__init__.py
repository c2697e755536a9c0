"""Mortality from a basis, for every model that needs it."""

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.mortality import (
    FEMALE,
    MALE,
    SEXES,
    AnnualTable,
    BySex,
    Improvement,
    Lives,
    Makeham,
    Mortality,
    Rates,
    Tabulated,
)
from xlsolv.core.notes import cite, warn
from xlsolv.inputs.basis import Basis, checked
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.labels import rate
from xlsolv.inputs.mortality.cautions import of_one_sex
from xlsolv.inputs.mortality.entries import Reading
from xlsolv.inputs.mortality.labels import IMPROVEMENT, IMPROVEMENT_COLUMN, LAW, TABLE, mortality_labels
from xlsolv.inputs.mortality.sources import BySexRates, read_rates
from xlsolv.inputs.reading import valuation_year
from xlsolv.inputs.spelling import number_readings
from xlsolv.inputs.tables import Table

__all__ = ["described", "has_mortality", "lives_of", "mortality_labels", "read_mortality"]

_KINDS = {
    "": "by age",
    "years_since_entry": "select and ultimate",
    "birth_year": "by age and year of birth",
    "calendar_year": "by age and calendar year",
}
_FAST_IMPROVEMENT = 0.08


def _given(basis: Basis, prefix: str, *names: str) -> list[str]:
    return [prefix + name for name in names if prefix + name in basis.entries]


def _given_tables(basis: Basis, prefix: str, name: str) -> list[str]:
    """That label and its forms for each sex. Those in pairs replace those in the basis."""
    given = _given(basis, prefix, name, *(f"{name}_{sex}" for sex in SEXES))
    in_pairs = [label for label in given if basis.is_override(label)]
    if prefix + name in in_pairs or len(in_pairs) == 2:
        given = in_pairs
    if len(given) == 3:
        raise InputError(f"{basis.describe(given[0])}, and so is one for each sex. Delete one or the others.")
    return given


def has_mortality(basis: Basis, prefix: str = "") -> bool:
    """Whether the basis gives a law or a table under that prefix."""
    return bool(_given(basis, prefix, *LAW) or _given_tables(basis, prefix, TABLE))


def _own(basis: Basis, prefix: str, name: str) -> str:
    return prefix + name if prefix + name in basis.entries else name


def _read_one(basis: Basis, label: str, steering: str, sex: int | None) -> BySexRates:
    source, place, is_scale = basis.table(label), basis.entries[label].place, IMPROVEMENT in label
    cell = source.only_cell() if isinstance(source, Grid) else None
    number = float(np.fmin(*number_readings(cell)))
    if is_scale and not np.isnan(number) and (number <= 1 or number % 1):
        flat = checked(rate(label, "Improvement", low=-0.5, high=0.5, ends="()"), cell, place)
        return {None: Reading(f"{flat:.4%} a year", "from the basis", 0, np.array([[flat]]))}
    return read_rates(source, basis, place, steering, sex, is_scale)


def _read_tables(basis: Basis, labels: list[str], steering: str) -> BySexRates:
    """A sex without a label of its own follows the plain one."""
    own = {sex: label for sex in (MALE, FEMALE) for label in labels if label.endswith(f"_{SEXES[sex]}")}
    plain = [label for label in labels if label not in own.values()]
    if not own:
        return _read_one(basis, plain[0], steering, None)
    if len(labels) == 1:
        other = labels[0].rpartition("_")[0] + "_" + SEXES[1 - next(iter(own))]
        raise InputError(f'{basis.describe(labels[0])}, but "{other}" is not. Add it.')
    tables = {sex: _read_one(basis, own.get(sex) or plain[0], steering, sex) for sex in (MALE, FEMALE)}
    return {sex: found.get(None) or found[sex] for sex, found in tables.items()}


def described(rates: Rates) -> str:
    """What was read, in a line."""
    return f"{rates.name}, {rates.source}; {_KINDS[rates.axis]}, ages {rates.first_age} to {rates.ages[-1]}"


def _tabulated(
    basis: Basis, prefix: str, rates: Rates, improvement: Improvement | None
) -> AnnualTable | Tabulated:
    cite(f"Mortality: {described(rates)}")
    if improvement is not None:
        cite(
            f"Improvement from {improvement.base_year}: {improvement.scale.name}, {improvement.scale.source}"
        )
        if np.median(improvement.scale.values) < 0:
            warn(
                f"{improvement.scale.name} is mostly negative, so mortality rises. A fall is a positive rate."
            )
        if (usual := np.median(improvement.scale.values)) > _FAST_IMPROVEMENT:
            warn(
                f"{improvement.scale.name} has mortality fall by {usual:.0%} a year. If its rates are in per "
                "cent, say so in its header."
            )
        if rates.axis in ("birth_year", "calendar_year"):
            raise InputError(f'{rates.name} already changes with the year. Take out "{IMPROVEMENT}".')
    mortality = Tabulated(
        rates,
        basis.number(_own(basis, prefix, "mortality_scale")),
        basis.option(_own(basis, prefix, "fractional_age")),
        improvement,
        valuation_year(basis),
        basis.number("years_since_entry") if "years_since_entry" in basis.entries else None,
    )
    return mortality if mortality.is_select or mortality.is_generational else mortality.table() or mortality


def _from_tables(basis: Basis, prefix: str, owner: str) -> Mortality:
    """`owner` is the prefix under which the table is given."""
    steering = ["mortality_sheet", "mortality_column", "mortality_layout"]
    steering += [IMPROVEMENT_COLUMN] * (not _given_tables(basis, prefix, IMPROVEMENT))
    if owner != prefix:
        basis = basis.with_entries(
            {prefix + name: basis.entries[name] for name in _given(basis, "", *steering)}
            | dict(basis.entries)
        )
    tables = _read_tables(basis, _given_tables(basis, owner, TABLE), prefix)
    improvements: dict[int | None, Improvement] = {}
    if labels := _given_tables(basis, prefix, IMPROVEMENT) or _given_tables(basis, owner, IMPROVEMENT):
        base_year = basis.whole(_own(basis, prefix, "improvement_base_year"))
        improvements = {s: Improvement(r, base_year) for s, r in _read_tables(basis, labels, prefix).items()}

    def of(sex: int | None) -> AnnualTable | Tabulated:
        rates = tables.get(sex) or tables[None]
        return _tabulated(basis, prefix, rates, improvements.get(sex) or improvements.get(None))

    only = tables[None].sex if None in tables else None
    if only is not None and "sex" in basis.entries and SEXES[only] != basis.option("sex"):
        warn(
            f"{basis.describe('sex')}, but the only table, {tables[None].name}, is {SEXES[only]}. Unless it "
            f'is meant for both, give the other, or choose it with "{prefix}mortality_column".'
        )
    if {*tables, *improvements} == {None}:
        return of(None) if only is None else of_one_sex(of(None), only)
    return BySex(of(MALE), of(FEMALE), SEXES.index(basis.option("sex")) if "sex" in basis.entries else None)


def _warn_of_table_labels(basis: Basis) -> None:
    """Beside a law. The calling rule speaks of those in pairs, and a template shows the defaults."""
    if any(TABLE in name for name in basis.entries):
        return
    for name in _given(basis, "", "sex", "fractional_age", "years_since_entry"):
        entry, label = basis.entries[name], basis.vocabulary.labels[name]
        if not entry.is_override and entry.value != label.default and entry.place not in basis.places_read:
            warn(f'"{name}" ({entry.place}) has no effect: it applies to a table, and mortality is a law.')


def read_mortality(basis: Basis, prefix: str = "") -> Mortality:
    """With a prefix such as "tariff_", whatever isn't given under it is taken from the plain labels.

    A plain table without improvement comes as an `AnnualTable`, and a law as `Makeham`.
    """
    owner = prefix if has_mortality(basis, prefix) else ""
    law, tables = _given(basis, owner, *LAW), _given_tables(basis, owner, TABLE)
    if not law and not tables:
        raise InputError(
            f'{basis.name}: mortality is missing. Add "{TABLE}", or "makeham_a", "makeham_b" and "makeham_c".'
        )
    if law and tables:
        law_in_pair, table_in_pair = (any(map(basis.is_override, labels)) for labels in (law, tables))
        if law_in_pair == table_in_pair:
            raise InputError(
                f"{basis.describe(tables[0])}, and {basis.describe(law[0])}. Give a table or a law, not both."
            )
        tables = tables if table_in_pair else []
    if tables:
        return _from_tables(basis, prefix, owner)
    if scales := _given_tables(basis, prefix, IMPROVEMENT) or _given_tables(basis, owner, IMPROVEMENT):
        raise InputError(f"{basis.describe(scales[0])}, but it applies to a table, not a law. Take it out.")
    _warn_of_table_labels(basis)
    a, b, c, scale = (basis.number(_own(basis, prefix, name)) for name in (*LAW, "mortality_scale"))
    return Makeham(scale * a, scale * b, c)


def lives_of(table: Table) -> Lives:
    """The people in a table that has "age", or "entry_age" and "elapsed"."""
    elapsed = table.numbers("elapsed") if table.has("elapsed") else None
    age = table.numbers("age") if table.has("age") else table.numbers("entry_age") + table.numbers("elapsed")
    sex = table.choices("sex") if table.has("sex") else None
    born = table.numbers("birth_year") if table.has("birth_year") else None
    return Lives(age, sex, elapsed, born, table.place)
