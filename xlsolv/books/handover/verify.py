"""Whether a workbook shows what its inputs give, and nothing else unannounced. Nothing is written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import InputCells, check_cells, read_cells, table_area
from xlsolv.books.cells.live_formulas import calculator_for, template_formulas
from xlsolv.books.cells.our_formulas import new_calculator, our_calls
from xlsolv.books.cells.result_cells import place
from xlsolv.books.cells.seal import seal_of
from xlsolv.books.declaring.names import BASIS, DISCLOSED, FROZEN, find_area
from xlsolv.books.declaring.template import Inputs, Result, Template
from xlsolv.books.handover import disclosures, page_findings, pages, recomputing
from xlsolv.books.handover.chart_findings import false_previews
from xlsolv.books.handover.findings import gathered
from xlsolv.books.handover.package import Package
from xlsolv.books.handover.reference import of_added_sheets
from xlsolv.books.running.run import compute
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress
from xlsolv.spreadsheet.book import CellFormula

_ADDED = "Method", "Formula list"


@dataclass
class Verdict:
    seal: str
    """Of the results and the record as they stand."""
    is_sealed: bool
    """Whether its pages bear one."""
    differences: list[str] = field(default_factory=list)
    """Each in words, with its cell."""
    own: list[str] = field(default_factory=list)
    """The user's notes, styling and sheets."""


def split_formulas(
    book: Package, template: Template, is_copy: bool
) -> tuple[list[CellFormula], list[CellFormula]]:
    """The template's formulas: those that the workbook holds, and those that it holds as values."""
    formulas = list(template_formulas(book, template))
    frozen = [formula for formula in formulas if is_copy and our_calls(formula.text)]
    return [formula for formula in formulas if not (is_copy and our_calls(formula.text))], frozen


def _results(
    book: Package, template: Template, cells: InputCells, inputs: Inputs, is_earlier: bool, progress: Progress
) -> list[str]:
    fresh = compute(template, inputs, progress).cells()
    sheets = [cells.basis.name, *(grid.name for grid in cells.tables.values())]
    notes: list[Result] = [block for block in record.blocks(template) if block.name in fresh]
    differences = list(recomputing.edited_results(book, template.results, fresh, sheets))
    if differences and is_earlier and template.corrected:
        then = compute(template, replace(inputs, as_first_released=True), progress).cells()
        if not any(recomputing.edited_results(book, template.results, then, sheets)):
            differences = []
            warn(
                f"The results are as the first release gave them, but {template.corrected}. Run the workbook "
                "again before you rely on them."
            )
    reworded = list(recomputing.edited_results(book, notes, fresh, sheets))
    if not (is_earlier and reworded):
        return differences + reworded
    today = " ".join(str(line) for (line,) in fresh[record.WARNINGS.name])
    warn(
        f"The run was made by an earlier release, whose warnings and sources differ. This one warns: {today}"
    )
    kept, shown = (
        " ".join(str(line) for (line,) in place(book, block).values(book))
        for block in (record.WARNINGS, record.SHOWN_WARNINGS)
    )
    if "".join(shown.replace("Warning: ", "").split()) != "".join(kept.removesuffix("None.").split()):
        differences.append(
            f"{find_area(book, record.SHOWN_WARNINGS.name)} doesn't show the recorded warnings."
        )
    return differences


def _users_frozen(book: Package, own: Sequence[CellFormula]) -> Iterator[CellFormula]:
    """The user's formulas in an audit copy's list. The template's are found by name instead."""
    for row in disclosures.listed_in(book, FROZEN):
        cells = disclosures.area_of_row(row)
        if cells and cells.sheet in book.sheets() and not any(cells.overlaps(f.area) for f in own):
            yield CellFormula(cells, row[2].removeprefix("="), is_array=True)


def _stored_values(
    book: Package, template: Template, live: list[CellFormula], frozen: list[CellFormula]
) -> Iterator[str]:
    yield from recomputing.overwritten(book, live)
    corners, calculator = {formula.area.part(0, 0) for formula in live}, calculator_for(book, template)
    inputs = [find_area(book, BASIS), *(table_area(book, table) for table in template.tables)]
    ours, others = [], []
    for formula in book.formulas():
        if formula.area.part(0, 0) in corners or our_calls(formula.text):
            ours.append(formula)
        elif book.area(DISCLOSED) or any(map(formula.area.overlaps, inputs)):
            others.append(formula)
    yield from recomputing.stale_values(book, calculator, [*ours, *frozen], set(frozen))
    yield from recomputing.stale_own_values(book, calculator, others)


