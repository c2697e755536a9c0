"""Discount curves and short rates from a basis."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlsolv.core.curves import Curve, ShortRate
from xlsolv.core.errors import InputError, suggestion
from xlsolv.core.notes import cite, warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Source
from xlsolv.inputs.files import Document, Sheet
from xlsolv.inputs.labels import Label, option, rate, table, text, years
from xlsolv.inputs.reading import DECIMAL_MARK, ENCODING, stated
from xlsolv.inputs.spelling import as_text, is_number, key, keys, number_readings, unit_divisor, words
from xlsolv.inputs.values import Context, require
from xlsolv.spreadsheet.cells import Cell, Rows, is_blank, shown

CURVE_LABELS: tuple[Label, ...] = (
    table("curve", "Maturities and annual spot rates, or EIOPA's, in place of the flat or Vasicek curve"),
    text("curve_country", "Country or currency in EIOPA's curves, such as Euro; or the header of a column"),
    option("volatility_adjustment", "Whether EIOPA's curve is the one with it", "no", "yes"),
    text("curve_sheet", "Sheet that holds the curve, when its workbook has several and isn't EIOPA's"),
    DECIMAL_MARK,
    ENCODING,
)
_MATURITY, _RATE = years("maturity", "Maturity"), rate("rate", "Annual spot rate")
_EIOPA_SHEETS = {"no": "RFR_spot_no_VA", "yes": "RFR_spot_with_VA"}
_MATURITY_WORDS = keys(
    "maturity maturities term tenor t year years month months maturité échéance terme durée année années "
    "mois laufzeit restlaufzeit jahr jahre monate"
)
_SPOT_WORDS = keys("rate rates spot zero zc yield taux zins zinssatz kassazins")
_NOT_SPOT_WORDS = keys(
    "forward fwd discount df factor deflator price par swap continuous continuously facteur déflateur prix "
    "continu terminzins diskontfaktor stetig lapse surrender rachat storno mortality inflation credited"
)
_FORWARD_WORDS = keys("forward forwards fwd terminzins terminzinsen")
_IN_PER_CENT = re.compile(r"(?:\b(?:in|en)|[(\[])\s*(?:%|per ?cent|pour ?cent|prozent)", re.IGNORECASE)
_TENOR = re.compile(r"\s*([\d.,]+)\s*([^\W\d]+)\s*")
_POSSIBLE_RATES, _USUAL_RATES = (-0.2, 0.5), (-0.03, 0.15)


def _tenor(cell: Cell) -> Cell:
    """Years for text such as 10Y or 6 months; any other cell as it is."""
    found = _TENOR.fullmatch(cell[:40]) if isinstance(cell, str) else None
    divisor = found and (12.0 if key(found[2]) == "m" else unit_divisor(found[2], "years"))
    return float(np.fmin(*number_readings(found[1]))) / divisor if found and divisor else cell


@dataclass(frozen=True, eq=False)
class _Layout:
    sheet: Sheet
    first_row: int
    maturity: int
    headers: dict[int, str]
    """Of the columns that may hold spot rates."""
    maturity_header: str = ""
    eiopa_row: int | None = None
    """The row of EIOPA's codes, such as EUR_31_12_2025_SWP_LLP_20_EXT_40_UFR_3.30."""
    source: int | None = None
    width: int = 0
    title: str = ""
    """All that stands above the header."""


def _eiopa_layout(sheet: Sheet) -> _Layout | None:
    rows = sheet.head.rows
    for index, row in enumerate(rows[2:12], start=2):
        for column, cell in enumerate(row[:4]):
            if cell == "Coupon_freq":
                names = {c: as_text(name) for c, name in enumerate(rows[index - 2]) if c > column and name}
                first = next((r for r in range(index, len(rows)) if is_number(rows[r][column])), len(rows))
                return _Layout(sheet, first, column, names, eiopa_row=index - 1, width=len(row))
    return None


def _plain_layout(sheet: Sheet) -> _Layout | None:
    rows = sheet.head.rows

    def numbers_in(row: Sequence[Cell]) -> list[int]:
        return [column for column, cell in enumerate(row) if is_number(_tenor(cell))]

    for index, row in enumerate(rows):
        title = " ".join(as_text(cell) for above in rows[:index] for cell in above if not is_blank(cell))
        if len(numbers_in(row)) > 1 and not any(len(r) - sum(map(is_blank, r)) > 1 for r in rows[:index]):
            maturity, *rates = numbers_in(row)  # no header
            width = len(row) - sum(map(is_blank, row))
            layout = _Layout(sheet, index, maturity, {rates[0]: ""}, width=rates[0] + 1, title=title)
            return layout if width == 2 else None
        texts = {column: as_text(cell).strip() for column, cell in enumerate(row) if not is_blank(cell)}
        named = [c for c, t in texts.items() if words(t) and words(t)[0] in _MATURITY_WORDS]
        named = [c for c in named if _SPOT_WORDS.isdisjoint(words(texts[c]))]
        if named and len(texts) > 1 and any(numbers_in(below) for below in rows[index + 1 : index + 4]):
            first = index + 1
            if not any(map(numbers_in, [rows[first]])) and not all(map(is_blank, rows[first])):  # units
                texts = {c: f"{t} {as_text(rows[first][c])}".strip() for c, t in texts.items()}
                first += 1
            source = next((c for c, t in texts.items() if key(t) == "source"), None)
            others = {c: t for c, t in texts.items() if c not in (*named, source)}
            others = {c: t for c, t in others.items() if _NOT_SPOT_WORDS.isdisjoint(words(t))}
            spots = {c: t for c, t in others.items() if _SPOT_WORDS.intersection(words(t))}
            if len(named) > 1 and key(texts[named[0]]) == key(texts[named[1]]):
                raise InputError(f"{sheet.head.place(index)} has curves side by side. Give one of them.")
            chosen = spots if len(spots) == 1 else others
            return _Layout(
                sheet, first, named[0], chosen, texts[named[0]], None, source, max(texts) + 1, title
            )
    return None


