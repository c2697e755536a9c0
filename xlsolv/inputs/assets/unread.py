"""What an asset list holds that isn't read, but may have been meant to change the result."""

import difflib

from xlsolv.core.arrays import Bools
from xlsolv.core.notes import warn
from xlsolv.inputs.assets.listing import Listing
from xlsolv.inputs.spelling import key, keys, words
from xlsolv.inputs.tables.unread import doubts
from xlsolv.spreadsheet.cells import shown

_TELLING = {
    ("rating", "cqs", "sp_rating", "moodys_rating", "fitch_rating"): "rating ratings notation cqs bonität",
    ("issuer", "group", "issuer_code"): "issuer émetteur emittent counterparty contrepartie obligor",
    ("currency",): "currency ccy curr devise währung",
    ("coupon",): "coupon kupon",
    ("nominal",): "nominal notional nennwert",
    ("frequency",): "frequency freq fréquence",
    ("unit_linked",): "linked ul uc fondsgebunden",
}
"""Columns of which one is enough, and words in a header that suggest the first."""


def unread_headers(listing: Listing) -> list[str]:
    layout = listing.parts[0].layout
    read = {found.index for matches in layout.header.matches.values() for found in matches}
    return [
        text for i, text in layout.header.texts.items() if i not in read and key(text) not in layout.unwanted
    ]


def warn_of_unread(listing: Listing, unrated: Bools) -> None:
    layout = listing.parts[0].layout
    for finding in doubts(layout, ()):
        warn(f"{listing.name}: {finding}")
    headers = unread_headers(listing)[:200] if listing.form == "plain" else []
    for names, telling in _TELLING.items():
        if listing.has(*names) or names[0] in layout.ignored:
            continue
        hints = keys(telling)
        for header in headers:
            if hints.intersection(words(header)) or difflib.get_close_matches(
                key(header)[:50], hints, 1, 0.8
            ):
                warn(
                    f'{listing.name}: {shown(header)} is not read, and there is no "{names[0]}". If they are '
                    f'the same, set "column_map" to {names[0]}={header}; if not, to {names[0]}=none.'
                )
                break
        else:
            if names[0] == "rating":
                listing.warn(unrated, 'there is no column "rating", so the bonds are unrated.')
