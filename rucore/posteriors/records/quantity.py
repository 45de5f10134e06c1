"""What a column measures, as far as its values and the text above the table can tell."""

import re
from collections.abc import Callable

import numpy as np

from rucore.arrays import Array
from rucore.posteriors.records import names
from rucore.tables.reading import quote

# A column holds compass directions if it stays within a full circle and comes within one compass
# point of north from both sides, each at least this often: in number, and as a share of its values.
# Any other quantity thins out towards its largest values.
FULL_CIRCLE, COMPASS_POINT = 360, 22.5
FEWEST_NEAR_NORTH, SHARE_NEAR_NORTH = 5, 0.003
# Numbers from here up, such as 990 and 999, mark a variable or a missing direction.
DIRECTION_CODES = 888
# A quantity that is zero in this share of the rows, and below zero only as a code, has no lower
# tail. Rainfall is one.
AT_FLOOR = 0.1

# A line such as "# TN = Minimum temperature", "24-28 TN : ..." or "long_name,TN,...".
_LEGEND_LINE = re.compile(r"[#%\s]*(?:\d+-\d+\s+|long_name\W+)?([^\s=:,;]+)[\s=:,;]+(.+)")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
# In running text "low" and "min" have other senses, so "min" counts only as the first word. With a
# figure after it, as in "minimum: 0.3", a word gives a statistic and does not describe the column.
_LOW = re.compile(rf"(?:^min|\b(?:{names.LOWEST}))\b(?![\s:=]*-?\d)")
_HIGH = re.compile(r"\b(?:m[aá]x|highest|höchst|hoogste|högsta)")
# A title may mention a minimum for any reason, so it must name a period or a temperature too.
_LOW_TITLE = re.compile(
    r"\b(?:(?:daily|monthly|annual|yearly|night\w*) (?:[\w-]+ )?(?:min|minimum|minima|low|lowest)"
    r"|(?:min|minimum|lowest)\.? (?:\w+ )?temp\w*|temp\w*[ ,]+(?:min|minimum|minimale)"
    r"|minimumtemp\w+)\b(?![\s:=]*-?\d)"
)


class Legend:
    """The text above a table, in which a line that starts with a column's name describes it."""

    def __init__(self, preamble: tuple[str, ...]) -> None:
        self._lines = preamble
        matches = filter(None, map(_LEGEND_LINE.fullmatch, preamble))
        self._descriptions = {match[1]: match[2] for match in matches}

    def description(self, name: str) -> str:
        """What the text says of this column or element, without what it says in brackets."""
        return _BRACKETS.sub("", self._descriptions.get(name, "")).strip()

    def on_minima(self, name: str, alone: bool) -> str | None:
        """The words that describe this column as minima, or None.

        If it is `alone`, the only values in the table, a title can describe it too.
        """
        own = self.description(name)
        for lines, low in (((own,), _LOW), (self._lines * alone, _LOW_TITLE)):
            if any(_HIGH.search(line.lower()) for line in lines):
                return None
            if found := [line for line in lines if low.search(line.lower())]:
                return found[0]
        return None


def is_direction(name: str, values: Array, legend: Legend) -> bool:
    """Whether a column holds compass directions, which have no extremes."""
    known = values[(values < DIRECTION_CODES) & (values > -np.inf)]
    if not known.size or known.max() > FULL_CIRCLE or 2 * known.size < np.isfinite(values).sum():
        return False
    # One negative number, such as −999, may be a code too.
    negative, known = known[known < 0], known[known >= 0]
    if not known.size or (negative != negative[:1]).any():
        return False
    west, east = (known >= FULL_CIRCLE - COMPASS_POINT).sum(), (known <= COMPASS_POINT).sum()
    if min(west, east) >= max(FEWEST_NEAR_NORTH, SHARE_NEAR_NORTH * known.size):
        return True
    # Waves at a coast come from one side only, so there the words must tell. A description may
    # just mention a direction, as in "gust from any direction", so it needs large values too.
    described = names.says(names.DIRECTION, legend.description(name))
    return names.says(names.DIRECTION, name) or bool(
        described and np.median(known) > FULL_CIRCLE / 4
    )


def sign_of_minima(
    name: str,
    element: str | None,
    measured: tuple[str, ...],
    read: Callable[[str], Array],
    legend: Legend,
) -> str | None:
    """For a column whose name does not say so, the evidence that it holds minima, or None.

    `measured` names the table's columns of values, and `read` gives a column's numbers.
    """
    if names.says(names.MAXIMA, f"{name}, {element or ''}"):
        return None
    values = read(name)
    # Agencies pair their codes with N for the minimum and X for the maximum, as in UN and UX.
    for letter in re.finditer("[nN]", name):
        twin = name[: letter.start()] + {"n": "x", "N": "X"}[letter[0]] + name[letter.end() :]
        if twin in measured and (values < read(twin)).any() and not (values > read(twin)).any():
            return f"it is never above {quote(twin)}"
    words = legend.on_minima(element or name, alone=measured == (name,) and element is None)
    has_floor = (values == 0).sum() > AT_FLOOR * (values >= 0).sum() and np.unique(
        values[values < 0]
    ).size <= 1
    return None if words is None or has_floor else f"the file says {quote(words.lstrip('# '))}"
