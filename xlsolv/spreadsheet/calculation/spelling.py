"""One spelling for a formula, whichever program wrote it."""

import re
from functools import cache

from xlsolv.formulas.registry import formulas
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS, Token, tokenize
from xlsolv.spreadsheet.digits import fifteen_digits

WHY = "SOLV_WHY"
_FILE_PREFIXES = re.compile(r"(?:_XL(?:L|UDF|FN|WS)\.)*")
_WHOLE_COLUMNS = re.compile(rf"(\$?[A-Z]+)\$?1:(\$?[A-Z]+)\$?{SHEET_ROWS}")
_REFERENCES = ("cells", "name", "table")


@cache
def _ours() -> dict[str, str]:
    return {name.replace("_", ""): name for name in (*formulas(), WHY)}


def our_name(token: Token) -> str | None:
    """Which of our formulas a token calls, under any add-in's path or service name."""
    if token.kind != "function":
        return None
    service, _, last = token.text.upper().rpartition(".")
    name = _ours().get(last.replace("_", ""))
    return name if name == last or "XLSOLV" in service else None


def function_name(token: Token) -> str:
    """In capitals, without the marks that files put before newer functions."""
    return our_name(token) or token.prefix.upper() + _FILE_PREFIXES.sub("", token.text.upper(), count=1)


def our_calls(text: str) -> list[str]:
    """Our formulas that the text calls, each once, in order."""
    return list(dict.fromkeys(filter(None, map(our_name, tokenize(text)))))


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


def canonical(text: str) -> str:
    """Equal for one formula as we, Excel and LibreOffice write it, with or without the add-in."""
    words: list[str] = []
    for word in map(_word, significant(text)):
        if word == ")" and words[-1:] in (["TRUE("], ["FALSE("]):
            words[-1] = words[-1][:-1]
        elif word == ")" and words[-2:-1] == ["ANCHORARRAY("]:
            words[-2:] = [words[-1] + "#"]
        else:
            words.append(word)
    return "".join(words)


def _word(token: Token) -> str:
    if token.kind == "function":
        return function_name(token) + "("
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
