"""Free coordinates z, in which every variable ranges over the whole line.

A bounded variable is measured by the log of its gap to the bound, or by its log odds. A pole or a
mode on a bound then lies at infinity, like a tail, and one search serves for all three.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array
from rucore.density import Target
from rucore.lazy import lazy
from rucore.lines import roundest
from rucore.survey.search.logarithmic import LogLaw, log_law

# The closest that f is evaluated to a bound at zero: above the denormals, with room for a division.
# The distance to a bound is called the gap.
SMALLEST_GAP = 1e-290
# Beside any other bound, f is evaluated down to this share of the bulk's gap, kept within this
# range of ulps of the bound.
TRUSTED_SHARE = 1e-7
TRUSTED_ULPS = (2.0**3, 2.0**26)
# Beyond this many ulps from a bound, rounding θ moves log f by less than 1e-10.
EXACT_ULPS = 2.0**34
# The largest exponent of a fitted power law. For a density like exp(−1/gap) the fit would be so
# steep that it turned rounding error into peaks.
STEEPEST = 100.0
# The four points for fitting a logarithmic law are spaced by this share of the log distance from
# the floor to the bulk. All are then so near the bound that a smooth factor in f is constant.
LOG_LAW_STEP = 0.1
# A bounded variable is followed out to this |z|, or farther if need be, until the power law at the
# bound has lost this much probability, in log.
FARTHEST_LOG, EXHAUSTED = -np.log(SMALLEST_GAP) - 5, 60.0


@dataclass(frozen=True)
class Axis:
    """The map between one variable, with its bounds, and the whole line."""

    lower: float = -np.inf
    upper: float = np.inf

    @lazy
    def sides(self) -> tuple[int, ...]:
        """−1 if there is a lower bound, and 1 if there is an upper one."""
        return tuple(side for side in (-1, 1) if np.isfinite(self.bound(side)))

    def bound(self, side: int) -> float:
        return self.lower if side < 0 else self.upper

    def to_theta(self, z: Array) -> Array:
        if not self.sides:
            return z
        if len(self.sides) == 1:
            return self.bound(self.sides[0]) - self.sides[0] * np.exp(z)
        gap = (self.upper - self.lower) / (1 + np.exp(np.abs(z)))
        return np.where(z < 0, self.lower + gap, self.upper - gap)

    def to_free(self, theta: Array) -> Array:
        if not self.sides:
            return theta
        gaps = [np.log(side * (self.bound(side) - theta)) for side in self.sides]
        return gaps[0] if len(gaps) == 1 else gaps[0] - gaps[1]

    def log_gap(self, z: Array, side: int) -> Array:
        """The log distance to one bound, exact even where θ itself rounds onto it."""
        if len(self.sides) == 1:
            return z
        return np.log(self.upper - self.lower) - np.logaddexp(0, side * z)

    def log_slope(self, z: Array) -> Array:
        """log |dθ/dz|, for a bounded variable."""
        if len(self.sides) == 1:
            return z
        return np.log(self.upper - self.lower) - np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z)))


@dataclass(frozen=True)
class Bound:
    """One bound, and the power law f ∝ gap^exponent that stands for f at gaps under `floor`.

    Floats cannot tell 1 − 1e-20 from 1, yet beta(0.1, 0.1) has half a percent of its mass there.
    `side` is −1 for a lower bound and 1 for an upper. With a `slow` (logarithmic) law the exponent
    is −1, and that law multiplies the power.
    """

    variable: int
    side: int
    value: float
    floor: float
    exponent: float = 0.0
    slow: LogLaw | None = None

    @lazy
    def exact_beyond(self) -> float:
        """The gap beyond which rounding θ does not matter, so that f needs no correction."""
        return max(self.floor, EXACT_ULPS * float(np.spacing(abs(self.value))))


class Coordinates:
    """A target seen in free coordinates."""

    def __init__(
        self, target: Target, axes: tuple[Axis, ...], bounds: tuple[Bound, ...] | None = None
    ) -> None:
        self.target, self.axes, self.d = target, axes, target.d
        self.bounded = [j for j, axis in enumerate(axes) if axis.sides]
        self.bounds = bounds or tuple(
            Bound(j, side, axis.bound(side), _floor(axis.bound(side), 0.0))
            for j, axis in enumerate(axes)
            for side in axis.sides
        )

    @staticmethod
    def declared(target: Target) -> "Coordinates":
        """Free coordinates for the bounds that the user gave, and no inferred ones."""
        return Coordinates(target, tuple(map(Axis, target.lower.tolist(), target.upper.tolist())))

    def to_theta(self, z: Array) -> Array:
        if not self.bounded:
            return z
        theta = z.copy()
        for j in self.bounded:
            theta[j] = self.axes[j].to_theta(z[j])
        return theta

    def to_free(self, theta: Array) -> Array:
        """The inverse of `to_theta`. A point on a bound is moved just inside it."""
        inside = theta.copy()
        for bound in self.bounds:
            row = inside[bound.variable]
            row[row == bound.value] = bound.value - bound.side * bound.floor
        return np.array([axis.to_free(row) for axis, row in zip(self.axes, inside, strict=True)])

    def room(self, j: int, z: float, sign: Array) -> Array:
        """How far in z the search follows bounded variable j from `z`, in each direction `sign`."""
        ends = {-1: FARTHEST_LOG, 1: FARTHEST_LOG}
        for bound in self.bounds:
            if bound.variable == j and bound.exponent > -1 + 1e-6:
                toward = bound.side if len(self.axes[j].sides) == 2 else -1
                ends[toward] = max(FARTHEST_LOG, EXHAUSTED / (bound.exponent + 1))
        return np.maximum(np.where(sign < 0, ends[-1] + z, ends[1] - z), 1.0)

    def log_slope(self, z: Array) -> Array | float:
        """log |det ∂θ/∂z|."""
        return sum((self.axes[j].log_slope(z[j]) for j in self.bounded), 0.0)

    def log_f(self, z: Array) -> Array:
        """The target's log-density at θ(z), for z of shape (d, ...)."""
        flat = z.reshape(self.d, -1)
        exact = [(j, self.axes[j], flat[j]) for j in self.bounded]
        values = self.continued(self.to_theta(flat), exact)
        # A single infinite value carries no probability. A pole is known by the growth around it.
        values[values == np.inf] = -np.inf
        return values.reshape(z.shape[1:])

    def log_f_z(self, z: Array) -> Array:
        """The log-density of z itself: `log_f` plus the log-Jacobian. The survey climbs this."""
        values = self.log_f(z)
        return np.fmax(values + self.log_slope(z), -np.inf) if self.bounded else values

    def objective(self, z: Array, goals: object) -> Array:
        """`log_f_z` in the form that `climb` takes. It is the same for every goal."""
        return self.log_f_z(z)

    def continued(self, theta: Array, exact: Iterable[tuple[int, Axis, Array]]) -> Array:
        """log f at θ, corrected by each bound's power law where θ is too near it for floats.

        `exact` gives (j, axis, z) for each variable whose position is known as a log, which keeps
        the digits of the gap that θ has lost.
        """
        correction = None
        for j, axis, z in exact:
            for bound in self.bounds:
                if bound.variable != j or axis.bound(bound.side) != bound.value:
                    continue
                near = (bound.side * (bound.value - theta[j]) < bound.exact_beyond).nonzero()[0]
                if not near.size:
                    continue
                if correction is None:
                    theta, correction = theta.copy(), np.zeros(theta.shape[1])
                gap = np.maximum(bound.side * (bound.value - theta[j, near]), bound.floor)
                theta[j, near] = bound.value - bound.side * gap
                seen = np.log(bound.side * (bound.value - theta[j, near]))
                onward = seen - axis.log_gap(z[near], bound.side)
                correction[near] -= bound.exponent * onward
                if bound.slow is not None:
                    correction[near] += bound.slow.log_fall(onward)
        values = self.target.evaluate(theta)
        return values if correction is None else np.fmax(values + correction, -np.inf)

    def fitted(self, centre: Array) -> "Coordinates":
        """The same coordinates, with each bound's power law fitted on the line through `centre`."""
        if not self.bounds:
            return self
        theta = self.to_theta(centre[:, None])
        return Coordinates(self.target, self.axes, tuple(self._fit(b, theta) for b in self.bounds))

    def _fit(self, bound: Bound, centre: Array) -> Bound:
        """The bound with its floor and its law, from values of f just outside that floor."""
        bulk = abs(centre[bound.variable, 0] - bound.value)
        floor = _floor(bound.value, bulk)
        # Twelve gaps close together for a power law, and four far apart for a logarithmic one.
        wide = max(bulk / floor, 1) ** (LOG_LAW_STEP * np.arange(3, -1, -1))
        points = np.repeat(centre, 16, axis=1)
        multiples = np.concatenate([2.0 ** np.arange(12), wide])
        points[bound.variable] = bound.value - bound.side * floor * multiples
        gaps = np.abs(points[bound.variable] - bound.value) / floor
        values = self.target.evaluate(points)
        if slow := log_law(-np.log(gaps[12:]), values[12:] + np.log(gaps[12:])):
            return replace(bound, floor=floor, exponent=-1.0, slow=slow)
        exponent = _exponent(gaps[:12], values[:12]) if np.isfinite(values[:12]).all() else 0.0
        return replace(bound, floor=floor, exponent=min(max(exponent, -STEEPEST), STEEPEST))


def _floor(bound: float, bulk_gap: float) -> float:
    least, most = (ulps * float(np.spacing(abs(bound))) for ulps in TRUSTED_ULPS)
    return max(SMALLEST_GAP, min(max(TRUSTED_SHARE * bulk_gap, least), most))


def _exponent(gaps: Array, log_f: Array) -> float:
    """Fit log f = e log(gap) + a smooth part, and give the roundest e that the fit allows.

    Rounding matters: it keeps a bounded density at e = 0, and gamma(α) at exactly α − 1.
    """
    share = gaps / gaps[-1]
    design = np.column_stack([np.log(gaps), np.ones_like(gaps), share, share**2])
    rise = log_f - log_f[0]
    solution = np.linalg.lstsq(design, rise)[0]
    error = 10 * float(np.abs(design @ solution - rise).max()) + 1e-11
    if not error < 0.1:  # No power law, as for the log-normal: carry on at the last slope.
        return float(rise[1] / np.log(gaps[1] / gaps[0]))
    return roundest(solution[0] - error, solution[0] + error)
