"""The commands that make and run workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from xlsolv.cli.app import app, console, progress_bar, show_warnings, split_settings
from xlsolv.cli.report import show_results
from xlsolv.core.notes import collect

Book = Annotated[Path, typer.Argument(metavar="BOOK", help="A workbook made from a template.")]


@app.command()
def new(
    name: Annotated[str, typer.Argument(help="company, orsa, guarantee, portfolio, allocation or spread.")],
    file: Annotated[Path, typer.Argument(help="The .xlsx file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a template workbook."""
    from xlsolv.hosts.file.workbooks import new_workbook

    with progress_bar("Building") as progress:
        new_workbook(name, file, force, progress)
    console().print(f"Wrote {file}")


@app.command()
def run(
    book: Book,
    out: Annotated[Path | None, typer.Option(help="Write here, and leave BOOK as it is.")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="LABEL=VALUE", help="Change an input first.")
    ] = None,
) -> None:
    """Run a workbook and write the results into it, as the ribbon's Run does."""
    from xlsolv.hosts.file.workbooks import run_workbook

    with progress_bar("Running") as progress:
        outcome = run_workbook(book, out, split_settings(settings), progress)
    show_results(outcome.template, outcome.results)
    show_warnings(outcome.warnings)
    console().print(f"Seal: {outcome.seal}")
    console().print(f"Wrote {out or book}")


@app.command()
def report(book: Book, out: Annotated[Path, typer.Option(help="The .pdf file to write.")]) -> None:
    """Print a workbook's report to a PDF, through Excel or LibreOffice."""
    from xlsolv.hosts.excel import printing
    from xlsolv.hosts.file.reporting import write_report

    with collect() as notes:
        write_report(book, out, printing.export_pdf if printing.is_available() else None)
    show_warnings(notes.warnings)
    console().print(f"Wrote {out}")


@app.command()
def upgrade(
    book: Book,
    out: Annotated[Path | None, typer.Option(help="The file to write; by default beside BOOK.")] = None,
) -> None:
    """Copy a workbook into the newest layout, with its inputs and your own sheets. BOOK stays as it is."""
    from xlsolv.hosts.file.upgrading import upgrade_workbook

    with collect() as notes, progress_bar("Upgrading") as progress:
        written = upgrade_workbook(book, out, progress)
    show_warnings(notes.warnings)
    console().print(f"Wrote {written}")
