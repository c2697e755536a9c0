"""Which of the tables that a source holds is meant, or which one for each sex."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.mortality import FEMALE, MALE, SEXES
from xlsolv.core.notes import collect, warn
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.mortality.entries import BOTH, Candidate, Reading
from xlsolv.inputs.mortality.headings import is_bare, sex_meant, symbol_in, tokens
from xlsolv.inputs.reading import stated
from xlsolv.inputs.spelling import key, keys

_FILLERS = keys("table tables tafel column colonne spalte")
_FARTHEST = 8
"""Rates that differ by more than this factor are no two tables of mortality."""
_ROUNDING = 0.004
"""In the share that survives, between a table's rates and its rounded survivors."""


def _tokens(*texts: str) -> set[str]:
    """With one word for each sex, whatever the language."""
    found = [token for text in texts for token in tokens(text)]
    return {token if (sex := sex_meant(token)) is None else (*SEXES, "both")[sex] for token in found}


def _fitting(candidates: Sequence[Candidate], wanted: str) -> list[Candidate]:
    """A word in a table's own headers counts for more than one in a title that all of them share."""
    shared = set.intersection(*(set(candidate.titles) for candidate in candidates))
    own = {c: [title for title in c.titles if title not in shared] for c in candidates}
    by_header = [c for c in candidates if c.titles and key(c.titles[0]) == key(wanted)]
    by_tag = [c for c in candidates if wanted.upper() == c.tag.upper()]
    by_title = [c for c in candidates if key(wanted) in map(key, own[c])]
    asked = _tokens(wanted) - _FILLERS or _tokens(wanted)
    scores = {c: len(asked & _tokens(*own[c])) for c in candidates if asked <= _tokens(*c.titles)}
    return by_header or by_tag or by_title or [c for c in scores if scores[c] == max(scores.values())]


def _read(candidate: Candidate) -> Reading | None:
    with collect(), suppress(InputError):
        return candidate.read()
    return None


def _is_rival(other: Reading | None, named: Sequence[Reading]) -> bool:
    """Whether a column that doesn't say what it holds is a table of mortality, and none of the named ones."""
    if other is None or other.measure == "mx":
        return False
    is_alike = False
    for table in named:
        ages = np.intersect1d(table.ages, other.ages)
        ours, theirs = (rates.values[ages - rates.first_age, -1] for rates in (table, other))
        usable = (np.minimum(ours, theirs) > 0) & (np.maximum(ours, theirs) < 1)
        ours, theirs = ours[usable], theirs[usable]
        apart = np.abs(np.cumprod(1 - ours) - np.cumprod(1 - theirs)).max(initial=0)
        if ours.size and apart <= (0 if other.measure == table.measure else _ROUNDING):
            return False
        if ours.size > 1 and theirs[-1] > theirs[0]:
            is_alike |= bool(np.median(np.abs(np.log(theirs / ours))) < np.log(_FARTHEST))
    return is_alike


@dataclass(frozen=True)
class Chooser:
    basis: Basis
    label: str
    """The one that chooses."""
    source: str

    def _doubt(self, candidates: Sequence[Candidate]) -> Doubt:
        tags = [candidate.tag for candidate in candidates]
        answers = {
            c.tag if tags.count(c.tag) == 1 else " ".join(c.titles[:1] + c.titles[1:][-1:]): c.description
            for c in candidates
        }
        if len(answers) < len(candidates):
            answers = {c.description: f"column {c.tag}" for c in candidates}
        finding = f"{self.source} holds {len(candidates)} tables. Words from their titles choose one too."
        return Doubt(finding, self.label, answers)

    def _wanted(self, found: list[Candidate]) -> list[Candidate]:
        wanted = stated(self.basis, self.label)
        if wanted is None:
            return found
        if fits := _fitting(found, wanted):
            named = [c for c in found if c not in fits and _tokens(wanted) <= _tokens(*c.titles[:1])]
            if (
                named
                and wanted.upper() == fits[0].tag.upper()
                and not _tokens(wanted) <= _tokens(*fits[0].titles)
            ):
                warn(
                    f"{self.basis.describe(self.label)}, which was taken as a column's letter, for "
                    f'{fits[0].description}. If the other is meant, enter "{named[0].titles[0]}".'
                )
            return fits
        is_of_a_sex = not _tokens(wanted).isdisjoint(SEXES) and found[0].sex is not None
        if len(found) == 1 and all(map(is_bare, found[0].headers)) and not (is_of_a_sex or symbol_in(wanted)):
            warn(f"{self.basis.describe(self.label)}, but has no effect: {self.source} holds one table.")
            return found
        listed = "".join(f"\n  {candidate.tag}: {candidate.description}" for candidate in found[:20])
        raise InputError(
            f"{self.basis.describe(self.label)}, which fits no table in {self.source}. It has:{listed}"
        )

    def _tables(self, found: list[Candidate]) -> list[Candidate]:
        """Without the columns that are no tables, or that show a table again in another form."""
        sexes = {candidate.sex for candidate in found if candidate.is_named}
        kept = [c for c in found if c.is_named or c.sex not in {None, BOTH, *sexes}]
        if not sexes or len(kept) == len(found):
            return found
        named = list(filter(None, map(_read, kept)))
        rivals = [c for c in found if c not in kept and c.sex != BOTH and _is_rival(_read(c), named)]
        every = [candidate for candidate in found if candidate in kept or candidate in rivals]
        is_documented = len(kept) <= 2 and all(c.headers and all(map(is_bare, c.headers)) for c in kept)
        if rivals and is_documented:
            self._doubt(every).assume(f"{' and '.join(c.description for c in kept)} was read.")
        return kept if is_documented else every

    def choose(self, found: list[Candidate], sex: int | None) -> dict[int | None, Candidate]:
        """With a `sex`, only that one's table is wanted."""
        found = self._tables(self._wanted(found))
        if {MALE, FEMALE} <= {candidate.sex for candidate in found}:
            apart = [candidate for candidate in found if candidate.sex != BOTH]
            found = apart if len(found) - len(apart) <= len(apart) / 2 else found
        if sex is not None:
            found = [candidate for candidate in found if candidate.sex == sex] or found
        if len(found) == 1:
            return {None: found[0]}
        if len(found) == 2 and {candidate.sex for candidate in found} == {MALE, FEMALE}:
            return {candidate.sex: candidate for candidate in found}
        raise self._doubt(found).question()


def year_asked(wanted: str | None) -> int | None:
    """The year of a choice such as "2020" or "qx 2020 female"."""
    rest = [token for token in tokens(wanted or "") if not is_bare(token)]
    return int(rest[0]) if len(rest) == 1 and re.fullmatch(r"(1[6-9]|2[0-3])\d\d", rest[0]) else None
