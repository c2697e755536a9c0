"""The seal: a short code for one run, to quote in a report or a mail.

It is taken over the cells as they are stored, never over a fresh calculation, so it is the same on a
processor that rounds differently. The inputs enter through their fingerprints on the Record sheet.
"""

import datetime as dt
import hashlib
import re

from xlsolv.books.cells import imports, record
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.names import BASIS, FORMAT, TEMPLATE, find_area
from xlsolv.books.declaring.template import Charts, Field, Figures, Template
from xlsolv.core.errors import InputError
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.calculation.dates import to_serial
from xlsolv.spreadsheet.cells import Cell, shown
from xlsolv.spreadsheet.digits import fifteen_digits

SEAL = Figures(
    "Run_seal",
    "Seal",
    (Field("Seal", record.GENERAL),),
    ("Code",),
    "A code for this run's inputs, results and record. It is no signature: anyone with xlsolv can make a new "
    "run with a new seal. Compare it with one that you were given apart from the workbook.",
)
_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
"""Crockford's base 32, which has no I, L or O to misread."""
_LENGTH = 24
_IN_FOOTER = re.compile(r"Seal: ([0-9A-Z]{4}(?:-[0-9A-Z]{4})+)")


def _grouped(letters: str) -> str:
    return "-".join(letters[start : start + 4] for start in range(0, len(letters), 4))


def lasting(cell: Cell) -> str:
    """Ten digits outlast any chain of programs that save 15, 16 or 17."""
    if isinstance(cell, dt.date):
        cell = to_serial(cell)
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        return f"{float(fifteen_digits(cell)):.10g}"
    return record.spelt(cell)


def seal_of(book: Book, template: Template) -> str:
    """The first 120 bits of SHA-256, over the results and the record as they stand."""
    parts = {name: book.read(find_area(book, name)) for name in (TEMPLATE, FORMAT)}
    parts |= {b.name: place(book, b).values(book) for b in (*template.results, *record.blocks(template))}
    parts[imports.IMPORTS.name] = imports.recorded(book)
    lines = ["\t".join([name, *map(lasting, row)]) for name in sorted(parts) for row in parts[name]]
    bits = int.from_bytes(hashlib.sha256("\n".join(lines).encode("utf-8")).digest())
    return _grouped("".join(_LETTERS[bits >> (251 - 5 * index) & 31] for index in range(_LENGTH)))


def read_seal(typed: str) -> str:
    """A seal as someone copied it: in any case, with or without its hyphens."""
    bare = re.sub(r"^SEAL:|[\W_]", "", typed.strip().upper())
    letters = bare.translate(str.maketrans("OIL", "011"))
    if not letters or not letters.isascii():
        raise InputError(f"--seal is {shown(typed)}. Give the code that stands after 'Seal:' in the footer.")
    return _grouped(letters)


def footer(seal: str) -> str:
    return f"&8Seal: {seal}"


def seals_in(text: str) -> list[str]:
    return _IN_FOOTER.findall(text)


def without_seal(text: str) -> str:
    return _IN_FOOTER.sub("", text).strip()


def own_sheets(book: Book, template: Template) -> list[str]:
    """The template's sheets, as they are called in this workbook."""
    blocks = [block.name for block in template.blocks if not isinstance(block, Charts)]
    names = *blocks, BASIS, *(table.name for table in template.tables), TEMPLATE
    return list(dict.fromkeys(area.sheet for name in names if (area := book.area(name))))


def show_seal(book: Book, seal: str, sheets: list[str]) -> None:
    """A workbook of format 1 has no cell for it."""
    if book.area(SEAL.name) is not None:
        place(book, SEAL).write(book, [[seal]])
    for sheet in sheets:
        book.set_footer(sheet, footer(seal))


def stamp(book: Book, template: Template) -> str:
    """The last step of a run: close the record, and put its seal on every page."""
    imports.review(book, template)
    seal = seal_of(book, template)
    show_seal(book, seal, own_sheets(book, template))
    return seal
