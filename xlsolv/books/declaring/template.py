"""How a template is declared: its inputs, its sheets, and the function that fills them.

The layout, run, record, verification, audit copy and comparison all work from this declaration.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from xlsolv.books.declaring.check_sheet import CheckSheet
from xlsolv.books.declaring.names import FORMAT_VERSION
from xlsolv.core.streams import Progress
from xlsolv.formulas.registry import Family
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.importer import Importer
from xlsolv.inputs.tables import Column
from xlsolv.spreadsheet.cells import Cell

# Number formats
TEXT = "@"
WHOLE = "#,##0"
MONEY = "#,##0.00"
RATIO = "0.0000"
PERCENT = "0.0%"
FINE_PERCENT = "0.00%"
SCIENTIFIC = "0.000E+00"
AMOUNT = "#,##0;-#,##0"
"""Shown in the unit that the run chose, such as 12.3m. The cell keeps the full value."""

WIDE_PAGE = (44, *[13] * 9)
LINE_LENGTH = 165
"""Characters that fit across a wide page. Long text takes several rows, so no cell is merged or clipped."""


@dataclass(frozen=True)
class Section:
    """A heading on the Inputs sheet, over labels and their starting values."""

    heading: str
    values: Mapping[str, Cell]

    @property
    def marked(self) -> bool:
        """Whether its values are marked while they are the example's. A simulation's settings are not."""
        return "seed" not in self.values


@dataclass(frozen=True)
class InputTable:
    """A sheet that holds one table, or in its first cell a name, a file beside the workbook, or "none"."""

    name: str
    """Of the sheet, and of the defined name that live formulas use."""
    note: str
    rows: Sequence[Sequence[Cell]]
    label: str | None = None
    """The basis label that it supplies, such as "mortality_table"."""
    columns: tuple[Column, ...] = ()
    """What a table of policies, contracts or pensioners holds."""
    formats: Mapping[str, str] = field(default_factory=dict)
    """Number formats, by header."""
    importer: Importer | None = None
    """For a table that recognises and converts files itself, and may keep rows that it has."""
    marked: bool = True
    """Whether it is counted while it holds the example's rows. One that says "none" never is."""


@dataclass(frozen=True)
class Field:
    """A column of a table, or a row of figures."""

    title: str
    format: str = RATIO
    formula: str = ""
    """In a live block: a call of one of our formulas. It may use `Basis`, the input tables' names and,
    in a `LiveTable`, `{axis}` for the row's first cell and `{head}` for this column's `head`."""
    head: float | None = None
    """In a `LiveTable`: a number to type over, above the column."""
    note: str = ""
    """In `Figures`: what the figure means, in a few plain words beside it."""
    code: str = ""
    """In `Figures`: the row's code in an official reporting template."""
    indent: int = 0
    total: bool = False
    """In `Figures`: the row is bold."""


Look = Literal["plain", "small", "company", "study", "answer", "finding", "note", "notice"]


@dataclass(frozen=True)
class Sentences:
    """Text that a run writes, as rows of one cell."""

    name: str
    """Its defined name, and its key in the run's results."""
    title: str
    capacity: int
    look: Look = "plain"
    length: int = LINE_LENGTH


@dataclass(frozen=True)
class Figures:
    """Single figures that a run writes: a row for each field, with a value for each of `columns`."""

    name: str
    title: str
    fields: tuple[Field, ...]
    columns: tuple[str, ...] = ("Value", "Standard error")
    note: str = ""
    codes: tuple[str, ...] = ()
    """The columns' codes in an official reporting template."""
    large: bool = False


@dataclass(frozen=True)
class ResultTable:
    """Up to `capacity` rows that a run writes. Unused rows are hidden."""

    name: str
    title: str
    fields: tuple[Field, ...]
    capacity: int
    note: str = ""
    listing: bool = False
    """For thousands of rows, as the last block on its sheet. Its unused rows cost nothing."""


@dataclass(frozen=True)
class LiveFigures:
    """A formula a row, each with its text beside it."""

    name: str
    title: str
    fields: tuple[Field, ...]
    note: str = ""


@dataclass(frozen=True)
class LiveTable:
    """A first column of numbers to type over, and a formula in each other cell.

    Each cell is a call from Excel, so keep to a few hundred in a template, and to quick formulas.
    """

    name: str
    title: str
    axis: Sequence[float]
    fields: tuple[Field, ...]
    note: str = ""
    head_format: str = "General"


