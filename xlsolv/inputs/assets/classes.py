"""Each row's class in the standard formula, its row of the balance sheet, and the reason for them."""

import re
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from xlsolv.company.holdings import DEBT, EQUITY, Words
from xlsolv.core.arrays import Bools
from xlsolv.core.errors import InputError, suggestion
from xlsolv.inputs.assets import countries, labels
from xlsolv.inputs.assets.columns import FUND, OWN_TYPES, SUPRANATIONAL
from xlsolv.inputs.assets.listing import Listing, bare_id, each
from xlsolv.inputs.assets.words import (
    DERIVATIVE,
    FLOATER,
    REGIONAL,
    SOVEREIGN,
    ZERO,
    is_own_type,
    is_yes,
    leading_code,
    type_of,
)
from xlsolv.inputs.spelling import key
from xlsolv.spreadsheet.cells import shown

USUAL_ROWS = {
    **dict.fromkeys(DEBT, "R0150"),
    **dict.fromkeys(EQUITY, "R0120"),
    **dict.fromkeys(("government", "regional-government", "other-government", SUPRANATIONAL), "R0140"),
    **dict.fromkeys(("equity", "long-term-equity"), "R0110"),
    **dict.fromkeys(("strategic-equity", "strategic-other-equity"), "R0090"),
    **{"property": "R0080", FUND: "R0180", "deposit": "R0200", "mortgage": "R0250", "loan": "R0260"},
    **{"overdue-receivable": "R0360", "receivable": "R0380", "cash": "R0410"},
}
"""Of S.02.01, by type."""
_COMMON_TYPES = {
    "equity": "shares listed in the EEA or the OECD (type 1)",
    "other-equity": "other shares, and what no other class takes (type 2)",
    "property, cash, bond, government or fund": "or any other word that a type cell takes",
}
_ASSET_ROW = re.compile(r"(R0(06|08|09|1[124-9]|2[0-24-6]|3[5-8]|4[12])0)?")


class Category(NamedTuple):
    type: str
    """Empty where the code doesn't settle it."""
    row: str
    meaning: str


_CATEGORIES = {
    "1": Category(SOVEREIGN, "R0140", "government bond"),
    "12": Category(SUPRANATIONAL, "R0140", "supranational bond"),
    "13": Category(REGIONAL, "R0140", "regional government's bond"),
    "14": Category(REGIONAL, "R0140", "local authority's bond"),
    "18": Category("bond", "R0140", "government bond in a foreign currency"),
    "19": Category("bond", "R0140", "other public bond"),
    "2": Category("bond", "R0150", "corporate bond"),
    "22": Category("bond", "R0150", "convertible, without its option"),
    "26": Category("bond", "R0150", "covered, but under no specific law"),
    "27": Category("covered-bond", "R0150", "covered under a specific law"),
    "3": Category("equity", "R0110", "equity"),
    "4": Category(FUND, "R0180", "fund"),
    "5": Category("", "R0160", "structured note"),
    "6": Category("", "R0170", "collateralised security"),
    "7": Category("deposit", "R0200", "deposit"),
    "71": Category("cash", "R0410", "cash"),
    "72": Category("cash", "R0410", "transferable deposit"),
    "75": Category("", "R0350", "deposit with a cedant"),
    "8": Category("loan", "R0260", "loan"),
    "84": Category("loan", "R0260", "mortgage, not shown to qualify under Article 191"),
    "86": Category("receivable", "R0240", "loan on a policy"),
    "87": Category("loan", "R0250", "loan to an individual"),
    "88": Category("loan", "R0250", "loan to an individual"),
    "9": Category("property", "R0080", "property"),
    "93": Category("property", "R0060", "property for own use"),
    "95": Category("other-equity", "R0060", "equipment"),
    "96": Category("property", "R0060", "property for own use"),
    "0": Category("other-equity", "R0210", "other investment"),
    **dict.fromkeys("ABCDEF", Category(DERIVATIVE, "R0190", "derivative")),
}


def _cic(text: str) -> str | None:
    found = re.fullmatch(r"([A-Z]{2}[0-9A-F][0-9]|)(\s+[-–]\s.*)?", text.upper())
    return found[1] if found else None


