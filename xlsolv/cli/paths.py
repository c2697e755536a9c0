"""The command that writes one path of a company's plan as a workbook."""

from pathlib import Path
from typing import Annotated

import typer

from xlsolv.cli.app import app, console, progress_bar, show_warnings
from xlsolv.core.notes import collect


@app.command()
def path(
    book: Annotated[Path, typer.Argument(metavar="BOOK", help="A company workbook.")],
    out: Annotated[Path, typer.Option(help="The workbook to write. BOOK stays as it is.")],
    which: Annotated[
        str, typer.Option("--path", metavar="N|worst|central", help="A path's number, or one of those words.")
    ] = "worst",
    year: Annotated[
        str, typer.Option(help="A year of the plan, or its calendar year. For worst, by default the worst.")
    ] = "",
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write one path of the plan, in one year, as an ordinary company workbook."""
    from xlsolv.hosts.file.paths import write_path

    with collect() as notes, progress_bar("Writing the path") as progress:
        lines = write_path(book, out, which, year, progress=progress, overwrite=force)
    for line in lines:
        console().print(line)
    show_warnings(notes.warnings)
    console().print(f"Wrote {out}")
