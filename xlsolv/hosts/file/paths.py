"""One path of a company's plan, as a workbook file of its own."""

from pathlib import Path

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import table_area
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.running.run import run
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress, part_of, silent
from xlsolv.hosts.file.workbooks import finish, open_to_check, require_ending
from xlsolv.templates.catalogue import template_of
from xlsolv.templates.company.paths import become_path


def write_path(
    path: Path,
    out: Path,
    which: str,
    year: str,
    folder: Path | None = None,
    progress: Progress = silent,
    overwrite: bool = False,
) -> list[str]:
    """A copy of the workbook, with the company of that path and year, and run. Returns lines to show.

    `folder` is where linked files are, when `path` is a copy of the workbook somewhere else.
    """
    book = open_to_check(path, folder)
    template = template_of(book)
    if template.name != "company":
        raise InputError(
            f'This workbook is the "{template.name}" template. Only a "company" workbook has paths to write.'
        )
    require_ending(out, path.suffix)
    if out.exists() and out.samefile(path):
        raise InputError(f"The path's workbook would replace {path.name} itself. Choose another name.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} already exists. Choose another name, or add --force to replace it.")
    book.will_save_as(out)
    changed = [table_area(book, table) for table in template.tables]
    lines = become_path(book, template, which, year, part_of(progress, 0.0, 0.3))
    book.on_progress = part_of(progress, 0.3, 1.0)
    for warning in run(book, template).warnings:
        warn(warning)
    changed += [find_area(book, BASIS), *(table_area(book, table) for table in template.tables)]
    changed += [find_area(book, block.name) for block in (*template.results, *record.blocks(template))]
    finish(book, changed, out)
    return lines
