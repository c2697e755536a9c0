"""One file's rows, classified and valued, before its funds are looked through."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from xlsolv.company.holdings import DEBT, EXEMPT, TYPES, UNRATED, Holdings, Words
from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.assets.amounts import Amounts, read_amounts
from xlsolv.inputs.assets.classes import USUAL_ROWS, Classes, classify
from xlsolv.inputs.assets.columns import FUND
from xlsolv.inputs.assets.countries import currency_of
from xlsolv.inputs.assets.issuers import lei_of, single_names
from xlsolv.inputs.assets.listing import Listing, each
from xlsolv.inputs.assets.ratings import read_steps
from xlsolv.inputs.assets.terms import read_coupons, read_maturities
from xlsolv.inputs.assets.unread import warn_of_unread
from xlsolv.inputs.assets.words import is_yes
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.dates import as_date
from xlsolv.inputs.identity import CURRENCY
from xlsolv.inputs.reading import stated, valuation_day

_LOWEST_OF_A_MEMBER = 3
_KINDS = {name: index for index, name in enumerate(TYPES)}
_KINDS[FUND] = _KINDS["other-equity"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Positions(Holdings):
    """`currency` is as the file gives it, the reporting currency too."""

    type: Words
    id: Words
    in_fund: Words
    issuer_code: Words
    maturity_day: Floats
    """NaN unless the file gives a date."""

    def take(self, indices: Ints) -> "Positions":
        arrays = {f.name: getattr(self, f.name)[indices] for f in fields(self) if f.name != "place"}
        return replace(self, **arrays, place=lambda row: self.place(int(indices[row])))

    def followed_by(self, other: "Positions") -> "Positions":
        names = [f.name for f in fields(self) if f.name != "place"]
        arrays = {name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in names}
        size = len(self)
        return replace(
            self, **arrays, place=lambda row: self.place(row) if row < size else other.place(row - size)
        )


def reporting_currency(basis: Basis, listing: Listing) -> str:
    """The label's, or a TPT's, or the only one in the list. Empty if the list names none."""
    if (given := stated(basis, CURRENCY.name)) is not None:
        if not (code := currency_of(given)):
            raise InputError(f"{basis.describe(CURRENCY.name)}. Enter a code of three letters, such as EUR.")
        return code
    for name in ("fund_currency", "currency"):
        codes = {currency_of(text) for text in set(listing.texts(name).tolist())} - {None}
        if len(codes) > 1:
            listed = ", ".join(sorted(code or "none named" for code in codes if code is not None))
            raise InputError(
                f'{listing.name} has several currencies ({listed}). Add the label "currency" with the one '
                "that you report in, such as EUR."
            )
        if code := next(iter(codes), ""):
            return code
    return ""


def _today(listing: Listing) -> float | None:
    today = valuation_day(listing.basis)
    days = listing.days("fund_date", listing.filled("fund_date"))
    if np.isnan(days).all():
        return today
    if today is not None and (days != today).any():
        day = days[~np.isnan(days)][np.argmax(days[~np.isnan(days)] != today)]
        if day != today:
            warn(f"{listing.name} is as at {as_date(day)}, but the valuation date is {as_date(today)}.")
    return float(np.nanmax(days)) if today is None else today


def _settle_signs(listing: Listing, classes: Classes, amounts: Amounts) -> None:
    """What a fund owes is among its cash and its other investments."""
    negative = amounts.value < 0
    owed = negative & (classes.are("deposit", "receivable") | each(classes.cic, lambda c: c[:1] == "0", bool))
    classes.become(owed, "cash", "owed")
    listing.refuse(
        negative & ~classes.are("cash", ""),
        lambda i: (
            f"{listing.place(i)}: the value is {amounts.value[i]:,.10g}, but short positions aren't "
            "modelled. Net it against the holding; if it is an amount owed, type it as cash."
        ),
    )
    listing.refuse_cells((amounts.nominal < 0) & (amounts.value > 0), "nominal", "Enter a positive amount.")
    listing.warn((amounts.value == 0) & (amounts.nominal > 0), "a bond has a nominal, but a value of 0.")
    amounts.nominal[~(amounts.value > 0)] = np.nan


def _check_net_assets(listing: Listing, value: Floats) -> None:
    """In the portfolio's own currency."""
    if not listing.has("fund_value", "weight"):
        return
    funds, whole = listing.texts("in_fund"), listing.numbers("fund_value", False)
    stated_value, weight = listing.numbers("dirty_value", False), listing.numbers("weight", False)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.where(np.isnan(stated_value / whole), weight, stated_value / whole)
    for fund in dict.fromkeys(funds[np.isfinite(shares) & ~np.isnan(value)].tolist()):
        total = float(np.sum(shares[funds == fund]))
        if fund and abs(total - 1) > 0.01 and (listing.form == "TPT" or abs(total - 100) > 1):
            warn(
                f"{listing.name}: the rows of {fund} make {total:.1%} of its net assets. "
                "Check that none is missing."
            )


