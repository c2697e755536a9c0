"""Number formats: one spelling for each, and whether one shows a value as something else."""

import datetime as dt
import re

from xlsolv.spreadsheet.cells import Cell
from xlsolv.spreadsheet.xlsx.styles import shows_date

BUILT_IN = {
    **dict(enumerate(("General", "0", "0.00", "#,##0", "#,##0.00"))),
    **dict(enumerate(("0%", "0.00%", "0.00E+00", "# ?/?", "# ??/??", "m/d/yyyy", "d-mmm-yy", "d-mmm"), 9)),
    **dict(enumerate(("mmm-yy", "h:mm AM/PM", "h:mm:ss AM/PM", "h:mm", "h:mm:ss", "m/d/yyyy h:mm"), 17)),
    **dict(enumerate(("#,##0_);(#,##0)", "#,##0_);[Red](#,##0)", "#,##0.00_);(#,##0.00)"), 37)),
    40: "#,##0.00_);[Red](#,##0.00)",
    **dict(enumerate(("mm:ss", "[h]:mm:ss", "mm:ss.0", "##0.0E+0", "@"), 45)),
}
_PIECE = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CODES = re.compile(r"[0#?.,%@;dmyhs]|general|e[+-]|\[.*\]", re.IGNORECASE)
_LITERAL = re.compile(r'"([^"]*)"')
_BETWEEN_DATE_PARTS = re.compile(r"(?:[\W_年月日]|\b(?:de|t|z|г|r|a|p|am|pm)\b)*", re.IGNORECASE)
_THOUSANDS = {
    word: power
    for power, words in enumerate(
        (
            "k thousand thousands tsd teur keur",
            "m mn million millions mio meur",
            "b bn billion billions md mrd",
        ),
        1,
    )
    for word in words.split()
}
_PLAIN_COLOURS = ("[black]", "[red]", "[blue]", "[green]", "[magenta]")


def spelling(code: str) -> str:
    """Codes in lower case and all else in quotes, without the padding and the language."""
    spelt = ""
    for piece in _PIECE.findall(code):
        if piece.startswith("[$"):
            piece = '"' + piece[2:-1].partition("-")[0] + '"'
        elif _CODES.fullmatch(piece):
            spelt += piece.lower()
            continue
        text = piece[1:-1] if piece[0] == '"' else piece[1:] if piece[0] == "\\" else piece
        if text and piece[0] != "_" and piece != "* ":
            spelt = f'{spelt[:-1]}{text}"' if spelt.endswith('"') else f'{spelt}"{text}"'
    return spelt


def _sections(code: str) -> list[str]:
    return re.findall(r'((?:"[^"]*"|[^;"])*);', code + ";")


def misleads(code: str, value: Cell) -> bool:
    """Whether a format, as `spelling` gives it, hides the value or shows another. Rounding does neither."""
    sections = _sections(code)
    brackets = re.findall(r"\[[^\]]*\]", _LITERAL.sub("", code))
    if any(bracket not in _PLAIN_COLOURS for bracket in brackets):  # a condition, or white
        return True
    if isinstance(value, str):
        for_text = sections[3] if len(sections) > 3 else sections[-1] if "@" in sections[-1] else "@"
        return re.sub(r'\[[^\]]*\]|" *"', "", for_text) not in ("@", "general")
    if isinstance(value, dt.date):
        day = re.sub(r"d{3,}|h.*", "", _LITERAL.sub(" ", sections[0]))
        parts = [part[0] for part in re.findall("d+|m+|y+|s+", day)]
        is_worded = not _BETWEEN_DATE_PARTS.fullmatch(" ".join(_LITERAL.findall(code)))
        return not shows_date(code) or is_worded or "s" in parts or len(set(parts)) < len(parts)
    if isinstance(value, bool) or not isinstance(value, float | int):
        return False
    index = 1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0
    section = re.sub(r"\[[^\]]*\]", "", sections[index])
    words, codes = "".join(_LITERAL.findall(section)), _LITERAL.sub("", section).replace("general", "0")
    if index == 2 and words.strip() in ("-", "–", "0") and not codes.strip("?"):
        return False
    commas = sum(map(len, re.findall(r"(?<=[0#?]),+(?![0#?,])", codes)))
    said = sum(_THOUSANDS.get(word, 0) for word in re.findall(r"[a-z]+", words.lower()))
    return bool(
        not re.search(r"[0#?@]", codes)
        or re.search(r"[dmyhs]|%.*%", codes)
        or re.search(r"[\d%]", words)
        or re.search(r'[0#?]"[^"]*[^" /][^"]*"[0#?]', section)
        or bool(re.search(r"[-−(]", words)) != (index == 1)
        or commas != said
        or bool(re.search(r'[0#?]" +"(?![0#?]{3}(?![0#?]))[0#?]+(?![0#?]*"/)', section))
    )
