"""A run's warnings as cautions: ranked, each with what to do. The record keeps every warning as it was."""

import re
from collections.abc import Iterable
from typing import NamedTuple

HIGH, MEDIUM, LOW = IMPORTANCES = "High", "Medium", "Low"
_USUAL_REMEDY = "Check that this is what you meant. If it is not, change that input and run again."
_VERBS = (
    "add|allow for|ask|check|choose|correct|delete|enter|fill in|give|head|import|leave out|lower|make|"
    "overrule|raise|replace|say|set|shorten|try|type|use|write"
)
_IMPERATIVE = re.compile(rf"(?<=[.;] )(?:(?:If|To|For|Otherwise|Unless)\b[^.]*, )?(?:{_VERBS})\b", re.I)
"""Where a warning starts to say what to do."""

_MAY_BE_WRONG = (
    "per cent or per mille|are percentages|same unit|Check its units|ten times apart|above all the assets",
    "were read as they stand|times those on Reported|but the reporting currency is",
    "count twice|delete it if it is a total|of its net assets",
    "is not read, and there is no|as a column's letter",
    "holds no spot rates|fall with age|has mortality fall by",
    "worth without risk|high for its rating|bears no charge, but|a coupon is over",
    "coverage means little|which is not positive|has no guarantee, charge or expense|add nothing to the risk",
    "rules of 2027 (are in|apply from)|stays as it is when the rules change",
    '"valuation_date" is still|is mixed with the example.s|no "debt_rate"|under "injection"',
)
_RULES: tuple[tuple[str, str | None, str], ...] = (
    ("|".join(_MAY_BE_WRONG), HIGH, ""),
    (r"but the valuation date is", HIGH, "Use the list of the valuation date."),
    (r"so the bonds are unrated", HIGH, 'Add the ratings, or name their column in "column_map".'),
    (r"a nominal, but a value of 0", HIGH, "Enter its value, unless it is worthless."),
    (r"\"fx_rate\" was not applied", MEDIUM, "Check that the amounts are in the reporting currency."),
    (r"Classified lists the largest|too near the one accepted|rounded to whole years", LOW, ""),
    (r"mostly negative", HIGH, "Change the signs, unless mortality is meant to rise."),
    (r"A few paths make up|paths have a default", LOW, ""),
    (r"nested SCR of", LOW, 'Raise "repeats" or "inner_paths", or set "scr_method" to exact.'),
    (r"quantile from three moments", LOW, "Rely on the simulated figures, as the report does."),
    (r"rows are left out", HIGH, "Check the dates and terms of those rows, and the valuation date."),
    (
        r"basis was used for every row",
        HIGH,
        "Make the table and Inputs agree, or value each kind of row apart.",
    ),
    (r"but the only table", HIGH, 'Import the table for that sex, or change "sex".'),
    (
        r"is not multiplied by \"count\"",
        MEDIUM,
        "If a reserve is that of one contract, multiply it by the count.",
    ),
    (r"the tariff's premium\.", MEDIUM, "Enter the premiums actually charged."),
    (r"disagrees? with the ages?", MEDIUM, "Check the valuation date against the date of the extract."),
    (r"age now, not at entry", MEDIUM, 'If it is the age at entry, head the column "entry_age".'),
    (r"the fund borrows", MEDIUM, "Lower one of the shares, unless the fund does borrow."),
    (r"force of mortality has a chance", MEDIUM, 'Lower "mortality_vol", or shorten the term.'),
    (r"SCR is not positive on", MEDIUM, "Rely on the chance of a breach more than on that year's coverage."),
    (r"ends at age (\d\d|10[0-4])\b", MEDIUM, "Use a table that runs to a higher age."),
    (r"ends at age|1 was read as male|empty in every row|pooled, as a normal", None, ""),
    (r"only the spouse is alive|\"term\" is not used|nothing else is affected", None, ""),
    (r"no effect, because (the curve replaces|the contracts have their own|every contract has)", None, ""),
    (r"follows the table of the other sex", LOW, 'Add a column "spouse_sex" if that is not so.'),
    (r"left out as", LOW, "Check that those rows hold no data."),
    (r"stands for .* lives", LOW, "Give whole numbers of lives, if you have them."),
    (r"no effect|not used|changes nothing", LOW, "Delete it, unless you meant it to count."),
    (r"\"paths\"|\"inner_paths\"|is not shown|shown only below|years of two digits", LOW, ""),
)
"""The first pattern found gives the importance (None is no cause for concern) and perhaps the remedy."""


class Caution(NamedTuple):
    importance: str
    text: str
    remedy: str


def cautions(warnings: Iterable[str]) -> list[Caution]:
    """A warning that no rule knows is of medium importance, so none is dropped unseen."""
    found = []
    for warning in warnings:
        importance, remedy = next(
            ((rank, remedy) for pattern, rank, remedy in _RULES if re.search(pattern, warning)), (MEDIUM, "")
        )
        text = warning
        if own := _IMPERATIVE.search(warning):
            text, remedy = warning[: own.start()].rstrip(".; ") + ".", warning[own.start() :]
            remedy = remedy[0].upper() + remedy[1:]
        if importance:
            found.append(Caution(importance, text, remedy or _USUAL_REMEDY))
    return sorted(found, key=lambda caution: IMPORTANCES.index(caution.importance))
