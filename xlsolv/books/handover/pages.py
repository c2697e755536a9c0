"""Whether a workbook's pages show what its cells hold, and nothing else unannounced."""

from collections.abc import Collection, Iterator, Sequence

from xlsolv.books.cells import imports, record, seal
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.names import DISCLOSED, FORMAT, find_area
from xlsolv.books.declaring.template import Template
from xlsolv.books.handover import page_findings
from xlsolv.books.handover.disclosures import Listed, as_listed
from xlsolv.books.handover.findings import Finding, gathered
from xlsolv.books.handover.package import Package
from xlsolv.books.handover.reference import of_template
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.cells import shown


def departures(
    book: Package,
    template: Template,
    live: Sequence[CellFormula],
    frozen: Sequence[CellFormula],
    added: Collection[str] | None = None,
) -> list[Finding]:
    """Each way in which the workbook differs from its template. Only an audit copy has `added` sheets."""
    reference = of_template(book, template, live, frozen)
    known = {sheet.found.name for sheet in reference.sheets.values()}.union(added or ())
    own = [
        page_findings.own_sheet(book.view(name))
        if added is not None
        else Finding(Area(name, 0, 0), page_findings.OWN_SHEET)
        for name in book.sheets()
        if name not in known
    ]
    own += [Finding(Area(name, 0, 0), page_findings.OWN_SHEET) for name in book.other_sheets()]
    return gathered([*page_findings.findings(reference), *own])


def undisclosed(found: Sequence[Finding], disclosed: Sequence[Listed]) -> Iterator[str]:
    """The differences between what an audit copy has of its user's, and what it says that it has."""
    yield from (str(finding) for finding in found if finding.misleads or as_listed(finding) not in disclosed)
    present = set(map(as_listed, found))
    for sheet, cells, words in (row for row in disclosed if row not in present):
        yield f"{sheet}!{cells} is no longer as the Disclosures sheet says: {words}"


def shown_seals(book: Package, template: Template) -> dict[str, str | None]:
    """Each place that should bear the seal, and what it bears."""
    sheets = book.sheets() if book.area(DISCLOSED) else seal.own_sheets(book, template)
    places = {
        f"The {place} of {sheet}": next(iter(seal.seals_in(text)), None)
        for sheet in sheets
        for place, text in book.view(sheet).margins().items()
        if place.startswith("centre footer") or seal.seals_in(text)
    }
    if book.area(seal.SEAL.name):
        ((cell, code),) = place(book, seal.SEAL).read(book)[0]
        return {str(cell): shown(code).strip('"'), **places}
    return places


def is_sealed(book: Package, places: dict[str, str | None]) -> bool:
    """A run by the first release left no seal."""
    return any(places.values()) or book.read(find_area(book, FORMAT))[0][0] != 1 or bool(book.area(DISCLOSED))


def broken_seal(
    book: Package, template: Template, places: dict[str, str | None], code: str, explained: bool
) -> Iterator[str]:
    """The right code is never given away, since pasting it in would be all that a forger had to do."""
    if code in places.values():
        for where, found in places.items():
            if found != code and (found or book.area(DISCLOSED)):
                yield f"{where} bears {f'the seal {found}' if found else 'no seal'}, in place of this run's."
        return
    what = "The seal is not that of the results and the record as they stand"
    if explained:
        yield f"{what}."
        return
    facts = place(book, record.FACTS).read(book)
    suspects = [
        f"{cell} ({field.title})"
        for field, ((cell, _),) in zip(record.FACTS.fields, facts, strict=True)
        if field.title in record.UNREPEATABLE
    ]
    if imports.recorded(book):
        suspects.append(f"{find_area(book, imports.IMPORTS.name)} ({imports.IMPORTS.title})")
    yield f"{what}. Either it was edited, or what no calculation can repeat: {', '.join(reversed(suspects))}."
