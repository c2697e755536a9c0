"""A bond's maturity and coupons."""

import re
from dataclasses import dataclass

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.limits import MAX_YEARS
from xlsolv.inputs.assets import labels
from xlsolv.inputs.assets.amounts import Amounts
from xlsolv.inputs.assets.classes import Classes
from xlsolv.inputs.assets.listing import Listing, each
from xlsolv.inputs.assets.words import FLOATER, INDEXED, VARIABLE, ZERO, coupon_type_of, frequency_of, is_yes
from xlsolv.inputs.dates import as_date, year_of, years_between
from xlsolv.inputs.spelling import tenor
from xlsolv.spreadsheet.cells import shown

_PERPETUAL = re.compile(r".*(?<![\d.,])9999(?!\d).*|99991231|2958465|\d\d?\.\d\d?\.9999|perp.*|undated", re.I)
_MONTH_AND_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.20\d\d|")
_FIRST_YEAR, _FIRST_SERIAL = 1900, 2300
_HIGHEST_COUPON, _LOWEST_COUPON = 0.3, -0.05
_DOUBTFUL_COUPON, _SMALL_PERCENTAGE = 0.1, 0.2
_HIGHEST_IMPLIED = 0.15


def _span(text: str) -> float:
    """Years for text such as 10Y or 6 mois."""
    return years if isinstance(years := tenor(text), float) else np.nan


def _dated(listing: Listing, name: str, where: Bools) -> Bools:
    """The cells that must be dates, since they aren't a number of years."""
    if not listing.has(name):
        return np.zeros_like(where)
    if name == "maturity":
        number = np.fmin.reduce(listing.readings(name).both)
        where = where & ~(number < _FIRST_YEAR * listing.divisor(name)) & ~listing.readings(name).empty
        if not where.any():
            return where
    is_date = each(listing.texts(name), lambda text: bool(text) and not _PERPETUAL.fullmatch(text), bool)
    return np.asarray(where & is_date)


def read_maturities(
    listing: Listing, classes: Classes, debt: Bools, today: float | None
) -> tuple[Floats, Floats]:
    """Years to run, and day numbers where there are dates. A bond that has matured changes its class."""
    last_year = None if today is None else int(year_of(today)) + 70
    dated = _dated(listing, "maturity_date", debt)
    mixed, spans = _dated(listing, "maturity", debt & ~dated), np.full(listing.size, np.nan)
    spans[mixed] = each(listing.texts("maturity")[mixed], _span, float)
    mixed &= np.isnan(spans)
    days = np.fmin(
        listing.days("maturity_date", dated, last_year), listing.days("maturity", mixed, last_year)
    )
    dated |= mixed
    years = np.where(dated, np.nan, np.fmin(spans, listing.numbers("maturity", False)))
    years[years >= 9999] = np.nan
    if listing.has("maturity"):
        both = listing.readings("maturity").both
        listing.numbers("maturity", debt & ~dated & (np.fmin.reduce(both) < _FIRST_YEAR))
        if listing.header.sheet.separator and (years < 13).any():
            months = each(listing.texts("maturity")[debt], lambda t: bool(_MONTH_AND_YEAR.fullmatch(t)), bool)
            if months.all() and months.size > 1:
                listing.refuse_cells(debt & (years < 13), "maturity", "Enter years, or a date with its day.")
    known = ~np.isnan(days)
    if known.any() and today is None:
        listing.refuse(
            known & (np.cumsum(known) == 1),
            lambda _: (
                f'{listing.name} gives maturities as dates. Add the label "valuation_date" with a '
                "value such as 2025-12-31."
            ),
        )
    elif known.any() and today is not None:
        years[known] = years_between(today, days[known])
    listing.refuse(
        debt & ((years > MAX_YEARS) | (years < -30)),
        lambda index: (
            f"{listing.place(index)}: the maturity is {years[index]:,.6g} years away. Correct it; "
            "for a perpetual bond, enter the date of its first call."
        ),
    )
    unread = listing.filled("maturity") & ~each(listing.texts("maturity"), _PERPETUAL.fullmatch, bool)
    _fill_maturities(listing, classes, debt & np.isnan(years) & ~dated & ~unread, years, days)

    past = debt & (years <= 0) & (years >= -30)

    def finding(index: int) -> str:
        when = f"on {as_date(days[index])}" if known[index] else f"in {years[index]:.6g} years"
        return (
            f"a bond matures {when}, which isn't after the valuation date. Correct that or "
            '"valuation_date", or say what the bond has become.'
        )

    if (answer := listing.answer(labels.MATURED_BONDS, past, finding)) is not None:
        classes.become(past, answer, "matured")
        classes.row[past] = ""
    years[past] = np.nan
    return years, days


