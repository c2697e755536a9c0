"""Any asset file as rows of the plain table, added to those that a sheet has."""

from collections.abc import Mapping, Sequence
from math import isnan

import numpy as np

from xlsolv.company.holdings import DEBT, UNRATED, Words
from xlsolv.core.arrays import Floats
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect, warn
from xlsolv.inputs.assets.classes import USUAL_ROWS
from xlsolv.inputs.assets.columns import ASSET_COLUMNS, HEADED
from xlsolv.inputs.assets.funds import fund_keys, known_as
from xlsolv.inputs.assets.labels import FUND, OF_A_FILE
from xlsolv.inputs.assets.layouts import blocks_in, read_choices
from xlsolv.inputs.assets.listing import Listing, bare_id
from xlsolv.inputs.assets.positions import Positions, read_positions, reporting_currency
from xlsolv.inputs.assets.ratings import LETTERS
from xlsolv.inputs.assets.reading import as_held_through, as_held_whole, open_assets
from xlsolv.inputs.assets.unread import unread_headers
from xlsolv.inputs.basis import NO_TABLE, Basis
from xlsolv.inputs.cells import File, Grid
from xlsolv.inputs.dates import as_date
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.files import Document
from xlsolv.inputs.files.sheets import GridSheet
from xlsolv.inputs.importer import Importer, Loaded
from xlsolv.inputs.labels import names
from xlsolv.inputs.reading import stated
from xlsolv.inputs.spelling import as_text, key
from xlsolv.inputs.tables.headers import Header
from xlsolv.spreadsheet.cells import Cell, Rows, is_blank, shown

EXAMPLE, WHOLE = "example", "whole"
"""The `source` of a template's own rows, and the answer that all of a TPT's portfolio is held."""
_ORDER = names(*(column.label for column in ASSET_COLUMNS))
_ALWAYS = (*_ORDER[:8], "source", "reason")
Record = dict[str, Cell]


def _numbers(values: Floats) -> list[Cell]:
    return [None if isnan(value) else value for value in values.tolist()]


def plain_records(rows: Positions, source: str) -> list[Record]:
    """Each row's cells, by header, which read back as the same position."""
    debt = rows.are(*DEBT)
    terms = zip(rows.maturity_day.tolist(), _numbers(np.where(debt, rows.maturity, np.nan)), strict=True)
    usual = np.array([USUAL_ROWS[name] for name in rows.type], dtype=object)
    columns: dict[str, Sequence[Cell] | Words] = {
        "type": rows.type,
        "market_value": _numbers(rows.value),
        "nominal": _numbers(rows.nominal),
        "coupon": _numbers(np.where(debt, rows.coupon, np.nan)),
        "maturity": [years if isnan(day) else as_date(day).isoformat() for day, years in terms],
        "rating": [None if step == UNRATED else LETTERS[step] for step in rows.step.tolist()],
        "frequency": _numbers(np.where(rows.frequency > 1, rows.frequency, np.nan)),
        "coupon_type": np.where(rows.floating, "floating", "").tolist(),
        "unit_linked": np.where(rows.unit_linked, "yes", "").tolist(),
        "collateral": _numbers(np.where(rows.are("mortgage"), rows.collateral, np.nan)),
        "balance_row": np.where(rows.balance_row == usual, "", rows.balance_row),
        "source": [source] * len(rows),
        "reason": rows.type + ": " + rows.reason,
    }
    columns |= {name: getattr(rows, name) for name in _ORDER if name not in columns}
    return [
        {name: cell for name, cell in zip(columns, cells, strict=True) if cell is not None and cell != ""}
        for cells in zip(*columns.values(), strict=True)
    ]


def _held(sheet: Grid) -> list[Record]:
    """The rows that the sheet has, with any columns of the user's own."""
    if len(sheet.rows) < 2 or key(sheet.only_cell()) == NO_TABLE:
        if (
            sheet.only_cell() is not None
            and key(sheet.only_cell()) != NO_TABLE
            and "." in str(sheet.only_cell())
        ):
            warn(
                f"{sheet.name} named the file {shown(sheet.only_cell())}, which is replaced. "
                "Import it too if it counts."
            )
        return []
    header = Header.at(GridSheet(sheet), 0, HEADED, {})
    ours = {
        found[0].index: name for name, found in header.matches.items() if key(found[0].header) == key(name)
    }
    titles = [ours.get(i) or header.texts.get(i) or f"column {i + 1}" for i in range(sheet.shape[1])]
    is_plain = len(ours) == len(header.matches) and {"type", "market_value"} <= set(titles)
    if not is_plain or len(set(titles)) < len(titles):
        raise InputError(
            f"{sheet.name} holds a table under headers other than ours, so no rows can be added to it. "
            "Save it as a file, clear the sheet, and import that file too."
        )
    records = ({t: c for t, c in zip(titles, row, strict=True) if not is_blank(c)} for row in sheet.rows[1:])
    return [record for record in records if record]


def _column(records: Sequence[Record], name: str) -> Words:
    return np.array([as_text(record.get(name)).strip() for record in records], dtype=object)