def _first_filled(columns: Sequence[Words]) -> Words:
    result = columns[0]
    for column in columns[1:]:
        result = np.where(result == "", column, result)
    return result


def read_positions(listing: Listing, home: str, relative: Bools) -> Positions:
    """The rows that are `relative` share out a fund's value, and may stay in its currency."""
    today = _today(listing)
    remedy = "Enter a currency's code, such as EUR."
    currency = _first_filled(
        [
            each(listing.read(name, currency_of, remedy), lambda code: code or "")
            for name in ("currency", "fund_currency")
        ]
    )
    classes = classify(listing, currency, today, home)
    amounts = read_amounts(listing, classes.are(*DEBT), currency, home, relative)
    _settle_signs(listing, classes, amounts)
    years, days = read_maturities(listing, classes, classes.are(*DEBT), today)
    debt = classes.are(*DEBT)
    coupons = read_coupons(listing, classes, debt, amounts, years, days)
    is_credit = debt | classes.are("cash")
    step = read_steps(listing, is_credit)
    listing.warn(
        classes.are("government")
        & (step > _LOWEST_OF_A_MEMBER)
        & (step != UNRATED)
        & ~listing.filled("country"),
        '"government" is for a member state and bears no charge, but this is rated under BBB. If another '
        "state issued it, type other-government or bond.",
    )
    unit_linked = np.asarray(listing.read("unit_linked", is_yes, "Enter yes or no."), dtype=bool)
    mortgage = classes.are("mortgage")
    collateral = listing.numbers("collateral", mortgage)
    listing.refuse_cells(mortgage & (collateral < 0), "collateral", "Enter 0 or more.")

    codes = [each(listing.texts(name), lei_of) for name in ("group_code", "issuer_code")]
    names = [listing.texts("group"), listing.texts("issuer")]
    is_named = (names[0] != "") | (names[1] != "") | (codes[0] != "") | (codes[1] != "")
    other_code = _first_filled([listing.texts("group_code"), listing.texts("issuer_code")])
    building = np.where(
        classes.are("property") & (classes.cic != ""),
        _first_filled([listing.texts("name"), listing.texts("id")]),
        "",
    )
    issuer = single_names(*names, *codes, np.where(is_named, "", _first_filled([building, other_code])))
    identifiers, funds = listing.texts("id"), listing.texts("in_fund")
    listing.check()

    _check_net_assets(listing, amounts.value)
    listing.warn(mortgage & np.isnan(collateral), 'a mortgage has no "collateral", so all of it is at risk.')
    warn_of_unread(listing, debt & (step == UNRATED) & ~classes.are(*EXEMPT, "mortgage"))
    return Positions(
        kind=each(classes.type, _KINDS.__getitem__, np.int64),
        value=amounts.value,
        nominal=np.where(debt, amounts.nominal, np.nan),
        coupon=np.where(debt, coupons.rate, 0.0),
        frequency=coupons.frequency,
        floating=coupons.floating,
        maturity=np.where(debt, years, 0.0),
        step=step,
        collateral=np.where(mortgage, np.nan_to_num(collateral), 0.0),
        unit_linked=unit_linked,
        issuer=issuer,
        currency=currency,
        sector=listing.texts("sector"),
        name=listing.texts("name"),
        balance_row=_first_filled([classes.row, each(classes.type, USUAL_ROWS.__getitem__)]),
        reason=classes.reason,
        place=listing.place,
        type=classes.type,
        id=identifiers,
        in_fund=funds,
        issuer_code=_first_filled(codes),
        maturity_day=np.where(debt & np.isfinite(days), days, np.nan),
    )
