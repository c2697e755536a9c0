"""The pages that every template's report shares, and how a template adds its own to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from xlsolv.books.declaring.exhibits import Bars, Exhibit
from xlsolv.books.declaring.template import (
    AMOUNT,
    TEXT,
    Block,
    Field,
    Figures,
    Headline,
    Page,
    Results,
    ResultTable,
    Section,
    Sentences,
)
from xlsolv.books.declaring.wording import ROUNDING, Wording

UPRIGHT = (29, *[10.5] * 6)
CAUTIONS_SHEET, CHART_DATA = "Cautions", "Chart data"
CAUTION_WIDTHS = (12, 46, 34)
_CHARACTERS = {
    "company": 0.66,
    "study": 1.28,
    "answer": 0.96,
    "finding": 0.96,
    "note": 1.35,
    "small": 1.25,
    "notice": 1.06,
}
"""That fit in a unit of a column's width."""

COMPANY = Sentences("Company", "", 1, "company")
ANSWER = Sentences("Answer", "", 3, "answer")
LEFT_OUT = Sentences("Left_out", "What this study leaves out", 3)
CAUTION_LINE = Sentences("Caution_count", "", 1, "notice")
CAUTIONS = ResultTable(
    "Cautions",
    "Cautions, the most important first",
    (Field("Importance", TEXT), Field("Caution", TEXT), Field("What to do", TEXT)),
    150,
)
STILL_EXAMPLES = Sentences("Still_the_examples", "Inputs that are still the example's", 6, "small")
SOURCES = Sentences("Report_sources", "Sources of tables and curves", 6, "small")


def identity(company: str = "Example Life") -> Section:
    """The first section of every template's Inputs."""
    values = {"company_name": company, "currency": "EUR", "valuation_date": "2025-12-31"}
    return Section("Whose figures these are", values)


def heading(page_number: int) -> Sentences:
    """The line that says whose figures a page of the report holds, and in what unit."""
    return Sentences(f"Heading_{page_number}", "", 1, "study")


def key_figures(*fields: Field, columns: tuple[str, ...] = ("Value",)) -> Figures:
    """Four to six, each with a `note` that says what it means."""
    return Figures("Headline_figures", "Key figures", fields, columns, large=True)


def drivers(headline: Headline) -> Bars:
    is_amount = headline.format == AMOUNT
    return Bars(
        "Drivers",
        "The inputs that move the result most",
        Field(
            "Change" if is_amount else "Change, in percentage points", AMOUNT if is_amount else "+0.0;-0.0;0"
        ),
        8,
        ("Your own", "Still the example's"),
        note=f"{headline.title}, with one input changed at a time. Tables and choices are not varied.",
        rows=22,
    )


@dataclass(frozen=True)
class ReportPage:
    """A sheet of the report, under the company's heading."""

    sheet: str
    blocks: Sequence[Block | Exhibit]
    widths: tuple[float, ...] = UPRIGHT
    one_page: bool = True
    """Otherwise it runs on, and a page with a single table repeats that table's header."""


def _fitted(blocks: Sequence[Block | Exhibit], width: float) -> Iterator[Block]:
    for item in blocks:
        for block in item.blocks if isinstance(item, Exhibit) else (item,):
            if isinstance(block, Sentences):
                yield replace(block, length=int(width * _CHARACTERS.get(block.look, 1.14)))
            else:
                yield block


def report_pages(
    headline: Headline, figures: Figures, chart: Exhibit, others: Sequence[ReportPage | Page]
) -> tuple[Page, ...]:
    """The first page, the `others`, Cautions and Chart data. A plain `Page` stays out of the report."""
    first = ReportPage("Results", (ANSWER, figures, chart, LEFT_OUT, CAUTION_LINE))
    doubts = drivers(headline), CAUTIONS, STILL_EXAMPLES, SOURCES
    pages, data = [], []
    for number, page in enumerate(
        (first, *others, ReportPage(CAUTIONS_SHEET, doubts, CAUTION_WIDTHS, False)), 1
    ):
        if isinstance(page, Page):
            pages.append(page)
            continue
        blocks = _fitted([*[COMPANY] * (page is first), heading(number), *page.blocks], sum(page.widths))
        pages.append(Page(page.sheet, tuple(blocks), page.widths, in_report=True, one_page=page.one_page))
        data += [block.data for block in page.blocks if isinstance(block, Exhibit)]
    return *pages, Page(CHART_DATA, (ROUNDING, *data))


def first_page(words: Wording, answer: Sequence[str], left_out: Sequence[str]) -> Results:
    """What every run must return, besides its key figures and exhibits."""
    return {
        ROUNDING.name: [[words.unit.step]],
        ANSWER.name: [[" ".join(filter(None, answer))]],
        LEFT_OUT.name: [[" ".join(filter(None, left_out))]],
    }
