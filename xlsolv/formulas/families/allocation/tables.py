"""A table of pensioners as the model's scheme."""

from dataclasses import replace

import numpy as np

from xlsolv.core.arrays import Bools, Floats
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import BySex, Lives, Mortality
from xlsolv.core.notes import warn
from xlsolv.formulas.families.allocation.labels import (
    FREQUENCY,
    TIMING,
)
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.mortality import lives_of, read_mortality
from xlsolv.inputs.tables import Table
from xlsolv.models.allocation import Members, Scheme, Spouses

_NO_SPOUSE, _COUPLE, _WIDOWED = range(3)


def _numbers(table: Table, column: str) -> Floats:
    """NaN where it isn't given."""
    return table.numbers(column) if table.has(column) else np.full(len(table), np.nan)


def _with_timing(table: Table, basis: Basis) -> Basis:
    """One timing serves the whole scheme: the basis's or, failing one, that which all the rows give."""
    for label in (FREQUENCY, TIMING):
        name, given = label.name, _numbers(table, label.name)
        if not basis.has(name) and (given == given[0]).all():
            shared = label.options[int(given[0])] if label.options else float(given[0])
            basis = basis.override(name, shared, table.place(0))
        used = label.options.index(basis.option(name)) if label.options else basis.number(name)
        if (rows := np.flatnonzero(np.abs(given - used) > 0)).size:
            said = label.options[int(given[rows[0]])] if label.options else f"{given[rows[0]]:g}"
            warn(
                f'{table.place(int(rows[0]))} gives "{name}" as {said}. It differs from the basis in '
                f"{rows.size:,} of {len(table):,} rows. The basis was used for every row: "
                f"{basis.describe(name)}."
            )
    return basis


def _statuses(table: Table) -> tuple[Bools, Bools, Floats]:
    """The couples, the spouses whose member has died, and the reversion."""
    status, reversion, age = (
        _numbers(table, name) for name in ("reversion_status", "reversion", "spouse_age")
    )
    said, lacks_age = np.isin(status, (_COUPLE, _WIDOWED)), np.isnan(age)
    for missing, name, remedy in (
        (np.isnan(reversion) & (said | ~lacks_age) & (status != _NO_SPOUSE), "reversion", "Enter it, or 0."),
        (
            lacks_age & (reversion > 0) & (status != _NO_SPOUSE),
            "spouse_age",
            'Enter it, or a "reversion" of 0.',
        ),
    ):
        with_column = replace(table, values={**table.values, name: _numbers(table, name)})
        with_column.refuse(missing, name, f"A spouse's pension needs it. {remedy}")
    widowed = status == _WIDOWED
    if widowed.any():
        warn(
            f"{table.name}: in {widowed.sum():,} of {len(table):,} rows the status says that only the spouse "
            "is alive (3 in SimBEL). Each pays the reversion times the pension, for the spouse's life."
        )
    return (reversion > 0) & ~widowed & (status != _NO_SPOUSE), widowed, np.nan_to_num(reversion)


def _spouse_lives(table: Table, members: Lives, mortality: Mortality, needed: Bools) -> Lives:
    """For every row. A spouse's generation follows from the age."""
    age, sex = _numbers(table, "spouse_age"), np.nan_to_num(_numbers(table, "spouse_sex"), nan=-1).astype(int)
    if isinstance(mortality, BySex) and (needed & (sex < 0)).any():
        own = np.full(len(table), -1) if members.sex is None else members.sex
        own = own if mortality.sex is None else np.where(own < 0, mortality.sex, own)
        sex = np.where((sex < 0) & (own >= 0), 1 - own, sex)
        warn(f'{table.name}: where "spouse_sex" is not given, the spouse follows the table of the other sex.')
    born = None if members.birth_year is None else members.birth_year + np.floor(members.age) - np.floor(age)
    return Lives(age, sex, None, born, lambda index: f"{table.place(index)} (the spouse)")


def _either(chosen: Bools, spouse: Lives, member: Lives) -> Lives:
    if not chosen.any():
        return member
    sex = np.where(
        chosen, spouse.sex if spouse.sex is not None else -1, -1 if member.sex is None else member.sex
    )
    born = member.birth_year
    if born is not None and spouse.birth_year is not None:
        born = np.where(chosen, spouse.birth_year, born)
    age = np.where(chosen, spouse.age, member.age)
    return Lives(age, sex, None, born, lambda index: (spouse if chosen[index] else member).place(index))


def _working(table: Table, widowed: Bools) -> tuple[Floats, Floats]:
    """Retirement ages and contributions; 0 for those who draw a pension."""
    retirement = np.nan_to_num(_numbers(table, "retirement_age")) * ~widowed
    contribution = np.nan_to_num(_numbers(table, "contribution"))
    if table.has("contribution"):
        remedy = 'Only a member below "retirement_age" contributes. Enter that age, or a contribution of 0.'
        table.refuse((contribution > 0) & (retirement <= table.numbers("age")), "contribution", remedy)
    return retirement, contribution


def scheme_of(table: Table, basis: Basis) -> Scheme:
    mortality, lives = read_mortality(basis), lives_of(table)
    basis = _with_timing(table, basis)
    couples, widowed, reversion = _statuses(table)
    partners = _spouse_lives(table, lives, mortality, couples | widowed & (reversion > 0))
    rows = np.flatnonzero(couples)
    retirement, contribution = _working(table, widowed)

    weight = table.numbers("count") * basis.number("scheme_scale")
    count = np.ceil(weight * (1 - 1e-12))
    each = np.divide(weight, count, out=np.ones_like(weight), where=count > 0)
    if not count.any():
        raise InputError(f'{table.name}: "count" is 0 in every row. Enter at least one life.')
    if (broken := np.flatnonzero(each < 1 - 1e-11)).size:
        warn(
            f"{table.place(int(broken[0]))} stands for {weight[broken[0]]:.6g} lives. Where that isn't "
            "whole, the next whole number of lives shares the same total pension."
        )
    members = Members(
        _either(widowed & (reversion > 0), partners, lives),
        table.numbers("pension") * np.where(widowed, reversion, 1.0) * each,
        count,
        retirement,
        contribution * each,
        Spouses(rows, partners.take(rows), reversion[rows]) if rows.size else None,
    )
    return Scheme(members, mortality, basis.whole("frequency"), basis.option("payment_timing") == "advance")
