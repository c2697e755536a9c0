"""An audit copy's check sheets."""

import re
from collections.abc import Callable, Sequence

from xlsolv.books.declaring import names
from xlsolv.books.declaring.check_sheet import CheckSheet, Schedule, Steps
from xlsolv.books.declaring.template import SCIENTIFIC
from xlsolv.books.layout import blocks, styles
from xlsolv.books.layout.draft import Draft, Sheet
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula

TOLERANCE = 1e-8
_PLACEHOLDER = re.compile(r"\{([^\W\d]\w*)(?:\.(before|all))?\}")
_WIDTHS = (44, 17, *[16] * 8)
_DIGITS = {**styles.number("General"), "indent": 1}
_AGREE = f"Every step agrees with xlsolv's own value to within {TOLERANCE:.0E}."
_DIFFER = "Some steps differ from xlsolv's value, as they will once an input or a shaded cell is changed."

LabelCell = Callable[[str], str]
"""How a formula refers to an assumption."""


def _in_words(formula: str) -> str:
    """A step's formula with names in place of cells."""
    words = _PLACEHOLDER.sub(lambda found: found[1] + ("(above)" if found[2] == "before" else ""), formula)
    return "= " + words.removeprefix("=").replace("_xlfn.", "")


class _CheckWriter:
    """Lays one sheet out, then resolves its formulas, which may refer to cells further down."""

    def __init__(self, draft: Draft, sheet: Sheet, label_cell: LabelCell) -> None:
        self.draft, self.sheet, self.label_cell = draft, sheet, label_cell
        self.steps: dict[str, Area] = {}
        self.series: dict[str, Area] = {}
        self.differences: list[Area] = []
        self.pending: list[tuple[Area, str, dict[str, Area], int]] = []
        """A cell, its formula, its schedule's columns, and its row in that schedule."""

    def _put(self, cell: Area, content: str | float, columns: dict[str, Area], row: int) -> None:
        if isinstance(content, str):
            self.sheet.put(cell.top, cell.left, None, _DIGITS)
            self.pending.append((cell, content.removeprefix("="), columns, row))
        else:
            style = _DIGITS if columns else styles.number("General", styles.INPUT)
            self.sheet.put(cell.top, cell.left, float(content), style)

    def add_steps(self, block: Steps) -> None:
        titles = ["Step", "Name", "Value", "xlsolv's value", "Difference"]
        header = blocks.add_header(self.sheet, titles, left_aligned=2)
        for step in block.steps:
            ours = None if step.ours is None else float(step.ours)
            cells = [(step.meaning, styles.WRAPPED), (step.name, {**styles.RULED, "shrink": True})]
            words = _in_words(step.formula) if isinstance(step.formula, str) else ""
            row = self.sheet.add(
                [*cells, (None, _DIGITS), (ours, _DIGITS), (None, styles.number(SCIENTIFIC))],
                blocks.lines_needed(step.meaning, _WIDTHS[0]),
            )
            value = self.steps[step.name] = row.part(0, 2)
            self._put(value, step.formula, {}, 0)
            blocks.add_beside(self.sheet, row.part(0, len(titles)), words)
            if ours is not None:
                own = row.part(0, 3).address()
                text = f"ABS({value.address()}-{own})/MAX(1,ABS({own}))"
                self.draft.cell_formulas.append(CellFormula(row.part(0, 4), text))
        self.differences.append(self.sheet.down_from(header.part(1, 4)))

    def add_schedule(self, block: Schedule) -> None:
        for series in block.columns:
            formula = f"  {_in_words(series.formula)}" if isinstance(series.formula, str) else ""
            blocks.add_note(self.sheet, f"{series.name}: {series.meaning}{formula}")
        header = blocks.add_header(self.sheet, [series.name for series in block.columns], left_aligned=0)
        columns = {series.name: header.part(1, i, block.rows) for i, series in enumerate(block.columns)}
        self.series |= columns
        for series in block.columns:
            for row in range(block.rows):
                content = series.formula if isinstance(series.formula, str) else series.formula[row]
                first = series.first if row == 0 else None
                self._put(columns[series.name].part(row, 0), first or content, columns, row)
        self.sheet.row += block.rows

    def _refer(self, name: str, part: str | None, cell: Area, columns: dict[str, Area], row: int) -> str:
        if part == "all":
            return (columns.get(name) or self.series[name]).address("$")
        if part == "before":
            assert row > 0, f"{name} needs a formula for its first row"
            return columns[name].part(row - 1, 0).address()
        if name in columns and columns[name].left != cell.left:
            return columns[name].part(row, 0).address()
        if name == "row" and columns:
            return str(row + 1)
        if self.steps.get(name, cell) != cell:
            return self.steps[name].address("$")
        return self.label_cell(name)

    def _resolved(self, cell: Area, text: str, columns: dict[str, Area], row: int) -> CellFormula:
        text = _PLACEHOLDER.sub(lambda found: self._refer(found[1], found[2], cell, columns, row), text)
        return CellFormula(cell, re.sub(r"(?<![\w.])(?=NORM\.S\.)", "_xlfn.", text))

    def write(self, check: CheckSheet) -> None:
        note = (
            "Ordinary formulas, from the Inputs sheet. Differences are relative where xlsolv's value is "
            "above 1. Shaded cells may be typed over."
        )
        blocks.add_title(self.sheet, check.title, note)
        banner = blocks.add_banner(self.sheet, styles.GOOD, 'LEFT({},4)="Some"')
        for block in check.blocks:
            blocks.start_block(self.sheet, block.title)
            blocks.add_note(self.sheet, block.note)
            self.add_steps(block) if isinstance(block, Steps) else self.add_schedule(block)
        self.draft.cell_formulas += [self._resolved(*pending) for pending in self.pending]
        largest = f"MAX({','.join(area.address() for area in self.differences)})"
        verdict = f'IF(IFERROR({largest},1)<={TOLERANCE:.0E},"{_AGREE}","{_DIFFER}")'
        self.draft.cell_formulas.append(CellFormula(banner, verdict))
        self.draft.define(
            names.check_sheet(check.name), Area(self.sheet.name, 0, 0, self.sheet.row, len(_WIDTHS))
        )


def add_checks(draft: Draft, checks: Sequence[CheckSheet], label_cell: LabelCell) -> None:
    for check in checks:
        _CheckWriter(draft, draft.add_sheet(f"Check {check.name}"[:31], _WIDTHS), label_cell).write(check)
