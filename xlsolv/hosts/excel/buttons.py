"""What the ribbon's buttons do. XlsolvRibbon.bas asks for any file name, and then comes here."""

import os
import re
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

import xlwings as xw

from xlsolv.books.cells.seal import seal_of
from xlsolv.books.running.importing import import_file
from xlsolv.books.running.run import run
from xlsolv.books.running.settings import apply_settings
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.core.version import __version__
from xlsolv.formulas.families.help.formulas import WHY_SUMMARY
from xlsolv.formulas.registry import find_formula, formulas
from xlsolv.hosts.excel import printing, stopping
from xlsolv.hosts.excel.entering import enter_again
from xlsolv.hosts.excel.examples import lay_out
from xlsolv.hosts.excel.live import LiveBook
from xlsolv.hosts.excel.platforms import Mac, Platform
from xlsolv.hosts.excel.selftest import scratch, self_test
from xlsolv.hosts.faults import describe_fault
from xlsolv.hosts.file import workbooks
from xlsolv.hosts.file.paths import write_path
from xlsolv.hosts.file.reporting import write_report
from xlsolv.hosts.file.upgrading import upgrade_workbook
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import Cell, shown
from xlsolv.templates.catalogue import template_of

MAX_MESSAGE = 900
"""A message box cuts its text at about 1,000 characters."""

_HOW_TO = (
    "Every formula reads  =FORMULA(subject, basis, label, value, ...)",
    "The subject is a number, a range of numbers, or a table with a header row.",
    'The basis is a range of labels and values, or "example". =SOLV_LABELS("SOLV_SCR") gives a starter.',
    "Pairs of a label and a value override the basis. A range of values gives a table of results.",
    "Bad input gives #VALUE!, and =SOLV_WHY(cell) gives the reason. An error in an input is passed on.",
    "Before Excel 2021, select the cells for a table of results and enter it with Ctrl+Shift+Enter.",
    "On a Mac the buttons work, but the formulas need Excel for Windows or LibreOffice.",
    'For a report, click New, change the Inputs sheet and click Run. If anything fails, run "xlsolv doctor".',
)


@dataclass(frozen=True)
class _Excel:
    """Excel at the moment of a click."""

    app: xw.App
    platform: Platform
    active: str
    """The active workbook's name; empty if there is none."""
    stop: threading.Event | None

    @property
    def workbook(self) -> xw.Book:
        return self.app.books[self.active]

    @property
    def book(self) -> LiveBook:
        return LiveBook(self.workbook, self.platform, self.stop)

    def open(self, path: Path) -> None:
        """A workbook that xlsolv has just written."""
        workbook = self.app.books.open(path)
        if self.platform.has_formulas:
            with LiveBook(workbook, self.platform).changing():
                enter_again(workbook)

    def show(self, title: str, rows: Sequence[Sequence[Cell]], heading: int | None = None) -> str:
        """Put rows in a new workbook, and give its name. From the row `heading` on they are a table."""
        workbook = self.app.books.add()
        workbook.sheets[0].name = title
        width = max(map(len, rows))
        book, area = LiveBook(workbook, self.platform), Area(title, 0, 0, len(rows), width)
        book.write(area, [[*row, *[None] * (width - len(row))] for row in rows])
        book.cells(area.part(0, 0)).font.bold = True
        if heading is not None:
            book.cells(area.part(heading, 0, 1, width)).font.bold = True
            book.cells(area.part(heading, 0, len(rows) - heading, width)).columns.autofit()
        return workbook.name


def _new_file(chosen: str, ending: str = ".xlsx") -> Path:
    """Excel's dialog doesn't ask before it offers a name that is taken, so nothing is replaced."""
    if "://" in chosen:
        raise InputError(
            f"{chosen} is a web address. Choose a folder on this computer, such as a synced one."
        )
    path = Path(chosen if chosen.lower().endswith(ending) else chosen.rstrip(".") + ending)
    if path.exists():
        raise InputError(f"{path.name} already exists. Choose another name.")
    return path


@contextmanager
def _temporary(excel: _Excel, snapshot: str) -> Iterator[Path]:
    """The VBA's copy of the active workbook, whose name means nothing to the user."""
    try:
        yield Path(snapshot)
    except InputError as problem:
        raise InputError(str(problem).replace(Path(snapshot).name, excel.active)) from None
    finally:
        with suppress(OSError):
            Path(snapshot).unlink()


