"""The commands for handing a workbook to an auditor."""

from pathlib import Path
from typing import Annotated

import typer

from xlsolv.cli.app import app, console, progress_bar, show_warnings
from xlsolv.cli.report import show_table
from xlsolv.cli.workbooks import Book
from xlsolv.core.notes import collect
from xlsolv.spreadsheet.cells import shown

DIFFERENT = 1
_LARGE = 1e6
"""From here on a headline figure is shown in whole units, rather than with an exponent."""


@app.command()
def verify(
    book: Book,
    seal: Annotated[
        str | None, typer.Option(metavar="CODE", help="Also require that it is the run with this seal.")
    ] = None,
) -> None:
    """Compare all that a workbook shows with what its inputs give. Changes nothing."""
    from xlsolv.hosts.file.workbooks import examine_workbook

    with progress_bar("Verifying") as progress, collect() as notes:
        verdict = examine_workbook(book, progress=progress, seal=seal)
    if verdict.own:
        console().print("The user's own, which xlsolv allows and does not vouch for:", style="bold")
        for own in verdict.own:
            console().print(f"  {own}")
    for difference in verdict.differences:
        console().print(difference)
    show_warnings(notes.warnings)
    if count := len(verdict.differences):
        console().print(f"{book}: {count:,} difference{'s' * (count > 1)}.")
        raise typer.Exit(DIFFERENT)
    console().print(f"Seal: {verdict.seal}")
    console().print(f"{book}: every result and stored value agrees with the inputs.")


@app.command()
def audit(book: Book, out: Annotated[Path, typer.Option(help="The .xlsx file to write.")]) -> None:
    """Write a copy that needs no add-in, with sheets that rebuild the closed forms in plain formulas."""
    from xlsolv.books.handover.audit import OutOfDate
    from xlsolv.hosts.file.workbooks import audit_workbook

    try:
        with progress_bar("Verifying") as progress, collect() as notes:
            seal = audit_workbook(book, out, progress=progress)
    except OutOfDate as error:
        console(stderr=True).print(str(error))
        raise typer.Exit(DIFFERENT) from None
    show_warnings(notes.warnings)
    console().print(f"Seal: {seal}")
    console().print(f"Wrote {out}")


@app.command()
def diff(old: Path, new: Path) -> None:
    """List what changed between two workbooks, and step the headline figure from old to new."""
    from xlsolv.hosts.file.workbooks import diff_workbooks

    with progress_bar("Comparing") as progress, collect() as notes:
        found = diff_workbooks(old, new, progress)
    for title, changes in (("Changed inputs", found.inputs), ("Changed results", found.results)):
        console().print(f"\n{title}: {len(changes):,}", style="bold")
        for change in changes:
            console().print(f"  {change.what}: {shown(change.old)} -> {shown(change.new)}")
    before = [None, *(value for _, value in found.steps)]
    is_large = any(abs(value) >= _LARGE for _, value in found.steps)
    of_value, of_step = (",.0f", "+,.0f") if is_large else (",.10g", "+,.6g")
    rows = [
        [what, format(value, of_value), "" if last is None else format(value - last, of_step)]
        for (what, value), last in zip(found.steps, before, strict=False)
    ]
    show_table(f"{found.headline}, one change at a time", ["After changing", "Value", "Step"], rows)
    show_warnings(notes.warnings)
    if found.inputs or found.results:
        raise typer.Exit(DIFFERENT)