def _of_a_fund(listing: Listing, home: str, others: Sequence[Record]) -> Positions:
    """A TPT describes a whole portfolio, of which the company may hold only a part."""
    fund = stated(listing.basis, FUND.name)
    if fund is not None and key(fund) == WHOLE:
        return as_held_whole(listing, home)
    portfolios = listing.texts("in_fund") if fund is None else np.full(listing.size, fund, dtype=object)
    inside, every = fund_keys(portfolios), set(fund_keys(portfolios)) - {""}
    held = set(known_as(_column(others, "id"), _column(others, "name"), every)) - {""}
    if not held:
        name = " ".join(filter(None, (portfolios[0], listing.texts("fund_name")[0] * (fund is None))))
        raise Doubt(
            f"{listing.name} describes the portfolio {shown(name)}, and no row of the asset list has that "
            "id. If you hold a part of it, import the list that has the fund first.",
            FUND.name,
            {WHOLE: "you hold all of it", "an id or a name": "that of the fund's row in the asset list"},
        ).question()
    within = known_as(listing.texts("id"), listing.texts("name"), every)
    while more := {fund for fund, owner in zip(within, inside, strict=True) if owner in held} - held - {""}:
        held |= more
    if twice := held & set(fund_keys(_column(others, "in_fund"))):
        raise InputError(
            f"The asset list already says what the fund {min(twice).upper()} holds, from another file. "
            f"Delete those rows, or give {listing.name} that file's name."
        )
    kept = np.array([fund in held for fund in inside])
    listing.warn(~kept, "left out, since the asset list doesn't hold this fund.")
    listing.said.append(
        f"The rows share out the value of {', '.join(dict.fromkeys(portfolios[kept]))} in the list."
    )
    return as_held_through(listing, home, fund).take(np.flatnonzero(kept))


def _keep_edits(old: Sequence[Record], new: Sequence[Record]) -> int:
    """A type that the user has overruled stays so, while the file classifies that asset as it did."""

    def identity(record: Record) -> tuple[str, str, str]:
        asset = as_text(record.get("id", record.get("name")))
        return asset, as_text(record.get("in_fund")), as_text(record.get("reason")).partition(": ")[0]

    edited = {
        identity(r): r["type"]
        for r in old
        if "type" in r and all(identity(r)[::2]) and r["type"] != identity(r)[2]
    }
    changed = [record for record in new if identity(record) in edited]
    for record in changed:
        record["type"] = edited[identity(record)]
    return len(changed)


def _warn_of_doubles(others: Sequence[Record], new: Sequence[Record]) -> None:
    """Next quarter's file has another name, and would be added to this quarter's."""

    def identifiers(records: Sequence[Record]) -> Mapping[str, Cell]:
        direct = (record for record in records if "in_fund" not in record)
        return {
            bare_id(as_text(r.get("id"))): r.get("source") for r in direct if len(as_text(r.get("id"))) > 7
        }

    known = identifiers(others)
    if both := [name for name in identifiers(new) if name in known]:
        warn(
            f"{len(both):,} of these assets, such as {both[0]}, are also in the rows from "
            f"{known[both[0]] or 'before'}, and count twice. Delete those if these replace them."
        )


def _understood(listing: Listing, rows: Positions) -> list[str]:
    totals = {name: float(rows.value[rows.type == name].sum()) for name in dict.fromkeys(rows.type)}
    lines = [f"Read as {'a plain table' if listing.form == 'plain' else listing.form}: "
             + ", ".join(f"{name} {total:,.0f}" for name, total in totals.items()) + "."]  # fmt: skip
    if listing.form == "plain":
        found = listing.parts[0].layout.found
        renamed = [
            f'"{name}" is {shown(hit.header)}' for name, hit in found.items() if key(hit.header) != key(name)
        ]
        lines += [f"{', '.join(renamed)}."] * bool(renamed)
        unread = ", ".join(map(shown, unread_headers(listing)))
        lines += [f"Not read: {unread}."] * bool(unread)
    return lines + listing.said


def load_assets(file: File, sheet: Grid, basis: Basis) -> Loaded:
    """Rows from the same file and the example's give way to the file's; all others stay."""
    listing, title = open_assets(file, basis), stated(basis, "sheet")
    source = file.name + f", sheet {listing.header.sheet.title}" * bool(title and listing.header.sheet.title)
    held, home = _held(sheet), reporting_currency(basis, listing)
    same = [record for record in held if as_text(record.get("source")).casefold() == source.casefold()]
    gone = (source.casefold(), EXAMPLE)
    others = [record for record in held if as_text(record.get("source")).casefold() not in gone]
    if listing.form == "TPT" or stated(basis, FUND.name) not in (None, WHOLE):
        rows = _of_a_fund(listing, home, others)
    else:
        rows = read_positions(listing, home, listing.filled("in_fund"))
    new = plain_records(rows, source)
    edits, examples = _keep_edits(same, new), len(held) - len(same) - len(others)
    _warn_of_doubles(others, new)

    records = others + new
    used = dict.fromkeys(name for record in records for name in record)
    titles = [name for name in _ORDER if name in used or name in _ALWAYS]
    titles += [name for name in used if name not in titles]
    lines = []
    for count, what in (
        (examples, "of the example removed"),
        (len(same), "from this file replaced"),
        (len(others), "from elsewhere kept"),
        (edits, "left with the type that you gave"),
    ):
        lines += [f"{count:,} row{'s' * (count != 1)} {what}."] * bool(count)
    table: Rows = [list(titles), *([record.get(name) for name in titles] for record in records)]
    layout = listing.parts[0].layout
    left_out = layout.header.sheet.rows_from(layout.first_row).size - len(new)
    return Loaded(table, lines + _understood(listing, rows), len(new), left_out)


def has_assets(document: Document, basis: Basis) -> bool:
    with collect():  # a map of another table's columns is no cause for a warning here
        try:
            choices = read_choices(basis)
        except InputError:
            choices = {}
        return any(block.is_telling for block in blocks_in(document, basis, choices))


ASSET_IMPORT = Importer(has_assets, load_assets, frozenset(names(*OF_A_FILE)))
