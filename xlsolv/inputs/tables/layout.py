"""Which sheet holds a table, and where each wanted column comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlsolv.core.arrays import Ints
from xlsolv.core.errors import InputError
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.columns import Column
from xlsolv.inputs.files import Document
from xlsolv.inputs.files.sheets import Cells
from xlsolv.inputs.identity import CURRENCY
from xlsolv.inputs.reading import stated, valuation_day, valuation_year
from xlsolv.inputs.spelling import key
from xlsolv.inputs.tables.column_map import Choice, decoded, ignored_headers, read_column_map
from xlsolv.inputs.tables.derived import THIS_YEAR, TODAY, Recipe, may_be_made_from, recipes_for
from xlsolv.inputs.tables.headers import Found, Header, best_header
from xlsolv.spreadsheet.cells import shown


@dataclass(frozen=True, eq=False)
class Layout:
    header: Header
    first_row: int
    """Of the records."""
    columns: Mapping[str, Column]
    """Those to read: the wanted ones that are there, and what the recipes need."""
    found: Mapping[str, Found]
    recipes: Mapping[str, Recipe]
    valuation: Mapping[str, float]
    """The valuation date and year, where they are known."""
    ignored: frozenset[str]
    """Columns that the user says the table doesn't have."""
    unwanted: frozenset[str] = frozenset()
    """The keys of headers that the user knows aren't read."""
    wanted: frozenset[str] = frozenset()
    currency: str | None = None
    """The reporting currency, if it is known."""

    def cells(self, name: str, rows: Ints) -> Cells:
        """Of one of our columns, with the user's codes put into our words."""
        found = self.found[name]
        return decoded(self.header.sheet.column(found.index, rows), found.codes, self.columns[name])


def _recipes(header: Header, wanted: Sequence[Column], known: Sequence[str]) -> dict[str, Recipe]:
    return recipes_for(wanted, {*header.matches, *known})


def _lacking(header: Header, wanted: Sequence[Column], known: Sequence[str]) -> list[str]:
    available = {*header.matches, *_recipes(header, wanted, known)}
    return [c.label.name for c in wanted if c.is_needed and c.label.name not in available]


def _is_complete(header: Header, wanted: Sequence[Column]) -> bool:
    return bool(header.matches) and not _lacking(header, wanted, (TODAY, THIS_YEAR))


def _choose_sheet(headers: list[Header], wanted: Sequence[Column], name: str) -> Header:
    complete = [header for header in headers if _is_complete(header, wanted)]
    if len(complete) > 1:
        titles = ", ".join(f'"{header.sheet.title}"' for header in complete)
        raise InputError(f'{name} has such a table on each of {titles}. Choose one with the label "sheet".')
    return complete[0] if complete else max(headers, key=lambda header: len(header.matches))


def _check_complete(
    header: Header, wanted: Sequence[Column], choices: Mapping[str, Choice], known: Sequence[str]
) -> None:
    unmet = [
        header.missing(name, choice.header)
        for name, choice in choices.items()
        if choice.header is not None and name not in header.matches
    ]
    if problems := unmet or list(map(header.missing, _lacking(header, wanted, (TODAY, THIS_YEAR)))):
        raise InputError("\n".join(problems))
    made = {*_recipes(header, wanted, known), *choices}
    for name, recipe in _recipes(header, wanted, (TODAY, THIS_YEAR)).items():
        if name not in made:
            label, example = (TODAY, "2025-12-31") if TODAY in recipe.leaves else (THIS_YEAR, "2025")
            raise InputError(
                f'{header.sheet.name} gives dates in place of "{name}". '
                f'Add the label "{label}" with a value such as {example}.'
            )


def _headers(
    document: Document, wanted: Sequence[Column], basis: Basis
) -> tuple[list[Header], list[Column], dict[str, Choice]]:
    every = [*wanted, *may_be_made_from(column.label.name for column in wanted)]
    choices = read_column_map(basis, every)
    return [best_header(sheet, every, choices) for sheet in document.sheets(basis)], every, choices


def has_table(document: Document, wanted: Sequence[Column], basis: Basis) -> bool:
    """Whether some sheet has the headers of such a table, whatever its rows hold."""
    return any(_is_complete(header, wanted) for header in _headers(document, wanted, basis)[0])


def known_headers(document: Document, wanted: Sequence[Column], basis: Basis) -> int:
    """How much it is like such a table."""
    return max(len(best_header(sheet, wanted, {}).matches) for sheet in document.sheets(basis))


def find_layout(document: Document, wanted: Sequence[Column], basis: Basis) -> Layout:
    headers, every, choices = _headers(document, wanted, basis)
    header = _choose_sheet(headers, wanted, document.name)
    dated = {TODAY: valuation_day(basis), THIS_YEAR: valuation_year(basis)}
    valuation = {name: value for name, value in dated.items() if value is not None}
    _check_complete(header, wanted, choices, list(valuation))

    ignored = {name for name, choice in choices.items() if choice.header is None}
    recipes = {k: r for k, r in _recipes(header, wanted, list(valuation)).items() if k not in ignored}
    names = {column.label.name for column in wanted}.union(*(recipe.leaves for recipe in recipes.values()))
    columns = {c.label.name: c for c in every if c.label.name in names and c.label.name in header.matches}
    for column in wanted:  # a whole-life policy has no term under any name
        recipe = recipes.get(column.label.name)
        if column.blanks and recipe is not None and recipe.renames:
            columns[recipe.leaves[0]] = replace(columns[recipe.leaves[0]], blanks=True)
    if absent := [c.label.name for c in wanted if c.is_needed and c.label.name in ignored]:
        raise InputError(f'"column_map" says to ignore "{absent[0]}", which is needed. Name its header.')
    found = {name: header.only(column) for name, column in columns.items()}
    with_units = header.with_units(list(columns.values()), found)
    first_row = header.row + (1 if with_units is None else 2)
    unwanted = ignored_headers(basis)
    for name, hit in found.items():
        if key(hit.header) in unwanted:
            raise InputError(
                f'"column_map" says to ignore {shown(hit.header)}, which is read as "{name}". '
                f"Write {name}=none, or name another header for it."
            )
    found = with_units or found
    settled = frozenset(ignored), unwanted, frozenset(names), stated(basis, CURRENCY.name)
    return Layout(header, first_row, columns, found, recipes, valuation, *settled)