def _category(cic: str) -> Category:
    if not cic:
        return Category("", "", "")
    kind, row, meaning = _CATEGORIES.get(cic[2:]) or _CATEGORIES[cic[2]]
    if cic[2] == "3" and cic[:2] in ("XL", "XT"):
        kind, row, meaning = "other-equity", "R0120", "unlisted equity"
    elif cic[2] == "3" and cic[:2] in countries.EEA_OR_OECD:
        meaning = "equity listed in the EEA or OECD"
    elif cic[2] == "3":
        kind, meaning = "other-equity", "equity not known to be listed in the EEA or OECD"
    return Category(kind, row, f"CIC {cic}, {meaning}")


@dataclass(frozen=True, eq=False)
class Classes:
    """The arrays are filled in step by step."""

    type: Words
    """One of `OWN_TYPES`; empty in a row that is in question."""
    reason: Words
    row: Words
    """Of S.02.01; empty for the type's usual one."""
    cic: Words
    """Its last two characters."""
    word: Words
    """What the `type` cell means."""

    def are(self, *types: str) -> Bools:
        return np.asarray(each(self.type, types.__contains__, bool))

    def become(self, chosen: Bools, kind: str, because: str) -> None:
        self.type[chosen] = kind
        self.reason[chosen] = self.reason[chosen] + f", {because}"


def _flag(listing: Listing, name: str, where: Bools) -> Bools:
    return np.asarray(listing.read(name, is_yes, "Enter yes or no.", where), dtype=bool) & where


def _codes(listing: Listing, name: str, *wanted: str) -> Bools:
    return np.asarray(each(listing.texts(name), lambda text: leading_code(text) in wanted, bool))


def _from_cells(listing: Listing) -> tuple[Classes, Bools]:
    """Also the rows whose `type` overrules their CIC. Only our own words under our own header do so."""
    cells = listing.texts("type")
    word, own = each(cells, type_of), each(cells, is_own_type, bool)
    remedy = "That is not a CIC, which has four characters such as FR21. Correct it, or empty it."
    cic = each(listing.read("cic", _cic, remedy, ~own), lambda code: code or "")
    categories = each(cic, _category)
    kind, row, reason = (each(categories, itemgetter(at)) for at in range(3))
    is_ours = key(listing.heading("type")) == "type" or listing.is_mapped("type")
    overrules = own & is_ours & (cic != "")
    typed = overrules | ((kind == "") & (word != ""))
    said = each(cells, lambda text: "as typed" if is_own_type(text) else f"the word {shown(text)}")
    reason[typed] = np.where(cic == "", said, said + ", over " + reason)[typed]
    listing.warn(overrules & (word != kind) & (kind != ""), 'the "type" was taken in place of the CIC.')
    unknown = is_ours & (cells != "") & (word == "") & (kind != "")
    listing.warn(unknown, 'the "type" isn\'t known, so the CIC was taken.')
    kind[typed] = word[typed]
    classes = Classes(kind, reason, row, each(cic, lambda code: code[2:]), word)

    elsewhere = ~overrules & each(cic, lambda code: code.startswith("XV3"), bool)
    classes.become(elsewhere & _codes(listing, "listing_zone", "1", "2"), "equity", "but quoted there")
    return classes, overrules


def _nearest(word: str) -> str:
    """A far-fetched class must not be offered, since it would be taken."""
    usual = "The usual ones are government, bond, equity, other-equity, fund, property and cash."
    return suggestion(word, OWN_TYPES, likeness=0.6) or usual


def _ask_for_types(listing: Listing, classes: Classes) -> None:
    cells, open_ = listing.texts("type"), classes.are("")
    strange = open_ & (cells != "")
    hint = f'Or say what it means: set "column_map" to type={listing.heading("type")}(WORD=bond, ...).'
    listing.refuse(
        strange,
        lambda i: f"{listing.quote(i, 'type')}, which is no known class. {_nearest(cells[i])} {hint}",
    )
    open_ &= ~strange & ((classes.cic != "") | ~listing.filled("cic"))

    def finding(index: int) -> str:
        what = "nothing says what kind of asset this is"
        if classes.cic[index]:
            what = f"{classes.reason[index]}, has no class here, since its charge depends on its terms"
        return f'{what}. Each row can have its own in a column "type", or one label can serve them all.'

    if (given := listing.answer(labels.ASSET_TYPE, open_, finding, _COMMON_TYPES)) is not None:
        if not type_of(given):
            raise InputError(
                f"{listing.basis.describe('asset_type')}, which is no known class. " + _nearest(given)
            )
        classes.type[open_] = type_of(given)
        classes.reason[open_] = np.where(classes.cic == "", "", classes.reason + ", by ")[open_]
        classes.reason[open_] += 'the label "asset_type"'


