"""Each row's value and nominal, from values or from units and prices, in the reporting currency."""

import re
from dataclasses import dataclass

import numpy as np

from xlsolv.company.holdings import Words
from xlsolv.core.arrays import Bools, Floats
from xlsolv.core.errors import InputError
from xlsolv.inputs.assets import labels
from xlsolv.inputs.assets.columns import PRICES
from xlsolv.inputs.assets.countries import currency_of
from xlsolv.inputs.assets.layouts import is_simbel
from xlsolv.inputs.assets.listing import Listing, each
from xlsolv.inputs.numbers import BadValue, to_number
from xlsolv.inputs.reading import stated
from xlsolv.inputs.spelling import as_text, key, words
from xlsolv.spreadsheet.cells import shown

_NEAR_PAR = (0.25, 4.0)
"""Where the usual value of a bond lies, over its nominal."""
_COMMON_CURRENCY = re.compile(r"(?:[kmt]|mio)?(eur|usd|gbp|chf|cad|nok|sek|dkk)(?:os?|[km]|000)?")
_IN_A_UNIT = re.compile(r"\b(?:in|en|currency:?|devise ?:?|währung:?)\s+(\S+(?: \S+)?)", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"[(\[](?!TSD|MIO)([A-Z]{3})[)\]]")


@dataclass(frozen=True, eq=False)
class Amounts:
    value: Floats
    nominal: Floats
    """NaN where it isn't known."""
    accrued: Floats
    """NaN where the file doesn't give it."""
    clean: Bools
    """The value is known to be without accrued interest."""
    unsure: Bools
    """It may be."""


def _is_near_par(ratios: Floats) -> bool:
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return bool(ratios.size and _NEAR_PAR[0] < np.median(ratios) < _NEAR_PAR[1])


def _first(listing: Listing, names: tuple[str, ...], where: Bools) -> tuple[Floats, Words]:
    """From the first of these columns that the row fills, and that column's name."""
    values, origin = np.full(listing.size, np.nan), np.full(listing.size, "", dtype=object)
    for name in filter(listing.has, names):
        open_ = where & (origin == "")
        numbers = listing.numbers(name, open_)
        taken = open_ & ~np.isnan(numbers)
        if (open_ & ~taken).any():
            taken = open_ & listing.filled(name)
        values[taken], origin[taken] = numbers[taken], name
    return values, origin


def _in_per_cent(
    listing: Listing, priced: Bools, price: Floats, units: Floats, nominal: Floats
) -> bool | None:
    """Whether bonds' prices are in per cent of the nominal; None while that is in question."""
    if not priced.any():
        return False
    if listing.basis.entries.get(labels.PRICE_UNIT.name) is None:
        as_share = _is_near_par(price[priced] / 100)
        if np.isnan(units[priced]).all() and as_share:
            return True
        is_counted = not np.isnan(units[priced]).any()
        if is_counted and _is_near_par((price / nominal)[priced]) and not as_share:
            return False
        if is_counted and (nominal[priced] == 100).all():  # the two readings agree
            return False
    answer = listing.answer(
        labels.PRICE_UNIT,
        priced,
        lambda index: f"a bond's price of {price[index]:.10g} has two readings.",
        {
            "unit": "the value is the price times the units (or times the nominal, if there are none)",
            "percent": "it is in per cent of the nominal (or of the units, if there is none)",
        },
    )
    return None if answer is None else answer == "percent"


def _whole_nominals(listing: Listing, debt: Bools, value: Floats, units: Floats, nominal: Floats) -> Floats:
    """A nominal beside a number of units may be one unit's. The values decide, where there are any."""
    open_ = debt & (units != 1) & ~np.isnan(units * nominal) & ~listing.converted
    if listing.form != "plain" or not open_.any():
        return nominal
    if np.isnan(value[open_]).all() and (units == nominal)[open_].all():  # the units are the nominal
        return nominal
    per_row, per_unit = (_is_near_par((value / whole)[open_]) for whole in (nominal, nominal * units))
    if per_row == per_unit or labels.NOMINAL_PER.name in listing.basis.entries:
        answer = listing.answer(
            labels.NOMINAL_PER,
            open_,
            lambda i: (
                f"the nominal of {nominal[i]:.10g} may be the row's, or each of its {units[i]:.10g} units'."
            ),
        )
        per_unit = answer == "unit"
    elif per_unit:
        listing.said.append(f"{shown(listing.heading('nominal'))} is each unit's, as the values show.")
    return np.where(open_ & per_unit, nominal * units, nominal)


