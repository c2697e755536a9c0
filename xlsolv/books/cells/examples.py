"""Which inputs are still the example's, and their marks on Inputs."""

from collections.abc import Iterator, Mapping, Sequence

from xlsolv.books.declaring.names import BASIS, EXAMPLES, find_area
from xlsolv.books.declaring.template import Template
from xlsolv.inputs.basis import NO_TABLE
from xlsolv.inputs.cells import Grid
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book, CellFormula
from xlsolv.spreadsheet.cells import Cell, is_blank

MARK = "example"
_OWN = "your own"


def _same(one: Cell, other: Cell) -> bool:
    """As a spreadsheet compares them: to 15 digits, and text in any case."""
    if isinstance(one, float | int) and isinstance(other, float | int):
        return abs(one - other) <= 1e-14 * abs(other)
    if isinstance(one, str) and isinstance(other, str):
        return one.casefold() == other.casefold()
    return is_blank(one) and is_blank(other)


def _beside_basis(book: Book) -> Area | None:
    """The example's values, row for row with the labels. Format 1 has none."""
    basis, examples = find_area(book, BASIS), book.area(EXAMPLES)
    if examples is None or examples.sheet != basis.sheet:
        return None
    return Area(basis.sheet, basis.top, examples.left, basis.height)


def example_labels(book: Book, template: Template) -> frozenset[str]:
    starting = {k: v for section in template.sections if section.marked for k, v in section.values.items()}
    rows, beside = book.read(find_area(book, BASIS)), _beside_basis(book)
    found = set()
    for (name, value, *_), (shown, *_) in zip(
        rows, book.read(beside) if beside else [row[1:] for row in rows], strict=True
    ):
        label = template.family.vocabulary.get(name)
        if label and label.name in starting and _same(value, starting[label.name]) and _same(value, shown):
            found.add(label.name)
    return frozenset(found)


def _same_rows(rows: Sequence[Sequence[Cell]], example: Sequence[Sequence[Cell]]) -> bool:
    return len(rows) == len(example) and all(
        all(map(_same, row, [*wanted, *[None] * len(row)])) and all(map(is_blank, wanted[len(row) :]))
        for row, wanted in zip(rows, example, strict=True)
    )


def example_tables(grids: Mapping[str, Grid], template: Template) -> frozenset[str]:
    return frozenset(
        table.name
        for table in template.tables
        if table.marked and table.rows[0][0] != NO_TABLE and _same_rows(grids[table.name].rows, table.rows)
    )


def mark_as_own(book: Book, template: Template, name: str) -> None:
    """For a value that the user has chosen, though it is the same as the example's."""
    beside = _beside_basis(book)
    if beside and name in example_labels(book, template):
        for row, (cell, *_) in enumerate(book.read(find_area(book, BASIS))):
            if template.family.vocabulary.get(cell) is template.family.vocabulary.labels[name]:
                book.write(beside.part(row, 0), [[_OWN]])


def marked_as_own(book: Book) -> list[Area]:
    """The cells that `mark_as_own` has written."""
    beside = _beside_basis(book)
    return (
        [beside.part(i, 0) for i, (cell,) in enumerate(book.read(beside)) if cell == _OWN] if beside else []
    )


def example_marks(book: Book) -> Iterator[CellFormula]:
    """A formula beside each of the example's values."""
    if (examples := book.area(EXAMPLES)) is None:
        return
    values = Area(examples.sheet, examples.top, find_area(book, BASIS).left + 1)
    for row, (example, *_) in enumerate(book.read(examples)):
        if not is_blank(example):
            value, was = values.part(row, 0).address(), examples.part(row, 0).address()
            text = f'IF(ISBLANK({value}),"",IF({value}={was},"{MARK}",""))'
            yield CellFormula(examples.part(row, examples.width - 1), text)
