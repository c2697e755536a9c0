"""Reading and checking the rows under a header."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import MALE, SEXES
from xlsolv.core.notes import warn
from xlsolv.core.streams import in_parallel
from xlsolv.inputs.columns import ELAPSED, Column
from xlsolv.inputs.dates import as_date, year_of
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.files.sheets import Cells
from xlsolv.inputs.reading import Dialect
from xlsolv.inputs.spelling import as_code, as_text, key
from xlsolv.inputs.tables.derived import THIS_YEAR, TODAY, agreed_birth_years
from xlsolv.inputs.tables.layout import Layout
from xlsolv.inputs.tables.table import Table
from xlsolv.inputs.tables.totals import records_among
from xlsolv.inputs.tables.unread import doubts
from xlsolv.inputs.values import Context, Parsed, Readings, parse_options, report
from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.cells import is_blank, shown

_CENTURY_ENDS = {"birth_date": 0, "issue_date": 10, "maturity_date": 70}
"""A year of two digits lies in the century that ends so many years after the valuation date."""
_SHORT_YEAR = re.compile(r"\s*\d\d?\W+\w+\W+\d\d\s*")
_ENDS = ("term", "policy_term", "remaining_term", "maturity_date", "premium_term")
_FOR_LIFE = re.compile(r"999|whole|life|wl\b|vie\b|viager|lebens", re.IGNORECASE)
_MANY_ROWS = 50_000
_SMALL_PERCENTAGE = 0.002


class _LateTexts(Sequence[str]):
    """A million identifiers, of which a report may show ten."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells

    @cached_property
    def _all(self) -> list[str]:
        return list(map(as_text, self._cells.all()))

    def __len__(self) -> int:
        return self._cells.size

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __getitem__(self, index: Any) -> Any:
        return self._all[index] if isinstance(index, slice) else as_text(self._cells.at(index))


def _dates(layout: Layout, context: Context, name: str, cells: Cells) -> Readings:
    last_year = None
    if TODAY in layout.valuation and name in _CENTURY_ENDS:
        last_year = int(year_of(layout.valuation[TODAY])) + _CENTURY_ENDS[name]
        sample = cells.take(np.arange(min(cells.size, _MANY_ROWS))).distinct()[0]
        if any(isinstance(cell, str) and _SHORT_YEAR.fullmatch(cell) for cell in sample):
            warn(
                f"{layout.header.sheet.name}: years of two digits in {shown(layout.found[name].header)} "
                f"were read as {last_year - 99} to {last_year}."
            )
    return context.dates(cells, last_year)


def _parse(layout: Layout, cells: Mapping[str, Cells], dialect: Dialect) -> dict[str, Parsed]:
    context, labels = Context(layout.header.sheet, dialect), {n: c.label for n, c in layout.columns.items()}
    numeric = [name for name, label in labels.items() if label.kind == "number"]
    dates = {n: _dates(layout, context, n, cells[n]) for n in numeric if labels[n].unit == "date"}
    names = [name for name in numeric if name not in dates]
    each = in_parallel if any(column.size > _MANY_ROWS for column in cells.values()) else map
    numbers = dict(zip(names, each(context.numbers, [cells[name] for name in names]), strict=True))
    parsed = {}
    for name, label in labels.items():
        if name in dates:
            parsed[name] = context.settle_dates(dates[name])
        elif name in numbers:
            parsed[name] = context.settle_numbers(numbers[name], label, layout.found[name].divisor)
        elif label.options:
            parsed[name] = parse_options(cells[name], label, layout.columns[name].option_of)
    return parsed


def _title(layout: Layout, name: str) -> str:
    header = layout.found[name].header
    return f'"{name}"' if key(header) == key(name) else f'"{name}" (column {shown(header)})'