def _fill_maturities(listing: Listing, classes: Classes, open_: Bools, years: Floats, days: Floats) -> None:
    duration = listing.numbers("duration", open_)
    short = open_ & (classes.cic == "73")
    years[short] = np.where(duration > 0, np.minimum(duration, 1.0), 1.0)[short]
    listing.warn(short & ~(duration > 0), "a deposit of up to a year has no maturity, and was given a year.")
    open_ = open_ & ~short
    answers = {"a number": "the years that all such rows have to run"}
    if (open_ & (duration > 0)).any():
        answers["duration"] = "each is one payment, as far away as its stated duration"
    given = listing.answer(
        labels.MISSING_MATURITY,
        open_,
        lambda i: (
            f"a {classes.type[i]} row has no maturity, or is perpetual. Enter years or a date in a column "
            '"maturity" (for a perpetual bond, its first call), or give one answer for all.'
        ),
        answers,
    )
    if given is not None:
        stated = listing.basis.number(labels.MISSING_MATURITY.name)
        years[open_] = duration[open_] if np.isinf(stated) else stated
        classes.reason[open_] += ', maturity by the label "missing_maturity"'
        listing.refuse_cells(open_ & ~(years > 0), "duration", 'Enter it, or a "maturity".')
        years[open_ & ~(years > 0)] = np.nan
        days[open_] = np.inf if np.isinf(stated) else np.nan


def _stated_coupons(listing: Listing, debt: Bools) -> Floats:
    coupon = np.where(debt, listing.numbers("coupon", debt), np.nan)
    if not listing.has("coupon"):
        return coupon
    signed = each(listing.texts("coupon"), lambda text: text.endswith(("%", "‰")), bool)
    open_ = debt & ~signed & ~listing.converted & (np.nan_to_num(coupon) != 0)
    divisor, title = listing.divisor("coupon"), shown(listing.heading("coupon"))
    raw = coupon * divisor
    if open_.any() and not (listing.is_mapped("coupon") and divisor != 1) and divisor in (1, 100):
        highest, lowest = np.abs(raw[open_]).max(), np.abs(raw[open_]).min()
        says_percent = divisor == 100 or listing.form == "TPT"
        if says_percent:
            is_open = highest < _SMALL_PERCENTAGE
        else:
            is_open = highest >= _SMALL_PERCENTAGE or lowest >= _DOUBTFUL_COUPON
        unit: str | None = "percent" if says_percent else "decimal"
        if is_open or labels.COUPON_UNIT.name in listing.basis.entries:
            telling = open_ & (np.abs(raw) >= (0 if says_percent else min(highest, _SMALL_PERCENTAGE)))
            unit = listing.answer(
                labels.COUPON_UNIT,
                telling,
                lambda i: f"{title} is {raw[i]:.10g}, which could be {raw[i]:.10g}% or {100 * raw[i]:.10g}%.",
                {"percent": "1.5 means 1.5%", "decimal": "0.015 means 1.5%"},
            )
        elif not says_percent:
            listing.warn(
                open_ & (raw >= _DOUBTFUL_COUPON),
                "a coupon of 0.1 or more was read as 10% or more. If coupons are in per cent, add the label "
                '"coupon_unit" with percent.',
            )
        coupon[open_] = {"percent": raw / 100, "decimal": raw, None: 0 * raw}[unit][open_]
    is_high, in_per_cent = coupon > _HIGHEST_COUPON, signed | (divisor == 100)
    listing.warn(is_high & in_per_cent & (coupon <= 1), "a coupon is over 30% a year. Check it.")
    listing.refuse(
        (is_high & ~in_per_cent) | (coupon > 1) | (coupon < _LOWEST_COUPON),
        lambda i: (
            f"{listing.quote(i, 'coupon')}, which would be {100 * coupon[i]:,.10g}%. "
            + ("Correct it." if in_per_cent[i] else f"If it is in per cent, enter {coupon[i]:.10g}%.")
        ),
    )
    return coupon