def _new(excel: _Excel, template: str, target: str) -> list[str]:
    path = _new_file(target)
    workbooks.new_workbook(template, path)
    excel.open(path)
    return []


def _run(excel: _Excel, expected: str, _: str) -> list[str]:
    """A company has both studies. Its frontier is asked for on Inputs, where an auditor can see that."""
    book = excel.book
    is_company = template_of(book).name == "company"
    template = template_of(book, None if is_company else expected or None)
    with book.changing():
        if is_company and expected == "allocation":
            apply_settings(book, template, [("frontier", "yes")], import_file)
        outcome = run(book, template)
    if excel.platform.has_formulas:
        enter_again(excel.workbook, only_unbound=True)
    book.show(outcome.template.results[0].name)
    return [f"Done. Seal: {outcome.seal}", *(f"Warning: {warning}" for warning in outcome.warnings)]


def _settings(typed: str) -> list[tuple[str, str]]:
    """Options with spaces between, as in `sheet=My data column_map=age=Alter; sex=none`."""
    settings = re.split(r"(?<![;,(=\s])\s+(?=\w+\s*=)", typed.strip()) if typed.strip() else []
    if any("=" not in setting for setting in settings):
        raise InputError(f"{shown(typed)} is not a list of options. Write each as option=value.")
    return [(name.strip(), value.strip()) for name, _, value in (one.partition("=") for one in settings)]


def _import(excel: _Excel, path: str, options: str) -> list[str]:
    """Into the table on the active sheet, if it has one."""
    if "://" in path:
        raise InputError(f"{path} is a web address. Choose a file on this computer, such as a synced copy.")
    book, sheet = excel.book, excel.workbook.sheets.active.name
    areas = {table.name: book.area(table.name) for table in template_of(book).tables}
    into = next((name for name, area in areas.items() if area and area.sheet == sheet), None)
    with book.changing():
        book.progress(0, "Importing")
        return import_file(book, template_of(book), Path(path), into, _settings(options))


def _insert(excel: _Excel, name: str, _: str) -> list[str]:
    """On a sheet of its own, so that nothing of the user's is overwritten."""
    if not excel.platform.has_formulas:
        raise InputError("xlsolv's formulas need Excel for Windows, or LibreOffice.")
    formula = find_formula(name)
    workbook = excel.workbook if excel.active else excel.app.books.add()
    taken = {sheet.name.casefold() for sheet in workbook.sheets}
    titles = (formula.name + f" ({number})" * (number > 1) for number in count(1))
    example = lay_out(formula, next(title for title in titles if title.casefold() not in taken))
    try:
        workbook.sheets.add(example.result.sheet, after=workbook.sheets[-1])
    except Exception as problem:  # a COM error
        raise InputError("Excel refused to add a sheet. Unprotect the workbook and try again.") from problem
    book = LiveBook(workbook, excel.platform)
    example.write(book)
    book.cells(example.basis.part(0, 0, 1, example.basis.width)).font.bold = True
    book.cells(example.basis).columns.autofit()
    return []


def _repair(excel: _Excel, links: str, _: str) -> list[str]:
    """The VBA has changed that number of links."""
    lines = ["The links now lead to the xlsolv on this computer."] * (links != "0")
    if not excel.platform.has_formulas:
        return lines or ["This workbook has no link to xlsolv at another path."]
    with excel.book.changing():
        entered = enter_again(excel.workbook)
    return [*lines, f"Entered {entered:,} of xlsolv's formulas again."]


def _verify(excel: _Excel, snapshot: str, _: str) -> list[str]:
    book = excel.book
    with _temporary(excel, snapshot) as path:
        differences = workbooks.verify_workbook(path, book.folder, partial(book.progress, text="Verifying"))
    if not differences:
        return [f"Every result agrees with the inputs. Seal: {seal_of(book, template_of(book))}"]
    raise InputError("\n".join(["The workbook differs from what its inputs give:", *differences]))


def _audit(excel: _Excel, snapshot: str, target: str) -> list[str]:
    book = excel.book
    with _temporary(excel, snapshot) as path:
        out = _new_file(target)
        seal = workbooks.audit_workbook(path, out, book.folder, partial(book.progress, text="Checking"))
    return [f"Wrote {out}.", f"Seal: {seal}"]


