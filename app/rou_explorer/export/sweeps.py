"""The sliders that a page with no server can have, each with the settings along it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from rou_explorer.compute import stages
from rou_explorer.compute.scene import Scene, compute
from rou_explorer.densities import typed
from rou_explorer.drawing import indexed
from rou_explorer.settings import SPANS, Settings
from rucore.progress import announce

# The most steps from one end of a slider to the other.
STEPS = 30
# A frame shows a histogram and some dots, and a larger sample would change neither.
FRAME_N = 50_000


@dataclass(frozen=True)
class Sweep:
    """A slider: its key, its label, its place now, and its ends and finest step.

    `at` gives the settings for any value. A λ that is not in use has no `value`.
    """

    key: str
    label: str
    value: float | None
    span: tuple[float, float, float]
    at: Callable[[float], Settings]

    def values(self, steps: int = STEPS, *also: float | None) -> list[float]:
        """Round values from end to end, with the slider's own and any `also` among them."""
        low, high, finest = self.span
        sizes = (finest * size * 10**power for power in range(9) for size in (1, 2, 5))
        step = next(size for size in sizes if (high - low) / size <= steps + 1e-9)
        round_ones = step * np.arange(np.ceil(low / step - 1e-9), high / step + 1e-9)
        grid = {float(f"{value:.12g}") + 0.0 for value in (low, *round_ones, high)}
        return sorted(grid | {value for value in (self.value, *also) if value is not None})

    def near_thresholds(self, values: Sequence[float]) -> Iterator[float]:
        """More values, which close in by halving wherever a box comes or goes between two."""
        finest = self.span[2]
        for low, high in pairwise(values):
            while self._has_box(low) != self._has_box(high):
                middle = float(f"{finest * round((low + high) / 2 / finest):.12g}")
                if not low < middle < high:
                    break
                yield middle
                same = self._has_box(middle) == self._has_box(low)
                low, high = (middle, high) if same else (low, middle)

    def _has_box(self, value: float) -> bool:
        try:
            return stages.boxed(self.at(value)).sampler is not None
        except ValueError:
            return False


def sweeps(settings: Settings, scene: Scene) -> dict[str, Sweep]:
    """The sliders on offer, by key: r, each λ, the density's own, and those of the view."""
    return {sweep.key: sweep for sweep in _sweeps(settings, scene)}


def named(settings: Settings, scene: Scene, key: str) -> Sweep:
    """The slider with this key. With one variable, "lam" will do for "lam1"."""
    offered = sweeps(settings, scene)
    alone = "lam1" if key == "lam" and len(scene.variables) == 1 else str(key)
    for each in (alone, typed.PREFIX + str(key)):
        if each in offered:
            return offered[each]
    raise ValueError(f"sweep must be the key of a slider, one of {', '.join(offered)}, not {key!r}")


def scenes(along: Sequence[Settings]) -> list[tuple[Settings, Scene]]:
    """The first screen at each of these settings, with the settings that were used for it."""
    found = []
    for done, wanted in enumerate(along):
        announce("computing the frames", done / len(along))
        settings = wanted.replace(n=min(wanted.n, FRAME_N))
        found.append((settings, compute(settings)))
    return found


def _sweeps(settings: Settings, scene: Scene) -> Iterator[Sweep]:
    def plain(key: str, label: str, value: float, span: tuple[float, float, float]) -> Sweep:
        return Sweep(key, label, value, span, lambda new: settings.replace(**{key: new}))

    def with_power(j: int, new: float) -> Settings:
        lam = [new if i == j else variable.lam for i, variable in enumerate(scene.variables)]
        gm = [variable.gm for variable in scene.variables]
        return settings.replace(lam=tuple(lam), gm=tuple(gm) if any(gm) else None)

    def with_knob(key: str, new: float) -> Settings:
        return settings.replace(values={**settings.values, key: new})

    yield plain("r", "r", settings.r, SPANS["r"])
    for j, variable in enumerate(scene.variables):
        if variable.positive and variable.asinh is None and not scene.split:
            label = indexed("λ", j, len(scene.variables))
            yield Sweep(f"lam{j + 1}", label, variable.lam, SPANS["lam"], partial(with_power, j))
    for knob in settings.density.knobs:
        span = knob.low, knob.high, knob.step
        value = settings.knobs[knob.key]
        yield Sweep(knob.key, knob.label, value, span, partial(with_knob, knob.key))
    model, study = settings.fitted, settings.density.study
    if model and model.threshold is not None and study and (ends := study().thresholds):
        yield plain("threshold", "Threshold", model.threshold, ends)
    if scene.u is not None:
        yield plain("u", "Height u", settings.u or round(scene.u, 2), SPANS["u"])
    if scene.u is not None and settings.turn is not None:
        yield plain("turn", "Turn", settings.turn, SPANS["turn"])
