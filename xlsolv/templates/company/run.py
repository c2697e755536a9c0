"""What the company workbook's Run computes."""

from xlsolv.books.declaring.template import Inputs, Results
from xlsolv.books.declaring.wording import Wording
from xlsolv.company.rule_change import Step
from xlsolv.company.today import Valuation
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress, part_of
from xlsolv.formulas.families.company import read_rule_change
from xlsolv.formulas.families.standard_formula import curve_label
from xlsolv.inputs.basis import Basis
from xlsolv.templates.company.balance import balance_page, rules_page, scr_page
from xlsolv.templates.company.board import board
from xlsolv.templates.company.official import official
from xlsolv.templates.company.outlook import outlook_pages
from xlsolv.templates.company.reading import leftovers, valuation_of
from xlsolv.templates.company.reconciliation import reconciliation
from xlsolv.templates.company.resilience import decisions_page, stresses_page
from xlsolv.templates.company.study import study
from xlsolv.templates.company.workings import workings


def _rule_change(valuation: Valuation, basis: Basis) -> list[Step]:
    """Inputs that suit only the chosen rules are no reason to lose the run."""
    try:
        return read_rule_change(valuation, basis)
    except InputError as error:
        warn(f"The company can't be valued under the other rules. {error}")
        return []


def run(inputs: Inputs, progress: Progress) -> Results:
    progress(0.0)
    basis, mixed_in = inputs.basis, leftovers(inputs)
    valuation = valuation_of(inputs)
    words = Wording.of(basis, max(abs(valuation["eligible_own_funds"]), valuation["scr"]))
    compared = reconciliation(inputs, valuation, words)
    progress(0.05)
    planned = study(inputs, part_of(progress, 0.05, 0.9))
    return {
        **board(planned, words, mixed_in),
        **outlook_pages(planned, words),
        **stresses_page(planned, words),
        **decisions_page(planned, words),
        **balance_page(valuation, words),
        **scr_page(valuation, words),
        **rules_page(_rule_change(valuation, basis), words, curve_label(basis) == "curve"),
        **compared,
        **official(valuation, basis),
        **workings(valuation),
    }
