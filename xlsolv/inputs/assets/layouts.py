"""Finding the asset tables in a file: a plain one, a TPT, or S.06.02's positions and assets."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from xlsolv.core.errors import InputError
from xlsolv.inputs.assets.columns import COLUMNS, HEADED, PRICES, S0602, TPT, VALUES
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.files import Document, Sheet
from xlsolv.inputs.files.sheets import GridSheet
from xlsolv.inputs.reading import VALUATION_DATE, valuation_day
from xlsolv.inputs.spelling import as_text, is_number, key
from xlsolv.inputs.tables.column_map import Choice, ignored_headers, read_column_map
from xlsolv.inputs.tables.headers import Found, Header, best_header
from xlsolv.inputs.tables.layout import Layout

Form = Literal["plain", "S.06.02", "TPT"]
_CODES: dict[Form, tuple[re.Pattern[str], Mapping[str, str]]] = {
    "S.06.02": (re.compile(r"(?:.*[^a-z0-9])?(c0\d{3})(?![a-z0-9])", re.DOTALL), S0602),
    "TPT": (re.compile(r"(?:tpt[_ ]?)?(\d{1,4}[a-z]?)[_ .-]+[a-z]"), TPT),
}
_ANY_WILL_DO = ("id", "name", "sector")
_OF_ASSETS_ALONE = ("cic", "coupon", "rating", "cqs", "issuer", "dirty_value", "clean_value", *PRICES)
_VAGUE = frozenset(map(key, ("value", "valeur", "wert", "valuation", "valorisation")))


@dataclass(frozen=True, eq=False)
class Block:
    """One table of a file, by its header."""

    form: Form
    header: Header
    first_row: int

    def has(self, *names: str) -> bool:
        return any(name in self.header.matches for name in names)

    @property
    def has_values(self) -> bool:
        is_priced = self.has(*PRICES) and self.has("units", "nominal")
        return self.has(*VALUES) or (is_priced and self.form == "plain") or self.has("weight")

    @property
    def is_details(self) -> bool:
        """Whether it says what assets are, but not how much of them is held."""
        return not self.has_values and self.has("id") and self.has("cic", "type")

    @property
    def is_telling(self) -> bool:
        """Whether no table of policies or rates would have such headers."""
        value = self.header.matches.get("market_value", ())
        is_market_value = any(key(found.header) not in _VAGUE for found in value)
        is_marked = is_market_value or self.has(*_OF_ASSETS_ALONE) or (bool(value) and self.has("type"))
        return (
            self.form != "plain" or (self.has_values and is_marked) or (self.is_details and self.has("cic"))
        )

    def layout(self, basis: Basis, choices: Mapping[str, Choice]) -> Layout:
        found = {name: _only(self.header, name) for name in self.header.matches}
        columns, first_row = {name: COLUMNS[name] for name in found}, self.first_row
        if self.form == "plain" and (with_units := self.header.with_units(list(columns.values()), found)):
            found, first_row = with_units, first_row + 1
        ignored = frozenset(name for name, choice in choices.items() if choice.header is None)
        valuation = {} if (today := valuation_day(basis)) is None else {VALUATION_DATE.name: today}
        return Layout(self.header, first_row, columns, found, {}, valuation, ignored, ignored_headers(basis))


def _only(header: Header, name: str) -> Found:
    """Two columns for one text that bears on the result are as much in doubt as two for one number."""
    column, matches = COLUMNS[name], header.matches[name]
    if name in _ANY_WILL_DO:
        return next((found for found in matches if "isin" in key(found.header)), matches[0])
    if len(matches) == 1 and re.fullmatch("[A-Z]{3}", matches[0].doubt) and name in (*VALUES, *PRICES):
        return matches[0]  # a currency, which the amounts are checked against
    return header.only(replace(column, label=replace(column.label, kind="number")))


def _unshared(header: Header) -> Header:
    """Each header serves one column: "Rating (Fitch)" is Fitch's, and no rating in general."""
    matches = {name: list(found) for name, found in header.matches.items()}
    for special in ("sp_rating", "moodys_rating", "fitch_rating", "cqs", "maturity_date", *VALUES[1:]):
        taken = {found.index for found in matches.get(special, ())}
        for general in {"rating", "maturity", "market_value"} & matches.keys():
            matches[general] = [found for found in matches[general] if found.index not in taken]
    if is_simbel(header) and "parity" not in matches:
        matches["parity"] = [Found(index, text) for index, text in header.texts.items() if text == "par"]
    return replace(header, matches={name: found for name, found in matches.items() if found})


def is_simbel(header: Header) -> bool:
    return {"num_mp", "val_marche", "val_nc"} <= set(header.texts.values())


def is_imported(header: Header) -> bool:
    """Whether it heads the plain table as an import writes it."""
    return {"type", "market_value", "source", "reason"} <= set(header.texts.values())


def _coded(sheet: Sheet, row: int, form: Form) -> dict[int, str]:
    """The codes in a row, if it is a header of that form."""
    pattern, known = _CODES[form]
    cells = enumerate(sheet.row(row))
    codes = {
        i: m[1] for i, c in cells if isinstance(c, str) and (m := pattern.match(c[:200].strip().lower()))
    }
    names = {known.get(code) for code in codes.values()}
    is_header = {"cic", "id"} & names and {"cic", "weight", *VALUES} & names and len(names - {None}) > 1
    return codes if is_header else {}


