"""Where to cut a density of one variable: at poles, valleys, gaps and shoulders.

A shoulder is a place with no valley where a cut still pays, as where a spike meets a wide slab.
"""

from itertools import pairwise

import numpy as np

from rucore.arrays import Array
from rucore.density.known import SWEEP_POINTS
from rucore.lines import boundary, local_maxima, summit, tidy
from rucore.remedies.pieces.density import PieceDensity
from rucore.remedies.pieces.poles import poles
from rucore.survey import Survey, integrate, known_after_search

MOST_PIECES = 32
# The most local maxima of the grid that are added to the points which the boxes must hold.
MOST_TOPS = 3000
# Valleys and poles in this outermost share of the probability are ignored.
OUTSKIRTS = 1e-7
# An interval with less than this share gets no box. A remote spike may hold far more than this.
EMPTY = 1e-12
# The area of a valley is measured under this power of f, because a hat falls more slowly than f.
HAT_POWER = 0.6
# A valley with less than this share of the whole area wastes too few proposals to be worth a cut.
LEAST_VALLEY = 0.002
# A shoulder is chosen among this many quantiles and as many of the largest jumps in f, by rough
# hats for these values of r.
SHOULDERS, ROUGH_R = 40, np.array([0.05, 0.5, 1.2, 3.0])

Interval = tuple[float, float]


