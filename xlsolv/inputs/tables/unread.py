"""What a table holds that isn't read, but may have been meant to change the result."""

import difflib
from collections.abc import Iterator, Sequence

from xlsolv.inputs.columns import Column
from xlsolv.inputs.spelling import key, keys, words
from xlsolv.inputs.tables.headers import SUPERSEDED, Header
from xlsolv.inputs.tables.layout import Layout
from xlsolv.spreadsheet.cells import is_blank, shown

_TELLING_WORDS = {
    "count": keys("nb pols"),
    "frequency": keys("freq fréquence périodicité fractionnement zahlweise"),
    "lapse_rate": keys("lapse lapses surrender surrenders rachat rachats storno"),
    "product": keys("type plan tarif"),
    "reversion": keys("spouse widow survivor conjoint"),
    "spread_vol_long": keys("vol volatility"),
}
_AGEING = ("elapsed", "issue_date")
"""Columns that cast doubt on what a plain "term" counts from."""
_STATUS = keys("status policy_status statut état vertragsstatus")
_SCALES = keys("thousands milliers tsd tausend teur keur kusd kgbp kchf millions mio meur eurm usdm gbpm")
_MOST_HEADERS = 200


def _resembles(header: str, column: Column) -> bool:
    """Whether a name of the column is among the header's words, or a slip of the hand away from it."""
    names = set(map(key, [column.label.name, *column.aliases]))
    parts = words(header)[:8]
    runs = {"".join(parts[start:end]) for end in range(len(parts) + 1) for start in range(end)}
    runs |= {run.removesuffix("s") for run in runs}
    if runs & (names | _TELLING_WORDS.get(column.label.name, frozenset())):
        return True
    return len(key(header)) > 4 and bool(difflib.get_close_matches(key(header)[:100], names, cutoff=0.88))


def _unknown(header: Header) -> dict[int, str]:
    known = {found.index for matches in header.matches.values() for found in matches}
    texts = list(header.texts.items())[:_MOST_HEADERS]
    return {index: text for index, text in texts if index not in known and not text.endswith(SUPERSEDED)}


def absent(layout: Layout, wanted: Sequence[Column]) -> list[Column]:
    """The optional columns that bear on the result, and that the table neither has nor disowns."""
    settled = {*layout.found, *layout.recipes, *layout.ignored}
    return [c for c in wanted if c.label.kind != "text" and c.label.name not in settled]


def answered(layout: Layout, wanted: Sequence[Column]) -> set[int]:
    """The columns that would raise a doubt again in a copy of the table, though it has been settled."""
    header, term = layout.header, layout.found.get("term")
    ignored = [column for column in wanted if column.label.name in layout.ignored]
    indices = {i for i, text in _unknown(header).items() if any(_resembles(text, c) for c in ignored)}
    if "term" in layout.recipes or (term and term.is_mapped):
        indices |= {found.index for name in _AGEING for found in header.matches.get(name, ())}
    return indices


def _lookalikes(layout: Layout, wanted: Sequence[Column]) -> Iterator[str]:
    unknown = _unknown(layout.header).values()
    for column in absent(layout, wanted):
        if text := next((text for text in unknown if _resembles(text, column)), None):
            name = column.label.name
            yield (
                f'{shown(text)} is not read, and there is no "{name}". If they are the same, set '
                f'"column_map" to {name}={text}; if not, to {name}=none.'
            )


def _term(layout: Layout) -> Iterator[str]:
    """A term that is taken as still to run, though some of it may have gone by."""
    header, recipe, term = layout.header, layout.recipes.get("term"), layout.found.get("term")
    if "elapsed" in layout.found or "elapsed" in layout.recipes:
        return
    if recipe is not None and recipe.leaves == ["policy_term"]:
        text = layout.found["policy_term"].header
        yield (
            f"{shown(text)} was read as the years still to run, since nothing gives the years in force. Add "
            f'a column "elapsed" or "issue_date", or confirm it: set "column_map" to remaining_term={text}.'
        )
    elif term and not term.is_mapped and key(term.header) != "terme":  # SimBEL's counts from today
        for name in _AGEING:
            for since in header.matches.get(name, ())[:1]:
                yield (
                    f"{shown(term.header)} was read as the years still to run, whatever "
                    f'{shown(since.header)} is. Set "column_map" to policy_term={term.header} if it counts '
                    f"from issue, or else to remaining_term={term.header}."
                )
                return


def _statuses(layout: Layout) -> Iterator[str]:
    sheet = layout.header.sheet
    for index, text in _unknown(layout.header).items():
        if key(text) in _STATUS:
            cells = sheet.column(index, sheet.rows_from(layout.first_row)).distinct()[0]
            kinds = list({key(cell): cell for cell in cells if not is_blank(cell)}.values())
            if len(kinds) > 1:
                yield (
                    f"{shown(text)} is not read, so rows marked {shown(kinds[0])} and {shown(kinds[1])} are "
                    "valued alike. Delete any that are not in force."
                )


def _scaled_titles(layout: Layout) -> Iterator[str]:
    amounts = {
        name: found
        for name, found in layout.found.items()
        if layout.columns[name].label.unit == "money" and found.divisor == 1 and not found.is_mapped
    }
    titles = [cell for row in layout.header.sheet.head.rows[: layout.header.row] for cell in row]
    title = next((cell for cell in titles if _SCALES.intersection(words(cell))), None)
    if amounts and title is not None:
        name, found = next(iter(amounts.items()))
        yield (
            f"a title says {shown(title)}, but the amounts were read as they stand. To scale them, set "
            f'"column_map" to {name}={found.header}*1000 or the like, for each column of money.'
        )


def doubts(layout: Layout, wanted: Sequence[Column]) -> list[str]:
    """Warnings, each to follow the table's name."""
    return [*_lookalikes(layout, wanted), *_term(layout), *_statuses(layout), *_scaled_titles(layout)]