def _annuity(force: Floats, years: Floats, frequency: Ints) -> tuple[Floats, Floats]:
    """The value of coupons of 1 a year, counted back from the maturity, and their mean time."""
    count = np.ceil(years * frequency - 1e-9).clip(1)
    step, first = force / frequency, years - (count - 1) / frequency
    value = np.exp(-force * first) * np.expm1(-step * count) / np.expm1(-step) / frequency
    return value, first + (1 / np.expm1(step) - count / np.expm1(step * count)) / frequency


def implied_coupons(duration: Floats, price: Floats, years: Floats, frequency: Ints) -> tuple[Floats, Floats]:
    """The coupons that give bonds their modified durations at their own yields, and the durations reached.

    `price` is over the nominal; where it is NaN the bond yields its coupon. Each yield fixes the coupon
    through the price, and the duration falls as both rise, so a bisection on the yield finds it.
    """

    def bond(force: Floats) -> tuple[Floats, Floats]:
        force = np.where(np.abs(force) < 1e-7, 1e-7, force)
        annuity, mean_time = _annuity(force, years, frequency)
        redemption = np.exp(-force * years)
        at_par = frequency * np.expm1(force / frequency)
        coupon = np.where(np.isnan(price), at_par, (price - redemption) / annuity)
        value = coupon * annuity + redemption
        return coupon, (coupon * annuity * mean_time + redemption * years) / value * np.exp(-force)

    low = (-np.log(np.nan_to_num(price, nan=1.0)) / years).clip(-1, 1)  # the yield with no coupon
    high = low + 1
    for _ in range(45):
        middle = (low + high) / 2
        coupon, reached = bond(middle)
        is_low = (reached > duration) & (coupon < _HIGHEST_IMPLIED)
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    coupon, reached = bond(low)
    return np.where(coupon > 2e-7, coupon, 0.0), reached


@dataclass(frozen=True, eq=False)
class Coupons:
    rate: Floats
    frequency: Ints
    floating: Bools


def _imply(
    listing: Listing, classes: Classes, open_: Bools, amounts: Amounts, years: Floats, found: Coupons
) -> Bools:
    """Fills in the coupons that stated durations imply. Returns the rows that no coupon suits."""
    duration, reached = listing.numbers("duration", open_), np.full(listing.size, np.nan)
    price = (amounts.value / amounts.nominal)[open_]
    found.rate[open_], reached[open_] = implied_coupons(
        duration[open_],
        np.where(price > 0, price.clip(1e-3, 1e3), np.nan),
        years[open_],
        found.frequency[open_],
    )
    early = open_ & (reached > 1.1 * duration + 0.1)
    resets = early & (duration <= 1)
    found.floating[resets], found.rate[early], amounts.nominal[early] = True, 0.0, np.nan
    years[early & ~resets] = duration[early & ~resets]
    classes.reason[open_ & ~early] += ", coupon implied by its duration"
    classes.reason[resets] += ", floating by its duration"
    classes.reason[early & ~resets] += ", repaid at its duration"
    listing.warn(
        resets, "the duration is too short for a fixed coupon, so the bond was taken to be floating."
    )
    listing.warn(
        early & ~resets,
        "the duration is too short for the maturity, as for a bond that is called or repaid in parts. It was "
        "taken as one payment at its duration.",
    )
    listing.warn(
        open_ & (duration > 1.1 * reached + 0.1),
        "the duration is longer than the maturity allows, so the bond was given no coupon. Check both.",
    )
    return np.asarray(early & ~resets)


