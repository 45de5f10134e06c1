"""The values of h = log f known so far, checked for concavity as they come in."""

from dataclasses import dataclass, field, replace

import numpy as np

from rucore.arrays import Array, Mask
from rucore.lazy import lazy

# A departure from concavity of this size in log f is ignored, since no sample could show it.
ABSOLUTE_NOISE = 1e-7
# The rounding of a sum of many terms, as a share of h.
RELATIVE_NOISE = 1e-13
# A log-concave density has no probability worth the name this far below its top: e^−40 is 4e-18.
NEGLIGIBLE_DEPTH = 40.0
# An f worked out as 1 − p, or one that underflows, is only good to this share of its top.
DENSITY_NOISE = 1e-15
# Where f is negligible, log f may be in error by this share of its depth below the top. A second
# mode is still found: the valley before it departs from concavity by ten times as much.
DEEP_NOISE = 3e-3
# Lower values count as zero density, so that slopes cannot overflow.
LOWEST_LOG = -1e200
# Concavity is tested on chords that span this many nodes to each side. Between close neighbours
# alone, even a sharp bend would be hidden by rounding.
STRIDES = (1, 4, 32)


class NotLogConcaveError(ValueError):
    """The target is not log-concave, so adaptive rejection cannot sample it.

    Attributes
    ----------
    where
        A point at which log f is infinite, or lies below one of its chords.
    between
        The ends of that chord.
    """

    def __init__(self, message: str, where: float, between: tuple[float, float]) -> None:
        super().__init__(message, where, between)
        self.where, self.between = where, between

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Nodes:
    """Increasing points `x` with finite values `h`; f is zero outside `lower` to `upper`.

    `jitter` is the rounding error in h that has been measured.
    """

    name: str
    lower: float
    upper: float
    x: Array = field(default_factory=lambda: np.empty(0))
    h: Array = field(default_factory=lambda: np.empty(0))
    jitter: float = 0.0

    @lazy
    def depth(self) -> Array:
        """How far each value is below the highest."""
        return self.h.max() - self.h

    @lazy
    def negligible(self) -> Mask:
        """Which values are far below the highest, even allowing for rounding."""
        return self.depth > NEGLIGIBLE_DEPTH + 8 * RELATIVE_NOISE * np.abs(self.h)

    @lazy
    def slopes(self) -> Array:
        """The slopes of the chords between neighbours."""
        return np.diff(self.h) / np.diff(self.x)

    @lazy
    def noise(self) -> Array:
        """How far rounding may have moved each value. It needs two nodes or more."""
        steepness = np.abs(np.concatenate([self.slopes[:1], self.slopes, self.slopes[-1:]]))
        from_x = np.minimum(steepness[:-1], steepness[1:]) * np.spacing(np.abs(self.x))
        from_f = np.minimum(DENSITY_NOISE * np.exp(self.depth), 1.0)
        deep = from_f + np.where(self.negligible, DEEP_NOISE * self.depth, 0.0)
        return ABSOLUTE_NOISE + self.jitter + RELATIVE_NOISE * np.abs(self.h) + from_x + deep

    def subset(self, which: slice | list[int]) -> "Nodes":
        """Some of the nodes, with the same support."""
        return replace(self, x=self.x[which], h=self.h[which])

    def bulk(self) -> "Nodes":
        """The nodes where f is not negligible, and one more on each side: at least three in all."""
        first, last = np.flatnonzero(~self.negligible)[[0, -1]]
        start = max(min(first - 1, self.x.size - 3), 0)
        return self.subset(slice(start, max(last + 2, start + 3)))

    def including(self, x: Array, h: Array) -> "Nodes":
        """These nodes and more. A point of zero density narrows the support.

        Raises
        ------
        NotLogConcaveError
            If no concave function has all these values.
        """
        if np.any(h == np.inf):
            pole = float(x[np.argmax(h)])
            raise self._refusal(f"f is infinite at {self.name} = {pole:.6g}", pole, pole, pole)
        alive = h > LOWEST_LOG
        points, order = np.unique(np.concatenate([self.x, x[alive]]), return_index=True)
        if not points.size:
            return self
        zeros = x[~alive]
        for hole in zeros[(zeros > points[0]) & (zeros < points[-1])][:1]:
            left, right = points[points < hole][-1], points[points > hole][0]
            at, start, end = _told_apart(hole, left, right)
            fault = f"f is zero at {self.name} = {at}, but positive at {start} and at {end}"
            raise self._refusal(fault, hole, left, right)
        lower = float(zeros[zeros < points[0]].max(initial=self.lower))
        upper = float(zeros[zeros > points[-1]].min(initial=self.upper))
        values = np.concatenate([self.h, h[alive]])[order]
        nodes = replace(self, lower=lower, upper=upper, x=points, h=values)
        for stride in STRIDES:
            if points.size > 2 * stride:
                nodes.check_concave(stride)
        return nodes

    def check_concave(self, stride: int) -> None:
        """Test each node against the chord between the nodes `stride` places to each side.

        A value above the hull puts a neighbour below such a chord, and interpolating, unlike
        extending a chord, does not magnify rounding.
        """
        left, middle, right = slice(-2 * stride), slice(stride, -stride), slice(2 * stride, None)
        x, floor = self.x, self.h - self.noise
        near, far, span = x[middle] - x[left], x[right] - x[middle], x[right] - x[left]
        chord = floor[left] * (far / span) + floor[right] * (near / span)
        sag = chord - (self.h + self.noise)[middle]
        if np.any(sag > 0):
            # Report a clear violation near the mode, in preference to a larger one far out in a
            # tail.
            i = int(np.argmax(np.minimum(sag, 1.0) / (1.0 + self.depth[middle])))
            triple = x[middle][i], x[left][i], x[right][i]
            at, start, end = _told_apart(*triple)
            fault = f"at {self.name} = {at}, log f lies below its chord from {start} to {end}"
            raise self._refusal(fault, *triple)

    def _refusal(self, fault: str, where: float, left: float, right: float) -> NotLogConcaveError:
        """The error for a `fault` that was found at `where`, between `left` and `right`."""
        message = f"The target is not log-concave, which adaptive rejection needs: {fault}."
        return NotLogConcaveError(message, float(where), (float(left), float(right)))


def _told_apart(*points: float) -> list[str]:
    """The points as text, with as many digits as it takes for them to differ."""
    for digits in range(3, 18):
        texts = [f"{point:.{digits}g}" for point in points]
        if len(set(texts)) == len(points):
            break
    return texts
