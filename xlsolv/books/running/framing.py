"""The parts of a report that are the same in every template: headings, cautions, and the example's inputs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from xlsolv.books.cells.result_cells import wrapped
from xlsolv.books.declaring import report
from xlsolv.books.declaring.template import Inputs, Page, Results, Template
from xlsolv.books.declaring.wording import ROUNDING, UNITS, Wording, counted, unit_rounding_to
from xlsolv.books.running.cautions import HIGH, Caution, cautions
from xlsolv.books.running.drivers import driver_chart
from xlsolv.core.notes import Notes
from xlsolv.spreadsheet.cells import Rows

_EXAMPLE_DATE = (
    '"valuation_date" is still the example\'s, though the tables are yours. It dates these pages, and any '
    "age "
    "or term that is worked out from a date. Enter your own on Inputs, or type your source beside it."
)


def _headings(template: Template, words: Wording) -> Results:
    company = words.company or "No company name given"
    in_full = replace(words, unit=UNITS[0])

    def line(page: Page) -> str:
        return (
            f"{template.title}  ·  {words.dated}  ·  Amounts in {(in_full if page.is_form else words).units}"
        )

    return {report.COMPANY.name: [[company]]} | {
        report.heading(number).name: [[line(page) if number == 1 else f"{company}  ·  {line(page)}"]]
        for number, page in enumerate(template.pages, start=1)
        if page.in_report
    }


def _caution_rows(found: Sequence[Caution]) -> Rows:
    rows: Rows = []
    for done, caution in enumerate(found):
        columns = [
            wrapped(text, int(width * 1.22))
            for text, width in zip(caution, report.CAUTION_WIDTHS, strict=True)
        ]
        lines: Rows = [list(line) for line in zip_longest(*columns)]
        if len(rows) + len(lines) >= report.CAUTIONS.capacity:
            return [
                *rows,
                ["More", f"{len(found) - done:,} more are among the warnings.", "Read them on Record."],
            ]
        rows += lines
    return rows or [["None", "The run found no cause for concern.", None]]


def _caution_line(found: Sequence[Caution], examples: int, tables: Sequence[str]) -> str:
    serious = sum(caution.importance == HIGH for caution in found)
    first = counted(len(found), "caution") if found else "No cautions"
    second = f"{counted(examples, 'input is', 'inputs are')} still" if examples else "No input is still"
    among = f", including {' and '.join(tables[:2])}" if tables and examples > 1 else ""
    important = f", of which {serious} may make this answer wrong" * bool(serious)
    return f"{first}{important}. {second} the example's{among}. See {report.CAUTIONS_SHEET}."


def framing(template: Template, inputs: Inputs, results: Results, notes: Notes) -> Results:
    words = replace(Wording.of(inputs.basis, 0), unit=unit_rounding_to(results[ROUNDING.name][0][0]))
    tables = [table.name for table in template.tables if table.name in inputs.examples]
    labels = [name for section in template.sections for name in section.values if name in inputs.examples]
    has_own_data = any(
        t.columns and t.marked and t.name in inputs.tables.keys() - tables for t in template.tables
    )
    found = cautions([*notes.warnings, *[_EXAMPLE_DATE] * (has_own_data and "valuation_date" in labels)])
    listed = [
        f"{kind}: {', '.join(names)}." for kind, names in (("Tables", tables), ("On Inputs", labels)) if names
    ]
    return {
        **_headings(template, words),
        **driver_chart(template, inputs, words),
        report.CAUTION_LINE.name: [[_caution_line(found, len(inputs.examples), tables)]],
        report.CAUTIONS.name: _caution_rows(found),
        report.STILL_EXAMPLES.name: [[text] for text in listed or ["None."]],
        report.SOURCES.name: [[text] for text in notes.sources or ["No published table or curve was used."]],
    }
