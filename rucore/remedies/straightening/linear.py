"""The linear map that lays oblique ridges and slanted bounds along the axes."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space, qr
from scipy.optimize import linear_sum_assignment

from rucore.arrays import Array, Mask
from rucore.density import KnownPoints, Target
from rucore.lazy import lazy
from rucore.lines import tidy
from rucore.remedies.straightening.facets import Facet, facets
from rucore.remedies.straightening.factors import completed, curved_factors
from rucore.remedies.straightening.mapped import ROUNDING, Map, sum_text
from rucore.remedies.straightening.simplex import simplex
from rucore.survey.integration.nodes import trimmed_covariance_root

# Points of the bulk, for each variable, from which the density is probed.
PROBES = 32
# Each end of a variable loses this share, so that a heavy tail does not set the units.
TRIM = 0.1
# Whitened directions that differ by less than this angle are one.
PARALLEL = 1e-3
# Generous bounds on the relative error of a row of the map, and on the error in an angle.
ROW_ERROR, ANGLE_ERROR = 1e-11, 1e-7


@dataclass(frozen=True, eq=False)
class Linear:
    """φ = matrix @ θ. It has `changed` some variables, and `size` is the width of each θ."""

    matrix: Array
    bounds: Array
    names: tuple[str, ...]
    changed: Mask
    size: Array

    def forward(self, theta: Array) -> Array:
        return self.matrix @ theta

    def inverse(self, phi: Array) -> tuple[Array, float]:
        return self._inverse @ phi, self._log_slope

    def rounding(self, phi: Array) -> Array:
        terms = np.abs(self._inverse) @ np.abs(phi) + self.size[:, None]
        return ROUNDING * self.changed[:, None] * (np.abs(self.matrix) @ terms)

    @lazy
    def _inverse(self) -> Array:
        inverse = np.linalg.inv(self.matrix)
        # A variable that is left alone must come back to the last digit, however small it is.
        inverse[~self.changed] = self.matrix[~self.changed]
        return inverse

    @lazy
    def _log_slope(self) -> float:
        return -float(np.linalg.slogdet(self.matrix)[1])


def alignment(target: Target, bounds: Array, known_points: KnownPoints) -> Map | None:
    """A map to variables with bounds along the axes and independent factors, or None.

    Its rows are the normals of the support's flat sides, and then the combinations in which f is a
    product. If a slanted side is left over, stick-breaking follows.
    """
    d, points = target.d, known_points.typical(PROBES * target.d)
    centre, frame = trimmed_covariance_root(known_points.points, known_points.weight, TRIM)
    if frame.shape != (d, d) or not np.isfinite(np.linalg.slogdet(frame)[1]):
        return None
    sides = facets(target, points, frame)
    if len(sides) == d + 1:
        # A simplex has one side too many to be a variable. Put the sides that involve the fewest
        # variables first, so that the most slanted one is left for stick-breaking.
        sides.sort(key=lambda side: np.count_nonzero(_matters(side.normal, frame)))
    white = _independent([side.normal @ frame for side in sides], d)
    from_sides = len(white)

    def log_f(steps: Array) -> Array:
        return target.evaluate(centre[:, None] + frame @ steps)

    probes = np.linalg.solve(frame, points - centre[:, None])
    if len(white) < d:
        white = _independent([*white, *curved_factors(log_f, probes)], d)
    if not len(white):
        return None
    product = completed(log_f, probes, white, from_sides)
    width = np.linalg.norm(frame, axis=1)
    # In units of each variable's width, the size of a coefficient is its importance.
    rows = (white if product is None else product) @ np.linalg.inv(frame) * width
    known, others = rows[: len(white)], rows[len(white) :]
    if len(known) < d:
        rows = np.vstack([known, _nearest_axes(others, known)])
    linear = _linear(target.names, rows, width, bounds.copy())
    slanted = [side for side in sides if not _taken_as_bound(linear, side, frame, centre)]
    if slanted and (stick := simplex(linear, linear.matrix, slanted[0], frame)) is not None:
        return stick
    return linear if linear.changed.any() else None


def _matters(normal: Array, frame: Array) -> Mask:
    """Which variables have a real part in this normal, given their widths."""
    importance = np.abs(normal) * np.linalg.norm(frame, axis=1)
    return importance > ANGLE_ERROR * importance.max()


def _independent(rows: list[Array], d: int) -> Array:
    """Unit rows, without any that the earlier ones span."""
    kept = np.empty((0, d))
    for row in rows:
        tried = np.vstack([kept, row / np.linalg.norm(row)])
        if len(tried) <= d and np.linalg.svd(tried, compute_uv=False)[-1] > PARALLEL:
            kept = tried
    return kept


def _nearest_axes(others: Array, known: Array) -> Array:
    """Simple rows that span `others`, or if there are none, axes that complete the `known`."""
    span = others if len(others) else null_space(known).T
    pivots = qr(span, pivoting=True)[2][: len(span)]
    return np.linalg.solve(span[:, pivots], span) if len(others) else np.eye(span.shape[1])[pivots]


def _linear(names: tuple[str, ...], rows: Array, width: Array, bounds: Array) -> Linear:
    """The map with these rows, each scaled to replace one variable with a coefficient of 1."""
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)
    rows = rows[np.argsort(linear_sum_assignment(-np.log(np.abs(rows) + ROW_ERROR))[1])]
    rows[np.abs(rows) < ANGLE_ERROR] = 0
    units = (width / np.diag(rows))[:, None] / width
    matrix = np.vectorize(tidy)(rows * units, ROW_ERROR * np.abs(units))
    np.fill_diagonal(matrix, 1.0)
    changed = (matrix != np.eye(len(rows))).any(axis=1)
    bounds[:, changed] = [[-np.inf], [np.inf]]
    labels = (sum_text(np.roll(row, -j), names[j:] + names[:j]) for j, row in enumerate(matrix))
    return Linear(matrix, bounds, tuple(labels), changed, width)


def _taken_as_bound(linear: Linear, side: Facet, frame: Array, centre: Array) -> bool:
    """If a side is perpendicular to a new variable, record it as that variable's bound."""
    white, normal = linear.matrix @ frame, side.normal @ frame
    for j, row in enumerate(white):
        factor = float(row @ normal / (normal @ normal))
        if np.linalg.norm(row - factor * normal) < ANGLE_ERROR * np.linalg.norm(row):
            terms = np.abs(linear.matrix[j]) @ (np.abs(centre) + linear.size)
            known = linear.bounds[int(factor < 0), j]
            value = tidy(factor * side.offset, 100 * ROUNDING * terms)
            if not abs(known - value) < ROW_ERROR * terms:
                linear.bounds[int(factor < 0), j] = value
            return True
    return False