class Profile:
    """log f at every point that the search and the integral looked at, and on a fine grid."""

    def __init__(self, survey: Survey) -> None:
        coordinates, nodes, known = (
            survey.coordinates,
            integrate(survey),
            known_after_search(survey),
        )
        self._target, weighted = coordinates.target, coordinates.to_theta(nodes.z)[0]
        swept = known.sweep(survey.target.scaled(SWEEP_POINTS))
        seen = [weighted, known.points, swept, coordinates.to_theta(survey.paths.z)]
        x = np.concatenate(seen, axis=None)
        x = np.unique(x[(self._target.lower < x) & (x < self._target.upper)])
        x = np.union1d(x, x[:-1] / 2 + x[1:] / 2)
        log_f = self._log_f(x)
        self.x, self.log_f = x[log_f < np.inf], log_f[log_f < np.inf]
        # The probability at each point is the mean of two estimates: the integral's weights, and f
        # times the grid's spacing. The second is rough, but sees any peak that the integral missed.
        places = np.searchsorted(self.x, weighted).clip(max=self.x.size - 1)
        steps = np.diff(self.x, prepend=-np.inf, append=np.inf)
        rough = self.log_f + np.log(np.minimum(steps[:-1], steps[1:])) - nodes.log_integral
        self.mass = (np.bincount(places, nodes.weight, self.x.size) + np.exp(rough.clip(max=0))) / 2
        tops = self.x[local_maxima(self.log_f) & (self.mass > EMPTY)]
        self._known_points = known.including(tops[None, :: 1 + tops.size // MOST_TOPS])

    def intervals(self) -> list[Interval]:
        """An interval for each mode, island and side of a pole."""
        bulk = self._over_the_top(self._central(slice(0, self.x.size)))
        cuts = poles(self._log_f, self.x[bulk], self.log_f[bulk]).tolist()
        ends = [float(self._target.lower[0]), *cuts, float(self._target.upper[0])]
        valleys = {one: self._deepest_valley(one) for one in pairwise(ends)}
        least = LEAST_VALLEY * self._areas(bulk, self.log_f[bulk]).sum()
        while len(valleys) < MOST_PIECES:
            (low, high), (area, i) = max(valleys.items(), key=lambda item: item[1])
            if not area > least:
                break
            del valleys[low, high]
            floor = summit(lambda x: -self._log_f(x), *self.x[[i - 1, i, i + 1], None])
            cut = float(floor[0] if self.log_f[i] > -np.inf else self.x[i])
            valleys |= {one: self._deepest_valley(one) for one in ((low, cut), (cut, high))}
        held = [one for one in sorted(valleys) if self._share(one) > EMPTY]
        return [(self._edge(one, 0), self._edge(one, 1)) for one in held]

    def at_shoulder(self, interval: Interval) -> list[Interval]:
        """The two halves of an interval whose hats have the smallest total, or itself if tiny."""
        span = self._central(self._span(interval))
        x, log_f, mass = self.x[span], self.log_f[span], self.mass[span]
        if x.size < SHOULDERS:
            return [interval]
        even = np.searchsorted(np.cumsum(mass) / mass.sum(), np.linspace(0.02, 0.98, SHOULDERS))
        steps = np.diff(np.exp(log_f - log_f.max()))
        jumps = np.argsort(-np.abs(steps))[:SHOULDERS]
        tried = np.unique(np.concatenate([even, jumps + (steps[jumps] < 0)]).clip(2, x.size - 3))
        hats = [
            np.logaddexp(_log_hat(x[: i + 1], log_f[: i + 1]), _log_hat(x[i:], log_f[i:]))
            for i in tried
        ]
        cut = float(x[tried[np.argmin(hats)]])
        return [(interval[0], cut), (cut, interval[1])]

    def part(self, interval: Interval) -> PieceDensity:
        """The density of the piece on this interval."""
        span = self._span(interval)
        heaviest = self.x[span][self.mass[span].argmax()]
        known_points = self._known_points.including(np.full((1, 1), heaviest))
        return PieceDensity(self._target, np.array(interval)[:, None], known_points)

    def _share(self, interval: Interval) -> float:
        span = self._span(interval)
        return float(self.mass[span] @ (self.log_f[span] > -np.inf))

    def _log_f(self, x: Array) -> Array:
        return self._target.evaluate(x.reshape(1, -1)).reshape(x.shape)

    def _span(self, interval: Interval) -> slice:
        return slice(self.x.searchsorted(interval[0], "right"), self.x.searchsorted(interval[1]))

    def _central(self, span: slice) -> slice:
        """The span without its outskirts of probability."""
        below = np.cumsum(self.mass[span])
        if not below.size or below[-1] < 2 * OUTSKIRTS:
            return slice(0, 0)
        first, last = span.start + np.searchsorted(below, [OUTSKIRTS, below[-1] - OUTSKIRTS])
        return slice(first, min(last + 1, span.stop))

    def _over_the_top(self, span: slice) -> slice:
        """The span, widened at each end until f has fallen. So a pole at its end comes inside."""
        rises = np.diff(self.log_f)
        lower = np.flatnonzero(rises[: span.start] > 0).max(initial=0)
        higher = np.flatnonzero(rises[span.stop - 1 :] < 0).min(initial=self.x.size)
        return slice(lower, span.stop + higher + 1)

    def _areas(self, span: slice, log_f: Array) -> Array:
        """The area under f^HAT_POWER that belongs to each grid point of the span."""
        unit = self.log_f[self.mass.argmax()]
        return np.exp(HAT_POWER * (log_f - unit)) * np.gradient(self.x[span])

    def _deepest_valley(self, interval: Interval) -> tuple[float, int]:
        """The area of the largest valley, as if filled with water, and its lowest grid point."""
        span = self._central(self._span(interval))
        log_f = self.log_f[span]
        if log_f.size < 3:
            return 0.0, 0
        brim = np.minimum(np.maximum.accumulate(log_f), np.maximum.accumulate(log_f[::-1])[::-1])
        under = log_f < brim
        valley = np.cumsum(~under) * under
        areas = np.bincount(valley, self._areas(span, brim) - self._areas(span, log_f))
        lowest = np.where(valley == areas.argmax(), log_f, np.inf).argmin()
        return float(areas.max()), int(span.start + lowest)

    def _edge(self, interval: Interval, side: int) -> float:
        """The lower (0) or upper (1) end of an interval, moved in to the support if in a gap."""
        end, span = interval[side], self._span(interval)
        inward = slice(None, None, -1 if side else 1)
        x = np.append(end, self.x[span][inward])
        first = 1 + int((self.log_f[span][inward] > -np.inf).argmax())
        if end in (self._target.lower, self._target.upper) or self._log_f(x[:1])[0] > -np.inf:
            return end
        edge = boundary(lambda at: self._log_f(at) > -np.inf, x[[first]], x[[first - 1]])[0][0]
        return tidy(edge, 4 * np.spacing(abs(edge)) + 1e-16 * abs(x[first] - x[first - 1]))


def _log_hat(x: Array, log_f: Array) -> float:
    """About the log integral of the smallest hat over these points, with no transformation."""
    top = log_f.argmax()
    reach = (x - x[top]) * np.exp(np.outer(ROUGH_R / (1 + ROUGH_R), log_f - log_f[top]))
    smallest = ((1 + ROUGH_R) * np.ptp(reach, axis=1)).min()
    return float(np.fmin(log_f[top] + np.log(smallest), np.inf))
