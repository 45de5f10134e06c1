"""θ → φ: the maps that make variables positive, from the bounds or from a `Transform`.

A variable that is headed for Box-Cox is handed on as log φ, which stays exact where φ would
underflow or θ would round onto its bound. `logged` lists those variables.

Both kinds of map have `forward`, from free coordinates to φ and log |det ∂θ/∂φ|, and `inverse`,
from φ to θ and the log-density of φ. `positive` says which φ can take Box-Cox.
"""

from collections.abc import Sequence

import numpy as np

from rucore.arrays import Array, Mask
from rucore.density import Transform
from rucore.lazy import cached
from rucore.progress import Cancelled
from rucore.survey import Axis, Survey

# A round trip through a transform may lose this share of a variable's spread.
ROUND_TRIP = 1e-6
# Difference quotients check a log-Jacobian to about this.
JACOBIAN_ERROR = 1e-2


class BoundMaps:
    """A map for each variable, named or else suggested by its bounds."""

    def __init__(self, survey: Survey, names: Sequence[str | None]) -> None:
        self._coordinates = survey.coordinates
        self._axes = [_axis(survey, j, name) for j, name in enumerate(names)]
        self.positive = np.array([bool(axis.sides) for axis in self._axes])
        self.labels = tuple(map(_label, self._axes, self._coordinates.target.names))

    def forward(self, z: Array, logged: Sequence[int]) -> tuple[Array, Array | float]:
        phi = self._coordinates.to_theta(z).copy()
        log_slope: Array | float = 0.0
        for j in logged:
            axis, own = self._axes[j], self._coordinates.axes[j]
            if axis == own:
                phi[j] = z[j]
            elif axis.bound(side := axis.sides[0]) == own.bound(side):
                phi[j] = own.log_gap(z[j], side)
            else:
                phi[j] = axis.to_free(phi[j])
            log_slope = log_slope + axis.log_slope(phi[j])
        return phi, log_slope

    def inverse(self, phi: Array, logged: Sequence[int]) -> tuple[Array, Array]:
        if not logged:
            return phi, self._coordinates.target.evaluate(phi)
        theta = phi.copy()
        for j in logged:
            theta[j] = self._axes[j].to_theta(phi[j])
        log_f = self._coordinates.continued(theta, [(j, self._axes[j], phi[j]) for j in logged])
        return theta, log_f + sum(self._axes[j].log_slope(phi[j]) for j in logged)


