"""What a table holds that isn't read, but may have been meant to change the result."""

import difflib
import re
from collections.abc import Iterator, Sequence

from xlsolv.inputs.columns import PREMIUM, Column
from xlsolv.inputs.dates import as_date, date_readings
from xlsolv.inputs.spelling import as_text, is_missing, key, keys, number_readings, saying, words
from xlsolv.inputs.tables.column_map import IGNORE
from xlsolv.inputs.tables.derived import TODAY
from xlsolv.inputs.tables.headers import SUPERSEDED
from xlsolv.inputs.tables.layout import Layout
from xlsolv.inputs.units import unit_said
from xlsolv.spreadsheet.cells import Cell, shown

_TELLING_WORDS = {
    "count": keys("nb pols"),
    "frequency": keys("freq fréquence périodicité fractionnement zahlweise"),
    "lapse_rate": keys("lapse lapses surrender surrenders rachat rachats storno"),
    "product": keys("type plan tarif"),
    "reversion": keys("spouse widow survivor conjoint"),
    "spread_vol_long": keys("vol volatility"),
}
_TABLE_CODES = {
    "sex": keys("num_tab_mort tab_mort mortality_table table_de_mortalité table_mortalité sterbetafel"),
    "spouse_sex": keys("num_tab_mort_rvs spouse_mortality_table"),
}
"""Headers of columns that give a sex through the code of its mortality table."""
_SAVINGS, _PENSIONS, _POLICIES = _LIVES = "reserve", "pension", "sum_insured"
_BEARING = (
    ("future premiums", (_SAVINGS,), frozenset(map(key, [PREMIUM.label.name, *PREMIUM.aliases]))),
    ("a technical rate", (_SAVINGS, _POLICIES), keys("tx_tech technical_rate taux_technique rechnungszins")),
    ("lapse tables", (_SAVINGS,), keys("num_rach_tot num_rach_part lapse_table table_de_rachat stornotafel")),
    (
        "a charge on surrender",
        (_SAVINGS,),
        keys("chgt_rach surrender_charge surrender_penalty pénalité_de_rachat frais_de_rachat stornoabzug"),
    ),
    ("a charge on payments", (_PENSIONS,), keys("ch_arr chgt_arr frais_d'arrérages frais_sur_arrérages")),
    ("a deferment", (_PENSIONS,), keys("diff différé deferment deferral deferred_period aufschubzeit")),
    ("a term", (_PENSIONS,), keys("term terme payment_term rentendauer")),
    (
        "increases",
        (_PENSIONS, _POLICIES),
        keys("indexation indexation_rate escalation escalation_rate pension_increase revalorisation dynamik"),
    ),
    (
        "guaranteed payments",
        (_PENSIONS, _POLICIES),
        keys("guarantee_period guaranteed_period period_certain annuités_garanties rentengarantiezeit"),
    ),
    (
        "extra mortality",
        _LIVES,
        keys("smoker smoker_status fumeur raucher extra_mortality mortality_loading surprime risikozuschlag"),
    ),
    ("reinsurance", _LIVES, keys("ceded ceded_share reinsured reinsurance réassurance rückversicherung")),
)
"""What a column may hold that changes a value, the amount that marks the tables it bears on, and headers."""
_NOTHING = keys("no n false non nein none ns non_smoker nonsmoker nichtraucher")
_CURRENCY = keys("currency ccy devise monnaie währung")
_SNAPSHOT = keys(
    "valuation_date reporting_date as_of as_of_date date_d'arrêté date_arrêté stichtag scenario szenario"
)
_AS_AT = re.compile(r"\b(?:at|as of|au|zum|per|stichtag)\W+(\d{1,4}\W+\w+\W+\d{2,4})", re.IGNORECASE)
_FROM_TODAY = "terme"
"""SimBEL's header for the years still to run."""
_AGEING = ("elapsed", "issue_date")
"""Columns that cast doubt on what a plain "term" counts from."""
_STATUS = keys("status policy_status statut état vertragsstatus")
_SCALES = keys("thousands milliers tsd tausend teur keur kusd kgbp kchf millions mio meur eurm usdm gbpm")
_MOST_HEADERS, _MOST_KINDS = 200, 1000