def _problems(
    layout: Layout, rows: Ints, parsed: Mapping[str, Parsed], faults: Mapping[str, Bools], misshapen: Bools
) -> InputError:
    sheet = layout.header.sheet
    order = sorted(faults, key=lambda name: layout.found[name].index)

    def hint(name: str, index: int) -> str:
        if name in _ENDS and "product" in layout.wanted and _FOR_LIFE.search(parsed[name].reason(index)):
            return ' For a whole-life policy, leave it empty and enter whole-life in a column "product".'
        label, answers, heading = layout.columns[name].label, [], ""
        if (
            label.percent
            and layout.found[name].divisor == 1
            and label.allows(parsed[name].values[index] / 100)
        ):
            heading = f' If the column is in per cent, head it "{name} (%)".'
            answers.append(f"{name}={layout.found[name].header}/100")
        if label.options:
            answers.append(f"{name}={layout.found[name].header}(CODE={label.options[0]}, ...) for your codes")
        if label.optional and name in ("sex", "birth_year"):
            answers.append(f"{name}=none to ignore the column")
        return heading + f' Or set "column_map" to {", or to ".join(answers)}.' * bool(answers)

    def lines() -> Iterator[str]:
        for index in np.flatnonzero(np.any([misshapen, *faults.values()], axis=0)):
            place = sheet.head.place(int(rows[index]))
            if misshapen[index]:
                yield sheet.misshapen_row(int(rows[index]), layout.header.width)
                continue
            for name in order:
                if faults[name][index]:
                    yield f"{place}: {_title(layout, name)} {parsed[name].reason(int(index))}" + hint(
                        name, int(index)
                    )

    return report(lines(), int(misshapen.sum() + sum((bad & ~misshapen).sum() for bad in faults.values())))


def _check_share(layout: Layout, name: str, cells: Cells, values: Floats) -> None:
    """Decimals under a header that says per cent, or the reverse."""
    found, place = layout.found[name], layout.header.place
    given = np.abs(values[np.nan_to_num(values) != 0])
    is_small = found.divisor == 100 and 0 < given.max(initial=0) < _SMALL_PERCENTAGE
    is_large = found.divisor == 1 and given.size and np.median(given) > layout.columns[name].most_usual
    if not (is_small or is_large) or any("%" in as_text(cell) for cell in cells.distinct()[0]):
        return
    answers = [f"{name}={found.header}/1 for decimals", f"{name}={found.header}/100 for per cent"]
    if is_small:
        finding = f"{place}: {shown(found.header)} says per cent, but its values look like decimals."
        raise Doubt(finding, "column_map", answers).question()
    finding = f"{place}: {shown(found.header)} is about {np.median(given):.3g}, and may be in per cent."
    Doubt(finding, "column_map", answers).assume(f"It was read as {np.median(given):.0%}.")


def _check_meaning(
    layout: Layout, cells: Mapping[str, Cells], table: Table, wanted: Sequence[Column]
) -> None:
    """Refuse or point out what can be read, but may not mean what it seems to."""
    header, sheet = layout.header, layout.header.sheet
    for name, found in layout.found.items():
        values, label = table.values.get(name), layout.columns[name].label
        if values is None or found.is_mapped or found.codes:
            continue
        if label.percent:
            _check_share(layout, name, cells[name], values)
        if label.options == SEXES and as_code(cells[name].at(int(np.argmax(values == MALE)))) == "1":
            warn(f"{sheet.name}: in {shown(found.header)}, 1 was read as male and 2 as female.")
    recipe = layout.recipes.get("entry_age")
    if recipe is not None and "age" in recipe.leaves and "age" not in (c.label.name for c in wanted):
        warn(f"{sheet.name}: {shown(layout.found['age'].header)} was read as the age now, not at entry.")

    term, since = layout.found.get("term"), header.matches.get(ELAPSED.label.name)
    is_simbel = term and since and (key(term.header), key(since[0].header)) == ("terme", "anc")
    if term and is_simbel and not term.is_mapped and np.any(table.values.get("elapsed", 0.0)):
        raise InputError(
            f'{header.place}: "anc" isn\'t 0, and "terme" may count from the valuation date, as in '
            'SimBEL, or from issue. Add the label "column_map" with remaining_term=terme or '
            "policy_term=terme."
        )


