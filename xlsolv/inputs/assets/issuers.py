"""One name for all the rows of an issuer and of its group, however each row spells it."""

import re

import numpy as np

from xlsolv.company.holdings import Words
from xlsolv.inputs.spelling import key, keys

_LEI = re.compile(r"(?:LEI/)?([A-Z0-9]{18}\d\d)")
_NO_ONE = keys("various diversified unknown divers diverse sonstige")


def lei_of(text: str) -> str:
    """Empty for a code of another kind, which two issuers may share."""
    found = _LEI.fullmatch(text.upper())
    return found[1] if found and len(set(found[1])) > 1 else ""


def single_names(*columns: Words) -> Words:
    """Rows that share a name or a code, in any of the columns, take the first that the first column has."""
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    distinct = list(dict.fromkeys(rows))
    tokens = {text: key(text) for row in distinct for text in row}
    tokens = {text: token for text, token in tokens.items() if token and token not in _NO_ONE}
    parents = {token: token for token in tokens.values()}

    def root(token: str) -> str:
        while parents[token] != token:
            parents[token] = parents[parents[token]]
            token = parents[token]
        return token

    linked = {row: [tokens[text] for text in row if text in tokens] for row in distinct}
    for first, *others in filter(None, linked.values()):
        for other in others:
            parents[root(other)] = root(first)
    titles: dict[str, str] = {}
    for column in zip(*distinct, strict=True):
        for text in filter(tokens.__contains__, column):
            titles.setdefault(root(tokens[text]), text)
    names = {row: titles[root(found[0])] if found else "" for row, found in linked.items()}
    return np.array([names[row] for row in rows], dtype=object)
