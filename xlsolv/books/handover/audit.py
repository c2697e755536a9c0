"""The audit copy: the workbook with no macros and no link to the add-in, and with sheets that check it."""

from contextlib import suppress

from xlsolv.books.cells import seal
from xlsolv.books.cells.input_cells import check_cells, read_cells
from xlsolv.books.cells.live_formulas import calculator_for
from xlsolv.books.cells.our_formulas import new_calculator, our_calls
from xlsolv.books.declaring.template import Template
from xlsolv.books.handover import disclosures, pages
from xlsolv.books.handover.package import Package
from xlsolv.books.handover.recomputing import UNCALCULATED, stale_own_values
from xlsolv.books.handover.verify import split_formulas, verify
from xlsolv.books.layout.check_sheets import DIFFER
from xlsolv.books.layout.render import render
from xlsolv.books.running.stored_values import refresh, store
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation import Unsupported

_SHOWN = 20


class OutOfDate(InputError):
    """The workbook fails `verify`, so a copy would fix wrong figures for good."""


def _refuse(differences: list[str]) -> None:
    if differences:
        more = [f"and {len(differences) - _SHOWN:,} more."] * (len(differences) > _SHOWN)
        heading = "No audit copy was made: the workbook fails verification. Mend these, or run it again:"
        raise OutOfDate("\n".join([heading, *differences[:_SHOWN], *more]))


def _freeze(book: Package, template: Template) -> list[CellFormula]:
    """Replace our formulas by fresh values, and return them."""
    for error in refresh(book, template, []).errors:
        warn(error)
    ours = [formula for formula in book.formulas() if our_calls(formula.text)]
    for formula in ours:
        if book.read(formula.area)[0][0] in UNCALCULATED:
            raise InputError(
                f"{formula.area} has no value to keep. Save it from Excel with the add-in loaded."
            )
    for formula in ours:
        book.freeze(formula.area)
    book.strip_macros_and_links()
    calculator = calculator_for(book, template)
    for formula in book.formulas():  # those that waited for ours, or for a run's results
        if book.read(formula.area)[0][0] in UNCALCULATED or any(
            stale_own_values(book, calculator, [formula])
        ):
            with suppress(Unsupported):
                store(book, calculator, formula)
    book.refresh_charts(None)
    return ours


def _stamp(book: Package, template: Template, code: str) -> None:
    """Every page bears the seal, after any words that its user put there."""
    seal.show_seal(book, code, [])
    for sheet in book.sheets():
        words = seal.without_seal(book.view(sheet).margins()["centre footer"])
        book.set_footer(sheet, f"{words} {seal.footer(code)}".lstrip())


def make_audit_copy(book: Package, template: Template, progress: Progress) -> str:
    """Turn the open workbook into its audit copy. Returns the run's seal."""
    if disclosures.is_audit_copy(book):
        raise InputError("This is an audit copy already. Make a new one from the workbook it came from.")
    verdict = verify(book, template, progress)
    _refuse(verdict.differences)
    cells = read_cells(book, template)
    for file in cells.files.values():
        warn(f"The workbook reads {file.name}. Hand that file over with the audit copy, in the same folder.")

    live, frozen = split_formulas(book, template, is_copy=True)
    listed = disclosures.frozen_rows(_freeze(book, template), {formula.area for formula in frozen})
    with book.viewing():
        found = pages.departures(book, template, live, frozen, added=())
    _refuse([str(finding) for finding in found if finding.misleads])
    if found:
        warn(f"The sheet Disclosures lists your own notes, styling and sheets: {len(found):,} in all.")
    disclosed = [
        *map(disclosures.as_listed, found),
        *[disclosures.unsealed_run(book)] * (not verdict.is_sealed),
    ]
    added = disclosures.added_sheets(book, template, check_cells(cells, template), listed, disclosed)
    book.add_sheets(render(added))
    calculator = new_calculator(book)
    for formula in added.formulas():
        book.store(formula.area, rows := calculator.rows(formula))
        if rows == [[DIFFER]]:
            warn(f"The sheet {formula.area.sheet} doesn't agree with the results. Look at its differences.")
    _stamp(book, template, verdict.seal)
    return verdict.seal