def _resembles(header: str, column: Column) -> bool:
    """Whether a name of the column is among the header's words, or a slip of the hand away from it."""
    names = set(map(key, [column.label.name, *column.aliases]))
    parts = words(header)[:8]
    runs = {"".join(parts[start:end]) for end in range(len(parts) + 1) for start in range(end)}
    runs |= {run.removesuffix("s") for run in runs}
    if runs & (names | _TELLING_WORDS.get(column.label.name, frozenset())):
        return True
    return len(key(header)) > 4 and bool(difflib.get_close_matches(key(header)[:100], names, cutoff=0.88))


def _unknown(layout: Layout) -> dict[int, str]:
    """The headers that we don't know, and that the user hasn't set aside."""
    header = layout.header
    known = {found.index for matches in header.matches.values() for found in matches}
    texts = list(header.texts.items())[:_MOST_HEADERS]
    texts = [(index, text) for index, text in texts if key(text) not in layout.unwanted]
    return {index: text for index, text in texts if index not in known and not text.endswith(SUPERSEDED)}


def _kinds(layout: Layout, index: int) -> list[Cell]:
    """The different things that a column holds."""
    sheet = layout.header.sheet
    cells = sheet.column(index, sheet.rows_from(layout.first_row)).distinct()[0]
    return list({key(cell): cell for cell in cells[:_MOST_KINDS] if not is_missing(cell)}.values())


def absent(layout: Layout, wanted: Sequence[Column]) -> list[Column]:
    """The optional columns that bear on the result, and that the table neither has nor disowns."""
    settled = {*layout.found, *layout.recipes, *layout.ignored}
    return [c for c in wanted if c.label.kind != "text" and c.label.name not in settled]


def answered(layout: Layout, wanted: Sequence[Column]) -> set[int]:
    """The columns that would raise a doubt again in a copy of the table, though it has been settled."""
    header, term = layout.header, layout.found.get("term")
    ignored = [column for column in wanted if column.label.name in layout.ignored]
    codes = frozenset().union(*(_TABLE_CODES.get(name, ()) for name in layout.ignored))
    indices = {i for i, text in header.texts.items() if key(text) in layout.unwanted}
    for index, text in _unknown(layout).items():
        if key(text) in codes or any(_resembles(text, column) for column in ignored):
            indices.add(index)
    if "term" in layout.recipes or (term and (term.is_mapped or key(term.header) == _FROM_TODAY)):
        indices |= {found.index for name in _AGEING for found in header.matches.get(name, ())}
    return indices


def _lookalikes(layout: Layout, wanted: Sequence[Column]) -> Iterator[str]:
    unknown = _unknown(layout).values()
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
    elif term and not term.is_mapped and key(term.header) != _FROM_TODAY:
        for name in _AGEING:
            for since in header.matches.get(name, ())[:1]:
                yield (
                    f"{shown(term.header)} was read as the years still to run, whatever "
                    f'{shown(since.header)} is. Set "column_map" to policy_term={term.header} if it counts '
                    f"from issue, or else to remaining_term={term.header}."
                )
                return


def _coded_sexes(layout: Layout, wanted: Sequence[Column]) -> Iterator[str]:
    for name in (column.label.name for column in absent(layout, wanted)):
        for index, text in _unknown(layout).items():
            if key(text) in _TABLE_CODES.get(name, ()) and len(kinds := _kinds(layout, index)) > 1:
                first, second, *_ = sorted(as_text(kind).strip() for kind in kinds)
                yield (
                    f"{shown(text)} is not read, so rows marked {shown(first)} and {shown(second)} get the "
                    f'same mortality. If these are sexes, set "column_map" to {name}={text}({first}=male, '
                    f"{second}=female) or the reverse; if not, to {name}=none."
                )


def _mixed_rows(layout: Layout) -> Iterator[str]:
    remedies = {
        _STATUS: "Delete any that are not in force.",
        _CURRENCY: "Give all amounts in one currency.",
        _SNAPSHOT: "Keep the rows of one date and scenario.",
    }
    for index, text in _unknown(layout).items():
        for names, remedy in remedies.items():
            if key(text) in names and len(kinds := _kinds(layout, index)) > 1:
                accept = f'Or accept it: set "column_map" to {IGNORE}={text}.'
                marked = f"rows marked {shown(kinds[0])} and {shown(kinds[1])}"
                yield f"{shown(text)} is not read, so {marked} are valued alike. {remedy} {accept}"


