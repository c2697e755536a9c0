"""Discount curves and short rates from a basis."""

import re
from dataclasses import dataclass
from math import inf

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.core.curves import Curve, ShortRate
from xlsolv.core.errors import InputError
from xlsolv.core.notes import cite, warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Source
from xlsolv.inputs.curves import kinds
from xlsolv.inputs.curves.choosing import COUNTRY, chosen, may_be_spot, says_rate
from xlsolv.inputs.curves.layouts import Points, Quotes, curves_on
from xlsolv.inputs.dates import as_date, date_readings
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.files import Document, Sheet
from xlsolv.inputs.files.sheets import ListedCells
from xlsolv.inputs.labels import Label, option, rate, table, text, years
from xlsolv.inputs.reading import DECIMAL_MARK, ENCODING, stated, valuation_day
from xlsolv.inputs.spelling import as_text, key, saying, tenor, unit_divisor, words
from xlsolv.inputs.units import unit_doubt, unit_label, unit_name, unit_of
from xlsolv.inputs.values import Context, require
from xlsolv.spreadsheet.cells import Rows, is_blank, shown

_UNIT = unit_label("curve_unit", "the curve's rates")
CURVE_LABELS: tuple[Label, ...] = (
    table("curve", "Maturities and annual spot rates, or EIOPA's, in place of the flat or Vasicek curve"),
    text(COUNTRY, "Country or currency in EIOPA's curves, such as Euro; or another curve's header or date"),
    option("volatility_adjustment", "Whether EIOPA's curve is the one with it", "no", "yes"),
    text("curve_sheet", "Sheet that holds the curve, when its workbook has several and isn't EIOPA's"),
    _UNIT,
    DECIMAL_MARK,
    ENCODING,
)
_MATURITY, _RATE = years("maturity", "Maturity"), rate("rate", "Annual spot rate")
_EIOPA_SHEETS = {"no": "RFR_spot_no_VA", "yes": "RFR_spot_with_VA"}
_EIOPA_DATE = re.compile(r"\b[A-Z]{2,3}_(\d\d?)_(\d\d?)_(\d{4})_")
_POSSIBLE_RATES, _USUAL_RATES, _USUAL_RANGE = (-0.2, 0.5), (-0.03, 0.08), 0.07


def is_eiopas(document: Document) -> bool:
    return document.workbook is not None and set(_EIOPA_SHEETS.values()) <= set(document.workbook.titles)


def rates_are_swaps(document: Document, basis: Basis) -> bool | None:
    """Rather than spot rates. None if its headers, its titles and its name don't say."""
    said = [
        cell for sheet in document.sheets(basis) for row in ([sheet.name], *sheet.head.rows) for cell in row
    ]
    if saying(kinds.SPOT, said):
        return False
    return True if saying(kinds.SWAPS, said) or "weight" in map(key, said) else None


def _sheets(document: Document, basis: Basis) -> list[Sheet]:
    if document.workbook is None or not is_eiopas(document):
        return list(document.sheets(basis, "curve_sheet"))
    title, wanted = _EIOPA_SHEETS[basis.option("volatility_adjustment")], stated(basis, "curve_sheet")
    if wanted is not None:
        title = next((known for known in _EIOPA_SHEETS.values() if key(known) == key(wanted)), "")
    if not title:
        raise InputError(
            f"{basis.describe('curve_sheet')}, but only the two spot sheets of EIOPA's workbook are read, "
            'since its shocked ones hold no values. Take it out, and choose with "volatility_adjustment".'
        )
    return [document.workbook.sheet(title)]


def _by_sheet(document: Document, basis: Basis) -> list[list[Quotes]]:
    return [found for found in map(curves_on, _sheets(document, basis)) if any(map(may_be_spot, found))]


def has_curve(document: Document, basis: Basis) -> bool:
    """Whether its headers or titles say that it holds a curve, whatever its rows hold."""
    return any(
        quotes.eiopa or says_rate(quotes) or quotes.is_across or saying(kinds.OF_A_CURVE, quotes.titles)
        for found in _by_sheet(document, basis)
        for quotes in found
        if may_be_spot(quotes)
    )