def _report(excel: _Excel, snapshot: str, target: str) -> list[str]:
    def export(copy: Path, pdf: Path) -> None:
        try:
            with scratch(excel.app.books.open(copy)) as workbook:
                workbook.to_pdf(pdf)
        except Exception as problem:  # a COM error
            raise printing.refusal(problem) from None
        finally:
            excel.platform.activate(excel.workbook)

    book = excel.book
    with _temporary(excel, snapshot) as path, book.changing():  # in which the copy is not recalculated
        out = _new_file(target, ".pdf")
        write_report(path, out, export, book.folder)
    return [f"Wrote {out}."]


def _upgrade(excel: _Excel, snapshot: str, target: str) -> list[str]:
    book = excel.book
    with _temporary(excel, snapshot) as path:
        out = _new_file(target, path.suffix)
        upgrade_workbook(path, out, partial(book.progress, text="Upgrading"), book.folder)
    excel.open(out)
    return [f"Wrote {out}. {excel.active} is as it was."]


def _write_path(excel: _Excel, snapshot: str, answers: str) -> list[str]:
    which, year, target = answers.split("\n", 2)
    book = excel.book
    with _temporary(excel, snapshot) as path:
        out = _new_file(target, path.suffix)
        lines = write_path(
            path, out, which, year, book.folder, partial(book.progress, text="Writing the path")
        )
    excel.open(out)
    return lines


def _self_test(excel: _Excel, *_: str) -> list[str]:
    rows = self_test(excel.app, excel.platform)
    excel.show("Self-test", rows, heading=3)
    return [f"{rows[0][0]} To report a problem, save this sheet and send it."]


def _help(excel: _Excel, *_: str) -> list[str]:
    listed = sorted([formula.family.title, name, formula.summary] for name, formula in formulas().items())
    rows = [[f"xlsolv {__version__}"], *([line] for line in _HOW_TO), [], ["Family", "Formula", "Result"]]
    excel.show("xlsolv help", [*rows, *listed, ["Help", "SOLV_WHY", WHY_SUMMARY]], heading=len(rows) - 1)
    return []


ACTIONS: dict[str, Callable[[_Excel, str, str], list[str]]] = {
    "new": _new,
    "run": _run,
    "import": _import,
    "insert": _insert,
    "repair": _repair,
    "verify": _verify,
    "audit": _audit,
    "report": _report,
    "upgrade": _upgrade,
    "path": _write_path,
    "self-test": _self_test,
    "help": _help,
}
"""Each returns the lines to show."""


def _attempt(work: Callable[[], list[str]]) -> tuple[bool, list[str]]:
    try:
        with collect() as notes:
            lines = work()
    except stopping.Stopped:
        return True, ["Stopped. Nothing has been changed."]
    except Exception as problem:
        return False, describe_fault(problem).splitlines()
    warnings = (f"Warning: {warning}" for warning in notes.warnings)
    return True, [*lines, *(warning for warning in warnings if warning not in lines)]


def press(
    app: xw.App, platform: Platform, action: str, active: str, detail: str, extra: str
) -> tuple[bool, str]:
    """Whether the work succeeded, and the message for the user, if any."""
    is_down = partial(stopping.is_escape_down, app.pid) if platform.waits_for_python else None
    with stopping.watching(is_down) if is_down else nullcontext() as stop:
        excel = _Excel(app, platform, active, stop)
        succeeded, lines = _attempt(partial(ACTIONS[action], excel, detail, extra))
    message = "\n".join(lines)
    if len(message) > MAX_MESSAGE:
        report = excel.show("xlsolv", [[line] for line in lines])
        message = f"{lines[0][:MAX_MESSAGE]}\n\nThe whole message is in the new workbook {report}."
        if active:
            excel.platform.activate(excel.workbook)  # the next click is meant for it
    return succeeded, message


def press_on_mac(encoded: str) -> None:
    """The process that a click starts on a Mac. Each field of the request is UTF-16 in hex, then a comma."""
    os.chdir(sys.prefix)
    request = [bytes.fromhex(field).decode("utf-16-be") for field in encoded.split(",")[:-1]]
    app = xw.apps.active
    if app is None:  # Excel was closed meanwhile
        return
    app.status_bar = "xlsolv: starting"
    try:
        succeeded, message = press(app, Mac(), *request)
    finally:
        app.status_bar = False
    if message:
        app.alert(message, "xlsolv", mode="info" if succeeded else "critical")
