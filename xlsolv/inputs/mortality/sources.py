"""From a range, a file or a name to the one table that is meant, or the one for each sex."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.mortality import SEXES
from xlsolv.core.notes import warn
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Grid, Source
from xlsolv.inputs.files import Document
from xlsolv.inputs.mortality import soa
from xlsolv.inputs.mortality.cautions import warn_of_odd_rates
from xlsolv.inputs.mortality.choosing import Chooser, year_asked
from xlsolv.inputs.mortality.entries import BOTH, Candidate, Reading
from xlsolv.inputs.mortality.labels import IMPROVEMENT_COLUMN
from xlsolv.inputs.mortality.layouts import candidates_on
from xlsolv.inputs.mortality.parts import SOURCE_MARK, Request
from xlsolv.inputs.mortality.published import published
from xlsolv.inputs.reading import stated
from xlsolv.inputs.spelling import sex_named_in
from xlsolv.spreadsheet.cells import Cell, Rows, shown

BySexRates = Mapping[int | None, Reading]
"""One table under None, or one under each sex."""
_FEWEST_AGES = 20
"""A few pensions that fall with age could pass for lx."""


def _refuse(name: str, is_improvement: bool) -> NoReturn:
    columns = "the rate of improvement" if is_improvement else '"qx" or "lx"'
    raise InputError(
        f'{name} has no table by age. It needs a header row with "age" and {columns}, or with "age" and a '
        "column for each year of birth, calendar year or year since entry."
    )


def _column_label(prefix: str, is_improvement: bool) -> str:
    return prefix + (IMPROVEMENT_COLUMN if is_improvement else "mortality_column")


def _in_document(source: Source, basis: Basis, prefix: str, is_improvement: bool) -> Iterator[Candidate]:
    document = Document(source, basis)
    origin = f"from the file {source.name}" if isinstance(source, File) else "from cells"
    if document.xml is not None:
        yield from soa.candidates_in(soa.from_xml(document.xml, document.name), origin, is_improvement)
        return
    label, year = (
        f"{prefix}mortality_layout",
        year_asked(stated(basis, _column_label(prefix, is_improvement))),
    )
    layout = None if is_improvement else stated(basis, label)
    request = Request(document.dialect, origin, is_improvement, layout, label, year)
    for sheet in document.sheets(None if is_improvement else basis, f"{prefix}mortality_sheet"):
        if soa.is_csv_export(sheet):
            yield from soa.candidates_in(soa.from_csv(sheet.grid()), origin, is_improvement)
        elif found := candidates_on(sheet, request):
            yield from found
        elif (sex := sex_named_in(sheet.title)) is not None:  # or the other sex's table would serve for both
            yield Candidate("-", (sheet.title,), partial(_refuse, sheet.name, is_improvement), False, (), sex)


def has_rates(source: Source, basis: Basis) -> bool:
    """Whether it looks like a mortality table: its headers say so, or its values can be nothing else."""
    found = list(_in_document(source, basis, "", False))
    if found and not any(candidate.is_named for candidate in found):
        try:
            return all(candidate.read().ages.size >= _FEWEST_AGES for candidate in found)
        except InputError:
            return False
    return bool(found)


def read_rates(
    source: Source,
    basis: Basis,
    place: str,
    prefix: str = "",
    sex: int | None = None,
    is_improvement: bool = False,
) -> BySexRates:
    """`prefix` is that of the labels that steer the reading. A `sex` asks for that one's table alone."""
    name: Cell = source.only_cell() if isinstance(source, Grid) else None
    if name is None:
        found = list(_in_document(source, basis, prefix, is_improvement))
    else:
        found = published(name, place, is_improvement)
    what = (
        (source.sheet if isinstance(source, Grid) else None) or source.name if name is None else shown(name)
    )
    if not found:
        _refuse(what, is_improvement)
    chosen = Chooser(basis, _column_label(prefix, is_improvement), what).choose(found, sex)
    tables = {whom: replace(c.read(), sex=None if c.sex == BOTH else c.sex) for whom, c in chosen.items()}
    for rates in tables.values():
        if sex is not None and rates.sex not in (None, sex):
            warn(f"{place}: {rates.name} is {SEXES[1 - sex]}, but is given for {SEXES[sex]} lives. Check it.")
        if not is_improvement:
            warn_of_odd_rates(rates)
    return tables


def as_rows(tables: BySexRates, with_source: bool = False) -> Rows:
    """A row for each rate, in the one layout that `read_rates` reads back exactly."""
    axes = {rates.axis for rates in tables.values()}
    if len(axes) > 1:
        raise InputError("The two sexes' tables are of different kinds. Take one of them at a time.")
    if with_source and None in tables:  # so that a table for one sex still says so on a sheet
        tables = {tables[None].sex: tables[None]}
    axis, by_sex = axes.pop(), None not in tables
    rows: Rows = [[*["sex"] * by_sex, *[axis] * bool(axis), "age", "qx", *["source"] * with_source]]
    for sex, rates in sorted(tables.items(), key=lambda item: item[0] or 0):
        citation: Cell = rates.name + SOURCE_MARK + rates.source
        for column, row in np.argwhere(~np.isnan(rates.values.T)).tolist():
            keys: list[Cell] = [] if sex is None else [SEXES[sex]]
            keys += [float(rates.first_key + column)] * bool(axis)
            rows.append(
                [
                    *keys,
                    float(rates.first_age + row),
                    float(rates.values[row, column]),
                    *[citation] * with_source,
                ]
            )
            citation = None
    return rows
