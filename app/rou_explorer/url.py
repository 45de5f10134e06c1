"""Settings as a query string. Links, controls and buttons all speak it."""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np
import param

from rou_explorer.choices import Items
from rou_explorer.densities import Knob, typed, uploaded
from rou_explorer.limits import MAX_TEXT
from rou_explorer.settings import Keys, Settings

VERSION = "1"
# Written even at their defaults, so that a link means the same if a default changes.
ALWAYS = ("target", "r", "rotate", "search", "n", "seed")
_ALSO = {typed.KEY: ("formula",), uploaded.KEY: ("tab",)}
# In Python, `sampler` is the engine's.
_KEY_OF = {"player": "sampler"}
PARAMETERS: dict[str, Any] = {
    _KEY_OF.get(name, name): parameter
    for name, parameter in Keys.param.objects(instance=False).items()
    if name != "name"
}
IGNORED = "Ignored "
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_GAPS = ("", "none", "null")
# Enough of a visitor's text to recognise it by in a message.
_QUOTED = 40


def write(settings: Settings) -> str:
    """The query that restores these settings."""
    values = {key: getattr(settings, each.name) for key, each in PARAMETERS.items()}
    always = (*ALWAYS, *_ALSO.get(settings.target, ()))
    chosen = {
        key: values[key]
        for key, parameter in PARAMETERS.items()
        if key in always or values[key] != parameter.default
    }
    return query({"v": VERSION, "target": settings.target, **settings.knobs, **chosen})


def query(values: Mapping[str, Any]) -> str:
    """A query that sets these keys. None puts a key back to its default."""
    written = {_KEY_OF.get(key, key): text(value) for key, value in values.items()}
    return urlencode(written, safe=",")


def text(value: Any) -> str:
    """A value as it is written in a query, with no loss of precision."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, tuple | list | np.ndarray):
        return ",".join(text(item) or "none" for item in value)
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def keys(query: str) -> set[str]:
    """The keys that a query names."""
    return set(_pairs(query))


def read(query: str, settings: Settings) -> tuple[Settings, list[str]]:
    """Apply a query to `settings`. Each key that makes no sense is left out, with a message."""
    given, before = _pairs(query), settings
    problems = []
    if given.pop("v", VERSION) != VERSION:
        problems.append(
            f"This link's format, v, is not {VERSION}, so some of it may have been misread."
        )
    if "formula" in given:
        given.setdefault("target", typed.KEY)
    # The density decides which other keys there are, so it comes first and they come last.
    for key in sorted(given, key=lambda key: (key != "target", key not in PARAMETERS)):
        try:
            settings = _set(settings, key, given[key])
        except ValueError as error:
            problems.append(f"{IGNORED}{shorten(key)}={shorten(given[key])}: {error}.")
    if "formula" in given and settings.values:
        settings = _with_new_starts(settings, before, given)
    return settings, problems


def _with_new_starts(settings: Settings, before: Settings, given: Mapping[str, str]) -> Settings:
    """When pasted code gives a slider a new number, that replaces the slider's earlier value."""
    outdated = {
        key
        for key, start in settings.typed.starts.items()
        if start != before.typed.starts.get(key)
        and not given.keys() & {key, key.removeprefix(typed.PREFIX)}
    }
    return settings.replace(values={k: x for k, x in settings.values.items() if k not in outdated})


def _pairs(query: str) -> dict[str, str]:
    return dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))


def _set(settings: Settings, key: str, written: str) -> Settings:
    if len(written) > MAX_TEXT:
        raise ValueError(f"it is longer than {MAX_TEXT:,} characters")
    if key == "target":
        if written not in (*settings.offered, typed.KEY):
            raise ValueError("there is no density of that name here")
        return settings if written == settings.target else settings.retarget(written)
    if key in PARAMETERS:
        value = _parse(PARAMETERS[key], written)
        try:
            return settings.replace(**{PARAMETERS[key].name: value})
        except ValueError:
            raise ValueError(f"that is not a value that {key} can take") from None
    knobs = settings.density.knobs
    if settings.target == typed.KEY and settings.typed.lacks_data and key.startswith(typed.PREFIX):
        # Until its file comes, there is no telling which of a formula's names are sliders.
        knobs = (typed.knob(key.removeprefix(typed.PREFIX)),)
    for knob in knobs:
        if knob.key in (key, typed.PREFIX + key):
            return settings.replace(values={**settings.values, knob.key: _turn(knob, written)})
    raise ValueError("neither the page nor this density has a setting of that name")


def _parse(parameter: param.Parameter, written: str) -> Any:
    word = written.strip().lower()
    if isinstance(parameter, param.String):
        # Free text may be empty, and that is not its default.
        return written if word or not parameter.regex else parameter.default
    if not word:
        return parameter.default
    if isinstance(parameter, param.Boolean):
        return _TRUTH[_one_of(word, tuple(_TRUTH))]
    if isinstance(parameter, param.Selector):
        return _one_of(word, tuple(parameter.objects))
    if isinstance(parameter, param.Number):
        return _bounded(parameter, _number(word))
    if isinstance(parameter, Items):
        return _items(parameter, written)
    raise TypeError(f"a {type(parameter).__name__} cannot be read from a URL")


def _items(parameter: Items, written: str) -> Any:
    parts = [part.strip() for part in written.split(",")]
    if parameter.item is str and not parameter.words:
        return tuple(part for part in parts if part) or None
    words = [part.lower() for part in parts]
    if all(word in _GAPS for word in words):
        return None
    if parameter.item is str:
        return tuple(None if w in _GAPS else _one_of(w, parameter.words) for w in words)
    if len(words) == 1 and words[0] in parameter.words:
        return words[0]
    # An infinite bound is an ordinary thing to type, and the engine refuses it where it is not.
    return tuple(None if word in _GAPS else _number(word, finite=False) for word in words)


def _number(word: str, finite: bool = True) -> float:
    try:
        number = float(word.replace("−", "-"))
    except ValueError:
        number = math.nan
    if math.isnan(number) or (finite and math.isinf(number)):
        raise ValueError(f"“{shorten(word)}” is not a {'finite ' * math.isinf(number)}number")
    return number


def _bounded(parameter: param.Number, number: float) -> float:
    low, high = parameter.bounds or (None, None)
    if low is not None and number < low:
        raise ValueError(f"{parameter.name} must be at least {low:,}")
    if number == low and not parameter.inclusive_bounds[0]:
        raise ValueError(f"{parameter.name} must be above {low:,}")
    if high is not None and number > high:
        raise ValueError(f"{parameter.name} must be at most {high:,}")
    if not isinstance(parameter, param.Integer):
        return number
    if not number.is_integer():
        raise ValueError(f"{parameter.name} must be a whole number")
    return int(number)


def _turn(knob: Knob, written: str) -> float:
    number = _number(written) if written.strip() else knob.default
    if number <= knob.above:
        raise ValueError(f"{knob.key} must be above {knob.above:g}")
    if number >= knob.below:
        raise ValueError(f"{knob.key} must be below {knob.below:g}")
    return number


def _one_of(word: str, words: tuple[str, ...]) -> str:
    if word not in words:
        raise ValueError(f"it must be one of {', '.join(words)}")
    return word


def shorten(written: str, length: int = _QUOTED) -> str:
    """A visitor's text, cut to fit in a message."""
    return written if len(written) <= length else f"{written[:length]}…"
