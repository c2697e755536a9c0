"""An asset list, with the funds' look-through, as the holdings that a company values."""

from dataclasses import fields, replace

import numpy as np

from xlsolv.company.holdings import Holdings
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.assets.columns import FUND
from xlsolv.inputs.assets.funds import fund_keys, known_as, look_through
from xlsolv.inputs.assets.issuers import single_names
from xlsolv.inputs.assets.labels import ASSET_DETAILS, LOOK_THROUGH
from xlsolv.inputs.assets.labels import FUND as FUND_LABEL
from xlsolv.inputs.assets.listing import Listing, open_listing
from xlsolv.inputs.assets.positions import Positions, read_positions, reporting_currency
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.files import Document
from xlsolv.inputs.reading import stated
from xlsolv.spreadsheet.cells import shown


def open_assets(source: Source, basis: Basis) -> Listing:
    apart = Document(basis.table(ASSET_DETAILS.name), basis) if ASSET_DETAILS.name in basis.entries else None
    return open_listing(Document(source, basis), apart, basis)


def as_held_whole(listing: Listing, home: str) -> Positions:
    """A TPT by itself. Each portfolio that no other holds is taken as the company's own."""
    inside = fund_keys(listing.texts("in_fund"))
    held = set(
        known_as(listing.texts("id"), listing.texts("name"), set(inside))[
            inside != fund_keys(listing.texts("id"))
        ]
    )
    nested = np.array([bool(fund) and fund in held for fund in inside])
    if len(portfolios := list(dict.fromkeys(listing.texts("in_fund")[~nested]))) > 1:
        warn(
            f"{listing.name} has {len(portfolios)} portfolios, such as {portfolios[0]}, which were added up."
        )
    rows = read_positions(listing, home, nested)
    return replace(rows, in_fund=np.where(nested, rows.in_fund, ""))


def as_held_through(listing: Listing, home: str, fund: str | None) -> Positions:
    """`fund` takes the place of the id that the file gives its portfolio."""
    rows = read_positions(listing, home, np.ones(listing.size, dtype=bool))
    if fund is not None and len(set(rows.in_fund)) > 1:
        raise InputError(
            f'{listing.name} describes several funds, so the label "fund" can\'t name it. Delete the label, '
            "and give the funds in the asset list the ids that this file has."
        )
    if fund is None and (rows.in_fund == "").any():
        raise InputError(
            f"{listing.rows_named(rows.in_fund == '')}: nothing says which fund holds this. Add a column "
            '"in_fund", or the label "fund", with the fund\'s id.'
        )
    return rows if fund is None else replace(rows, in_fund=np.full(len(rows), fund, dtype=object))


def _listed(rows: Positions) -> str:
    return ", ".join(map(shown, list(dict.fromkeys(rows.in_fund))[:5]))


def read_assets(source: Source, basis: Basis) -> Holdings:
    """A range or a file in any layout, with each fund replaced by what it is known to hold."""
    listing = open_assets(source, basis)
    home = reporting_currency(basis, listing)
    if listing.form == "TPT":
        rows = as_held_whole(listing, home)
    else:
        rows = read_positions(listing, home, listing.filled("in_fund"))
    own = set(rows.in_fund)
    if LOOK_THROUGH.name in basis.entries:
        plain = basis.without("sheet", "column_map", ASSET_DETAILS.name)
        funds = open_assets(basis.table(LOOK_THROUGH.name), plain)
        if not home and funds.filled("currency").any():
            raise InputError(
                f'{funds.name} names currencies. Add the label "currency" with yours, such as EUR.'
            )
        further = as_held_through(funds, home, stated(basis, FUND_LABEL.name))
        if twice := set(fund_keys(rows.in_fund)) & set(fund_keys(further.in_fund)):
            raise InputError(
                f"Both {listing.name} and {funds.name} say what {min(twice).upper()} holds. Delete one."
            )
        rows = rows.followed_by(further)
    given = set(rows.in_fund) - own
    rows, unheld = look_through(rows)
    if len(unheld) and (own & set(unheld.in_fund) or given <= set(unheld.in_fund)):
        raise InputError(
            f"{unheld.place(0)} is held by the fund {_listed(unheld)}, but no asset has that id or name. "
            'Add the fund to the list, name it with the label "fund", or delete what it holds.'
        )
    if len(unheld):
        warn(f'"look_through" also describes {_listed(unheld)}, which the asset list doesn\'t hold.')

    closed = rows.type == FUND
    if (charged := np.flatnonzero(closed & ~rows.unit_linked)).size:
        more = f" and {charged.size - 1:,} more" * (charged.size > 1)
        warn(
            f"{rows.place(int(charged[0]))}{more}: a fund that isn't looked through is charged as other "
            'equity. Import its TPT file, or give that as the label "look_through".'
        )
    rows = replace(
        rows,
        issuer=single_names(rows.issuer, rows.issuer_code),
        currency=np.where(rows.currency == home, "", rows.currency),
        name=np.where(rows.name == "", rows.id, rows.name),
        balance_row=np.where(rows.unit_linked, "R0220", rows.balance_row),
        reason=np.where(closed, rows.reason + ", not looked through", rows.reason),
    )
    return Holdings(**{field.name: getattr(rows, field.name) for field in fields(Holdings)})
