"""Which of a workbook's sheets make up its report."""

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import read_cells
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Charts, Template
from xlsolv.books.handover.recomputing import changed_inputs
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.spreadsheet.book import Book


def report_sheets(book: Book, template: Template) -> list[str]:
    """As they are called in this workbook. No table of data is among them, so the report stays short."""
    cells = read_cells(book, template)
    if changes := changed_inputs(book, template, cells, record.fingerprints_of(cells)):
        raise InputError(f"No report was made, because the results are stale. {changes[0]} Run it first.")
    pages = [page for page in template.pages if page.in_report]
    if not pages:
        warn(
            "This workbook has format 1, so its report is Results and Inputs. Upgrade it for a board's pages."
        )
    first_blocks = [
        next(b for b in page.blocks if not isinstance(b, Charts)) for page in pages or template.pages[:1]
    ]
    return [find_area(book, name).sheet for name in (*(block.name for block in first_blocks), BASIS)]
