"""A copy of a workbook file in the newest format."""

from pathlib import Path

from xlsolv.books.declaring.names import find_area
from xlsolv.books.running.run import run
from xlsolv.books.running.upgrading import upgrade
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress, silent
from xlsolv.hosts.file.workbooks import finish, open_to_check
from xlsolv.templates.catalogue import find_template, template_of


def upgrade_workbook(
    path: Path, out: Path | None = None, progress: Progress = silent, folder: Path | None = None
) -> Path:
    """Gives the new file, which has been run. The original is only read, and no file is replaced."""
    book = open_to_check(path, folder)
    old = template_of(book)
    new = find_template(old.name)
    if old is new:
        raise InputError(
            f"{path.name} has format {new.format} already, which is the newest. There is nothing to do."
        )
    out = out or (folder or path.parent) / f"{path.stem} (format {new.format}){path.suffix}"
    if out.suffix.lower() != path.suffix.lower():
        raise InputError(
            f"{out.name} doesn't end in {path.suffix}, so Excel would refuse it. Add that ending."
        )
    if out.exists():
        raise InputError(f"{out} already exists. Choose another name with --out, or delete that file.")
    book.will_save_as(out)
    book.on_progress = progress
    upgrade(book, old, new)
    for warning in run(book, new).warnings:
        warn(warning)
    finish(book, [find_area(book, block.name) for block in new.results], out)
    return out
