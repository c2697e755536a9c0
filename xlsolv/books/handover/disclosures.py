"""The sheets that an audit copy adds, and what they say of the workbook that it was made from."""

from collections.abc import Sequence, Set

from xlsolv.books.cells import record, seal
from xlsolv.books.declaring.names import DISCLOSED, FROZEN, find_area
from xlsolv.books.declaring.template import Inputs, Template
from xlsolv.books.handover.findings import Finding, mark
from xlsolv.books.handover.planned_checks import planned_checks
from xlsolv.books.layout.audit_sheets import add_disclosures, add_frozen, add_method
from xlsolv.books.layout.draft import Draft
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book, CellFormula
from xlsolv.spreadsheet.calculation.tokens import copied, named_area
from xlsolv.spreadsheet.cells import is_blank

Listed = tuple[str, ...]
"""A row of a list: a sheet, its cells, and words about them."""


def as_listed(finding: Finding) -> Listed:
    return finding.area.sheet, finding.area.address(), f"{finding.what[0].upper()}{finding.what[1:]}."


def unsealed_run(book: Book) -> Listed:
    """What a copy discloses of a run by the first release."""
    what = "The run left no seal, so its time can't be checked, nor its warnings and sources word for word."
    area = find_area(book, record.FACTS.name)
    return area.sheet, area.address(), what


def frozen_rows(formulas: Sequence[CellFormula], own: Set[Area]) -> list[Listed]:
    """The user's formulas one by one, and each column of the template's `own` as one."""
    listed: list[CellFormula] = []
    for formula in sorted(formulas, key=lambda f: (f.area.sheet, f.area.left, f.area.top)):
        if listed and formula.area in own and listed[-1].area.part(0, 0) in own:
            area, text = listed[-1].area, listed[-1].text
            if formula.area == area.part(area.height, 0) and formula.text == copied(text, area.height, 0):
                listed[-1] = CellFormula(area.part(0, 0, area.height + 1), text)
                continue
        listed.append(formula)
    listed.sort(key=lambda f: (f.area.sheet, f.area.top, f.area.left))
    return [(f.area.sheet, f.area.address(), f"={f.text}") for f in listed]


def listed_in(book: Book, name: str) -> list[Listed]:
    """The rows under the header of the list `FROZEN` or `DISCLOSED`."""
    area = book.area(name)
    rows = book.read(area)[1:] if area else []
    return [
        tuple(str(cell or "") for cell in [*row, None, None][:3])
        for row in rows
        if not all(map(is_blank, row))
    ]


def area_of_row(row: Listed) -> Area | None:
    return named_area("'{}'!{}".format(row[0].replace("'", "''"), row[1]))


def code_of(book: Book, template: Template, frozen: Sequence[Listed], disclosed: Sequence[Listed]) -> str:
    return mark([seal.seal_of(book, template), *frozen, *disclosed])


def added_sheets(
    book: Book, template: Template, inputs: Inputs, frozen: Sequence[Listed], disclosed: Sequence[Listed]
) -> Draft:
    draft = planned_checks(book, template, inputs)
    add_method(draft, template)
    add_frozen(draft, frozen)
    add_disclosures(draft, disclosed, code_of(book, template, frozen, disclosed))
    return draft


def is_audit_copy(book: Book) -> bool:
    return book.area(FROZEN) is not None or book.area(DISCLOSED) is not None