def _layouts(document: Document, basis: Basis) -> list[_Layout]:
    if document.workbook is not None and set(_EIOPA_SHEETS.values()) <= set(document.workbook.titles):
        sheets = [document.workbook.sheet(_EIOPA_SHEETS[basis.option("volatility_adjustment")])]
    else:
        sheets = list(document.sheets(basis, "curve_sheet"))
    found = (_eiopa_layout(sheet) or _plain_layout(sheet) for sheet in sheets)
    return [layout for layout in found if layout is not None and layout.headers]


def has_curve(document: Document, basis: Basis) -> bool:
    """Whether its headers say that it holds a curve, whatever its rows hold."""
    return any(
        layout.eiopa_row is not None or _SPOT_WORDS.intersection(words(" ".join(layout.headers.values())))
        for layout in _layouts(document, basis)
    )


def _column(layout: _Layout, basis: Basis) -> int:
    wanted, headers, name = stated(basis, "curve_country"), layout.headers, layout.sheet.name
    if len(headers) == 1 and layout.eiopa_row is None:
        if wanted is not None and key(wanted) not in map(key, headers.values()):
            warn(f'"curve_country" has no effect, because {name} holds one curve.')
        return next(iter(headers))
    if wanted is None:
        listed = ", ".join(list(headers.values())[:6]) + " and others" * (len(headers) > 6)
        raise InputError(f'{name} holds curves for {listed}. Choose one with the label "curve_country".')
    codes = [] if layout.eiopa_row is None else layout.sheet.head.rows[layout.eiopa_row]
    fits = [column for column, header in headers.items() if key(header) == key(wanted)]
    fits = fits or [c for c in headers if codes and as_text(codes[c]).partition("_")[0] == wanted.upper()]
    if len(fits) != 1:
        nearest = suggestion(wanted, headers.values())
        raise InputError(f"{basis.describe('curve_country')}, which is not one curve of {name}. {nearest}")
    return fits[0]


def _name(layout: _Layout, column: int, source: Source, basis: Basis) -> str:
    """What the run record calls the curve."""
    rows, asked = layout.sheet.head.rows, basis.option("volatility_adjustment") == "yes"
    origin = f"from the file {source.name}" if isinstance(source, File) else "from cells"
    if layout.eiopa_row is not None:
        parameters = {
            row[layout.maturity]: row[column]
            for row in rows[layout.eiopa_row : layout.first_row]
            if isinstance(row[layout.maturity], str)
        }
        is_adjusted = not is_blank(parameters.get("VA"))
        if layout.sheet.title in _EIOPA_SHEETS.values():
            is_adjusted = layout.sheet.title == _EIOPA_SHEETS["yes"]
        adjustment = f"{'with' if is_adjusted else 'without'} the volatility adjustment"
        if basis.has("volatility_adjustment") and asked != is_adjusted:
            raise InputError(
                f"{basis.describe('volatility_adjustment')}, but {layout.sheet.name} holds EIOPA's curves "
                f"{adjustment}. Give its other sheet, or change the label."
            )
        return f"EIOPA {layout.headers[column]} ({rows[layout.eiopa_row][column]}), {adjustment}, {origin}"
    if asked:
        warn(f'"volatility_adjustment" has no effect, because {layout.sheet.name} is not in EIOPA\'s layout.')
    given = [] if layout.source is None else [row[layout.source] for row in rows[layout.first_row :]]
    header = f" ({layout.headers[column]})" * (len(layout.headers) > 1)
    return next(
        (as_text(cell) for cell in given if not is_blank(cell)), f"{layout.sheet.name}{header}, {origin}"
    )