def _from_prices(listing: Listing, debt: Bools, value: Floats, origin: Words) -> Floats:
    """Fills in the values that are missing, and returns the nominals."""
    open_ = origin == ""
    nominal = np.where(debt, listing.numbers("nominal", debt), np.nan)
    nominal = np.where(
        nominal == 0, np.nan, nominal * np.nan_to_num(listing.numbers("parity", debt), nan=1.0)
    )
    units = listing.numbers("units", (open_ | debt) & (listing.form == "plain"))
    price, column = _first(listing, PRICES, open_)
    priced = column != ""
    signed = np.zeros_like(priced)
    for name in filter(listing.has, PRICES if priced.any() else ()):
        in_cells = each(listing.texts(name), lambda text: text.endswith("%"), bool)
        signed |= debt & (column == name) & (in_cells | (listing.divisor(name) == 100))
        listing.refuse_cells(
            ~debt & (column == name) & (in_cells | (listing.divisor(name) == 100)),
            name,
            'Only a bond has a price in per cent. Enter this row\'s "market_value".',
        )
    answer = _in_per_cent(listing, priced & debt & ~signed, price, units, nominal)
    of_nominal = signed | (priced & debt & bool(answer))
    nominal = np.where(of_nominal & np.isnan(nominal), units, nominal)
    by_unit = priced & ~of_nominal
    value[by_unit] = (price * np.where(np.isnan(units), nominal, units))[by_unit]
    nominal = _whole_nominals(listing, debt & (answer is not None), value, units, nominal)
    value[of_nominal] = (nominal * np.where(signed, price, price / 100))[of_nominal]
    origin[priced] = column[priced]
    listing.refuse(
        priced & np.isnan(value) & ~np.isnan(price),
        lambda index: (
            f'{listing.place(index)} has a price, but no "units" or "nominal". Enter how much is held.'
        ),
    )
    return nominal


def _stated_rates(listing: Listing, text: str) -> dict[str, float]:
    rates = {}
    for pair in filter(str.strip, re.split(r"[;\n]|,(?=\s*[A-Za-z])", text)):
        name, _, number = pair.partition("=")
        try:
            code, rate = currency_of(name.strip()), to_number(number)
        except BadValue:
            code, rate = None, 0.0
        if not code or code in rates or not 1e-9 < rate < 1e9:
            raise InputError(
                f"{listing.basis.describe(labels.EXCHANGE_RATES.name)}, which can't be read at "
                f"{shown(pair.strip())}. Write each currency once, as in USD=0.85; GBP=1.15."
            )
        rates[code] = rate
    return rates


def _rates(listing: Listing, needed: Bools, currency: Words, home: str) -> Floats:
    """What a unit of each row's `currency` is worth in the reporting currency; 1 where it isn't `needed`."""
    codes = sorted(set(currency[needed]))
    answers = {"; ".join(f"{code}=..." for code in codes): f"what one unit is worth in {home}"}
    if listing.has("exchange_rate"):
        title = shown(listing.heading("exchange_rate"))
        answers |= {"multiply": f"multiply the amounts by {title}", "divide": "divide them by it"}
    text = listing.answer(
        labels.EXCHANGE_RATES,
        needed,
        lambda i: f"an amount is in {currency[i]}, and must be in {home}.",
        answers,
    )
    if text is None:
        return np.ones(listing.size)
    if key(text) in ("multiply", "divide"):
        rates = listing.numbers("exchange_rate", needed) ** (1 if key(text) == "multiply" else -1)
    else:
        given = _stated_rates(listing, text)
        rates = each(currency, lambda code: given.get(code, np.nan), float)
    lacking = needed & ~(np.isfinite(rates) & (rates > 0))
    listing.refuse(
        lacking, lambda i: f'{listing.place(i)}: "exchange_rates" gives no rate for {currency[i]}. Add one.'
    )
    return np.where(needed & ~lacking, rates, 1.0)


def _still_foreign(listing: Listing, foreign: Bools, debt: Bools) -> str | None:
    """Which amounts of the rows with a stated value are in their own currency."""
    if listing.form != "plain":
        return "nominal" if listing.form == "TPT" else stated(listing.basis, labels.FOREIGN_AMOUNTS.name)
    has_rates = foreign & (np.nan_to_num(listing.numbers("exchange_rate", foreign), nan=1.0) != 1)
    if labels.FOREIGN_AMOUNTS.name in listing.basis.entries:
        open_ = foreign
    elif is_simbel(listing.header):
        listing.warn(
            has_rates, 'the amounts were taken as converted, as in SimBEL, so "fx_rate" was not applied.'
        )
        return None
    elif listing.has("local_value"):
        return "nominal"
    else:
        is_ours = key(listing.heading("market_value")) == key("market_value")
        open_ = has_rates | (foreign & debt & (not is_ours))
    return listing.answer(
        labels.FOREIGN_AMOUNTS,
        open_,
        lambda _: "the amounts of a foreign asset may still be in its own currency.",
        {"none": "all are converted", "nominal": "values are converted, nominals aren't", "all": "none is"},
    )


