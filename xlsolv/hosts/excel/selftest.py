"""The Self-test button: what can only be tried in a real Excel, as rows that a user can send us."""

import math
import platform as system
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path

import xlwings as xw

from xlsolv.books.cells.our_formulas import our_calls
from xlsolv.books.cells.result_cells import place
from xlsolv.books.running.run import run
from xlsolv.core.version import __version__
from xlsolv.formulas.registry import Formula, formulas
from xlsolv.hosts.excel.entering import enter_again
from xlsolv.hosts.excel.examples import lay_out
from xlsolv.hosts.excel.live import LiveBook
from xlsolv.hosts.excel.platforms import Platform
from xlsolv.hosts.faults import describe_fault
from xlsolv.hosts.file import FileBook
from xlsolv.hosts.file.workbooks import new_workbook
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import Cell, CellError, Rows, is_blank, shown
from xlsolv.templates.catalogue import template_of

PATHS = 2000
TEMPLATE = "orsa"

REFERENCE_FORMULAS: dict[str, float] = {
    '=SOLV_PD(1,"example")': 0.3920942808126857,
    '=SOLV_SCR(1,"example")': 0.15756365099897307,
    '=SOLV_SCR(1,"example","measure","TVaR")': 0.18085539377873872,
    '=SOLV_RS_PD(1,"example")': 0.43191179392000445,
    '=SOLV_RS_SCR(1,"example","capital_in","cash")': 0.34192898275196854,
}
"""From numerical integration of the models, to seven digits or more."""

_ERROR_FORMULAS: dict[str, Cell] = {
    '=SOLV_PD(NA(),"example")': CellError("#N/A"),
    '=SOLV_PD(10,"example","equity_vol",1/0)': CellError("#DIV/0!"),
    '=SOLV_PD(TRUE,"example")': CellError("#VALUE!"),
    '=SOLV_PD(10,"example","equity_vol",18)': CellError("#VALUE!"),
}
_LAST_REASON = 'Pair 1: "equity_vol" is 18, which would be 1,800%. Enter 0.18 or 18%.'

Check = tuple[str, Callable[[], str]]
"""A title, and a function that says what is wrong, or nothing."""


def _difference(found: Rows, expected: Rows, tolerance: float = 1e-12) -> str:
    if len(found) != len(expected):
        return f"Excel shows {len(found)} rows where {len(expected)} are right."
    for found_row, expected_row in zip(found, expected, strict=True):
        for cell, wanted in zip(found_row, expected_row, strict=True):
            if isinstance(cell, float) and isinstance(wanted, float):
                same = math.isclose(cell, wanted, rel_tol=tolerance)
            elif isinstance(cell, str) and isinstance(wanted, str):
                same = cell[:250] == wanted[:250]  # a formula's table cuts longer text
            else:
                same = cell == wanted or (is_blank(cell) and is_blank(wanted))
            if not same:
                return f"Excel shows {shown(cell)} where {shown(wanted)} is right."
    return ""


@contextmanager
def scratch(workbook: xw.Book) -> Iterator[xw.Book]:
    try:
        yield workbook
    finally:
        workbook.close()


def _formula_checks(workbook: xw.Book, platform: Platform) -> Iterator[Check]:
    book, sheet = LiveBook(workbook, platform), workbook.sheets[0].name

    def typed(row: int, text: str, expected: Cell) -> str:
        cell = Area(sheet, row, 0)
        book.type_formula(cell, text)
        book.calculate(cell)
        return _difference(book.read(cell), [[expected]], 1e-7)

    def example(formula: Formula) -> str:
        laid = lay_out(formula, workbook.sheets.add(formula.name).name, PATHS)
        laid.write(book)
        book.calculate(laid.result)
        return _difference(book.read(laid.result), laid.expected)

    cases: dict[str, Cell] = {**REFERENCE_FORMULAS, **_ERROR_FORMULAS}
    cases[f"=SOLV_WHY(A{len(cases)})"] = _LAST_REASON
    for row, (text, expected) in enumerate(cases.items()):
        yield text, partial(typed, row, text, expected)
    for name, formula in formulas().items():
        yield f"{name}, with its basis in cells", partial(example, formula)


def _recalculate(workbook: xw.Book, book: LiveBook, file: FileBook) -> str:
    """The template's formulas, as New leaves them, against the values that the file stores."""
    ours = [formula.area for formula in file.formulas() if our_calls(formula.text)]
    with book.changing():
        enter_again(workbook)
    for area in {area.sheet: area for area in ours}.values():
        book.calculate(area)
    return next(
        (f"{a}: {wrong}" for a in ours if (wrong := _difference(book.read(a), file.read(a), 1e-9))), ""
    )


def _run(book: LiveBook) -> str:
    blocks = [place(book, block) for block in template_of(book).results]
    stored = [block.values(book) for block in blocks]
    with book.changing():
        for block in blocks:
            block.write(book, [])
        run(book, template_of(book, TEMPLATE))
    return next(filter(None, map(_difference, (block.values(book) for block in blocks), stored)), "")


def _template_checks(app: xw.App, platform: Platform) -> Iterator[Check]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, ExitStack() as cleanup:
        path = Path(folder) / "xlsolv self-test.xlsx"

        @cache
        def opened() -> tuple[xw.Book, LiveBook, FileBook]:
            new_workbook(TEMPLATE, path)
            file = FileBook.open(path)
            workbook = cleanup.enter_context(scratch(app.books.open(path)))
            return workbook, LiveBook(workbook, platform), file

        if platform.has_formulas:
            yield f'Recalculating the formulas of the "{TEMPLATE}" template', lambda: _recalculate(*opened())
        yield f'Running the "{TEMPLATE}" template', lambda: _run(opened()[1])


def _outcome(title: str, check: Callable[[], str]) -> list[Cell]:
    try:
        problem = check()
    except Exception as fault:
        problem = describe_fault(fault)
    return ["FAIL" if problem else "pass", title, problem]


def self_test(app: xw.App, platform: Platform) -> Rows:
    """A verdict, the versions, and a row for each check."""
    results: Rows = []
    if platform.has_formulas:
        with scratch(app.books.add()) as workbook:
            for title, check in _formula_checks(workbook, platform):
                app.status_bar = f"xlsolv: testing {title}"
                results.append(_outcome(title, check))
    results += [_outcome(title, check) for title, check in _template_checks(app, platform)]
    failed = sum(row[0] == "FAIL" for row in results)
    versions = (
        f"xlsolv {__version__}, xlwings {xw.__version__}, Python {system.python_version()}, "
        f"Excel {app.version}, {system.platform()}"
    )
    return [
        [f"{failed} of {len(results)} checks FAILED." if failed else f"All {len(results)} checks passed."],
        [versions],
        [],
        ["Result", "Check", "What went wrong"],
        *results,
    ]
