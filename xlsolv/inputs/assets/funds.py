"""Looking through funds: each gives way to its share of what it holds (Article 84)."""

from dataclasses import replace

import numpy as np

from xlsolv.company.holdings import Words
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_ROWS
from xlsolv.inputs.assets.listing import bare_id, each
from xlsolv.inputs.assets.positions import Positions
from xlsolv.inputs.spelling import key
from xlsolv.spreadsheet.cells import shown

_DEEPEST = 10


def fund_keys(identifiers: Words) -> Words:
    return np.asarray(each(identifiers, lambda text: key(bare_id(text))), dtype=object)


def known_as(identifiers: Words, names: Words, funds: set[str]) -> Words:
    """The fund that each row is, by its id or else its name; empty for a row that is none of them."""
    by_id, by_name = (
        each(fund_keys(texts), lambda k: k if k in funds else "") for texts in (identifiers, names)
    )
    return np.where(by_id == "", by_name, by_id)


def look_through(rows: Positions) -> tuple[Positions, Positions]:
    """The rows that are held, directly or through funds; and those of funds that nothing holds."""
    inside = fund_keys(rows.in_fund)
    members: dict[str, list[int]] = {}
    for row, fund in enumerate(inside.tolist()):
        members.setdefault(fund, []).append(row)
    direct = members.pop("", [])
    if not members:
        return rows, rows.take(np.arange(0))
    totals = {fund: float(rows.value[indices].sum()) for fund, indices in members.items()}
    funds = known_as(rows.id, rows.name, set(members))
    funds[funds == inside] = ""  # a fund's cash may bear its name

    index = np.array(direct, dtype=np.int64)
    top, scale, reached = index, np.ones(index.size), set()
    for _ in range(_DEEPEST):
        held = funds[index].tolist()
        if not any(held):
            break
        reached |= set(held)
        for fund, row in zip(held, index.tolist(), strict=True):
            if fund and totals[fund] <= 0:
                raise InputError(
                    f"{rows.place(row)}: what this fund holds is worth {totals[fund]:,.10g}. Check its rows."
                )
        parts = [members[fund] if fund else [row] for fund, row in zip(held, index.tolist(), strict=True)]
        counts = list(map(len, parts))
        if sum(counts) > MAX_ROWS:
            raise InputError(f"Looking through the funds gives over {MAX_ROWS:,} rows. Group their holdings.")
        share = np.where(
            funds[index] == "", 1.0, rows.value[index] / [totals.get(fund, 1.0) for fund in held]
        )
        index, top, scale = np.concatenate(parts), np.repeat(top, counts), np.repeat(scale * share, counts)
    else:
        row = int(index[np.argmax(funds[index] != "")])
        raise InputError(
            f"{rows.place(row)}: the fund {shown(rows.id[row] or rows.name[row])} holds itself. "
            'Correct "in_fund".'
        )

    seen, through = rows.take(index), index != top
    title = np.where(rows.name[top] == "", rows.id[top], rows.name[top])
    seen = replace(
        seen,
        value=seen.value * scale,
        nominal=np.where(scale > 0, seen.nominal * scale, np.nan),
        collateral=seen.collateral * scale,
        unit_linked=rows.unit_linked[top],
        balance_row=rows.balance_row[top],
        reason=np.where(through, seen.reason + ", held through " + title, seen.reason),
    )
    unheld = [row for fund, indices in members.items() if fund not in reached for row in indices]
    return seen, rows.take(np.array(unheld, dtype=np.int64))
