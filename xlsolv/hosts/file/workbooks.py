"""What the commands do to workbook files. A file is replaced whole or not at all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import table_area
from xlsolv.books.cells.seal import read_seal
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.handover.audit import make_audit_copy
from xlsolv.books.handover.diff import Comparison, compare
from xlsolv.books.handover.verify import Verdict, verify
from xlsolv.books.running.build import build
from xlsolv.books.running.importing import import_file
from xlsolv.books.running.run import Outcome, run
from xlsolv.books.running.settings import apply_settings
from xlsolv.books.running.stored_values import refresh, refresh_inputs
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect, warn
from xlsolv.core.streams import Progress, silent
from xlsolv.hosts.file import FileBook, replace_file
from xlsolv.spreadsheet.addresses import Area
from xlsolv.templates.catalogue import find_template, template_of


def require_ending(path: Path, ending: str) -> None:
    if path.suffix.lower() != ending.lower():
        raise InputError(f"{path.name} doesn't end in {ending}, so Excel would refuse it. Add that ending.")


def new_workbook(name: str, path: Path, overwrite: bool = False, progress: Progress = silent) -> None:
    template = find_template(name)
    require_ending(path, ".xlsx")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or add --force to replace it.")
    replace_file(path, build(template, progress))


def finish(book: FileBook, changed: Sequence[Area], path: Path) -> None:
    template = template_of(book)
    refreshed = refresh(book, template, changed)
    book.refresh_charts([chart.title for chart in template.charts])
    for error in refreshed.errors:
        warn(error)
    if refreshed.left:
        book.recalculate_on_open()
        warn(
            f"{len(refreshed.left):,} of your own formulas, such as {refreshed.left[0]}, depend on "
            "changed cells. Their stored values are old until a spreadsheet recalculates them; Excel will as "
            "it opens the file, and needs the add-in to do so."
        )
    book.save(path)


def _open(path: Path, out: Path | None) -> FileBook:
    book = FileBook.open(path)
    if out is not None:
        require_ending(out, path.suffix)
        book.will_save_as(out)
    return book


@contextmanager
def editing(path: Path, out: Path | None = None) -> Iterator[FileBook]:
    """For changing a workbook's inputs. If all goes well, stored values are refreshed and it is saved."""
    book = _open(path, out)
    template = template_of(book)
    before = [table_area(book, table) for table in template.tables]
    yield book
    after = [table_area(book, table) for table in template.tables]
    finish(book, [find_area(book, BASIS), *before, *after], out or path)


def run_workbook(
    path: Path, out: Path | None = None, settings: Sequence[tuple[str, str]] = (), progress: Progress = silent
) -> Outcome:
    book = _open(path, out)
    book.on_progress = progress
    template = template_of(book)
    with collect() as notes:
        changed = apply_settings(book, template, settings, import_file)
        refresh_inputs(book, template, changed)
        outcome = run(book, template)
        changed += [find_area(book, block.name) for block in (*template.results, *record.blocks(template))]
        finish(book, changed, out or path)
    return replace(outcome, warnings=list(dict.fromkeys([*outcome.warnings, *notes.warnings])))


def open_to_check(path: Path, folder: Path | None) -> FileBook:
    """`folder` is where linked files are, when `path` is a copy of the workbook somewhere else."""
    book = FileBook.open(path)
    return book if folder is None else FileBook.from_bytes(book.to_bytes(), path.name, folder)


def examine_workbook(
    path: Path, folder: Path | None = None, progress: Progress = silent, seal: str | None = None
) -> Verdict:
    book = open_to_check(path, folder)
    return verify(book, template_of(book), progress, None if seal is None else read_seal(seal))


def verify_workbook(path: Path, folder: Path | None = None, progress: Progress = silent) -> list[str]:
    """Each difference from what the workbook should show. The user's own changes are warnings."""
    verdict = examine_workbook(path, folder, progress)
    for own in verdict.own:
        warn(f"Not xlsolv's, and not checked: {own}")
    return verdict.differences


def audit_workbook(path: Path, out: Path, folder: Path | None = None, progress: Progress = silent) -> str:
    """Returns the seal. Raises `OutOfDate`, and writes nothing, unless the workbook passes `verify`."""
    book = open_to_check(path, folder)
    require_ending(out, ".xlsx")
    if out.exists() and out.samefile(path):
        raise InputError(f"The audit copy would replace {path.name} itself. Choose another name.")
    book.will_save_as(out)
    seal = make_audit_copy(book, template_of(book), progress)
    book.save(out)
    return seal


def diff_workbooks(old: Path, new: Path, progress: Progress = silent) -> Comparison:
    before, after = FileBook.open(old), FileBook.open(new)
    template, other = template_of(before), template_of(after)
    if template.name != other.name:
        raise InputError(
            f'One workbook is the "{template.name}" template and the other "{other.name}". '
            "Compare two of the same."
        )
    return compare(before, after, template if template.format <= other.format else other, progress)