def _added_by_the_first_release(book: Package) -> tuple[list[str], list[CellFormula], list[str]]:
    """Its check sheets were worded otherwise, so all that can be asked is that their formulas hold."""
    warn(
        "This audit copy was made by an earlier release. It has no seal and no disclosures, and the words of "
        "its check sheets and Method were not compared. For those, ask for a new copy."
    )
    checks = [sheet for sheet in book.sheets() if sheet.startswith("Check ")]
    formulas = [formula for formula in book.formulas() if formula.area.sheet in checks]
    calculator, differences = new_calculator(book), []
    for sheet in checks:
        verdict = next((f for f in formulas if f.area.sheet == sheet), None)
        if verdict is None or not str(calculator.rows(verdict)[0][0]).startswith("Every step agrees"):
            differences.append(f"The steps on {sheet} don't agree with xlsolv's values.")
    return [*checks, *_ADDED], formulas, differences


def _pages_of_a_copy(
    book: Package, template: Template, inputs: Inputs | None, verdict: Verdict
) -> list[CellFormula]:
    """Returns the added sheets' formulas. Without the `inputs` of the run, those sheets can't be laid out."""
    disclosed, expected = disclosures.listed_in(book, DISCLOSED), None
    sheets = [*(sheet for sheet in book.sheets() if sheet.startswith("Check ")), *_ADDED, "Disclosures"]
    if inputs is not None:
        frozen = disclosures.listed_in(book, FROZEN)
        added = disclosures.added_sheets(book, template, inputs, frozen, disclosed)
        reference = of_added_sheets(book, added)
        sheets = [sheet.found.name for sheet in reference.sheets.values()]
        code = disclosures.code_of(book, template, frozen, disclosed)  # quoted, it could be pasted in
        lines = map(str, gathered(page_findings.findings(reference)))
        verdict.differences += [
            line.replace(code, "fingerprint of the lists as they now stand") for line in lines
        ]
        expected = [formula for formula in added.formulas() if formula.area.sheet in book.sheets()]
    found = pages.departures(book, template, *split_formulas(book, template, is_copy=True), sheets)
    verdict.differences += pages.undisclosed(
        found, [row for row in disclosed if row != disclosures.unsealed_run(book)]
    )
    verdict.differences += map(str, gathered(f for name in book.sheets() for f in false_previews(book, name)))
    verdict.own = [str(finding) for finding in found if disclosures.as_listed(finding) in disclosed]
    return [f for f in book.formulas() if f.area.sheet in sheets] if expected is None else expected


def _pages(book: Package, template: Template, verdict: Verdict) -> list[CellFormula]:
    """Of a working workbook, or of the first release's audit copy, whose check formulas are returned."""
    is_copy = disclosures.is_audit_copy(book)
    sheets, checks, disagreeing = _added_by_the_first_release(book) if is_copy else (None, [], [])
    found = pages.departures(book, template, *split_formulas(book, template, is_copy), sheets)
    verdict.differences += [*disagreeing, *(str(finding) for finding in found if finding.misleads)]
    verdict.own = [str(finding) for finding in found if not finding.misleads]
    return checks


def _examine(book: Package, template: Template, progress: Progress) -> Verdict:
    with book.viewing():
        seals = pages.shown_seals(book, template)
    verdict = Verdict(seal_of(book, template), pages.is_sealed(book, seals))
    cells, differences = read_cells(book, template), verdict.differences
    prints = record.fingerprints_of(cells)
    differences += recomputing.changed_inputs(book, template, cells, prints)
    unchanged, is_copy = not differences, disclosures.is_audit_copy(book)
    is_earlier = template.format == 1 and (
        not verdict.is_sealed or disclosures.unsealed_run(book) in disclosures.listed_in(book, DISCLOSED)
    )
    try:
        inputs = check_cells(cells, template)
        differences += _results(book, template, cells, inputs, is_earlier, progress)
    except InputError as error:
        if unchanged:
            raise
        differences.append(f"The inputs can't be run as they now stand. {error}")
        return verdict
    if unchanged:
        differences += recomputing.edited_facts(book, inputs, prints)
    if verdict.is_sealed:
        differences += pages.broken_seal(book, template, seals, verdict.seal, explained=bool(differences))
    with book.viewing():
        if is_copy and verdict.is_sealed:
            checks = _pages_of_a_copy(book, template, inputs if unchanged else None, verdict)
        else:
            checks = _pages(book, template, verdict)
    live, frozen = split_formulas(book, template, is_copy)
    differences += _stored_values(book, template, live + checks, [*frozen, *_users_frozen(book, frozen)])
    if unchanged and differences and (other := record.other_versions(place(book, record.FACTS).values(book))):
        warn(
            f"The workbook was run with {' and '.join(other)}, which may be why it differs. Verify with "
            "those versions before you conclude that it was edited."
        )
    return verdict


def verify(book: Package, template: Template, progress: Progress, seal: str | None = None) -> Verdict:
    """With a `seal`, it is also a difference if the workbook is another run."""
    verdict = _examine(book, template, progress)
    if seal is not None and seal != verdict.seal:
        verdict.differences.insert(0, f"This is not the run that has the seal {seal}.")
    return verdict
