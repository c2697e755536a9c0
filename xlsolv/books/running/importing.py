"""Loading a user's file into a template's sheet."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path

from xlsolv.books.cells.grids import grid_at
from xlsolv.books.cells.imports import note_import
from xlsolv.books.cells.input_cells import still_the_examples, table_area, write_table
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import InputTable, Template
from xlsolv.books.running.loading import load
from xlsolv.books.running.recognising import CURVE, SWAPS, sheet_for
from xlsolv.books.running.settings import OF_A_TABLE, WARNING, apply_settings
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.inputs.basis import NO_TABLE, Basis, Vocabulary, names_a_file, read_basis
from xlsolv.inputs.cells import File, Grid
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.files import Document
from xlsolv.inputs.importer import Loaded
from xlsolv.inputs.labels import names
from xlsolv.inputs.mortality.labels import TABLE, mortality_labels
from xlsolv.inputs.reading import VALUATION_DATE, VALUATION_YEAR
from xlsolv.inputs.tables import TABLE_LABELS
from xlsolv.spreadsheet.book import Book

_READING_LABELS = (*TABLE_LABELS, *mortality_labels(), *CURVE_LABELS)
_DATING = names(VALUATION_DATE, VALUATION_YEAR)
_OF_THE_FILE = {*names(*TABLE_LABELS), *chain(*OF_A_TABLE.values())} - {*_DATING}
"""Settings that only say how to read this file. Any other is an assumption, and goes onto Inputs."""
_ALTERNATIVES = {CURVE: SWAPS, SWAPS: CURVE}

Settings = Sequence[tuple[str, str]]


def _basis(book: Book, template: Template, settings: Settings, examples: Collection[str]) -> Basis:
    """The Inputs sheet alone, since the table that is to be replaced may well be empty or wrong.

    The example's date or choice of curve says nothing of the user's file.
    """
    vocabulary = Vocabulary((*_READING_LABELS, *template.family.labels))
    basis = read_basis(grid_at(book, find_area(book, BASIS)), vocabulary)
    basis = basis.without(*(name for name in (*_OF_THE_FILE, *_DATING) if name in examples))
    for name, value in settings:
        is_file = vocabulary.find(name, "--set").kind == "table" and names_a_file(value)
        basis = basis.override(name, Path(value) if is_file else value, "--set")
    if "sheet" in basis.entries:  # with one file to read, there is no doubt whose sheet it is
        basis = basis.with_entries(dict.fromkeys(("mortality_sheet", "curve_sheet"), basis.entries["sheet"]))
    return basis


def _refuse_a_name(file: File, template: Template) -> None:
    if not template.tables:
        raise InputError(f"The {template.name} workbook has no table to import into.")
    if not file.path.suffix and not file.path.exists() and any(t.label == TABLE for t in template.tables):
        raise InputError(
            f"There is no file {file.name}. Give its name with its ending; or, for a published table, type "
            f'its name on the sheet Mortality or run with --set "{TABLE}={file.name}".'
        )


def _assumptions(template: Template, table: InputTable, basis: Basis, settings: Settings) -> dict[str, str]:
    once = _OF_THE_FILE | (table.importer.of_the_file if table.importer else set())
    given = {basis.vocabulary.find(name, "--set").name: value for name, value in settings}
    return {template.family.vocabulary.find(k, "--set").name: v for k, v in given.items() if k not in once}


def _displaced(
    template: Template, table: InputTable, values: Mapping[str, str], examples: Collection[str]
) -> Iterator[tuple[str, str]]:
    """The example's inputs that the file has its own word on."""
    is_shared = sum("frequency" in names(*(c.label for c in t.columns)) for t in template.tables) > 1
    for name, value in values.items():
        if name in examples and not (name == "frequency" and is_shared):
            yield name, value
    for other in template.tables:
        is_rival = other.label is not None and other.label == _ALTERNATIVES.get(table.label or "")
        if is_rival and other.name in examples:
            yield str(other.label), NO_TABLE


def _is_data(table: InputTable) -> bool:
    """Rather than scenarios, for which the example's may well do."""
    return bool(table.columns or table.label or table.importer)


def _load(book: Book, document: Document, table: InputTable, basis: Basis, adds: bool) -> Loaded:
    if table.importer is None:
        return load(document, table, basis)
    assert isinstance(document.source, File)
    held = grid_at(book, table_area(book, table)).trimmed() if adds else Grid([], table.name)
    return table.importer.load(document.source, held, basis)


def import_file(
    book: Book,
    template: Template,
    path: Path,
    into: str | None = None,
    settings: Settings = (),
    replace: bool = False,
) -> list[str]:
    """Check the file, and load it on the sheet `into` or on the one that suits it.

    It replaces the sheet's table; but several files make up one list of assets, unless `replace`.
    Returns lines to show, warnings among them. Nothing is written unless the whole file is good.
    """
    file = File(Path(path))
    _refuse_a_name(file, template)
    examples = still_the_examples(book, template)
    basis = _basis(book, template, settings, examples)
    with collect() as notes:
        document = Document(file, basis)
        table = sheet_for(document, template, basis, into)
        adds = table.importer is not None and not (replace or table.name in examples)
        loaded = _load(book, document, table, basis, adds)
    given = _assumptions(template, table, basis, settings)
    displaced = {k: v for k, v in _displaced(template, table, loaded.values, examples) if k not in given}
    write_table(book, table, loaded.rows)
    warnings = [WARNING + warning for warning in notes.warnings]
    note_import(
        book, template, table, file.path, loaded.read, loaded.left_out, [*loaded.lines, *warnings], adds
    )
    apply_settings(book, template, [*given.items(), *displaced.items()], import_file)

    rest = [t for t in template.tables if t is not table and t.label not in displaced]
    untouched = [t.name for t in rest if t.name in examples and _is_data(t) and _is_data(table)]
    return [
        f"Imported {loaded.read:,} row{'s' * (loaded.read != 1)} from {file.name} into {table.name}.",
        *[f"Rows left out: {loaded.left_out:,}."] * bool(loaded.left_out),
        *loaded.lines,
        *(f"Inputs now has {name} = {value}." for name, value in given.items()),
        *(
            f"Inputs now has {name} = {value}, by the file and not the example."
            for name, value in displaced.items()
        ),
        *[f"Still the example's: {', '.join(untouched)}. Replace each, or enter {NO_TABLE} on its sheet."]
        * bool(untouched),
        *warnings,
    ]
