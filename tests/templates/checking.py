"""A template's check sheets, worked out against a real run's results."""

from dataclasses import dataclass

from xlsolv.books.cells.input_cells import write_table
from xlsolv.books.cells.our_formulas import new_calculator
from xlsolv.books.declaring.template import Figures, Template
from xlsolv.books.layout.check_sheets import add_checks
from xlsolv.books.layout.draft import Draft
from xlsolv.books.layout.sheets import lay_out
from xlsolv.books.running.run import compute
from xlsolv.core.streams import silent
from xlsolv.inputs.basis import Basis


@dataclass
class Numbers:
    """Writes the assumptions and the results into the formulas."""

    template: Template
    basis: Basis
    results: dict
    currency: str = ""

    def label(self, name):
        return self.basis.vocabulary.labels[name]

    def assumption(self, name):
        cell = self.basis.cell(name)
        return f'"{cell}"' if isinstance(cell, str) else f"({cell!r})"

    def result(self, reported):
        block = next(block for block in self.template.results if block.name == reported.block)
        titles, rows = [field.title for field in block.fields], self.results[block.name]
        if isinstance(block, Figures):
            value = rows[titles.index(reported.row)][block.columns.index(reported.column)]
        else:
            value = next(row for row in rows if row[0] == reported.row)[titles.index(reported.column)]
        return f"({float(value)!r})", block.name


def drafted(template, changes):
    """A new workbook with these inputs. Capitals start a table's name."""
    draft, changes = lay_out(template), dict(changes)
    for table in template.tables:
        if table.name in changes:
            write_table(draft, table, changes.pop(table.name))
    area = draft.area("Basis")
    rows = [[label, changes.pop(label, value)] for label, value in draft.read(area)]
    rows[len(rows) - len(changes) :] = map(list, changes.items())
    draft.write(area, [[float(c) if isinstance(c, int) else c for c in row] for row in rows])
    return draft


def differences(template, inputs, moved=None, draft=None):
    """Each check sheet's largest difference. With a `moved` basis, after an auditor has changed Inputs."""
    draft, results = draft or Draft("Checks"), compute(template, inputs, silent).results
    add_checks(draft, template.checks(inputs), Numbers(template, moved or inputs.basis, results))
    calculator, largest = new_calculator(draft), {}
    for formula in draft.formulas():
        if formula.area.sheet.startswith("Check") and formula.text.startswith("ABS("):
            sheet = formula.area.sheet
            largest[sheet] = max(largest.get(sheet, 0.0), calculator.rows(formula)[0][0])
    return largest


def largest_difference(template, inputs, draft=None):
    return max(differences(template, inputs, draft=draft).values())