@dataclass(frozen=True)
class Chart:
    """Columns of a `ResultTable` or `LiveTable` on any sheet, named by their titles."""

    title: str
    table: str
    x: str
    series: tuple[str, ...]
    x_title: str
    y_title: str
    kind: Literal["lines", "yearly", "columns", "stacked", "bars", "fan", "waterfall"] = "lines"
    """Lines have a numeric x axis. The others have categories, so yearly lines end at the last year.

    The last three take the columns that `exhibits` makes for them.
    """
    y_format: str = ""
    """The first series' format, unless given."""
    guides: tuple[str, ...] = ()
    """Those of `series` to draw thin and grey: limits and bands."""
    points: tuple[str, ...] = ()
    """Those of `series` to draw as markers alone."""
    log_x: bool = False
    log_y: bool = False
    x_max: float | None = None
    y_max: float | None = None
    """For a share, whose axis would otherwise run to 120%."""
    limits: tuple[str, ...] = ()
    """Those of `series` to draw as red lines over the rest."""


@dataclass(frozen=True)
class Charts:
    """One chart across the page, or two side by side."""

    left: Chart
    right: Chart | None = None
    rows: int = 15


Result = Sentences | Figures | ResultTable
Block = Result | LiveFigures | LiveTable | Charts


@dataclass(frozen=True)
class Page:
    """A sheet of blocks, from the top down."""

    sheet: str
    blocks: tuple[Block, ...]
    widths: tuple[float, ...] = WIDE_PAGE
    """Of its columns, in characters. Up to 120 in all print upright."""
    in_report: bool = False
    one_page: bool = False
    """It shrinks, if it must, to print on one page."""

    @property
    def is_form(self) -> bool:
        """Whether it holds official reporting templates, whose amounts are in full."""
        return any(isinstance(block, Figures) and block.codes for block in self.blocks)


@dataclass(frozen=True)
class Inputs:
    basis: Basis
    """The Inputs sheet, with the tables that supply a label."""
    tables: Mapping[str, Source]
    """The other input tables, by name. One that says "none" is left out."""
    examples: frozenset[str] = frozenset()
    """The labels and tables that still hold what the template came with."""
    as_first_released: bool = False
    """With the fault that `Template.corrected` describes, to tell an old run from an edited one."""


Results = Mapping[str, Sequence[Sequence[Cell]]]
"""Rows for each `Sentences`, `Figures` and `ResultTable`, by name, without their headers."""


@dataclass(frozen=True)
class Headline:
    """The one figure that `xlsolv diff` steps from an old workbook to a new one.

    A run works it out once more for each input that it reads, to chart which move it most.
    """

    title: str
    compute: Callable[[Inputs], float]
    format: str = PERCENT
    """Or `AMOUNT`."""
    steps: Mapping[str, float] = field(default_factory=dict)
    """What to add to an input for that chart, where the usual step doesn't suit. 0 leaves it out."""


@dataclass(frozen=True, eq=False)
class Template:
    name: str
    title: str
    family: Family
    sections: tuple[Section, ...]
    tables: tuple[InputTable, ...]
    """The first is where `xlsolv import` puts a file of policies, contracts or pensioners."""
    pages: tuple[Page, ...]
    """The first is "Results", on which the workbook opens. The command line prints its blocks."""
    run: Callable[[Inputs, Progress], Results]
    headline: Headline
    checks: Callable[[Inputs], Sequence[CheckSheet]]
    method: Mapping[str, Sequence[str]]
    """The audit copy's Method sheet: paragraphs under Equations, Assumptions, Limits and Departures."""
    format: int = FORMAT_VERSION
    earlier: "Template | None" = None
    """The same template in the format before this one, whose workbooks still run."""
    corrected: str = ""
    """A result that the first release got wrong."""

    @property
    def blocks(self) -> list[Block]:
        return [block for page in self.pages for block in page.blocks]

    @property
    def charts(self) -> list[Chart]:
        pairs = [block for block in self.blocks if isinstance(block, Charts)]
        return [chart for pair in pairs for chart in (pair.left, pair.right) if chart]

    @property
    def results(self) -> list[Result]:
        return [block for block in self.blocks if isinstance(block, Result)]