def _points(layout: _Layout, column: int, context: Context) -> Curve:
    sheet, header = layout.sheet, layout.headers[column] or _RATE.name
    rows = sheet.rows_from(layout.first_row)
    pairs = list(
        zip(sheet.column(layout.maturity, rows).all(), sheet.column(column, rows).all(), strict=True)
    )
    while pairs and is_blank(pairs[-1][1]) and not is_number(_tenor(pairs[-1][0])):  # notes at the foot
        pairs.pop()
    used = [index for index, pair in enumerate(pairs) if not all(map(is_blank, pair))]
    rows, pairs = rows[used], [pairs[index] for index in used]
    sheet.refuse_misshapen(rows, layout.width)

    def place(index: int) -> str:
        return sheet.head.place(int(rows[index]))

    said = {*words(layout.title), *words(header)}
    if said & _FORWARD_WORDS and said.isdisjoint(keys("spot zero zc kassazins")):
        raise InputError(
            f'{sheet.name} has the title {shown(layout.title)}. Give annual spot rates, headed "spot rate"; '
            "forward rates can't be read."
        )
    a_year = max(unit_divisor(word, "years") or 1.0 for word in ("", *words(layout.maturity_header)))
    per = next(filter(None, (unit_divisor(word, "share") for word in words(header))), None)
    per = per or (100.0 if _IN_PER_CENT.search(layout.title) else 1.0)
    spot_cells = context.numbers(sheet.column(column, rows))
    tenors = [cell if a_year > 1 else _tenor(cell) for cell, _ in pairs]
    maturities = require(context.block(tenors, _MATURITY, a_year), lambda i: f'{place(i)}: "maturity"')
    rates = require(context.settle_numbers(spot_cells, _RATE, per), lambda i: f'{place(i)}: "{header}"')
    order = np.argsort(maturities, kind="stable")
    order = order[maturities[order] > 0]  # the discount factor at 0 is 1, whatever the rate
    if order.size == 0:
        raise InputError(f"{sheet.name} has no maturity above 0. Add the curve's rows.")
    for index in order[1:][np.diff(maturities[order]) == 0][:1].tolist():
        raise InputError(f"{place(index)}: the maturity {maturities[index]:g} is given twice. Delete one.")

    def farthest_outside(bounds: tuple[float, float]) -> str:
        beyond = np.abs(rates - rates.clip(*bounds))
        index = int(order[beyond[order].argmax()])
        finding = f'{place(index)}: "{header}" is {shown(pairs[index][1])}, or {rates[index]:.0%} a year.'
        return finding if beyond[index] else ""

    if finding := farthest_outside(_POSSIBLE_RATES):
        raise InputError(
            f'{finding} Give annual spot rates as decimals, or head them "rate (%)"; discount factors '
            "can't be read."
        )
    is_signed = any("%" in as_text(cell) for _, cell in pairs)
    if (
        per == 1
        and not is_signed
        and layout.eiopa_row is None
        and (finding := farthest_outside(_USUAL_RATES))
    ):
        warn(f'{finding} If these are percentages, head them "rate (%)".')
    if per == 100 and 0 < np.abs(rates).max() < 0.001 and not is_signed:
        raise InputError(
            f'{sheet.name}: "{header}" says per cent, but its values look like decimals. Take the % out of '
            "the header or the title, and give decimals."
        )
    return Curve(maturities[order], rates[order], f"The curve in {sheet.name}")


def curve_in(source: Source, basis: Basis) -> tuple[Curve, str]:
    """The curve, and its name and source."""
    document = Document(source, basis)
    layouts = _layouts(document, basis)
    if not layouts:
        raise InputError(
            f'{document.name} holds no curve. Give two columns, "maturity" in years and "rate" (annual spot; '
            "not forward rates or discount factors), or EIOPA's workbook or one of its sheets."
        )
    if len(layouts) > 1:
        titles = ", ".join(f'"{layout.sheet.title}"' for layout in layouts)
        raise InputError(f'{document.name} has a curve on each of {titles}. Choose with "curve_sheet".')
    layout = layouts[0]
    column = _column(layout, basis)
    curve = _points(layout, column, Context(layout.sheet, document.dialect))
    return curve, _name(layout, column, source, basis)


def curve_rows(curve: Curve, name: str) -> Rows:
    """In the layout that `curve_in` reads back exactly."""
    points = zip(curve.maturities.tolist(), curve.spot_rates.tolist(), strict=True)
    rows: Rows = [[maturity, spot, None] for maturity, spot in points]
    rows[0][2] = name
    return [["maturity", "rate", "source"], *rows]


def read_curve(basis: Basis) -> Curve | None:
    if not basis.has("curve"):
        return None
    curve, name = curve_in(basis.table("curve"), basis)
    cite(f"Curve: {name}; to {curve.maturities[-1]:g} years")
    return curve


def read_short_rate(basis: Basis) -> ShortRate:
    """From `VASICEK_LABELS` and `CURVE_LABELS`. A curve makes "short_rate" and "rate_mean" needless."""
    curve = read_curve(basis)
    start, mean = (0.0, 0.0) if curve else (basis.real("short_rate"), basis.real("rate_mean"))
    return ShortRate(OrnsteinUhlenbeck(start, mean, basis.real("rate_speed"), basis.real("rate_vol")), curve)
