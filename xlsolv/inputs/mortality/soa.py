"""The Society of Actuaries' two formats: XTbML, and the CSV export of its table database."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality.rates import Axis
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.files import Sheet
from xlsolv.inputs.mortality.ages import ABRIDGED
from xlsolv.inputs.mortality.entries import ULTIMATE, Candidate, Entries, Measure, Reading, to_rates
from xlsolv.inputs.mortality.headings import sex_in
from xlsolv.inputs.mortality.titles import CENTRAL, of_another_event
from xlsolv.inputs.spelling import as_text, key, number_readings, saying, words
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

_MORTALITY = re.compile(r"mortality|life table|cso|group life", re.IGNORECASE)
_BY_ATTAINED_AGE = "q[x-t]+t"
_ALSO_BY_ATTAINED_AGE = {"2360"}
"""The SOA's AM92 is labelled by age at entry, but holds the CMI's rows of q[x-t]+t unshifted."""


@dataclass
class _Table:
    description: str = ""
    scaling: Cell = None
    axes: list[str] = field(default_factory=list)
    first_duration: Cell = None
    cells: list[tuple[Cell, Cell, Cell, str]] = field(default_factory=list)
    """A row's label, a column's label, the value and its place."""


@dataclass
class Export:
    """What either format holds."""

    name: str
    identity: str
    content: str
    tables: list[_Table]


def _tidy(cell: object) -> str:
    return " ".join(as_text(cell).split())


def from_xml(root: Any, name: str) -> Export:
    if not isinstance(root.tag, str) or not root.tag.endswith("XTbML"):
        raise InputError(
            f"{name} is XML, but not the SOA's XTbML. Give an XTbML file, a CSV file or a workbook."
        )
    tables = []
    for element in root.iterfind("{*}Table"):
        table = _Table(
            _tidy(element.findtext(".//{*}TableDescription")), element.findtext(".//{*}ScalingFactor")
        )
        for axis in element.iterfind(".//{*}AxisDef"):
            table.axes.append(key(axis.findtext("{*}AxisName")))
            table.first_duration = axis.findtext("{*}MinScaleValue")
        for value in element.iterfind(".//{*}Y"):
            outer = [axis.get("t") for axis in value.iterancestors("{*}Axis") if axis.get("t") is not None]
            row, column = (outer[0], value.get("t")) if outer else (value.get("t"), None)
            table.cells.append((row, column, value.text, f"{name} line {value.sourceline}"))
        tables.append(table)
    title, identity, content = (
        _tidy(root.findtext(f".//{{*}}{tag}")) for tag in ("TableName", "TableIdentity", "ContentType")
    )
    return Export(title or name, identity, content, tables)


def is_csv_export(sheet: Sheet) -> bool:
    return {"tablename", "rowcolumn"} <= {key(row[0]) for row in sheet.head.rows}


def from_csv(grid: Grid) -> Export:
    facts: dict[str, str] = {}
    tables: list[_Table] = []
    columns: list[Cell] | None = None
    for index, row in enumerate(grid.rows):
        label, rest = key(row[0]), [cell for cell in row[1:] if not is_blank(cell)]
        if label == "table":
            tables.append(_Table())
            columns = None
        elif not tables:
            facts[label] = _tidy(rest[0]) if rest else ""
        elif columns is not None and (label or rest):
            if not all(map(is_blank, row[1 + len(columns) :])):
                raise InputError(f"{grid.place(index)} has more values than its header. Get a fresh export.")
            cells = zip(columns, row[1:], strict=False)
            tables[-1].cells += [(row[0], column, value, grid.place(index)) for column, value in cells]
        elif label == "rowcolumn":
            columns = rest if len(tables[-1].axes) > 1 else [None]
        elif label.endswith("axisname"):
            tables[-1].axes = list(map(key, rest))
        elif label == "tabledescription" and rest:
            tables[-1].description = _tidy(rest[0])
        elif label == "scalingfactor" and rest:
            tables[-1].scaling = rest[0]
    return Export(
        facts.get("tablename") or grid.name,
        facts.get("tableidentity", ""),
        facts.get("contenttype", ""),
        tables,
    )


def _number(cell: Cell, place: str) -> float:
    try:
        number = float(cell) if isinstance(cell, str) and "_" not in cell else np.nan
    except ValueError:
        number = np.nan
    if not np.isfinite(number):
        number = float(np.fmin(*number_readings(cell)))
    if np.isnan(number):
        raise InputError(f"{place}: {shown(cell)} is not a number. Get a fresh copy of the table.")
    return number


def _is_select(table: _Table) -> bool:
    return len(table.axes) == 2 and table.axes[1].startswith("du")


def _entries(export: Export, name: str, source: str, tables: list[_Table]) -> Entries:
    first, *ultimate = tables
    points = []
    for table in tables:
        if _is_abridged(table):
            raise _abridged(name, table)
        if not is_blank(table.scaling) and _number(table.scaling, name) != 0:
            raise InputError(
                f"{name} has the scaling factor {table.scaling}. Give a table of unscaled rates."
            )
        for row, column, value, place in table.cells:
            column = table.first_duration if column is None and _is_select(table) else column
            key_ = ULTIMATE if table is not first else 0.0 if column is None else _number(column, place)
            points.append((_number(row, place), key_, np.nan if is_blank(value) else _number(value, place)))
    if not all(table.cells for table in tables) or len(first.axes) > 2 or "age" not in first.axes:
        raise InputError(f"{name} is not a table by age, or by age and year. Choose another.")
    ages, keys, values = floats(points).T
    places = [cell[3] for table in tables for cell in table.cells]
    is_scale = "projection" in export.content.casefold()
    axis: Axis = ""
    if _is_select(first):
        if not ultimate:
            raise InputError(f"{name} has select rates, but no ultimate ones. Choose another table.")
        axis, select = "years_since_entry", keys != ULTIMATE
        if export.identity in _ALSO_BY_ATTAINED_AGE:
            source += ", its select rates read by attained age as the CMI has them"
        elif _BY_ATTAINED_AGE not in first.description.replace(" ", ""):
            if np.ptp(keys[select]) > 1 and np.array_equal(np.unique(ages[select]), np.unique(ages[~select])):
                raise InputError(f"{name} may list its ultimate rates by age at entry. Choose another table.")
            ages = np.where(select, ages + keys - min(keys.min(), 1), ages)
    elif len(first.axes) == 2:
        by_birth = re.search(r"g[eé]n[eé]ration|birth (year|cohort)|year of birth", first.description, re.I)
        if keys.min() < MAX_YEARS:
            raise InputError(f"{name} is by {' and '.join(first.axes)}, not by age and year. Choose another.")
        axis = "birth_year" if by_birth and not is_scale else "calendar_year"
    may_be_survivors = axis == "birth_year" or values[0] >= 1  # neither format says which it holds
    measure: Measure | None = "improvement" if is_scale else None if may_be_survivors else "qx"
    if not is_scale and saying(CENTRAL, [name, first.description]):
        measure, source = "mx", f"{source}, its central death rates m turned into qx = 1 - exp(-m)"
    return Entries(name, source, ages, values, places.__getitem__, measure, axis, keys)


def _rates(export: Export, name: str, source: str, tables: list[_Table]) -> Reading:
    return to_rates(_entries(export, name, source, tables))


def _ages(table: _Table) -> Floats:
    return np.unique([float(as_text(cell[0])) for cell in table.cells if as_text(cell[0]).isdecimal()])


def _is_abridged(table: _Table) -> bool:
    return table.axes[:1] == ["age"] and (np.diff(_ages(table)) > 1).sum() > 1


def _abridged(name: str, table: _Table) -> InputError:
    ages = _ages(table)
    step = int(np.argmax(np.diff(ages) > 1))
    return InputError(f"{name} is abridged: after age {ages[step]:g} comes {ages[step + 1]:g}. {ABRIDGED}")


def _groups(export: Export) -> Iterator[list[_Table]]:
    """A select table goes with the ultimate one after it. An abridged copy of a table is passed over."""
    abridged = [table for table in export.tables if _is_abridged(table) and not _is_select(table)]
    rest = [table for table in export.tables if table not in abridged]
    for table in abridged:
        if all(_ages(other).max(initial=0) < _ages(table)[-1] for other in rest):
            raise _abridged(export.name, table)  # its first years come in a table of their own
    while rest:
        group = [rest.pop(0)]
        yield group + ([rest.pop(0)] if _is_select(group[0]) and rest else [])


def _sex(name: str, description: str, is_alone: bool) -> int | None:
    """In a published name, a letter may stand for heavy lives or for a blend."""
    spelt_out = [" ".join(word for word in words(text) if len(word) > 1) for text in (name, description)]
    return sex_in([*spelt_out, *[name] * (not is_alone)])


def candidates_in(export: Export, origin: str, is_improvement: bool) -> list[Candidate]:
    is_scale = "projection" in export.content.casefold()
    if is_scale != is_improvement or not (is_scale or _MORTALITY.search(export.content or "mortality")):
        wanted = "an improvement scale" if is_improvement else "a mortality table"
        raise InputError(
            f"{export.name} holds {shown(export.content)}, but {wanted} is needed. Choose another."
        )
    if not is_scale and "factor" in export.name.casefold():
        raise InputError(f"{export.name} holds factors, but a mortality table is needed. Choose another.")
    if not is_scale and (
        said := of_another_event([export.name, *(t.description for t in export.tables[:1])])
    ):
        raise InputError(f"{shown(said)} is not of deaths, but a mortality table is needed. Choose another.")
    source = f"SOA table {export.identity}, {origin}" if export.identity else origin
    groups = list(_groups(export))
    names = [
        export.name if len(groups) == 1 else group[0].description[:150] or export.name for group in groups
    ]
    return [
        Candidate(
            str(number),
            (name,),
            partial(_rates, export, name, source, group),
            sex=_sex(name, group[0].description, len(groups) == 1),
        )
        for number, (name, group) in enumerate(zip(names, groups, strict=True), start=1)
    ]
