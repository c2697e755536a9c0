"""A new workbook from a template, with a run's results and every formula's value stored in it."""

from xlsolv.books.cells.our_formulas import new_calculator
from xlsolv.books.declaring.template import Template
from xlsolv.books.layout.render import render
from xlsolv.books.layout.sheets import lay_out
from xlsolv.books.running.run import run
from xlsolv.core.streams import Progress, silent


def build(template: Template, progress: Progress = silent) -> bytes:
    draft = lay_out(template)
    draft.on_progress = progress
    run(draft, template)
    calculator = new_calculator(draft)
    for formula in draft.formulas():
        draft.store(formula.area, calculator.rows(formula))
    assert not calculator.reasons, calculator.reasons
    return render(draft, first=template.pages[0].sheet)
