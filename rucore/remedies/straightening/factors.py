"""Find the combinations aᵢ · θ in which a density is a product, f = Π gᵢ(aᵢ · θ).

Its log then has the Hessian Σ hᵢ aᵢ aᵢᵀ, where only the hᵢ change from point to point. So the aᵢ
diagonalise every difference of two Hessians, as in independent component analysis. A covariance
would give them to three digits, and a heavy tail leaves such an axis within a few thousand widths.

Points and directions here are in whitened units.
"""

from collections.abc import Callable
from itertools import permutations, product

import numpy as np
from scipy.linalg import null_space

from rucore.arrays import Array

LogDensity = Callable[[Array], Array]

# With Richardson's extrapolation, this step gives derivatives to about 1e-9.
STEP = 2e-3
# Hessians from two step sizes differ by more than this share only across a kink, or beside a bound.
ROUGH = 1e-4
# A term that is zero for a true product is taken as zero if its relative size is under this.
VANISHES = 1e-5
# Random pairs of combinations of the Hessians are tried, as one pair may be nearly degenerate.
PAIRS = 6
# The rows are first found to about 1e-7. This many Gauss-Newton steps, with differences of this
# size, take them to full precision.
NEWTON_STEPS, NUDGE = 2, 1e-7


def curved_factors(log_f: LogDensity, points: Array) -> Array:
    """The rows aᵢ of factors whose curvature changes, or none if f is no product."""
    d = len(points)
    none = np.empty((0, d))
    hessians = _derivatives(log_f, points)[1]
    hessians = hessians[np.isfinite(hessians).all(axis=(1, 2))]
    changes = np.diff(hessians, axis=0)
    changes /= 1 + np.linalg.norm(changes, axis=(1, 2), keepdims=True)
    if len(changes) < 2 * d:
        return none
    _, sizes, basis = np.linalg.svd(changes.reshape(-1, d), full_matrices=False)
    basis = basis[sizes > 100 * VANISHES]
    if not basis.size:
        return none
    changes = basis @ changes @ basis.T
    mixes = np.random.default_rng(0).standard_normal((PAIRS, 2, len(changes)))
    tried = [_diagonalised(changes, *np.tensordot(pair, changes, 1)) for pair in mixes]
    misfit, rows = min(tried, key=lambda one: one[0])
    return rows @ basis if misfit < VANISHES else none


def completed(log_f: LogDensity, points: Array, known: Array, exact: int) -> Array | None:
    """The `known` rows aᵢ and the remaining ones, or None if f is not a product in them.

    The first `exact` rows are left as they are, and the others are refined to the last digits.
    """
    rows = np.vstack([known, _other_factors(log_f, points, known)])
    d = len(points)
    if len(rows) < d or np.linalg.cond(rows) > 1 / ROUGH:
        return None
    # Gauss-Newton on the interactions. Each unknown is a multiple of one row to add to another.
    nudges = [np.outer(i, j) for i, j in permutations(np.eye(d), 2) if not i[:exact].any()]
    for _ in range(NEWTON_STEPS if nudges else 0):
        tried = [rows, *(rows + NUDGE * nudge @ rows for nudge in nudges)]
        found = np.array([_interactions(log_f, points, one, len(known)) for one in tried])
        first, *nudged = found[:, np.isfinite(found).all(axis=0)]
        step = np.linalg.lstsq((nudged - first).T / NUDGE, -first, rcond=ROUGH)[0]
        rows = rows + np.tensordot(step, nudges, 1) @ rows
    vanishes = np.abs(_interactions(log_f, points, rows, len(known))) < VANISHES**2
    return rows if vanishes.mean() > 0.9 and np.linalg.cond(rows) < 1 / ROUGH else None


def _other_factors(log_f: LogDensity, points: Array, known: Array) -> Array:
    """Rows that span the factors other than the `known`.

    In a product, a move that keeps the known combinations fixed changes the gradient only within
    that span.
    """
    free = null_space(known)
    moves = free @ np.random.default_rng(0).standard_normal((free.shape[1], points.shape[1]))
    before, after = np.split(_derivatives(log_f, np.hstack([points, points + moves / 2]))[0], 2)
    changes = (after - before)[np.isfinite(after - before).all(axis=1)]
    changes /= 1 + np.linalg.norm(changes, axis=1, keepdims=True)
    return np.linalg.svd(changes, full_matrices=False)[2][: free.shape[1]]


def _interactions(log_f: LogDensity, points: Array, rows: Array, count: int) -> Array:
    """In a product, two points can swap one variable and keep the sum of their log f.

    This is the relative change in that sum, for pairs of points and the first `count` variables.
    """
    d, m = points.shape
    partners = points[:, np.random.default_rng(0).permutation(m)]
    moves = np.linalg.pinv(rows)[:, :count, None] * (rows[:count] @ (partners - points))
    swapped = np.concatenate([points[:, None] + moves, partners[:, None] - moves], axis=1)
    values = log_f(np.hstack([points, partners, swapped.reshape(d, -1)])).reshape(-1, m)
    before, after = values[0] + values[1], values[2:].reshape(2, count, m).sum(axis=0)
    return ((after - before) / (1 + np.abs(values[:2]).sum(axis=0))).ravel()


def _diagonalised(matrices: Array, first: Array, second: Array) -> tuple[float, Array]:
    """Diagonalise `first` and `second` together, and see how well that basis suits `matrices`.

    Returns the largest entry that is left off their diagonals, and the basis as unit rows.
    """
    rows = np.linalg.eig(first @ np.linalg.pinv(second))[1].real.T
    if np.linalg.cond(rows) > 1 / ROUGH:
        return np.inf, rows
    dual = np.linalg.inv(rows)
    return float(np.abs(np.triu(dual.T @ matrices @ dual, 1)).max(initial=0)), rows


def _derivatives(log_f: LogDensity, points: Array) -> tuple[Array, Array]:
    """Gradients (m, d) and Hessians (m, d, d), or NaN where log f is not smooth."""
    d, m = points.shape
    eye, signs = np.eye(d), list(product((1, -1), repeat=2))
    corners = np.array([a * eye[:, :, None] + b * eye[:, None, :] for a, b in signs]).swapaxes(0, 1)
    found = []
    for step in (STEP / 2, STEP):
        around = points[:, None, :, None, None] + step * corners[:, :, None]
        up, across, back, down = log_f(around.reshape(d, -1)).reshape(4, m, d, d)
        gradient = np.diagonal(up - down, axis1=1, axis2=2) / (4 * step)
        found.append((gradient, (up - across - back + down) / (4 * step**2)))
    (gradient, hessian), (coarse_gradient, coarse) = found
    size = 1 + np.abs(hessian).max(axis=(1, 2))
    smooth = np.abs(hessian - coarse).max(axis=(1, 2)) < ROUGH * size
    gradient[~smooth] = hessian[~smooth] = np.nan
    return (4 * gradient - coarse_gradient) / 3, (4 * hessian - coarse) / 3
