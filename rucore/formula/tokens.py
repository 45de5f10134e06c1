"""Cut a formula's text into tokens, each with its position."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from rucore.formula.names import LETTERS
from rucore.formula.tree import FormulaError

# Room for a mixture of dozens of terms, and short enough to travel in a link.
MAX_LENGTH = 2000

_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True))
_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙∗•", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("\u200b\u2060\ufeff", " "),
    "ˆ": "^",
}
_SYNONYMS = {
    **{"**": "^", "≤": "<=", "≥": ">=", "≠": "!=", "&&": "and", "&": "and", "∧": "and"},
    **{"||": "or", "∨": "or", "!": "not", "~": "not", "¬": "not"},
}
_WORD = f"[{LETTERS}][{LETTERS}0-9_]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<symbol>(?:and|or|not)\b|\*\*|[<>=!]=|&&|\|\||[-+*/^()\[\]{},<>=&|!~≤≥≠∧∨¬√])"
    rf"|(?P<name>{_WORD}(?:\.[A-Za-z_][A-Za-z0-9_]*)*|∞)"
    rf"|(?P<superscript>[⁺⁻]?[{''.join(_SUPERSCRIPTS)[:10]}]+)"
)
_HINTS = {
    ".": " A dot belongs only in a number, or in a prefix as in np.exp.",
    "\\": " Type plain text, as in exp(-x^2/2), not LaTeX.",
    "_": " A name starts with a letter.",
}


@dataclass(frozen=True)
class Token:
    """A piece of a formula: `text` in standard form, and `typed` as it stands at `position`."""

    kind: Literal["number", "name", "symbol", "end"]
    text: str
    typed: str
    position: int

    @property
    def end(self) -> int:
        """The index just past the token."""
        return self.position + len(self.typed)


def tokenize(text: str) -> Iterator[Token]:
    """The tokens of `text`, and then one of kind "end".

    >>> [token.text for token in tokenize("−x² ** 2")]
    ['-', 'x', '^', '(', '2', ')', '^', '2', '']
    """
    if len(text) > MAX_LENGTH:
        raise FormulaError(
            f"the formula is too long: {len(text)} characters, and the limit is {MAX_LENGTH}.",
            MAX_LENGTH,
        )
    plain, at = "".join(map(plain_character, text)), 0
    while at < len(text):
        if plain[at].isspace():
            at += 1
            continue
        match = _TOKEN.match(plain, at)
        if match is None:
            hint = _HINTS.get(plain[at], "")
            raise FormulaError(f"the character {text[at]!r} has no meaning here.{hint}", at)
        found, typed = match.group(), text[at : match.end()]
        if match.lastgroup == "number":
            yield Token("number", found, typed, at)
        elif match.lastgroup == "name":
            yield Token("name", "inf" if found == "∞" else found, typed, at)
        elif match.lastgroup == "symbol":
            yield Token("symbol", _SYNONYMS.get(found, found), typed, at)
        else:
            yield Token("symbol", "^", typed, at)
            yield Token("symbol", "(", typed, at)
            yield Token("number", "".join(map(_SUPERSCRIPTS.__getitem__, found)), typed, at)
            yield Token("symbol", ")", typed, at)
        at = match.end()
    yield Token("end", "", "", len(text))


def plain_character(character: str) -> str:
    """The ordinary character for a pasted one, such as x for 𝑥 or - for −.

    It is always a single character, so positions in the text do not move.
    """
    if character in _SUPERSCRIPTS:
        return character
    normal = unicodedata.normalize("NFKC", character)
    # NFKC would turn the ˣ of eˣ into x, and so make the name "ex". A superscript letter is left as
    # it is, to be refused.
    if len(normal) != 1 or unicodedata.decomposition(character).startswith("<super>"):
        normal = character
    return _LOOKALIKES.get(normal, normal)
