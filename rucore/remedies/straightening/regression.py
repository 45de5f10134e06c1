"""Fit a bend to slices of f: a quadratic for their centres, and a line for their log spreads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array
from rucore.density import KnownPoints, Target
from rucore.lines import tidy
from rucore.remedies.straightening.bend import Bend, Polynomial
from rucore.remedies.straightening.mapped import ROUNDING
from rucore.remedies.straightening.slices import Slices, slices
from rucore.survey import Axis

# Slices for each variable: several for each term of the quadratic.
SLICES = 24
# A fit that is this close, as a share of a slice's spread, is the density's own curve.
EXACT = 1e-8
# A curve that is only fitted must promise to raise log pa by this much.
LEAST_GAIN = 0.03
# A fitted term that moves a slice by less than this share of its spread is left out.
SLIGHT = 0.01


@dataclass(frozen=True, eq=False)
class Regression:
    """`values` ≈ constant + curve."""

    constant: float
    curve: Polynomial
    exact: bool


def best_bend(
    target: Target, bounds: Array, known_points: KnownPoints, free: Sequence[int]
) -> Bend | None:
    """The most useful bend of one of the `free` variables against the others, if any is useful."""
    points = known_points.typical(SLICES * target.d)
    axes = {j: Axis(*bounds[:, j].tolist()) for j in free}
    points = points[:, np.isfinite([axes[j].to_free(points[j]) for j in free]).all(axis=0)]
    if points.shape[1] < SLICES * target.d / 4:
        return None
    found = [one for j in free for one in _candidates(target, bounds, points, j, axes)]
    return max(found, key=lambda bend: (bend.exact, bend.gain), default=None)


def _candidates(
    target: Target, bounds: Array, points: Array, j: int, axes: dict[int, Axis]
) -> Iterator[Bend]:
    """The bends of variable j against the others. A bounded one is also tried as a log."""
    logged = {i: axis for i, axis in axes.items() if i != j}
    plain = dict.fromkeys(logged, Axis())
    for axis in dict.fromkeys([Axis(), axes[j]]):
        cuts = slices(target, points, j, axis)
        for others in [plain, logged][: 1 + (logged != plain)]:
            one = _fitted(target, bounds, cuts, j, others, logged)
            # An inexact curve must work on the log of a bounded variable. Otherwise it would turn
            # that variable's straight bound into a curved one.
            if one is not None and (one.exact or (axis == axes[j] and one.gain > LEAST_GAIN)):
                yield one


def _fitted(
    target: Target,
    bounds: Array,
    cuts: Slices,
    j: int,
    for_shift: dict[int, Axis],
    for_scale: dict[int, Axis],
) -> Bend | None:
    """The bend of variable j that fits these slices, or None if they show none.

    `for_shift` and `for_scale` give the variables of the two regressions, each with its axis. If an
    edge of the support follows an exact curve, that curve is the shift.
    """
    points, spread = cuts.points, cuts.spread
    quadratic = Polynomial.around(points, for_shift, 2)
    line = Polynomial.around(points, for_scale, 1)
    scale = _regress(line, points, np.log(spread), np.ones_like(spread))
    shift = _regress(quadratic, points, cuts.middle, spread)
    for edge in cuts.edges[np.isfinite(cuts.edges).all(axis=1)]:
        unit = np.full(edge.size, np.median(np.abs(points[j] - edge)))
        along = _regress(quadratic, points, edge, unit)
        if along is not None and along.exact:
            # A slice's spread is meaningless if there is a pole on its edge, so with an exact edge
            # the spread is used only if it is exact too.
            shift = along
            scale = scale if scale is not None and scale.exact else Regression(0.0, line, True)
            break
    if shift is None or scale is None:
        return None
    if not (shift.curve.coefficients.any() or scale.curve.coefficients.any()):
        return None
    size, exact = float(np.median(np.abs(points[j]))), shift.exact and scale.exact
    curves = shift.constant, shift.curve, scale.curve
    bend = Bend(j, cuts.axis, *curves, bounds, target.names, size, exact)
    if not cuts.axis.sides:
        bend = replace(bend, bounds=bounds.copy())
        bend.bounds[:, j] = [_bound(bend, points, cuts.edges[side], side) for side in (0, 1)]
    before = _waste(cuts, float(np.nanmedian(cuts.middle)), 0.0)
    after = _waste(cuts, shift.constant + shift.curve(points), scale.curve(points))
    return replace(bend, gain=float(np.nan_to_num(before - after)))


def _regress(curve: Polynomial, points: Array, values: Array, unit: Array) -> Regression | None:
    """Weighted least squares of `values` on the curve's terms, dropping negligible terms.

    Each value's error is measured in its own `unit`. It gives None if too few values are usable.
    """
    usable = np.isfinite(values) & (unit > 0)
    design = np.vstack([np.ones(values.size), curve.terms(points)])[:, usable] / unit[usable]
    scaled = values[usable] / unit[usable]
    sizes = np.abs(design).max(axis=1, initial=0)
    if usable.sum() < 1.5 * len(design) or not (np.isfinite(sizes) & (sizes > 0)).all():
        return None
    design = (design / sizes[:, None]).T
    solution = np.linalg.lstsq(design, scaled)[0]
    error = 1e3 * ROUNDING * np.abs(scaled).max()
    exact = bool(usable.all() and np.abs(design @ solution - scaled).max() < EXACT + error)
    used = np.abs(solution) > (EXACT + error if exact else SLIGHT)
    solution = np.zeros(len(sizes))
    solution[used] = np.linalg.lstsq(design[:, used], scaled)[0]
    constant, *rest = np.vectorize(tidy)(solution / sizes, (error + EXACT / 100) / sizes)
    curve = replace(curve.everywhere() if exact else curve, coefficients=np.array(rest))
    return Regression(float(constant), curve, exact)


def _bound(bend: Bend, points: Array, edge: Array, side: int) -> float:
    """Where the lower (0) or upper (1) edge of every slice goes, if they all go to one place."""
    j, on_edge = bend.variable, points.copy()
    on_edge[j] = edge
    places, inside = bend.forward(on_edge)[j], bend.forward(points)[j]
    rounding = bend.rounding(bend.forward(on_edge))[j]
    if not np.ptp(places) < EXACT * np.median(np.abs(inside - places)) + 100 * rounding.max():
        return np.inf if side else -np.inf
    return tidy(float(np.median(places)), 100 * float(np.median(rounding)) + np.ptp(places))


def _waste(cuts: Slices, shift: Array | float, log_scale: Array | float) -> float:
    """The log width of one normal that covers all the slices once they are moved and scaled."""
    squares = ((cuts.middle - shift) ** 2 + cuts.spread**2) * np.exp(-2 * log_scale)
    known = np.isfinite(squares)
    log_scales = np.broadcast_to(log_scale, known.shape)[known]
    return float(np.log(squares[known].sum() / known.sum()) / 2 + log_scales.sum() / known.sum())
