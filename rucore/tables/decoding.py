"""From bytes to text."""

import codecs
import re

from rucore.tables.reading import TableError, quote

# UTF-32 comes first, since its mark begins with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Enough bytes to tell text from anything else, and one code page from another.
PROBE = 8192
# Text has next to no control characters; in compressed or binary data they are about a tenth.
MAX_CONTROL_SHARE = 0.03
CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")

# Any bytes decode as Windows-1252. The evidence is that they then spell one Western language.
WESTERN_ALPHABETS = (
    "àâçéèêëîïôœùûüäöß",
    "áéíóúñüçàèòïºª¿¡",
    "áàâãçéêíóôõúºª",
    "åäöæøéüšž",
    "áðéíóúýþæö",
)
WESTERN_SIGNS = "\u00a0°µ²³±×·€£§©®‰–—‘’“”„«»…"
# Other alphabets, misread, give runs of accented letters, or signs in the middle of a word.
MISREAD = re.compile(r"[À-ÖØ-öø-ÿ]{3}|[A-Za-z][²³±£§©®][a-z]|[ÂÃ][^\x00-\x7fÀ-ÿ]")
LIKELY_CODE_PAGES = ("cp1252", "cp1250", "cp1251")


def decode(data: bytes, encoding: str | None) -> tuple[str, str, tuple[str, ...]]:
    """The text with "\\n" for every line end, its encoding, and a note if that was inferred."""
    declared = encoding or _marked(data)
    notes: tuple[str, ...] = ()
    try:
        text, encoding = data.decode(declared or "utf-8"), declared or "utf-8"
    except LookupError:
        raise TableError(f"{quote(declared)} is not a text encoding", "encoding") from None
    except UnicodeDecodeError as error:
        if declared:
            line = data[: error.start].decode(declared, "replace").count("\n") + 1
            raise TableError(f"line {line} is not valid {declared}", "encoding") from None
        text, encoding = data.decode("cp1252", "replace"), "cp1252"
        _require_text(text)
        number, example = _line_at(data, error.start)
        if not _is_western(text):
            raise _unknown_code_page(data, number, example) from None
        shown = quote(example.decode(encoding))
        notes = (f"The text is not UTF-8. Read as Windows-1252, line {number} is {shown}.",)
    _require_text(text)
    text = text.removeprefix("\ufeff").replace("\0", " ").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding, notes


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark or the zero bytes of UTF-16 show, or None."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 every other byte of a digit is zero.
    even, odd = (data[i:PROBE:2].count(0) > len(data[:PROBE]) / 4 for i in (0, 1))
    return None if even == odd else "utf-16-be" if even else "utf-16-le"


def _require_text(text: str) -> None:
    """Refuse binary data, a web page or a document."""
    probe = text[:PROBE]
    if probe.startswith("%PDF") or len(CONTROLS.findall(probe)) > 1 + MAX_CONTROL_SHARE * len(
        probe
    ):
        raise TableError("this is neither a text file nor a workbook: save it as CSV or xlsx")
    if re.match(r"\s*<(!doctype|html|\?xml|table)|\{\\rtf", probe, re.IGNORECASE):
        raise TableError("this is a web page or a document, not a table: save it as CSV or xlsx")


def _is_western(text: str) -> bool:
    """Whether all the accented letters belong to one Western language, and look like words."""
    letters = {c.lower() for c in set(text) - set(WESTERN_SIGNS) if not c.isascii()}
    spelt = any(letters <= set(alphabet) for alphabet in WESTERN_ALPHABETS)
    return spelt and not MISREAD.search(text)


def _line_at(data: bytes, position: int) -> tuple[int, bytes]:
    """The number and the bytes of the line that holds this byte position."""
    before = (data[:position] + b"?").splitlines()
    return len(before), before[-1][:-1] + data[position : position + PROBE].splitlines()[0]


def _unknown_code_page(data: bytes, number: int, example: bytes) -> TableError:
    """An error that shows the line `example` as each likely code page would read it."""
    from charset_normalizer import from_bytes

    foreign = b"\n".join(line for line in data.splitlines() if not line.isascii())
    best = from_bytes(foreign[:PROBE]).best()
    choices = list(dict.fromkeys([*LIKELY_CODE_PAGES, *([best.encoding] if best else [])]))
    readings = ", ".join(f"{quote(example.decode(name, 'replace'))} in {name}" for name in choices)
    message = f"the text is not UTF-8, and its code page is not clear: line {number} is {readings}"
    return TableError(message, "encoding", choices)
