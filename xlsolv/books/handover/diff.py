"""What changed between two workbooks, and how much of the headline figure's move each change explains."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import InputCells, check_cells, read_cells
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.template import Figures, Inputs, Sentences, Template
from xlsolv.books.handover.findings import same
from xlsolv.books.handover.recomputing import changed_inputs
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect, warn
from xlsolv.core.streams import Progress
from xlsolv.inputs.cells import File, Grid
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell, shown


@dataclass(frozen=True)
class Change:
    what: str
    old: Cell
    new: Cell


@dataclass(frozen=True)
class Comparison:
    inputs: list[Change]
    results: list[Change]
    headline: str
    steps: list[tuple[str, float]]
    """The headline figure on the old inputs, then after each change in turn."""


def _described(cells: InputCells, name: str, fingerprint: str) -> str:
    grid = cells.tables[name]
    size = f"{len(grid.rows):,} rows" if grid.only_cell() is None else str(grid.only_cell())
    return size if grid.only_cell() is not None and name not in cells.files else f"{size} ({fingerprint[:8]})"


def _changed_tables(old: InputCells, new: InputCells) -> Iterator[Change]:
    prints = zip(old.tables, record.fingerprints_of(old)[1:], record.fingerprints_of(new)[1:], strict=True)
    for name, was, now in prints:
        if was != now:
            yield Change(name, _described(old, name, was), _described(new, name, now))


def _changed_labels(template: Template, old: Inputs, new: Inputs) -> Iterator[Change]:
    for name, label in template.family.vocabulary.labels.items():
        if name in (table.label for table in template.tables):
            continue
        values = [i.basis.entries[name].value if i.basis.has(name) else label.default for i in (old, new)]
        was, now = (v.only_cell() if isinstance(v, Grid) else v for v in values)
        assert not isinstance(was, File | np.ndarray) and not isinstance(now, File | np.ndarray)
        if record.spelt(was) != record.spelt(now):
            yield Change(name, was, now)


def _changed_results(template: Template, old: Book, new: Book) -> Iterator[Change]:
    for block in template.results:
        if isinstance(block, Sentences):
            continue
        titles = block.columns if isinstance(block, Figures) else [field.title for field in block.fields]
        absent: list[Cell] = [None] * len(titles)
        rows = zip_longest(place(old, block).values(old), place(new, block).values(new), fillvalue=absent)
        for index, (was, now) in enumerate(rows):
            key = now[0] if was[0] is None else was[0]
            row = block.fields[index].title if isinstance(block, Figures) else f"{titles[0]} {shown(key)}"
            for title, before, after in zip(titles, was, now, strict=True):
                if not same(before, after):
                    yield Change(f"{block.title} / {row} / {title}", before, after)


def _adopt(template: Template, current: Inputs, new: Inputs, name: str) -> Inputs:
    """`current`, with one label or table as `new` has it."""
    label = next((table.label for table in template.tables if table.name == name), name)
    if label is None:
        kept = {key: table for key, table in current.tables.items() if key != name}
        return replace(
            current, tables=kept | {key: table for key, table in new.tables.items() if key == name}
        )
    entries = {key: entry for key, entry in new.basis.entries.items() if key == label}
    return replace(current, basis=current.basis.without(label).with_entries(entries))


def _steps(
    template: Template, old: Inputs, new: Inputs, names: list[str], progress: Progress
) -> Iterator[tuple[str, float]]:
    """A change that isn't valid alone, such as one of two correlations, is taken with the next."""
    yield "Old inputs", template.headline.compute(old)
    current, together = old, []
    for done, name in enumerate(names, start=1):
        current = _adopt(template, current, new, name)
        together.append(name)
        try:
            value = template.headline.compute(current)
        except InputError:
            if done == len(names):
                raise
            continue
        yield " and ".join(together), value
        together = []
        progress(done / len(names))


def compare(old: Book, new: Book, template: Template, progress: Progress) -> Comparison:
    old_cells, new_cells = read_cells(old, template), read_cells(new, template)
    for age, book, cells in (("old", old, old_cells), ("new", new, new_cells)):
        if changed_inputs(book, template, cells, record.fingerprints_of(cells)):
            warn(f"The {age} workbook's inputs have changed since its last run, so its results are stale.")
    before, after = check_cells(old_cells, template), check_cells(new_cells, template)
    changes = [*_changed_labels(template, before, after), *_changed_tables(old_cells, new_cells)]
    with collect(), np.errstate(all="ignore"):
        steps = list(_steps(template, before, after, [change.what for change in changes], progress))
    return Comparison(changes, list(_changed_results(template, old, new)), template.headline.title, steps)
