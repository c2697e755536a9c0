"""The commands that find tables and load them."""

from pathlib import Path
from typing import Annotated

import typer

from xlsolv.cli.app import app, console, show_warnings, split_settings
from xlsolv.cli.workbooks import Book
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect


@app.command("import")
def import_(
    book: Book,
    file: Annotated[
        Path, typer.Argument(help="Assets, policies, contracts, pensioners, a mortality table or a curve.")
    ],
    into: Annotated[
        str | None,
        typer.Option(metavar="SHEET", help="The sheet to fill, if not the one that suits the file."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="LABEL=VALUE", help="Say how to read it, as in curve_country=Euro."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Drop the assets of earlier files, instead of adding to them.")
    ] = False,
    out: Annotated[Path | None, typer.Option(help="Write here, and leave BOOK as it is.")] = None,
) -> None:
    """Check a file and load it into a workbook's sheet, as the ribbon's Import does."""
    from xlsolv.books.running.importing import import_file
    from xlsolv.hosts.file.workbooks import editing
    from xlsolv.templates.catalogue import template_of

    with collect() as notes, editing(book, out) as opened:
        lines = import_file(opened, template_of(opened), file, into, split_settings(settings), replace)
    console().print("\n".join(lines))
    show_warnings(notes.warnings)
    console().print(f"Wrote {out or book}")


@app.command()
def tables(
    words: Annotated[list[str], typer.Argument(metavar="WORD...", help="Such as AM92 or France.")],
) -> None:
    """Search the published tables. Use an id or a name as "mortality_table"."""
    from xlsolv.inputs.mortality.published import search

    found = search(" ".join(words))
    if not found:
        raise InputError(f'No published table mentions "{" ".join(words)}". Try fewer or shorter words.')
    lines = (f"{listing.id:>6}  {listing.name}  [{listing.content}]" for listing in found)
    print("    id  name  [content]", *lines, sep="\n")
