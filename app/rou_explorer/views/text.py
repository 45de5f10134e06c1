"""Numbers, formulas and prose as HTML. All is escaped, so a visitor's text stays text."""

import math
import re
from functools import lru_cache
from html import unescape
from typing import Any
from xml.etree.ElementTree import tostring

from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from rou_explorer.palette import piece_colour

# A search places a maximum to about this share of the spread, and below it is only noise.
NEGLIGIBLE = 1e-4
# Below this, a number is easier to read with its zeros than with an exponent.
WRITTEN_OUT = 1e7
_POWER = re.compile(r"(?<=\S)\^(?:\(([^()]+)\)|([−-]?\d+(?:\.\d+)?(?:e[−+-]?\d+)?|[^\W\d]\b))")


def number(value: float, digits: int = 4, spread: float = 0.0) -> str:
    """A number for reading, with as many digits as mean something beside its `spread`."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if math.isnan(value):
        return "–"
    if abs(value) < NEGLIGIBLE * spread:
        return "0"
    if 0 < spread < abs(value):
        digits = min(15, max(digits, 3 + int(math.log10(abs(value) / spread))))
    text = f"{value + 0.0:.{digits}g}"
    if "e+" in text and abs(value) < WRITTEN_OUT:
        text = f"{float(text):.0f}"
    return text.replace("-", "−")


def fixed(value: float, spread: float) -> str:
    """A number in a column whose decimals line up, and show two figures of `spread`."""
    if not (NEGLIGIBLE < spread < WRITTEN_OUT and math.isfinite(value)):
        return number(value, 3, spread)
    decimals = 1 - math.floor(math.log10(spread))
    return f"{round(value, decimals):z.{max(0, decimals)}f}".replace("-", "−")


def probability(value: float, like: float | None = None) -> str:
    """Three decimals, or as many more as it, or the one it is `like`, needs for two figures."""
    size = like or value
    decimals = 1 - math.floor(math.log10(size)) if 0 < size < 0.01 else 3
    return f"{value:.{decimals}f}"


def rough(value: float) -> str:
    """A probability to two figures."""
    return f"{value:#.2g}"


def sentence(text: str) -> str:
    """The engine's messages begin with a name such as r or λ, so only the stop is added."""
    return text if text.endswith((".", "?")) else f"{text}."


def typeset(latex: str) -> Markup:
    """A formula as MathML, which browsers set with no script and no font to fetch."""
    return Markup(_mathml(latex))


@lru_cache(maxsize=256)
def _mathml(latex: str) -> str:
    try:
        tree = convert_to_element(latex, display="block")
    except Exception:  # The converter's errors share no other base.
        return escape(latex)
    for node in tree.iter():
        # The converter leaves entities in its text, and would write the rest of it unescaped.
        node.text = node.text and unescape(node.text)
    return tostring(tree, encoding="unicode")


def powers(text: str) -> Markup:
    """A message, with powers such as x^−0.9 and f^(r/k) raised."""
    return Markup(_POWER.sub(lambda m: f"<sup>{m[1] or m[2]}</sup>", str(escape(text))))


def prose(text: str) -> Markup:
    """A lesson's words, with each equation kept on one line."""
    return powers(text.replace(" = ", "\u00a0=\u00a0"))


TEMPLATES = Environment(
    loader=PackageLoader("rou_explorer.views"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.filters.update(
    commas="{:,}".format,
    fixed=fixed,
    number=number,
    piece_colour=piece_colour,
    powers=powers,
    probability=probability,
    prose=prose,
    rough=rough,
    sentence=sentence,
    typeset=typeset,
)


def render(template: str, part: str, **values: Any) -> Markup:
    """The HTML of one macro in a file of `templates/`."""
    return getattr(TEMPLATES.get_template(f"{template}.html").module, part)(**values)