def _named_currency(header: str) -> str:
    common = (found[1] for word in words(header) if (found := _COMMON_CURRENCY.fullmatch(word)))
    return next(iter([*common, *_IN_BRACKETS.findall(header)]), "").upper()


def _currency_of_values(listing: Listing, origin: Words) -> Words:
    """What a TPT, a header or a title says that the values are in; empty where nothing does."""
    if listing.form != "TPT":
        header = listing.header
        titles = " ".join(as_text(cell) for row in header.sheet.head.rows[: header.row] for cell in row)
        titled = _named_currency(" ".join(_IN_A_UNIT.findall(titles[:2000])))

        def named(name: str) -> str:
            return _named_currency(listing.heading(name)) or titled * (name not in (*PRICES, "local_value"))

        return np.asarray(each(origin, named))
    given = listing.read("fund_currency", currency_of, "Enter a currency's code, such as EUR.")
    return np.where(np.asarray(given, dtype=bool), given, "")


def read_amounts(listing: Listing, debt: Bools, currency: Words, home: str, relative: Bools) -> Amounts:
    """The rows that are `relative` only share out a fund's value, so they need no rate of exchange."""
    every = np.ones(listing.size, dtype=bool)
    value, origin = _first(listing, ("dirty_value", "market_value"), every)
    weight, weighed = _first(listing, ("weight",), origin == "")
    whole = listing.numbers("fund_value", False)
    weighed = (weighed != "") & (relative | (whole > 0))
    value[weighed], origin[weighed] = (weight * np.where(whole > 0, whole, 1.0))[weighed], "weight"
    other, column = _first(listing, ("clean_value", "local_value"), origin == "")
    value, origin = np.where(origin == "", other, value), np.where(origin == "", column, origin)
    with np.errstate(divide="ignore", invalid="ignore"):
        nominal = _from_prices(listing, debt, value, origin)
        implied = value / listing.numbers("local_value", False)
    nominal[weighed & ~(whole > 0)] = np.nan
    name = next(filter(listing.has, ("market_value", "dirty_value", *PRICES, "clean_value")), "market_value")
    listing.refuse_cells(origin == "", name, "Enter the asset's value.")

    named = _currency_of_values(listing, origin)
    unit = np.where(named == "", home, named)
    foreign = (currency != "") & (currency != unit) & (unit != "") & ~listing.converted
    quoted = each(origin, PRICES.__contains__, bool) & (named == "")
    is_converted = listing.form == "plain" and stated(listing.basis, labels.FOREIGN_AMOUNTS.name) == "none"
    local = foreign & ((origin == "local_value") | (quoted & (not is_converted)))
    still = _still_foreign(listing, foreign & ~local, debt & ~np.isnan(nominal))
    local |= foreign & (still == "all")
    face = foreign & ~np.isnan(nominal) & (local | (still == "nominal"))
    shown_by_values = face & ~local & np.isfinite(implied) & (implied > 0)
    if listing.form == "TPT" and labels.EXCHANGE_RATES.name not in listing.basis.entries:
        nominal[face & ~local & ~shown_by_values] = np.nan
        face &= local | shown_by_values
    with np.errstate(divide="ignore"):
        by_own_rate = local | (face & ~shown_by_values)
        own_rate = _rates(listing, by_own_rate, currency, home)
        apart = (unit != home) & (home != "") & (~relative | by_own_rate.any()) & ~local
        unit_rate = _rates(listing, apart, unit, home)
    rate = np.where(local, own_rate, unit_rate)
    nominal *= np.where(shown_by_values, implied * unit_rate, np.where(face, own_rate, unit_rate))

    accrued = np.where(debt, listing.numbers("accrued", debt) * rate, np.nan)
    clean = debt & each(origin, lambda name: name.startswith("clean"), bool)
    stated_plainly = each(origin, ("market_value", "local_value").__contains__, bool) & ~listing.converted
    says_so = labels.ACCRUED_INTEREST.name in listing.basis.entries
    unsure = debt & ((origin == "price") | (stated_plainly & (says_so | (np.nan_to_num(accrued) != 0))))
    return Amounts(value * rate, nominal, accrued, clean, unsure)
