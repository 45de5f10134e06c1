"""The spellings of names, and which names are variables."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import chain, count

from rucore.formula.tree import Constant, FormulaError, Name

_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_WORDS.split(), strict=True))
LETTERS = f"A-Za-z{''.join(GREEK)}"

CONSTANTS = {
    "pi": Constant(math.pi, r"\pi"),
    "e": Constant(math.e, r"\mathrm{e}"),
    **dict.fromkeys(("inf", "Inf"), Constant(math.inf, r"\infty")),
    **dict.fromkeys(("nan", "NaN"), Constant(math.nan, r"\mathrm{NaN}")),
    **dict.fromkeys(("TRUE", "True", "true"), Constant(1.0)),
    **dict.fromkeys(("FALSE", "False", "false"), Constant(0.0)),
}

# A column may not be given one of these names, because the parser reads them as operators or
# constants.
_RESERVED = ("and", "or", "not", "TRUE", "FALSE")

# With no names given, the variables are those that match the first pattern that any name does.
_USUAL_VARIABLES = ("[xyz]", r"x_\d+", "theta", r"theta_\d+", "t", "[XYZ]")


def key_of(spelling: str) -> str:
    """The form that all spellings of a name share.

    >>> key_of("θ₁"), key_of("theta1"), key_of("σ_α")
    ('theta_1', 'theta_1', 'sigma_alpha')
    """
    parts = unicodedata.normalize("NFKC", spelling).split("_")
    if numbered := re.fullmatch(r"(\D+)(\d+)", parts[0]):
        parts[:1] = numbered.groups()
    return "_".join(GREEK.get(part, part) for part in parts)


def as_names(labels: Sequence[str]) -> list[str]:
    """A different name for each label, as like it as a formula allows.

    >>> as_names(["Débit (m³/s)", "1st", "x1", "x_1", "or"])
    ['Debit_m3_s', 'column_1st', 'x1', 'x_1_2', 'column_or']
    """
    names: dict[str, str] = {}
    for label in labels:
        plain = "".join(
            c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c)
        )
        stem = "_".join(re.findall(f"[{LETTERS}0-9]+", plain))
        if not stem[:1].isalpha() or stem in _RESERVED:
            stem = f"column_{stem or len(names) + 1}"
        tries = chain([stem], (f"{stem}_{k}" for k in count(2)))
        name = next(name for name in tries if key_of(name) not in names)
        names[key_of(name)] = name
    return list(names.values())


def usual_variables(used: Mapping[str, Name]) -> tuple[str, ...]:
    """Choose the variables among a formula's names, when the caller has not listed them."""
    for pattern in _USUAL_VARIABLES:
        if keys := [key for key in used if re.fullmatch(pattern, key)]:
            return tuple(used[key].spelling for key in sorted(keys, key=lambda k: (len(k), k)))
    spellings = tuple(name.spelling for name in used.values())
    if len(spellings) > 1:
        raise FormulaError(
            f"it is not clear which of {', '.join(spellings)} are the variables. "
            "Call them x, y and z, or give their names.",
            min(name.position for name in used.values()),
        )
    return spellings or ("x",)
