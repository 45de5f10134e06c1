"""From a TOML file to a `Lesson`, or to a message that names the line or the key."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import Any

from rou_explorer import url
from rou_explorer.lessons.lesson import Lesson, Step
from rou_explorer.settings import DISPLAY, PLACE, Settings
from rou_explorer.tabs import TABS
from rucore.tables import TableError, decode

FORMAT = 1
MAX_BYTES = 100_000
MAX_STEPS = 30
# In characters. Any longer, and a step would leave a projector no room for the plots.
LONGEST = {"title": 60, "text": 500, "question": 200, "button": 40, "answer": 400}
MOMENTS = ("before", "after")
FIGURE = re.compile(r"\{\s*((?:before|after)\.[\w-]*)\s*\}")

_TEXTS = ("text", "question", "button", "answer")
_SCALARS = (str, int, Decimal)


def read(content: bytes) -> Lesson:
    """Read a lesson, and check all of its settings. Raises `ValueError` if it is not one."""
    if len(content) > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES // 1000} kB")
    table = _parse(_decode(content))
    if table.get("format") != FORMAT:
        cause = "is missing" if "format" not in table else "is not a number that this release knows"
        raise ValueError(f"the key format {cause}: a lesson begins with format = {FORMAT}")
    _allow(table, ("format", "title", "step"))
    title, tables = _text(table, "title", {}), table.get("step")
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise ValueError("it needs at least one step, each under a line [[step]]")
    if len(tables) > MAX_STEPS:
        raise ValueError(f"it has {len(tables):,} steps, and the limit is {MAX_STEPS}")
    steps = []
    for number, each in enumerate(tables, 1):
        with _within(f"in step {number},"):
            steps.append(_step(each))
    return Lesson(title, tuple(steps))


def _decode(content: bytes) -> str:
    """Unicode only: a wrong guess at a code page would turn λ into ë."""
    with suppress(TableError):
        text, _, guessed = decode(content, None)
        if not guessed:
            return text
    before, stray, _ = content.decode(errors="replace").partition("\ufffd")
    place = f"line {len(f'{before}.'.splitlines())}" if stray else "it"
    raise ValueError(f"{place} is not plain text in UTF-8: save the file as UTF-8")


def _parse(text: str) -> dict[str, Any]:
    try:
        # A Decimal keeps the digits as they were written, such as the last zero of 0.750.
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        curly = re.search("= *[“”„‘’]", text)
        hint = ". Text goes between straight quotes, not curly ones" if curly else ""
        raise ValueError(f"it is not valid TOML. {error}{hint}") from None
    except (RecursionError, ArithmeticError, ValueError):
        raise ValueError("it has a number too long, or brackets nested too deeply") from None


def _step(table: dict[str, Any]) -> Step:
    _allow(table, (*_TEXTS, *MOMENTS, "figures"))
    figures = _figures(_table(table, "figures"))
    text, question, button, answer = (_text(table, key, figures) for key in _TEXTS)
    before = _settings(table, "before", Settings())
    after = _settings(table, "after", before)
    return Step(text, question, button, answer, before, after, figures)


def _text(table: dict[str, Any], key: str, figures: dict[str, str]) -> str:
    written = table.get(key, "")
    if not isinstance(written, str):
        raise ValueError(f"{key} must be text in quotes")
    for name in FIGURE.findall(written):
        if name not in figures:
            raise ValueError(f"{key} quotes {url.shorten(name)}, which is not among the figures")
    text = " ".join(FIGURE.sub(lambda found: figures[found[1]], written).split())
    if not text:
        raise ValueError(f"the key {key} is missing or empty")
    if len(text) > LONGEST[key]:
        raise ValueError(f"{key} has {len(text):,} characters, and the limit is {LONGEST[key]}")
    return text


def _figures(table: dict[str, Any]) -> dict[str, str]:
    figures = {}
    with _within("under figures,"):
        _allow(table, MOMENTS)
        for moment in MOMENTS:
            for name, value in _table(table, moment).items():
                if not isinstance(value, _SCALARS) or len(str(value)) > LONGEST["button"]:
                    raise ValueError(f"{moment}.{url.shorten(name)} must be a number or a word")
                figures[f"{moment}.{name}"] = str(value).replace("-", "−")
    return figures


def _settings(table: dict[str, Any], moment: str, start: Settings) -> Settings:
    """A table of the URL's keys, applied to `start` just as a link would be."""
    values = dict(_flat(_table(table, moment)))
    with _within(f"under {moment},"):
        for key, value in values.items():
            if key in ("v", *DISPLAY, *PLACE):
                raise ValueError(f"{key} is not for a lesson to set")
            items = value if isinstance(value, list) else [value]
            if not all(isinstance(item, _SCALARS) for item in items):
                raise ValueError(f"{url.shorten(key)} must be a number, a word or a list of them")
        settings, problems = url.read(url.query(values), start)
        if problems:
            raise ValueError(problems[0].removeprefix(url.IGNORED).removesuffix("."))
        if settings.tab not in TABS or not TABS[settings.tab].applies(settings):
            offered = (key for key, tab in TABS.items() if tab.applies(settings))
            raise ValueError(f"tab must be one of {', '.join(offered)}")
    return settings


def _flat(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """To TOML, a key with a dot in it, such as a formula's p.a, is a table within the table."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{name}", inner) for name, inner in value.items())
        else:
            yield key, value


def _table(table: dict[str, Any], key: str) -> dict[str, Any]:
    found = table.get(key, {})
    if not isinstance(found, dict):
        raise ValueError(f"{key} must be a table, written {key} = {{ name = value }}")
    return found


def _allow(table: dict[str, Any], keys: tuple[str, ...]) -> None:
    for key in table:
        if key not in keys:
            raise ValueError(f"the key “{url.shorten(key)}” is not one of {', '.join(keys)}")


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place} {error}") from None