def _is_foreign_isin(text: str) -> bool:
    isin = re.fullmatch(r"([A-Z]{2})[A-Z0-9]{9}\d", bare_id(text))
    return bool(isin and isin[1] not in {*countries.EEA, *countries.INTERNATIONAL, "XS"})


def _governments(listing: Listing, classes: Classes, currency: Words, today: float | None, home: str) -> None:
    """Only a member state's debt in its own currency is free of charge (Article 180)."""
    typed = classes.are("government") & (classes.cic == "") & ~listing.converted
    regional, central = classes.are(REGIONAL), classes.are(SOVEREIGN)
    guaranteed = _flag(listing, "state_guarantee", classes.are("bond", "loan") & (classes.word != "bond"))
    public = typed | regional | central | guaranteed
    remedy = "That country isn't known. Enter its two letters, such as FR."
    country = each(listing.read("country", countries.country_of, remedy, public), lambda code: code or "")
    listing.warn(
        typed & (country == "") & each(listing.texts("id"), _is_foreign_isin, bool),
        '"government" is for a member state and bears no charge, but this ISIN is of no member state. If '
        "another state issued it, type other-government or bond.",
    )
    currency = np.where(currency == "", home, currency)
    named = public & (country != "")
    listing.refuse(
        named & (currency == "") & ~typed,
        lambda i: f'{listing.place(i)}: a government\'s bond has no currency. Add the label "currency".',
    )
    pairs = np.where(named, country + currency, "")
    own = each(
        pairs, lambda pair: len(pair) < 5 or countries.is_own_currency(pair[:2], pair[2:], today), bool
    )
    member = each(country, countries.EEA.__contains__, bool)
    by_currency = each(currency, lambda code: not code or code in countries.MEMBERS_CURRENCIES, bool)
    member = np.where(named, member, by_currency)

    unnamed = (regional | central) & ~named
    answer = listing.answer(
        labels.SOVEREIGNS,
        unnamed,
        lambda _: (
            "a government's bond names no country, and is free of charge only if a member state issued "
            'it in its own currency. A column "country" would settle each row.'
        ),
        {
            "own-currency": "each is in its issuer's own currency, so those in euros are member states'",
            "foreign-currency": "none is, so they are charged as corporate bonds",
        },
    )
    own &= ~unnamed | (answer == "own-currency")
    doubted = typed & ~(own & member) & (named | (currency != home))
    international = (central | doubted) & each(country, countries.INTERNATIONAL.__contains__, bool)
    listing.warn(
        doubted & ~international,
        '"government" is for a member state in its own currency, which this isn\'t, so it bears a charge. '
        "If Article 180(2) exempts it, type supranational.",
    )
    central = (central | doubted) & ~international
    classes.row[(central | regional) & (classes.row == "")] = "R0140"
    listed = _flag(listing, "listed_region", regional)
    classes.become(international, SUPRANATIONAL, "of an international body")
    classes.become(central & own & member, "government", "a member state's in its own currency")
    classes.become(central & own & ~member, "other-government", "another state's in its own currency")
    classes.become((central | regional) & ~own, "bond", "not in its issuer's own currency")
    classes.become(regional & own & ~member, "bond", "outside the EEA")
    classes.become(listed & own & member, "government", "listed as central government")
    classes.become(regional & ~listed & own & member, "regional-government", "in a member state")
    classes.become(guaranteed & named & own & member, "government", "guaranteed by a member state")
    classes.type[unnamed & (answer is None)] = "bond"


def _infrastructure_kind(text: str) -> str | None:
    if key(text) in ("project", "projet", "projekt", "corporate"):
        return "corporate" if key(text) == "corporate" else "project"
    return {True: "either", False: "", None: None}[is_yes(text)]


