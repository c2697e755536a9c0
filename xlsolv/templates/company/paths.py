"""One path of the plan in one year, put in the place of a workbook's own company."""

from collections.abc import Mapping

from xlsolv.books.cells.input_cells import read_inputs, write_table
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Inputs, Template
from xlsolv.books.declaring.wording import Wording, percent
from xlsolv.books.running.settings import set_label
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.core.streams import Progress, calculating
from xlsolv.formulas.families.company import WrittenCompany, forecast, read_outlook, written_company
from xlsolv.inputs.basis import NO_TABLE, Basis
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import shown
from xlsolv.templates.company.reading import leftovers, valuation_of
from xlsolv.templates.company.reconciliation import REPORTED

_WORST, _CENTRAL = "worst", "central"
_COMPARED = {"best_estimate": "Best estimate", "eligible_own_funds": "Eligible own funds", "scr": "SCR"}


def _whole(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def _year(text: str, inputs: Inputs) -> int:
    last, first = inputs.basis.whole("plan_years"), int(Wording.of(inputs.basis, 0).year(0))
    year = _whole(text)
    if year is not None and year > last:
        year -= first
    if year is None or not 0 <= year <= last:
        calendar = f", or from {first} to {first + last}" * bool(first)
        raise InputError(f"The year is {shown(text)}. Enter a year of the plan, from 0 to {last}{calendar}.")
    return year


def _number(text: str, inputs: Inputs) -> int:
    number, paths = 0 if text == _CENTRAL else _whole(text), inputs.basis.whole("paths")
    if number is None or number > paths:
        raise InputError(
            f"The path is {shown(text)}. Enter {_WORST}, {_CENTRAL}, or a number from 1 to {paths}."
        )
    return number


def _chosen(inputs: Inputs, which: str, when: str, progress: Progress) -> tuple[WrittenCompany, int, int]:
    """The company, its path and its year. The worst path needs no year."""
    assets, basis = inputs.tables["Assets"], inputs.basis
    if which != _WORST:
        number, year = _number(which, inputs), _year(when, inputs)
        return written_company(forecast(assets, basis, progress), basis, number, year), number, year
    given = _year(when, inputs) if when else None
    ready, outlook = read_outlook(assets, basis, progress)
    year = 1 + int(outlook.paths["coverage"][1:].min(axis=1).argmin()) if given is None else given
    number = outlook.worst_paths[year] if year else 0
    return written_company(ready, basis, number, year), number, year


def _write(book: Book, template: Template, company: WrittenCompany, old: Basis) -> None:
    """A label that is taken out goes back to its default or, if it is optional, leaves an empty row."""
    sheets, known = {table.label: table for table in template.tables}, template.family.vocabulary
    area = find_area(book, BASIS)
    rows = {label.name: row for row, (cell, _) in enumerate(book.read(area)) if (label := known.get(cell))}
    write_table(book, template.tables[0], company.assets)
    write_table(book, REPORTED, REPORTED.rows)
    for name, value in company.changes.items():
        label = known.labels[name]
        if name in sheets:
            write_table(book, sheets[name], value if isinstance(value, list) else [[NO_TABLE]])
        elif value is None and label.optional:
            if name in rows:
                book.write(area.part(rows[name], 0, 1, 2), [[None, None]])
        elif (new := label.default if value is None else value) is not None:
            assert not isinstance(new, list), name
            if not (old.has(name) or label.default is not None) or label.read(new) != old.cell(name):
                set_label(book, template, label, new)


def _comparison(planned: Mapping[str, float], inputs: Inputs) -> list[str]:
    with collect():  # the run makes the same notes
        valuation = valuation_of(inputs)
    return [
        *(
            f"{title}: {planned[item]:,.0f} in the plan, {valuation[item]:,.0f} valued afresh."
            for item, title in _COMPARED.items()
        ),
        f"Coverage: {percent(planned['coverage'], 1)} in the plan, "
        f"{percent(valuation['coverage'], 1)} valued afresh.",
    ]


def become_path(book: Book, template: Template, which: str, when: str, progress: Progress) -> list[str]:
    """`which` and `when` are as the user typed them. Gives what to tell the user."""
    inputs = read_inputs(book, template)
    leftovers(inputs)
    with collect(), calculating():
        company, number, year = _chosen(inputs, which.strip().lower(), when.strip(), progress)
    words = Wording.of(inputs.basis, 0)
    title = f"{f'path {number}' if number else 'the central path'} in {words.when(year)}"
    _write(book, template, company, inputs.basis)
    name = template.family.vocabulary.labels["company_name"]
    set_label(book, template, name, f"{words.company or 'The company'}, on {title}")
    return [f"The company on {title}.", *_comparison(company.figures, read_inputs(book, template))]
