"""Each template's whole run, from opening the file to saving it, and what verifying it costs."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from python_calamine import CalamineWorkbook

from benchmarks.measure import Finding, processor_seconds, ratio, seconds
from xlsolv.books.cells.input_cells import read_cells, read_inputs, write_table
from xlsolv.books.declaring.template import Template
from xlsolv.core.notes import collect
from xlsolv.hosts.file import FileBook
from xlsolv.hosts.file.workbooks import editing, new_workbook, run_workbook, verify_workbook
from xlsolv.templates.catalogue import templates

_BATCH = 100_000


def numbers_drawn(work: Callable[[], object]) -> int:
    """In 64-bit words, from the counter that each generator keeps."""
    made = []

    class Counted(np.random.SFC64):
        def __init__(self, seed: object) -> None:
            super().__init__(seed)
            made.append((self, self.used()))

        def used(self) -> int:
            return int(self.state["state"]["state"][3])

    with patch("numpy.random.SFC64", Counted):
        work()
    return sum(generator.used() - start for generator, start in made)


def floor(book: Path, numbers: int) -> None:
    """What no run can do without: reading every cell, and drawing that many normal numbers."""
    workbook = CalamineWorkbook.from_path(book)
    for name in workbook.sheet_names:
        workbook.get_sheet_by_name(name).to_python()
    random, drawn = np.random.Generator(np.random.SFC64(1)), np.empty(_BATCH)
    for _ in range(numbers // _BATCH):
        random.standard_normal(out=drawn)


def with_tenfold_rows(book: Path, out: Path, template: Template) -> int:
    with editing(book, out) as copy:
        header, *rows = read_cells(copy, template).tables[template.tables[0].name].rows
        write_table(copy, template.tables[0], [header, *rows * 10])
    return 10 * len(rows)


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder, collect():
        for name, template in templates().items():
            book, large = Path(folder, f"{name}.xlsx"), Path(folder, "large.xlsx")
            new_workbook(name, book)
            paths = read_inputs(FileBook.open(book), template).basis.whole("paths")
            whole_run = partial(run_workbook, book)
            usual, numbers = seconds(whole_run), numbers_drawn(whole_run)
            yield Finding(f"`{name}`: a whole run of {paths:,} paths", usual, "s")
            spent, least = processor_seconds(whole_run), processor_seconds(partial(floor, book, numbers))
            yield ratio(f"`{name}`: its processor time, over the floor", spent, least, at_most=4)
            more_paths = partial(run_workbook, book, large, [("paths", str(10 * paths))])
            yield ratio(f"`{name}`: ten times the paths", seconds(more_paths, 1), usual)
            if name in ("portfolio", "allocation"):
                rows = with_tenfold_rows(book, large, template)
                yield ratio(
                    f"`{name}`: ten times the rows, {rows:,}", seconds(partial(run_workbook, large), 1), usual
                )
            yield ratio(f"`{name}`: verifying", seconds(partial(verify_workbook, book)), usual, at_most=2)
