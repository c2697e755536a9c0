"""A text file's encoding and separator."""

import codecs
import csv
import io
import re
from contextlib import suppress
from itertools import islice

from xlsolv.core.errors import InputError
from xlsolv.inputs.reading import Dialect
from xlsolv.inputs.spelling import is_number

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES, _SAMPLE_ROWS = 1 << 16, 120
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19]")
_NUMBER_LIKE = re.compile(r"\s*[-+]?\d[\d.,\s]*(?:[eE][-+]?\d+)?\s*%?\s*")
NO_SEPARATOR = "\x1f"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("xlsolv-western", _as_western)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if len(high_bytes) > 1 and high_bytes.count(0) > 0.9 * len(high_bytes) > 0.9 * start.count(0) - 2:
            return encoding
    return None


def to_utf8(data: bytes, name: str, dialect: Dialect) -> tuple[bytes, str]:
    """The text in UTF-8 with plain line ends, and a warning if its code page had to be assumed.

    Digits and separators are the same in every code page, so only accents depend on the assumption.
    """
    encoding, remark = _marked_encoding(data), ""
    if encoding is None and not data.isascii():
        try:
            data.decode("utf-8")
        except UnicodeDecodeError:
            encoding = dialect.encoding
            if encoding is None:
                data = data.decode("utf-8", "xlsolv-western").encode("utf-8")
                remark = (
                    f"{name} is not in Unicode, and was read in the Western code page (cp1252). "
                    'If its accents look wrong, add the label "encoding" with its code page.'
                )
    if encoding is not None:
        try:
            data = data.decode(encoding).encode("utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f'{name} can\'t be read in the encoding "{encoding}". Save it as CSV UTF-8, or set '
                '"encoding" to its code page, such as cp1250.'
            ) from None
    sample = data[:_SAMPLE_BYTES]
    if len(_CONTROLS.findall(sample)) > len(sample) / 100 or sample.startswith(b"%PDF"):
        raise InputError(f"{name} is neither a text file nor a workbook. Give a CSV file or a workbook.")
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return (data.replace(b"\0", b"") if b"\0" in data else data), remark


def _sample_rows(sample: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        lines = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        rows += islice(filter(None, lines), _SAMPLE_ROWS)
    return rows


def _is_one_column(lines: list[str], dialect: Dialect) -> bool:
    """Whether lines such as 0,25 are numbers with a decimal comma rather than two fields."""
    with_comma = [line for line in lines if "," in line]
    if not all(map(is_number, with_comma)):
        return False
    zero_led = any(re.search(r",0\d", line) for line in with_comma)
    return len(with_comma) < len(lines) or zero_led or dialect.decimal_mark == "comma"


def _is_spaced(lines: list[str]) -> bool:
    """Whether spaces set the columns apart, as in the Human Mortality Database's files."""
    width = len(lines[-1].split())
    alike = [line for line in lines if len(line.split()) == width]
    spaced = sum(not is_number(line) and any(map(is_number, line.split())) for line in alike)
    return width > 1 and 2 * len(alike) > len(lines) and 2 * spaced >= len(alike)


def separated(data: bytes, dialect: Dialect) -> tuple[bytes, str]:
    """The text and its separator: the one that yields the most numbers. Columns in spaces get tabs."""
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*\n', data[:200], re.IGNORECASE):
        return data[declared.end() - 1 :], declared[1].decode("ascii")
    sample = data[:_SAMPLE_BYTES].decode("utf-8", "ignore")
    lines = [line.strip() for line in sample.split("\n")[:_SAMPLE_ROWS] if line.strip()]
    scores = {}
    for separator in "\t;|,":
        split = [row for row in _sample_rows(sample, separator) if len(row) > 1]
        numbers = sum(bool(_NUMBER_LIKE.fullmatch(field)) for row in split for field in row)
        scores[separator] = (numbers, len(split))
    best = max(scores, key=scores.__getitem__)
    if lines and 2 * scores[best][1] < len(lines) and _is_spaced(lines):
        data = data.replace("\u00a0".encode(), b" ")
        return re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[ \t]+|(?<![ \t])[ \t]+$", b"", data)), "\t"
    if scores[best][1] == 0 or (best == "," and _is_one_column(lines, dialect)):
        return data, NO_SEPARATOR
    return data, best
