"""`tune(target, split=True)` on the menu's awkward densities, and a drag of r with two pieces.

Run it with `python -m benchmarks mending`.
"""

from collections.abc import Iterator
from functools import partial
from statistics import median

import numpy as np

import rucore
from benchmarks.tables import Timing
from benchmarks.unit import seconds
from rou_explorer.densities import CATALOGUE

AWKWARD = ("mixture", "spike", "islands", "banana", "funnel")
DRAG, DRAWS = np.linspace(0.3, 1.5, 10).tolist(), 5000


def jobs() -> Iterator[Timing]:
    for key in AWKWARD:
        time = median(seconds(partial(_tuned, key), 3))
        note = f"pa = {_tuned(key).pa:.3f}"
        yield Timing(f"`tune(split=True)`, {key}", time, note)
    for key in ("mixture", "islands"):
        target = _fresh(key)
        one, two = (median(seconds(partial(_drag, target, split), 5)) for split in (False, True))
        job = f"A new r and {DRAWS:,} draws in two boxes, {key}"
        yield Timing(job, two / len(DRAG), note=f"{two / one:.1f} × one box")


def _fresh(key: str) -> rucore.Target:
    density = CATALOGUE[key]
    return density.build(*(knob.default for knob in density.knobs))


def _tuned(key: str) -> rucore.RatioOfUniforms:
    return rucore.tune(_fresh(key), split=True)


def _drag(target: rucore.Target, split: bool) -> None:
    for r in DRAG:
        rucore.RatioOfUniforms(target, r, split=split).sample(DRAWS, rng=1)