def _derive(layout: Layout, table: Table, wanted: Sequence[Column]) -> dict[str, Floats]:
    """The wanted columns: read, made from others, or filled with their defaults."""
    known: dict[str, Any] = {**table.values, **layout.valuation}
    values = {}
    for column in wanted:
        label = column.label
        default = label.options.index(str(label.default)) if label.default in label.options else label.default
        if label.name in table.values:
            values[label.name] = table.values[label.name]
        elif (recipe := layout.recipes.get(label.name)) is not None:
            made = values[label.name] = recipe(known)
            sources = " and ".join(shown(layout.found[n].header) for n in recipe.leaves if n in layout.found)
            when = f" on {as_date(known[TODAY])}" if TODAY in recipe.leaves else ""
            remedy = f"It comes from {sources}{when}, and must be {label.allowed}."
            replace(table, values=values).refuse(~label.allows(made) & ~np.isnan(made), label.name, remedy)
        if default is not None and label.kind != "text":
            filler = float(default if label.options else label.number(default))
            if label.name in values:
                values[label.name][np.isnan(values[label.name])] = filler
            else:
                values[label.name] = np.full(len(table), filler)

    has_age = "age" in values or {"entry_age", "elapsed"} <= values.keys()
    is_wanted = any(column.label.name == "birth_year" for column in wanted)
    if has_age and ("birth_year" in values or (is_wanted and THIS_YEAR in layout.valuation)):
        age = values["age"] if "age" in values else values["entry_age"] + values["elapsed"]
        born = agreed_birth_years(table, age, values.pop("birth_year", None), layout.valuation.get(THIS_YEAR))
        values |= {} if born is None else {"birth_year": born}
    return values


def read_records(layout: Layout, wanted: Sequence[Column], dialect: Dialect) -> Table:
    sheet = layout.header.sheet
    rows = sheet.rows_from(layout.first_row)
    cells = {name: layout.cells(name, rows) for name in layout.found}
    parsed = _parse(layout, cells, dialect)
    leaves = {leaf for recipe in layout.recipes.values() for leaf in recipe.leaves}
    for name, column in layout.columns.items():
        if name in parsed and not column.is_needed and name not in leaves and parsed[name].empty.all():
            del parsed[name]
            if rows.size and not column.blanks:
                warn(f"{sheet.name}: {_title(layout, name)} is empty in every row, and was ignored.")

    faults = {n: p.bad if layout.columns[n].blanks else p.bad | p.empty for n, p in parsed.items()}
    misshapen = sheet.misshapen(rows, layout.header.width)
    faulty = np.any([misshapen, *faults.values()], axis=0)
    kept = records_among(layout, rows, {name: p.values for name, p in parsed.items()}, faulty)
    if (faulty & kept).any():
        raise _problems(layout, rows, parsed, {n: bad & kept for n, bad in faults.items()}, misshapen & kept)
    if not kept.any():
        raise InputError(f"{sheet.name} has no rows under its header. Add at least one.")

    values = {name: p.values for name, p in parsed.items()}
    left_out = sum(not all(map(is_blank, sheet.row(row))) for row in rows[~kept].tolist())
    if not kept.all():
        indices = np.flatnonzero(kept)
        rows, values = rows[indices], {name: column[indices] for name, column in values.items()}
        cells = {name: column.take(indices) for name, column in cells.items()}
    table = Table(sheet.name, rows + sheet.head.top + 1, values, left_out=left_out)
    _check_meaning(layout, cells, table, wanted)

    final = _derive(layout, table, wanted)
    for doubt in doubts(layout, wanted):
        warn(f"{sheet.name}: {doubt}")
    texts: dict[str, Sequence[str]] = {
        name: _LateTexts(cells[name]) if rows.size > _MANY_ROWS else list(_LateTexts(cells[name]))
        for name, column in layout.columns.items()
        if column.label.kind == "text"
    }
    letters = {
        name: column_letters(sheet.head.left + layout.found[name].index)
        for name in final.keys() & values.keys()
        if sheet.head.sheet and cells[name].are_numbers and final[name].tolist() == cells[name].all()
    }
    return replace(table, values=final, texts=texts, letters=letters)
