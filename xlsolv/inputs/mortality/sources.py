"""From a range, a file or a name to the one table that is meant, or the one for each sex."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NoReturn

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.mortality import FEMALE, MALE, SEXES, Rates
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Grid, Source
from xlsolv.inputs.files import Document
from xlsolv.inputs.mortality import soa
from xlsolv.inputs.mortality.entries import Candidate
from xlsolv.inputs.mortality.layouts import SOURCE_MARK, Request, candidates_on
from xlsolv.inputs.mortality.published import published
from xlsolv.inputs.reading import stated
from xlsolv.inputs.spelling import key, sex_named_in, words
from xlsolv.spreadsheet.cells import Cell, Rows, shown

BySexRates = Mapping[int | None, Rates]
"""One table under None, or one under each sex."""
_FEWEST_AGES = 20
"""A few pensions that fall with age could pass for lx."""


def _refuse(name: str, is_improvement: bool) -> NoReturn:
    columns = "the rate of improvement" if is_improvement else '"qx" or "lx"'
    raise InputError(
        f'{name} has no table by age. It needs a header row with "age" and {columns}, or with "age" and a '
        "column for each year of birth or year since entry."
    )


def _in_document(source: Source, basis: Basis, prefix: str | None) -> Iterator[Candidate]:
    document, is_improvement = Document(source, basis), prefix is None
    origin = f"from the file {source.name}" if isinstance(source, File) else "from cells"
    if document.xml is not None:
        yield from soa.candidates_in(soa.from_xml(document.xml, document.name), origin, is_improvement)
        return
    layout = f"{prefix or ''}mortality_layout"
    request = Request(document.dialect, origin, is_improvement, stated(basis, layout), layout)
    for sheet in document.sheets(None if is_improvement else basis, f"{prefix}mortality_sheet"):
        if soa.is_csv_export(sheet):
            yield from soa.candidates_in(soa.from_csv(sheet.grid()), origin, is_improvement)
        elif found := candidates_on(sheet, request):
            yield from found
        elif sex_named_in(sheet.title) is not None:  # or the other sex's table would serve for both
            yield Candidate("-", (sheet.title,), partial(_refuse, sheet.name, is_improvement), False)


def _sex(candidate: Candidate) -> int | None:
    return next((sex for sex in map(sex_named_in, candidate.titles) if sex is not None), None)


def _listed(candidates: Sequence[Candidate]) -> str:
    lines = [f"  {c.tag}: {', '.join(reversed(c.titles))[:150]}" for c in candidates[:20]]
    return "\n".join(lines + ["  ..."] * (len(candidates) > 20))


def _matching(candidates: list[Candidate], wanted: str) -> list[Candidate]:
    by_header = [c for c in candidates if c.titles and key(c.titles[0]) == key(wanted)]
    by_tag = [c for c in candidates if c.tag == wanted.upper()]
    by_words = [
        c for c in candidates if set(words(wanted)) <= {w for title in c.titles for w in words(title)}
    ]
    return by_header or by_tag or by_words


def has_rates(source: Source, basis: Basis) -> bool:
    """Whether it looks like a mortality table: its headers say so, or its values can be nothing else."""
    found = list(_in_document(source, basis, ""))
    if found and not any(candidate.is_named for candidate in found):
        try:
            return all(candidate.read().ages.size >= _FEWEST_AGES for candidate in found)
        except InputError:
            return False
    return bool(found)


def read_rates(
    source: Source, basis: Basis, place: str, prefix: str | None = "", sex: int | None = None
) -> BySexRates:
    """`prefix` is that of the labels that steer the reading; None reads an improvement scale.

    With a `sex`, only that one's table is wanted.
    """
    name: Cell = source.only_cell() if isinstance(source, Grid) else None
    found = (
        list(_in_document(source, basis, prefix)) if name is None else published(name, place, prefix is None)
    )
    what = (
        (source.sheet if isinstance(source, Grid) else None) or source.name if name is None else shown(name)
    )
    if not found:
        _refuse(what, prefix is None)
    label = f"{prefix}mortality_column"
    if prefix is not None and (wanted := stated(basis, label)) is not None:
        chosen = _matching(found, wanted)
        if not chosen and len(found) > 1:
            raise InputError(
                f"{basis.describe(label)}, which fits no table in {what}. It has:\n{_listed(found)}"
            )
        found = chosen or found
    if named := {_sex(candidate) for candidate in found if candidate.is_named}:
        found = [c for c in found if c.is_named or _sex(c) not in {None, *named}]
    if sex is not None and len(found) > 1:
        found = [candidate for candidate in found if _sex(candidate) == sex] or found
    if len(found) == 1:
        return {None: found[0].read()}
    if len(found) == 2 and {_sex(candidate) for candidate in found} == {MALE, FEMALE}:
        return {_sex(candidate): candidate.read() for candidate in found}
    remedy = f'Choose with the label "{label}": what stands before a colon below, or words that follow it'
    remedy = "Give one of them" if prefix is None else remedy
    raise InputError(f"{what} holds {len(found)} tables. {remedy}.\n{_listed(found)}")


def as_rows(tables: BySexRates, with_source: bool = False) -> Rows:
    """A row for each rate, in the one layout that `read_rates` reads back exactly."""
    axes = {rates.axis for rates in tables.values()}
    if len(axes) > 1:
        raise InputError("The two sexes' tables are of different kinds. Take one of them at a time.")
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