def _is_wording(sheet: Sheet, row: int, codes: Mapping[int, str]) -> bool:
    """Whether the row beside the codes puts them into words."""
    cells = sheet.head.rows[row] if 0 <= row < len(sheet.head.rows) else []
    texts = [as_text(cell).strip() for index, cell in enumerate(cells) if index in codes]
    is_data = any(is_number(text) or re.fullmatch("[A-Z]{2}[0-9A-F][0-9]", text) for text in texts)
    return not is_data and 2 * sum(map(bool, texts)) > len(codes)


def _coded_block(sheet: Sheet, row: int, form: Form, choices: Mapping[str, Choice]) -> Block:
    """A user may add columns of the plain table, such as `type`, beside the codes or beside their words."""
    codes, known = _coded(sheet, row, form), _CODES[form][1]
    beside = [other for other in (row - 1, row + 1) if _is_wording(sheet, other, codes)]
    headers = [Header.at(sheet, other, HEADED, choices) for other in (*beside, row)]
    matches: dict[str, list[Found]] = {}
    for header in headers:
        for name, hits in header.matches.items():
            if added := [found for found in hits if found.is_mapped or found.index not in codes]:
                matches[name] = added
    for index, code in codes.items():
        if code in known and known[code] not in choices:
            matches.setdefault(known[code], [Found(index, headers[-1].texts[index])])
    texts = {index: text for header in headers for index, text in header.texts.items()}
    return Block(form, Header(sheet, row, texts, matches), max([row, *beside]) + 1)


def _stacked(sheet: Sheet, first: int) -> list[Sheet]:
    """S.06.02 as it is printed has the assets under the positions."""
    below = (row for row in sheet.mentioning(["c0290"], first + 1).tolist() if _coded(sheet, row, "S.06.02"))
    if "c0290" in _coded(sheet, first, "S.06.02").values() or (second := next(below, None)) is None:
        return [sheet]
    grid, end = sheet.grid(), second
    while end > first + 1 and not any(map(is_number, grid.rows[end - 1])):
        end -= 1
    parts = (replace(grid, rows=grid.rows[:end]), replace(grid, rows=grid.rows[end:], top=grid.top + end))
    return [GridSheet(part, sheet.title) for part in parts]


def _blocks_of(sheet: Sheet, choices: Mapping[str, Choice]) -> Iterator[Block]:
    for row in range(min(len(sheet.head.rows), 40)):
        for form in _CODES:
            if _coded(sheet, row, form):
                first, *others = _stacked(sheet, row) if form == "S.06.02" else [sheet]
                yield _coded_block(first, row, form, choices)
                for other in others:
                    yield from _blocks_of(other, choices)
                return
    header = best_header(sheet, HEADED, {})
    if choices and not is_imported(header):
        header = best_header(sheet, HEADED, choices)
    yield Block("plain", _unshared(header), header.row + 1)


def blocks_in(document: Document, basis: Basis, choices: Mapping[str, Choice]) -> list[Block]:
    return [block for sheet in document.sheets(basis) for block in _blocks_of(sheet, choices)]


def read_choices(basis: Basis) -> dict[str, Choice]:
    return read_column_map(basis, HEADED)


def _one(blocks: list[Block], name: str) -> Block:
    if len(blocks) > 1:
        titles = ", ".join(f'"{block.header.sheet.title}"' for block in blocks)
        raise InputError(
            f'{name} has a table of assets on each of {titles}. Choose one with the label "sheet"; to have '
            "them all, import each in turn."
        )
    return blocks[0]


def find_blocks(
    document: Document, apart: Document | None, basis: Basis, choices: Mapping[str, Choice]
) -> tuple[Block, Block | None]:
    """The positions and, if they don't say what is held, the table that does."""
    blocks = blocks_in(document, basis, choices)
    held = [block for block in blocks if block.has_values]
    if not held:
        best = max(blocks, key=lambda block: len(block.header.matches))
        if best.is_details and best.has("cic"):
            raise InputError(
                f"{best.header.sheet.name} describes assets, but holds no amounts. Give the positions (with "
                'C0170), and name this file with the label "asset_details".'
            )
        raise InputError(best.header.missing("market_value"))
    ours = [block for block in held if is_imported(block.header)]  # a company workbook has results too
    positions = _one(ours or [block for block in held if block.is_telling] or held, document.name)
    details = None
    if not positions.has("cic") and positions.has("id") and not is_imported(positions.header):
        every = blocks_in(apart or document, basis.without("sheet"), choices)
        if described := [b for b in every if b.is_details and (apart or b.has("cic"))]:
            details = _one(described, (apart or document).name)
        elif apart is not None:
            raise InputError(f'{apart.name} has no table with C0040 and C0290. Correct "asset_details".')
        elif positions.form == "S.06.02" and not positions.has("type"):
            raise InputError(
                f"{positions.header.sheet.name} has the positions of S.06.02, but not its table of assets "
                '(with C0290). Put that on another sheet, or name its file with the label "asset_details".'
            )
    for name, choice in () if is_imported(positions.header) else choices.items():
        if choice.header is not None and not positions.has(name) and not (details and details.has(name)):
            raise InputError(positions.header.missing(name, choice.header))
    return positions, details