def _other_currency(layout: Layout) -> Iterator[str]:
    for index, text in _unknown(layout).items():
        codes = [key(kind) for kind in _kinds(layout, index)] if key(text) in _CURRENCY else []
        home = key(layout.currency)
        if len(codes) == 1 and len(codes[0]) == len(home) == 3 and codes[0] != home:
            yield (
                f"{shown(text)} is {codes[0].upper()}, but the reporting currency is {home.upper()}, and "
                'nothing was converted. Give the amounts in the reporting currency, or correct "currency".'
            )


def _bearing(layout: Layout) -> Iterator[str]:
    """Terms of a contract that the model has no place for."""
    meanings = {
        text: meaning
        for index, text in _unknown(layout).items()
        for meaning, amounts, names in _BEARING
        if key(text) in names
        and not layout.found.keys().isdisjoint(amounts)
        and any(
            key(cell) not in _NOTHING and 0 not in number_readings(cell) for cell in _kinds(layout, index)
        )
    }
    if meanings:
        listed = ", ".join(f"{shown(text)} ({meaning})" for text, meaning in meanings.items())
        yield (
            f"the values leave out {listed}, which the model doesn't read. Allow for that in the basis, or "
            f'accept it: set "column_map" to {IGNORE}={", ".join(meanings)}.'
        )


def _scaled_titles(layout: Layout) -> Iterator[str]:
    amounts = {
        name: found
        for name, found in layout.found.items()
        if layout.columns[name].label.unit == "money" and found.divisor == 1 and not found.is_mapped
    }
    title = next((cell for cell in _titles(layout) if _SCALES.intersection(words(cell))), None)
    if amounts and title is not None:
        name, found = next(iter(amounts.items()))
        yield (
            f"a title says {shown(title)}, but the amounts were read as they stand. To scale them, set "
            f'"column_map" to {name}={found.header}*1000 or the like, for each column of money.'
        )


def _titles(layout: Layout) -> list[str]:
    above = layout.header.sheet.head.rows[: layout.header.row]
    return list(filter(None, (" ".join(map(as_text, row)).strip() for row in above)))


def _other_kinds(layout: Layout) -> Iterator[str]:
    for name, found in layout.found.items():
        column = layout.columns[name]
        if column.other_kinds is None or found.is_mapped or found.divisor != 1:
            continue
        if (title := saying(column.other_kinds, _titles(layout))) is not None:
            yield (
                f"a title says {shown(title)}, but {shown(found.header)} was read as "
                f'{column.label.meaning.lower()}. Correct the values or the title, or give "column_map" with '
                f"{name}={found.header} and any factor, such as *12."
            )


def _other_date(layout: Layout) -> Iterator[str]:
    today = layout.valuation.get(TODAY)
    for title in _titles(layout) if today is not None else ():
        days = date_readings(found[1]) if (found := _AS_AT.search(title[:300])) else ()
        if today is not None and today not in days and any(day > 0 for day in days):
            yield f'a title says {shown(title)}, but "{TODAY}" is {as_date(today)}. Check that they agree.'


def _titled_shares(layout: Layout) -> Iterator[str]:
    title = next((title for title in _titles(layout) if unit_said("", [title]) == 100), None)
    for name, found in layout.found.items() if title else ():
        is_open = layout.columns[name].label.percent and found.divisor == 1 and not found.is_mapped
        if is_open and not any("%" in as_text(cell) for cell in _kinds(layout, found.index)):
            yield (
                f"a title says {shown(title)}, but {shown(found.header)} was read as decimals. Set "
                f'"column_map" to {name}={found.header}/100 for per cent, or to {name}={found.header}/1.'
            )


def doubts(layout: Layout, wanted: Sequence[Column]) -> list[str]:
    """Warnings, each to follow the table's name."""
    return [
        *_lookalikes(layout, wanted),
        *_coded_sexes(layout, wanted),
        *_term(layout),
        *_mixed_rows(layout),
        *_other_currency(layout),
        *_bearing(layout),
        *_scaled_titles(layout),
        *_titled_shares(layout),
        *_other_kinds(layout),
        *_other_date(layout),
    ]