class GivenMap:
    """A user's or a model's `Transform`, checked against itself on the bulk of the target."""

    def __init__(self, survey: Survey, transform: Transform) -> None:
        self._coordinates, self._transform = survey.coordinates, transform
        d, paths = self._coordinates.d, survey.paths
        default = ("φ",) if d == 1 else tuple(f"φ{i}" for i in "₁₂₃₄₅₆"[:d])
        self.labels = transform.names or default
        significant = ~paths.negligible & np.isfinite(paths.log_f)
        theta = self._coordinates.to_theta(paths.z[:, significant & (paths.radius < 10)])
        theta = theta[:, :: max(1, theta.shape[1] // 200)]
        phi = self._call("forward", theta)
        self._tolerance = (ROUND_TRIP + survey.noise) * np.ptp(phi, axis=1, keepdims=True)
        slack = (ROUND_TRIP + survey.noise) * np.ptp(theta, axis=1, keepdims=True)
        if not (np.abs(self._call("inverse", phi) - theta) <= slack).mean() > 0.99:
            raise ValueError("transform.inverse does not undo transform.forward on this target")
        self._offset = self._jacobian_offset(survey)
        if transform.positive is None:
            everywhere = self._call("forward", self._coordinates.to_theta(paths.z[:, significant]))
            self.positive: Mask = np.asarray(~(everywhere < 0).any(axis=1))
        else:
            self.positive = np.array(transform.positive, dtype=bool)

    def forward(self, z: Array, logged: Sequence[int]) -> tuple[Array, Array | float]:
        theta = self._coordinates.to_theta(z)
        phi = self._call("forward", theta)
        phi[list(logged)] = np.log(phi[list(logged)])
        return phi, sum(phi[j] for j in logged) - self._log_jacobian(theta) - self._offset

    def inverse(self, phi: Array, logged: Sequence[int]) -> tuple[Array, Array]:
        unlogged = phi.copy()
        unlogged[list(logged)] = np.exp(phi[list(logged)])
        theta, log_slope = self.to_theta(unlogged)
        log_f = self._coordinates.target.evaluate(theta)
        return theta, log_f + log_slope + sum(phi[j] for j in logged)

    def to_phi(self, theta: Array) -> Array:
        return self._call("forward", theta)

    def to_theta(self, phi: Array) -> tuple[Array, Array | float]:
        """θ, and log |det ∂θ/∂φ|."""
        theta = self._call("inverse", phi)
        # A φ outside the map's range can still give a valid θ, as −2 squared does for φ = √θ.
        stray = np.abs(self._call("forward", theta) - phi) > self._tolerance + 1e-9 * np.abs(phi)
        theta[:, stray.any(axis=0)] = np.nan
        return theta, -self._log_jacobian(theta) - self._offset

    def _log_jacobian(self, theta: Array) -> Array | float:
        return 0.0 if self._transform.log_jacobian is None else self._call("log_jacobian", theta)

    def _call(self, which: str, points: Array) -> Array:
        """One of the transform's functions at points (d, m), with its errors made clear."""
        argument = (points if len(points) > 1 else points[0]).copy()
        try:
            result = np.array(getattr(self._transform, which)(argument), dtype=float)
        except Cancelled:
            raise
        except Exception as error:
            cause = f"{type(error).__name__} on a batch of points: {error}"
            raise ValueError(f"transform.{which} raised {cause}") from error
        if which != "log_jacobian" and result.size != points.size:
            raise ValueError(f"transform.{which} gave shape {result.shape} for {points.shape}")
        return result.reshape(-1 if which == "log_jacobian" else points.shape)

    def _jacobian_offset(self, survey: Survey) -> float:
        """The constant by which `log_jacobian` differs from the true one, which pa depends on.

        The true one is found by differences at a few points. If the two differ by more than a
        constant, the transform is refused.
        """
        mode, d = survey.main, self._coordinates.d
        centres = mode.z[:, None] + 0.3 * np.hstack([mode.frame, -mode.frame, np.zeros((d, 1))])
        steps = mode.frame[:, None, :, None] * [-1, 1] * max(1e-4, survey.noise ** (1 / 3))
        theta = self._coordinates.to_theta((centres[:, :, None, None] + steps).reshape(d, -1))
        volumes = [
            np.linalg.slogdet(np.diff(x.reshape(d, -1, d, 2))[..., 0].transpose(1, 0, 2))[1]
            for x in (self._call("forward", theta), theta)
        ]
        offsets = volumes[0] - volumes[1] - self._log_jacobian(self._coordinates.to_theta(centres))
        offsets = offsets[np.isfinite(offsets)]
        if not offsets.size or np.ptp(offsets) > JACOBIAN_ERROR:
            raise ValueError(
                "transform.log_jacobian must be log |det ∂φ/∂θ| as a function of θ, "
                "but it disagrees with transform.forward"
            )
        return round(float(offsets.mean()), 6)


PositiveMap = BoundMaps | GivenMap


def positive_map(survey: Survey, transform: Transform | Sequence[str | None]) -> PositiveMap:
    """The map θ → φ for a `Transform`, or for the names of maps with None for the default."""
    if isinstance(transform, Transform):
        return _given_map(survey, transform)
    return BoundMaps(survey, transform)


# Checking a map costs as much as a climb, so the last one checked is kept.
@cached()
def _given_map(survey: Survey, transform: Transform) -> GivenMap:
    return GivenMap(survey, transform)


def _axis(survey: Survey, j: int, name: str | None) -> Axis:
    """The axis whose free coordinate is log φ, or one with no bounds if φ can be negative."""
    own = survey.coordinates.axes[j]
    if name == "identity" or (name is None and not own.sides):
        return Axis(lower=0.0) if survey.is_positive(j) else Axis()
    if name is None:
        return own
    needs = {"shift": (-1,), "reflect": (1,), "odds": (-1, 1)}[name]
    for side in set(needs) - set(own.sides):
        raise ValueError(
            f"the {name} map needs {'a lower' if side < 0 else 'an upper'} bound on "
            f"{survey.coordinates.target.names[j]}, which has none"
        )
    return Axis(own.lower if -1 in needs else -np.inf, own.upper if 1 in needs else np.inf)


def _label(axis: Axis, name: str) -> str:
    """φ in terms of θ, such as "x − 2" or "x/(1 − x)"."""
    low, high = axis.lower, axis.upper
    name = f"({name})" if " " in name and 1 in axis.sides else name
    above = name if low == 0 else f"{name} {'−' if low > 0 else '+'} {abs(low):.10g}"
    below = f"−{name}" if high == 0 else f"{high:.10g} − {name}".replace("-", "−", high < 0)
    if axis.sides == (-1, 1):
        return f"{above if low == 0 else f'({above})'}/({below})"
    return {(): name, (-1,): above, (1,): below}[axis.sides]
