"""What the page knows of a density."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from rou_explorer.cache import Cache
from rou_explorer.densities.dataset import Dataset
from rucore import Target

# About 100 MB of targets, boxes and samples, for all visitors together, and as much of large ones.
SHARED = Cache(budget=400)
# Enough for the largest sample of three variables.
OWN_BUDGET = 200


@dataclass(frozen=True)
class Knob:
    """One of a density's own parameters: a slider, and a key in the URL.

    The slider runs from `low` to `high`. A typed value may lie anywhere strictly between `above`
    and `below`.
    """

    key: str
    label: str
    default: float
    low: float
    high: float
    step: float
    tip: str
    above: float = -math.inf
    below: float = math.inf


@dataclass(frozen=True, eq=False)
class Study:
    """Data, and defaults for the settings that choose their model.

    `thresholds` are the ends and the step of the threshold's slider, if the data are not to decide.
    """

    data: Dataset
    preset: Mapping[str, Any]
    thresholds: tuple[float, float, float] | None = None


@dataclass(frozen=True, eq=False)
class Density:
    """An entry in the menu of densities.

    Attributes
    ----------
    key
        Its name in the URL.
    teaches
        A sentence on what to look for.
    latex
        Its formula, with one item a line.
    build
        Makes the target from the knobs' values, in their order, or from the `Model` if there is a
        `study`. It runs off the event loop.
    cache
        Holds all that is computed from it. A visitor's own density brings a cache of its own,
        which goes when the visitor does.
    study
        For a posterior, gives its data.
    size
        About how many numbers its target holds, if it has no `study`.
    """

    key: str
    label: str
    teaches: str
    latex: tuple[str, ...]
    build: Callable[..., Target]
    knobs: tuple[Knob, ...] = ()
    credit: str = ""
    cache: Cache = SHARED
    study: Callable[[], Study] | None = None
    size: int = 0


def own(key: str, label: str, teaches: str, build: Callable[[], Target]) -> Density:
    """An entry for `Settings.own`, whose results stay out of the shared cache."""
    return Density(key, label, teaches, (), build, cache=Cache(OWN_BUDGET))


def one(items: Any) -> Any:
    """A single item in a URL stands alone: for one number, or for every variable."""
    return items[0] if isinstance(items, tuple) and len(items) == 1 else items