@dataclass(frozen=True)
class _Reader:
    quotes: Quotes
    points: Points
    basis: Basis

    @property
    def _header(self) -> str:
        return self.quotes.name or _RATE.name

    def _finding(self, rates: Floats, bounds: tuple[float, float]) -> str:
        """Of the rate that lies farthest outside the bounds, if any does."""
        beyond = np.nan_to_num(np.abs(rates - rates.clip(*bounds)))
        at = int(beyond.argmax())
        said = f'{self.points.place(at)}: "{self._header}" is {shown(self.points.rates[at])}'
        return f"{said}, which would be {rates[at]:.0%} a year." if beyond[at] else ""

    def _check_unit(self, rates: Floats, per: float | None) -> None:
        is_signed = any("%" in as_text(cell) for cell in self.points.rates)
        remedy = 'If these are percentages, head them "rate (%)".'
        if finding := self._finding(rates, _POSSIBLE_RATES):
            finding += f" Give annual spot rates; discount factors can't be read. {remedy}"
            raise unit_doubt(finding, _UNIT).question() if per is None else InputError(finding)
        if per is None and not is_signed and not self.quotes.eiopa:
            is_steep = np.nanmax(rates) - np.nanmin(rates) > _USUAL_RANGE
            if finding := self._finding(rates, (0, 0) if is_steep else _USUAL_RATES):
                unit_doubt(f"{finding} {remedy}", _UNIT).assume("They were read as decimals.")
        if (
            per == 100
            and 0 < np.nanmax(np.abs(rates)) < 0.001
            and not (is_signed or _UNIT.name in self.basis.entries)
        ):
            finding = (
                f'{self.quotes.sheet.name}: "{self._header}" says per cent, but its values look like '
                "decimals."
            )
            raise unit_doubt(finding, _UNIT).question()

    def read(self, context: Context) -> tuple[Curve, str]:
        """The curve, and how its rates were understood."""
        quotes, points, name = self.quotes, self.points, self.quotes.sheet.name
        titles = [*quotes.titles, *points.notes]
        if not quotes.source:
            kinds.require_spot(name, quotes.name, quotes.titles, [*points.notes, quotes.sheet.head.name])
        if quotes.is_across and not says_rate(quotes) and not saying(kinds.SPOT, [*titles, name]):
            warn(
                f"Nothing in {name} says that it holds spot rates, and banks also publish par yields. If "
                "they are spot rates, say so in a title."
            )
        periods = kinds.compounding(name, quotes.name, titles)
        per = unit_of(self.basis, _UNIT, quotes.name, titles)
        a_year = max(unit_divisor(word, "years") or 1.0 for word in ("", *words(quotes.maturity_header)))
        cells = context.numbers(ListedCells(points.rates))
        tenors = [cell if a_year > 1 else tenor(cell) for cell in points.maturities]
        maturities = require(
            context.block(tenors, _MATURITY, a_year), lambda i: f'{points.place(i)}: "maturity"'
        )
        parsed = context.settle_numbers(cells, _RATE, per or 1.0)
        if per is None and (np.abs(np.nan_to_num(parsed.values)) > 1).any():
            self._check_unit(parsed.values, per)
        rates = require(parsed, lambda i: f'{points.place(i)}: "{self._header}"')
        order = np.argsort(maturities, kind="stable")
        order = order[maturities[order] > 0]  # the discount factor at 0 is 1, whatever the rate
        if order.size == 0:
            raise InputError(f"{name} has no maturity above 0. Add the curve's rows.")
        for at in order[1:][np.diff(maturities[order]) == 0][:1].tolist():
            raise InputError(
                f"{points.place(at)}: the maturity {maturities[at]:g} is given twice. Delete one."
            )
        self._check_unit(np.where(maturities > 0, rates, np.nan), per)
        if periods != 1:
            rates = np.expm1(rates if periods == inf else periods * np.log1p(rates / periods))
        how = f"{kinds.COMPOUNDING_NAMES[periods]} spot rates {unit_name(per)}"
        return Curve(maturities[order], rates[order], f"The curve in {name}"), how


def _eiopas_name(quotes: Quotes, basis: Basis) -> str:
    sheet, is_adjusted = quotes.sheet, not is_blank(quotes.eiopa.get("VA"))
    if sheet.title in _EIOPA_SHEETS.values():
        is_adjusted = sheet.title == _EIOPA_SHEETS["yes"]
    adjustment = f"{'with' if is_adjusted else 'without'} the volatility adjustment"
    if (basis.option("volatility_adjustment") == "yes") != is_adjusted and basis.has("volatility_adjustment"):
        raise InputError(
            f"{basis.describe('volatility_adjustment')}, but {sheet.name} holds EIOPA's curves "
            f"{adjustment}. Give its other sheet, or change the label."
        )
    return f"EIOPA {quotes.header} ({quotes.eiopa['code']}), {adjustment}"


def date_of(name: str) -> str | None:
    """The valuation date in the name of one of EIOPA's curves."""
    found = _EIOPA_DATE.search(name)
    day = date_readings(".".join(found.groups()))[0] if found else np.nan
    return None if np.isnan(day) else as_date(day).isoformat()


def curve_in(source: Source, basis: Basis) -> tuple[Curve, str]:
    """The curve, and what the run record says of it."""
    document = Document(source, basis)
    sheets = _by_sheet(document, basis)
    if not sheets:
        raise InputError(
            f'{document.name} holds no curve. Give two columns, "maturity" in years and "rate" (annual '
            "spot; not par, swap or forward rates, or discount factors), or EIOPA's workbook or one of its "
            "spot sheets."
        )
    if len(sheets) > 1:
        titles = [found[0].sheet.title for found in sheets]
        raise Doubt(
            f"{document.name} has a curve on each of {len(titles)} sheets.", "curve_sheet", titles
        ).question()
    quotes = chosen(sheets[0], basis)
    curve, how = _Reader(quotes, quotes.points(), basis).read(Context(quotes.sheet, document.dialect))
    origin = f"from the file {source.name}" if isinstance(source, File) else "from cells"
    if quotes.eiopa:
        name = f"{_eiopas_name(quotes, basis)}, {origin}"
    else:
        if basis.option("volatility_adjustment") == "yes" and "with the volatility" not in quotes.source:
            warn(
                f'"volatility_adjustment" has no effect, because {quotes.sheet.name} is not in EIOPA\'s '
                "layout."
            )
        name = quotes.source or f"{quotes.sheet.name}, {origin}, {shown(quotes.name or 'no header')} as {how}"
    today = valuation_day(basis) if (date := date_of(name)) else None
    if today is not None and as_date(today).isoformat() != date:
        warn(
            f"The curve is EIOPA's of {date}, but {basis.describe('valuation_date')}. Give that date's curve."
        )
    return curve, name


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
