"""One spelling for a formula, whichever program wrote it."""

import re

from xlsolv.spreadsheet.calculation.add_in import AddIn
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS, Token, tokenize
from xlsolv.spreadsheet.digits import fifteen_digits

_WHOLE_COLUMNS = re.compile(rf"(\$?[A-Z]+)\$?1:(\$?[A-Z]+)\$?{SHEET_ROWS}")
_REFERENCES = ("cells", "name", "table")


def significant(text: str) -> list[Token]:
    """The tokens without their spaces, but for a space between two references, which intersects them."""
    tokens = tokenize(text.strip().removeprefix("=").strip())
    return [
        token if token.kind != "space" else Token("symbol", " ")
        for index, token in enumerate(tokens)
        if token.kind != "space" or _intersects(tokens[index - 1], tokens[index + 1])
    ]


def _intersects(before: Token, after: Token) -> bool:
    return (before.kind in _REFERENCES or before.text == ")") and (
        after.kind in (*_REFERENCES, "function") or after.text == "("
    )


def canonical(text: str, add_in: AddIn) -> str:
    """Equal for one formula as we, Excel and LibreOffice write it, with or without the add-in."""
    words: list[str] = []
    for word in (_word(token, add_in) for token in significant(text)):
        if word == ")" and words[-1:] in (["TRUE("], ["FALSE("]):
            words[-1] = words[-1][:-1]
        elif word == ")" and words[-2:-1] == ["ANCHORARRAY("]:
            words[-2:] = [words[-1] + "#"]
        else:
            words.append(word)
    return "".join(words)


def _word(token: Token, add_in: AddIn) -> str:
    if token.kind == "function":
        return add_in.function_name(token) + "("
    if token.kind == "text":
        return token.text
    if token.kind == "number":
        return fifteen_digits(float(token.text)).upper()
    if token.text == "@":  # Excel shows it before a call in a cell that was written as no array
        return ""
    text = token.text.upper().replace("~", ",")  # LibreOffice's union
    if token.kind == "cells":
        first, _, last = text.partition(":")
        if whole := _WHOLE_COLUMNS.fullmatch(text):
            text = f"{whole[1]}:{whole[2]}"
        elif first == last and first.lstrip("$")[0].isalpha() and first[-1].isdigit():
            text = first
    if token.owner in ("", "[0]"):
        return text
    return "'" + token.owner.upper().replace("'", "''") + "'!" + text
