"""The SOA's tables by id or name, from the XTbML files that the package pymort carries."""

import html
import importlib.util
import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from xlsolv.core.errors import InputError, suggestion
from xlsolv.inputs.files.xml import parse_xml
from xlsolv.inputs.mortality.entries import Candidate
from xlsolv.inputs.mortality.soa import candidates_in, from_xml
from xlsolv.inputs.spelling import as_text, key
from xlsolv.spreadsheet.cells import Cell, shown

_USUAL_NAMES = {"TGF05": 1577, "TGH05": 1578, "TF 00-02": 1579, "TH 00-02": 1580}
"""Tables that the profession knows under another name than the SOA's."""
_FACTS = re.compile(r"<(TableName|ContentType|TableDescription|KeyWord)[^>]*>([^<]*)")


@dataclass(frozen=True)
class Listing:
    id: int
    name: str
    content: str
    description: str
    """With its keywords and usual name."""


@cache
def _folder() -> Path:
    package = importlib.util.find_spec("pymort")  # importing it would load pandas
    if package is None or package.origin is None:
        raise InputError(
            'Published tables need the extra "tables". Install it with: python -m pip install pymort. '
            "Or, as with the Windows bundle, give the table as a range or a file."
        )
    return Path(package.origin).parent / "table_xml"


def _listing(path: Path) -> Listing:
    with path.open("rb") as file:
        head = file.read(8192)
        while b"</ContentClassification>" not in head and (more := file.read(8192)):
            head += more
    facts = _FACTS.findall(head.partition(b"</ContentClassification>")[0].decode("utf-8", "replace"))

    def fact(*tags: str) -> str:
        return " ".join(html.unescape(" ".join(text for tag, text in facts if tag in tags)).split())

    number = int(path.stem[1:])
    usual = "".join(f" {name}" for name, known in _USUAL_NAMES.items() if known == number)
    return Listing(
        number, fact("TableName"), fact("ContentType"), fact("TableDescription", "KeyWord") + usual
    )


@cache
def _catalogue() -> tuple[Listing, ...]:
    return tuple(sorted(map(_listing, _folder().glob("t*.xml")), key=lambda listing: listing.id))


def search(phrase: str) -> list[Listing]:
    """The tables in whose id, name or description every word occurs, those with it in their name first."""
    wanted = [key(word) for word in phrase.split() if key(word)]
    found = [
        listing
        for listing in _catalogue()
        if all(
            word == str(listing.id) or word in key(f"{listing.name} {listing.description}") for word in wanted
        )
    ]
    return sorted(found, key=lambda listing: not all(word in key(listing.name) for word in wanted))


@lru_cache(maxsize=256)
def _named(name: str) -> tuple[Listing, ...]:
    """By the whole name or, failing that, by its start up to a dash, as in "TPRV 93 – Table for…"."""
    whole = [listing for listing in _catalogue() if key(listing.name) == name]
    return tuple(whole or [x for x in _catalogue() if key(re.split(r" [-–] |, ", x.name)[0]) == name])


def _identify(cell: Cell, place: str) -> int:
    name = key(cell)
    if numbered := re.fullmatch(r"(?:soa)?[ t]?(\d{1,9})", as_text(cell).strip().lower()):
        if (_folder() / f"t{int(numbered[1])}.xml").is_file():
            return int(numbered[1])
        raise InputError(
            f"{place}: no published table has the id {shown(cell)}. Find one with `xlsolv tables`."
        )
    if usual := [number for known, number in _USUAL_NAMES.items() if key(known) == name]:
        return usual[0]
    exact = _named(name) if name else ()
    if len(exact) == 1:
        return exact[0].id
    near = exact or (search(as_text(cell)[:200]) if name else [])
    hint = "; ".join(f"{listing.id} is {listing.name}" for listing in near[:6]) + "."
    if not near:
        hint = suggestion(as_text(cell), [*_USUAL_NAMES, *(x.name for x in _catalogue() if len(x.name) < 16)])
    raise InputError(
        f"{place}: {shown(cell)} is not the name of one published table. {hint} "
        "Give a range, or an id that `xlsolv tables WORD` finds."
    )


@lru_cache(maxsize=32)
def _candidates(number: int, is_improvement: bool) -> tuple[Candidate, ...]:
    name = f"SOA table {number}"
    export = from_xml(parse_xml((_folder() / f"t{number}.xml").read_bytes(), name), name)
    export.name = next((usual for usual, known in _USUAL_NAMES.items() if known == number), export.name)
    found = candidates_in(export, "from pymort", is_improvement)
    return tuple(replace(candidate, read=cache(candidate.read)) for candidate in found)


def published(cell: Cell, place: str, is_improvement: bool) -> list[Candidate]:
    return list(_candidates(_identify(cell, place), is_improvement))
