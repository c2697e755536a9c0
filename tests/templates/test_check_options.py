"""Under every option of every template, a check rebuilds the reported figure or says that it doesn't."""

import pytest

from xlsolv.books.cells.input_cells import read_inputs
from xlsolv.books.cells.our_formulas import new_calculator
from xlsolv.books.handover.planned_checks import planned_checks
from xlsolv.books.layout.check_sheets import AGREE, NOT_COVERED
from xlsolv.books.layout.sheets import lay_out
from xlsolv.books.running.importing import import_file
from xlsolv.books.running.run import run
from xlsolv.books.running.settings import apply_settings
from xlsolv.templates.catalogue import find_template, templates

QUICK = {"paths": "1000", "repeats": "10", "inner_paths": "2000", "plan_years": "1"}
QUICK |= {"decision_paths": "100"}
NOT_REBUILT = {
    ("orsa", "lapse_shape", "one-sided"),
    ("orsa", "timing", "continuous"),
    ("allocation", "strategy", "rebalanced"),
}


def starting(template):
    return {label: value for section in template.sections for label, value in section.values.items()}


OPTIONS = [
    (name, label, option)
    for name, template in templates().items()
    for label, value in starting(template).items()
    for option in template.family.vocabulary.labels[label].options
    if option != str(value)
]


def banners(name, **settings):
    """Each check sheet's verdict, and its text."""
    template = find_template(name)
    book = lay_out(template)
    quick = {label: value for label, value in QUICK.items() if label in starting(template)}
    apply_settings(book, template, list((quick | settings).items()), import_file)
    run(book, template)
    added = planned_checks(book, template, read_inputs(book, template))
    book.pages |= added.pages
    book.cell_formulas = added.cell_formulas
    calculator = new_calculator(book)
    verdicts = {
        f.area.sheet: calculator.rows(f)[0][0] for f in added.formulas() if f.text.startswith("IF(IFERROR")
    }
    return [(verdicts[sheet.name], str(list(sheet.values.values()))) for sheet in added.pages.values()]


@pytest.mark.parametrize(("name", "label", "option"), OPTIONS)
def test_each_option(name, label, option):
    found = banners(name, **{label: option})
    for verdict, text in found:
        assert (verdict, "Not covered: " in text) in ((AGREE, False), (NOT_COVERED, True))
        assert verdict == NOT_COVERED or "Reported in " in text
    if name != "company":
        assert (found[0][0] == NOT_COVERED) == ((name, label, option) in NOT_REBUILT)


def test_tail_capital_in_cash_is_said_not_to_be_covered():
    (verdict, text), _ = banners("guarantee", measure="TVaR", capital_in="cash")
    assert (verdict, "Not covered: the capital needed" in text) == (NOT_COVERED, True)