def read_coupons(
    listing: Listing, classes: Classes, debt: Bools, amounts: Amounts, years: Floats, days: Floats
) -> Coupons:
    """Also adds accrued interest to clean values, and drops nominals that an unknown coupon would belie."""
    remedy = "Enter the coupons in a year: 1, 2, 4 or 12, or a word such as quarterly."
    frequency = each(
        listing.read("frequency", frequency_of, remedy, debt), lambda count: count or 1, np.int64
    )
    kind = listing.read("coupon_type", coupon_type_of, "Enter fixed, floating or zero.", debt)
    kind = np.where(kind == "", classes.word, kind)
    is_stepped = (kind == VARIABLE) & (listing.form == "TPT")  # there the word is for steps, not for floaters
    floating = np.asarray(listing.read("floating", is_yes, "Enter yes or no.", debt), dtype=bool)
    floating = debt & (floating | (kind == FLOATER) | ((kind == VARIABLE) & ~is_stepped))
    listing.warn(
        debt & (is_stepped | (kind == INDEXED)), "a stepped or indexed coupon was taken to stay as it is."
    )
    listing.warn(
        debt & (classes.cic == "22"), "a convertible was valued as a plain bond, without its option."
    )
    found = Coupons(_stated_coupons(listing, debt), np.where(debt, frequency, 1), floating)
    rate = found.rate
    listing.refuse_cells(
        (kind == ZERO) & (rate > 0), "coupon", "But the row is a zero-coupon bond. Correct one."
    )

    once = np.isinf(days)
    rate[once], amounts.nominal[once] = 0.0, np.nan
    unknown = debt & np.isnan(rate) & ~listing.filled("coupon") & (kind != ZERO) & (years > 0)
    single = unknown & (floating | (years * frequency <= 1))
    if listing.form != "plain" or not listing.has("coupon"):
        amounts.nominal[single] = np.nan
    unknown &= ~single
    if (implied := unknown & (listing.numbers("duration", unknown) > 0)).any():
        days[_imply(listing, classes, implied, amounts, years, found)] = np.nan
    unknown &= ~implied
    if (
        listing.form == "plain"
        and listing.has("coupon")
        and labels.MISSING_COUPON.name not in listing.basis.entries
    ):
        listing.warn(unknown, "an empty coupon was read as none. Enter 0 to confirm it.")
    elif listing.answer(
        labels.MISSING_COUPON,
        unknown,
        lambda _: 'a bond has no "coupon" and no "duration". Add either, or give one for all.',
        ["0", "a rate such as 2.5%"],
    ):
        rate[unknown] = listing.basis.number(labels.MISSING_COUPON.name)
    rate[np.isnan(rate)] = 0.0
    _add_accrued(listing, debt, amounts, years, found)
    return found


def _add_accrued(listing: Listing, debt: Bools, amounts: Amounts, years: Floats, coupons: Coupons) -> None:
    periods = np.nan_to_num(years) * coupons.frequency
    elapsed = (np.ceil(periods - 1e-9) - periods).clip(0) / coupons.frequency
    face = np.where(np.isnan(amounts.nominal), amounts.value, amounts.nominal)
    accrued = np.where(np.isnan(amounts.accrued), face * coupons.rate * elapsed, amounts.accrued)
    unsure = debt & amounts.unsure & (np.nan_to_num(accrued) != 0)
    answer = listing.answer(
        labels.ACCRUED_INTEREST,
        unsure,
        lambda _: "a bond's price or value may be with or without its accrued interest.",
        {"included": "it is a dirty one", "excluded": "it is a clean one, so the interest is to be added"},
    )
    added = amounts.clean | (unsure & (answer == "excluded"))
    amounts.value[added] += accrued[added]
