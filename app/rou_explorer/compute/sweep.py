"""Trace pa along one setting with few searches, finding its peak and where the box is lost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize_scalar

from rucore.arrays import Array

# Settings are tried to this many decimals, so an edge at a round number is found exactly.
DECIMALS = 3
# A stretch is halved while the curve through the other points misses its middle by this share of
# the peak, which is about three pixels.
BEND = 0.015
HALVINGS = 3
# The peak is placed to this share of the range: under half a step of a slider.
PEAK_SHARE = 1e-3
DRAWN_NODES = 301


@dataclass(frozen=True, eq=False)
class Sweep:
    """pa along a setting.

    Attributes
    ----------
    points
        A smooth curve through the computed values, of shape (m, 2), with NaN where there is no box.
    best
        The setting with the highest pa, and that pa. None if there is no box anywhere.
    gaps
        The ranges with no box. Each ends at a setting that has one, or at the end of the sweep.
    """

    points: Array
    best: tuple[float, float] | None
    gaps: tuple[tuple[float, float], ...]

    @property
    def rough(self) -> bool:
        """Whether it is only a `sketch`."""
        return self.best is None and not self.gaps

    def scaled(self, unit: float) -> "Sweep":
        """The same, for a setting that was counted in this unit."""
        best = self.best and (unit * self.best[0], self.best[1])
        gaps = tuple((unit * low, unit * high) for low, high in self.gaps)
        return Sweep(self.points * [unit, 1], best, gaps)


def sketch(known: dict[float, float]) -> Sweep:
    """The curve through these values, with no word on its peak or on where the box is lost."""
    drawn = np.union1d(np.linspace(min(known), max(known), DRAWN_NODES).round(DECIMALS), [*known])
    return Sweep(np.column_stack([drawn, _smooth(known, drawn)]), None, ())


def sweep(pa_at: Callable[[float], float], nodes: Sequence[float]) -> Sweep:
    """Follow `pa_at`, which is NaN with no box, from the first of the `nodes` to the last."""
    known: dict[float, float] = {}

    def pa(x: float) -> float:
        x = round(float(x), DECIMALS)
        if x not in known:
            known[x] = pa_at(x)
        return known[x]

    for node in nodes:
        pa(node)
    if np.isnan(list(known.values())).all():
        return Sweep(np.empty((0, 2)), None, ((nodes[0], nodes[-1]),))

    stretches = list(pairwise(sorted(known)))
    for _ in range(HALVINGS):
        middles = np.mean(stretches, axis=1) if stretches else np.empty(0)
        guesses = _smooth(known, middles)
        errors = np.abs([pa(x) for x in middles] - guesses)
        # An error of NaN is at an edge, beside which pa changes fastest.
        rough = ~(errors < BEND * np.nanmax(list(known.values())))
        stretches = [
            half
            for (low, high), middle, split in zip(stretches, middles, rough, strict=True)
            for half in ((low, middle), (middle, high))
            if split and not np.isnan([pa(end) for end in half]).all()
        ]
    _find_edges(pa, known)

    x = sorted(known)
    top = int(np.nanargmax([known[value] for value in x]))
    minimize_scalar(
        lambda value: -np.nan_to_num(pa(value)),
        bounds=(x[max(top - 1, 0)], x[min(top + 1, len(x) - 1)]),
        options={"xatol": PEAK_SHARE * (x[-1] - x[0])},
    )
    best = max((item for item in known.items() if not np.isnan(item[1])), key=lambda item: item[1])
    return Sweep(sketch(known).points, best, _gaps(known))


def _find_edges(pa: Callable[[float], float], known: dict[float, float]) -> None:
    """Bisect between each setting with a box and its neighbour with none."""
    for low, high in pairwise(sorted(known)):
        while np.isnan(pa(low)) != np.isnan(pa(high)):
            middle = round((low + high) / 2, DECIMALS)
            if middle in (low, high):
                break
            low, high = (
                (middle, high) if np.isnan(pa(middle)) == np.isnan(pa(low)) else (low, middle)
            )


def _runs(known: dict[float, float]) -> list[Array]:
    """The known points in order, split wherever the box comes or goes."""
    points = np.array(sorted(known.items()))
    return np.split(points, np.flatnonzero(np.diff(np.isnan(points[:, 1]))) + 1)


def _smooth(known: dict[float, float], x: Array) -> Array:
    """A curve that never overshoots the known points, and never bridges a gap."""
    y = np.array([known.get(value, np.nan) for value in x.tolist()])
    for run in _runs(known):
        if len(run) > 1 and not np.isnan(run[0, 1]):
            y = np.fmax(y, PchipInterpolator(*run.T, extrapolate=False)(x))
    return y


def _gaps(known: dict[float, float]) -> tuple[tuple[float, float], ...]:
    runs = _runs(known)
    return tuple(
        (
            float(runs[i - 1][-1, 0] if i else run[0, 0]),
            float(runs[i + 1][0, 0] if runs[i + 1 :] else run[-1, 0]),
        )
        for i, run in enumerate(runs)
        if np.isnan(run[0, 1])
    )