def _reliefs(listing: Listing, classes: Classes, free: Bools) -> None:
    """Lower charges, given only where a column claims them."""
    classes.become(_flag(listing, "covered", free & classes.are("bond")), "covered-bond", "marked as covered")
    equity, other = free & classes.are("equity"), free & classes.are("other-equity")
    debt, shares = free & classes.are("bond", "loan"), equity | other
    kind = listing.read(
        "qualifying_infrastructure", _infrastructure_kind, "Enter project, corporate or no.", debt | shares
    )
    project = (kind == "project") | _codes(listing, "tpt_infrastructure", "1", "2")
    corporate = (kind == "corporate") | _codes(listing, "tpt_infrastructure", "3", "4")
    either = (kind == "either") | _codes(listing, "infrastructure_code", "12", "13", "14", "19")
    either |= each(listing.texts("infrastructure_code"), lambda t: "infrastructurequalifying" in key(t), bool)
    either &= (debt | shares) & ~project & ~corporate
    answer = listing.answer(
        labels.INFRASTRUCTURE,
        either,
        lambda _: "qualifying infrastructure may be a project (Article 164a) or a corporate (164b).",
    )
    before = each(classes.type, lambda name: USUAL_ROWS.get(name, ""))
    for name, chosen, part in (("project", project, ""), ("corporate", corporate, "corporate-")):
        chosen |= either & (answer == name)
        classes.become(chosen & debt, f"infrastructure-{part}bond", f"a qualifying infrastructure {name}")
        classes.become(chosen & shares, f"infrastructure-{part}equity", f"a qualifying infrastructure {name}")
    plain = classes.are("equity")
    lasting, strategic = _flag(listing, "long_term", shares), _flag(listing, "strategic", shares)
    classes.become(lasting & plain, "long-term-equity", "held for the long term")
    classes.become(lasting & ~plain, "strategic-other-equity", "held for the long term")
    unset = (classes.row == "") & (project | corporate | lasting) & ~strategic
    classes.row[unset] = before[unset]
    classes.become(strategic & plain, "strategic-equity", "strategic")
    classes.become(strategic & ~plain, "strategic-other-equity", "strategic")
    related = classes.are(*EQUITY, FUND) & _codes(listing, "participation_code", "2", "3")
    classes.row[related | strategic] = "R0090"
    listing.warn(
        related & shares & ~strategic,
        "a participation was not taken to be strategic. If Article 171 holds, type strategic-equity or "
        "strategic-other-equity.",
    )


def _derivatives(listing: Listing, classes: Classes) -> None:
    chosen = classes.are(DERIVATIVE)
    answer = listing.answer(
        labels.DERIVATIVES,
        chosen,
        lambda _: (
            "a derivative can't be revalued in the scenarios. Either delete the row and enter its "
            "value and its charge as amounts, or accept that only its counterparty's default is charged."
        ),
    )
    classes.row[chosen] = "R0190"
    classes.become(chosen, "cash" if answer else "", "counted at its value as a claim on its counterparty")


def _as_imported(listing: Listing, classes: Classes) -> None:
    """An import writes "type: reason", which shows whether the type has been overruled since."""
    written = each(listing.texts("reason"), lambda text: text.partition(": "))
    before, reason = each(written, lambda parts: parts[0]), each(written, lambda parts: parts[2])
    noted = listing.converted & (reason != "") & (classes.reason == "as typed")
    classes.reason[noted] = np.where(before == classes.type, reason, "as typed, in place of " + before)[noted]


def classify(listing: Listing, currency: Words, today: float | None, home: str) -> Classes:
    classes, overruled = _from_cells(listing)
    _ask_for_types(listing, classes)
    classes.type[classes.are(FLOATER, ZERO)] = "bond"
    _as_imported(listing, classes)
    _governments(listing, classes, currency, today, home)
    _reliefs(listing, classes, ~overruled)
    _derivatives(listing, classes)
    remedy = "Enter a row of S.02.01's assets that is no subtotal, such as R0150, or empty the cell."
    rows = listing.read(
        "balance_row", lambda t: t.upper() if _ASSET_ROW.fullmatch(t.upper()) else None, remedy
    )
    given = np.asarray(rows, dtype=bool)
    classes.row[given] = rows[given]
    country = each(listing.texts("country"), lambda text: countries.country_of(text) or "")
    listing.warn(
        classes.are(SUPRANATIONAL)
        & (classes.cic == "12")
        & ~each(country, {"", *countries.EEA, *countries.INTERNATIONAL}.__contains__, bool),
        "CIC 12 frees a bond of any charge, but its issuer has a country outside the EEA. If it is that "
        "country's own, type other-government or bond.",
    )
    abroad = ~each(country, {"", *countries.EEA_OR_OECD}.__contains__, bool) & ~listing.converted
    listing.warn(
        classes.are("equity") & (classes.cic == "") & abroad,
        "equity of an issuer outside the EEA and the OECD was taken to be listed inside them. If it isn't, "
        "type other-equity.",
    )
    return classes
