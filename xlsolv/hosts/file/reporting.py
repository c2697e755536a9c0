"""A workbook's report as a PDF file."""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from xlsolv.books.running.reporting import report_sheets
from xlsolv.core.errors import InputError
from xlsolv.hosts.calc.installing import find_program
from xlsolv.hosts.file import replace_file
from xlsolv.hosts.file.workbooks import open_to_check
from xlsolv.templates.catalogue import template_of

_SECONDS_TO_PRINT = 600


def _by_libreoffice(workbook: Path, pdf: Path) -> None:
    """A profile of its own keeps this apart from any LibreOffice that is open."""
    if (program := find_program("soffice")) is None:
        raise InputError(
            "A report needs Excel or LibreOffice, and neither was found. Install one, or print the sheets "
            "from Results to Inputs on a computer that has one."
        )
    profile = f"-env:UserInstallation={(pdf.parent / 'profile').as_uri()}"
    command = [
        program,
        profile,
        "--headless",
        "--convert-to",
        "pdf",
        "--outdir",
        str(pdf.parent),
        str(workbook),
    ]
    try:
        subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS_TO_PRINT, check=True
        )
        (pdf.parent / workbook.with_suffix(".pdf").name).replace(pdf)
    except (OSError, subprocess.SubprocessError):
        raise InputError(
            f"LibreOffice made no PDF of {workbook.name}. Check that it opens that workbook."
        ) from None


def write_report(
    path: Path, out: Path, export: Callable[[Path, Path], None] | None = None, folder: Path | None = None
) -> None:
    """`export` prints the visible sheets of a workbook to a PDF; LibreOffice does, unless it is given."""
    if out.suffix.lower() != ".pdf":
        raise InputError(f"{out.name} doesn't end in .pdf. Add that ending.")
    book = open_to_check(path, folder)
    book.show_only(report_sheets(book, template_of(book)))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy, pdf = Path(scratch, path.name), Path(scratch, "printed.pdf")
        copy.write_bytes(book.to_bytes())
        (export or _by_libreoffice)(copy, pdf)
        replace_file(out, pdf.read_bytes())
