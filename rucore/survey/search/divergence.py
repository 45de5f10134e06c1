"""Spot something that grows without limit along a path: a height, or the probability itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array, Mask
from rucore.density.known import cells
from rucore.formula.covering import NEGLIGIBLE
from rucore.lazy import cached
from rucore.survey.search.coordinates import FARTHEST_LOG
from rucore.survey.search.horizon import rounding_error
from rucore.survey.search.logarithmic import LogLaw, log_law
from rucore.survey.search.paths import GROWTH, SHALLOW, Paths
from rucore.survey.search.rays import rays_around
from rucore.survey.search.resolution import MOST_NOISE, PrecisionError
from rucore.survey.search.ridges import ridges
from rucore.survey.search.survey import Survey

# A ridge's probability uses a measured width, so its slope in log is only good to about this.
RIDGE_SLOPE_ERROR = 0.01
# Beside a pole, the rounding of θ leaves this error in a slope.
POLE_SLOPE_ERROR = 9e-4
# On a long path even such slopes add up. No error explains a fall of this much, in log.
CLEAR_FALL = 2.0
# Growth that ends this far below the bulk's height, in log, may be numerical error. It counts only
# on a path whose heights are exact.
FAR_BELOW = 2.0
# A logarithmic law's power is known to about this, on a ray and on a ridge.
POWER_ERROR, RIDGE_POWER_ERROR = 1e-3, 0.02
# A mode more than this many of its widths from the origin may have too few digits left for its
# ridges to be followed.
FAR_OUT = 1e3
# Small random turns of a ray, which show whether growth along it fills a cone or only a line.
TURNS = np.random.default_rng(0).normal(scale=0.01, size=(6, 8))


@dataclass(frozen=True, eq=False)
class Divergence:
    """The paths on which there is no limit, and which of the heights grows on each."""

    paths: Paths
    growing: Mask  # (goals, p)
    heights: Array  # (goals, p, n)
    marginal: bool = False  # Whether the heights are a ridge's marginal probability.
    slow: LogLaw | None = None  # The law of a probability that falls, but too slowly.


def divergence(survey: Survey, paths: Paths, heights: Array) -> Divergence | None:
    """Where `heights` (goals, p, n) grow without limit, if anywhere."""
    rows, columns = paths.tail
    growing = paths.grows(heights[:, rows, columns], survey.noise)
    # Far below the bulk, a slight rise may only mean that the path is drifting nearer to the crest
    # of a ridge. The checks below rule that out.
    ends, near = heights[:, rows[:, 0], paths.last], heights[:, :, :2]
    low = growing & (ends < near.max() - FAR_BELOW)
    if survey.coordinates.d > 1 and low.any():
        # An approach to a thin ridge rises just as one to a pole does, but ends low. The bulk's
        # height is taken as a median, since the mode may be a pole itself.
        growing &= ~(paths.converges & (ends < np.median(near[np.isfinite(near)]) - FAR_BELOW))
    for row in np.flatnonzero(low.any(axis=0) & ~paths.converges):
        theta = survey.coordinates.to_theta(paths.z[:, row, columns[row]])
        if paths.error[row] or rounding_error(survey.coordinates.target, theta).max() > MOST_NOISE:
            growing[:, row] &= ~low[:, row]
    return _if_known(survey, Divergence(paths, growing, heights)) if growing.any() else None


@cached()
def improper(survey: Survey) -> Divergence | None:
    """The paths that show ∫f to be infinite, or None if it seems finite.

    The integral is infinite if the probability per unit of log distance fails to die away: along a
    ridge, throughout a cone, or towards a pole.
    """
    # A formula has interval bounds over cells, and a function has none.
    cover = cells(survey.target)
    if cover is not None and cover.exhaustive and not cover.poles.any():
        # An exhaustive search has an upper bound on f in every cell, which proves ∫f finite.
        return None
    found = _along(survey, survey.ridges)
    if found is not None or _far_out(survey):
        # On a level ridge the "mode" can be arbitrarily far out, where paths from it show little.
        # So look again from a central point.
        coordinates, mode = survey.coordinates, survey.viewpoint
        if coordinates.d == 1:
            central = rays_around(coordinates, mode, mode.log_mass, main=True)
        else:
            central = ridges(coordinates, mode)
        found = _along(survey, central) or found
    return found or _in_a_cone(survey) or _at_a_point(survey)


def _far_out(survey: Survey) -> bool:
    """Whether the main mode may be a far point on a level ridge, so that its paths are no guide."""
    main, coordinates = survey.main, survey.coordinates
    far = (np.abs(main.z) > FAR_OUT * main.axis_widths).any()
    far |= (np.abs(main.z[coordinates.bounded]) > np.log(FAR_OUT)).any()
    return coordinates.target.is_cut_off or bool(far and not main.smooth)


def _along(survey: Survey, paths: Paths) -> Divergence | None:
    """An infinite integral on paths with marginal `log_mass`: ridges, or one variable's rays."""
    alone = survey.coordinates.d == 1
    marginal = _marginal(survey, paths)
    error = GROWTH + survey.noise if alone else RIDGE_SLOPE_ERROR
    endless = _persists(paths, marginal, error) & ~paths.converges
    for row, law in _slow_tails(survey, paths):
        endless[row] = law.power < 1 + (POWER_ERROR if alone else RIDGE_POWER_ERROR)
        if endless[row]:
            only = np.arange(endless.size) == row
            return Divergence(paths, only[None], marginal[None], marginal=True, slow=law)
    return Divergence(paths, endless[None], marginal[None], True) if endless.any() else None


def _marginal(survey: Survey, paths: Paths) -> Array:
    """The log probability per unit of log distance in θ."""
    d = survey.coordinates.d
    # `log_mass` is per unit of log distance in z. A bounded variable's z is already a log distance
    # in θ, so for those the extra factor is taken out.
    logged = np.isin(np.arange(paths.last.size) % d, survey.coordinates.bounded)
    spread = np.log(np.maximum(paths.radius, 1) if d == 1 else paths.depth)
    return paths.log_mass - np.where(logged[:, None] & (paths.depth > 0), spread, 0)


def _slow_tails(survey: Survey, paths: Paths) -> Iterator[tuple[int, LogLaw]]:
    """The paths on which the probability falls like a power of a logarithm."""
    marginal, tail = _marginal(survey, paths), paths.tail[1]
    # The last steps into a pole are blurred by the rounding of its place.
    ends = paths.last - 2 * paths.converges
    for row in np.flatnonzero((ends > 3) & (marginal[paths.tail][:, 2] > 2 * NEGLIGIBLE)):
        columns = np.linspace(min(tail[row, 0], ends[row] - 3), ends[row], 4).round().astype(int)
        if law := log_law(paths.depth[row, columns], marginal[row, columns]):
            yield int(row), law


def _in_a_cone(survey: Survey) -> Divergence | None:
    """An infinite integral over a cone of directions, where f has no ridge to follow."""
    paths, coordinates = survey.paths, survey.coordinates
    endless = _persists(paths, paths.log_mass, GROWTH + survey.noise) & ~paths.converges
    if not endless.any():
        return None
    # A ray's `log_mass` assumes that f is as high all across a cone, which is false along a thin
    # ridge. So the growth must also show on a slightly turned ray.
    z, turns = paths.z[:, *paths.tail], TURNS[: coordinates.d] * (coordinates.d > 1)
    wide = np.zeros_like(endless)
    for aside in (paths.frame @ turns).T:
        turned = paths.log_mass.copy()
        beside = z + aside[:, :, None] * paths.radius[paths.tail]
        turned[paths.tail] += coordinates.log_f_z(beside) - coordinates.log_f_z(z)
        wide |= _persists(paths, turned, GROWTH + survey.noise)
    endless &= wide
    return Divergence(paths, endless[None], paths.log_mass[None]) if endless.any() else None


def _at_a_point(survey: Survey) -> Divergence | None:
    """An infinite integral at a pole inside the support."""
    d, paths = survey.coordinates.d, survey.paths
    # An approach cannot tell a pole at a point from one along a surface. So the pole must be strong
    # enough for the integral to be infinite even if it is at a single point.
    strong = (paths.slopes(paths.log_mass[paths.tail]) > d - 1 - POLE_SLOPE_ERROR).all(axis=1)
    endless = paths.converges & strong & _persists(paths, paths.log_mass, 0.0)
    poles = divergence(survey, paths, paths.log_f[None]) if endless.any() else None
    if poles is None or not (endless := endless & poles.growing[0]).any():
        return None
    return Divergence(paths, endless[None], paths.log_mass[None])


def _if_known(survey: Survey, found: Divergence) -> Divergence | None:
    """`found`, without any pole whose rise could be rounding error. None if nothing is left.

    It raises `PrecisionError` if the rounding error is too large to tell either way.
    """
    paths, coordinates = found.paths, survey.coordinates
    rows = np.flatnonzero(found.growing.any(axis=0) & paths.converges)
    if not rows.size:
        return found
    # Even a real pole has a large rounding error at its very tip, so measure at the point before.
    before, last = paths.tail[1][rows, 1:].T
    theta = coordinates.to_theta(paths.z[:, rows, before])
    error = rounding_error(coordinates.target, theta)
    # If log f is known to turn noisy somewhere, a small measured error may be chance, so set a
    # floor.
    error = np.maximum(error, MOST_NOISE / 2 * coordinates.target.is_cut_off)
    rise = found.heights[:, rows, last] - found.heights[:, rows, before]
    growing = found.growing.copy()
    growing[:, rows] &= (rise > 10 * error) & (error < MOST_NOISE)
    if coordinates.d == 1:
        # With one variable a pole is located to the last digits, so its rise must go on to the very
        # end.
        final = found.heights[:, rows, last] - found.heights[:, rows, last - 1]
        growing[:, rows] &= final > rise / (last - before) / 2
    if growing.any():
        return replace(found, growing=growing)
    if (error < 10 * MOST_NOISE).all():
        return None
    where = ", ".join(f"{x:.4g}" for x in theta[:, error.argmax()])
    raise PrecisionError(
        f"logf is lost in rounding error near {where}, so floating-point numbers cannot tell "
        "whether it has a pole there. Rewrite it so that no large terms cancel"
    )


def require_no_slow_tail(survey: Survey) -> None:
    """Refuse a logarithmic tail that is proper, but holds real probability beyond the floats.

    No setting could sample it, so this is checked before any is recommended.
    """
    paths = survey.ridges
    for row, law in _slow_tails(survey, paths):
        last = paths.last[row]
        onward = max(FARTHEST_LOG - paths.depth[row, last], 0)
        at_end = _marginal(survey, paths)[row, last] + law.log_fall(onward)
        if at_end + np.log((law.depth + onward) / (law.power - 1)) > NEGLIGIBLE:
            raise _out_of_range(survey, row % survey.coordinates.d)


def require_in_range(survey: Survey) -> None:
    """Refuse a target that has real probability beyond the largest float."""
    paths, coordinates = survey.paths, survey.coordinates
    rows = np.arange(2 * coordinates.d)
    huge = np.abs(coordinates.to_theta(paths.z[:, rows, paths.last[rows]])) > 1e200
    significant = huge & (paths.log_mass[rows, paths.last[rows]] > NEGLIGIBLE)
    if significant.any():
        raise _out_of_range(survey, int(significant.any(axis=1).argmax()))


def _out_of_range(survey: Survey, j: int) -> PrecisionError:
    name = survey.target.names[j]
    return PrecisionError(
        f"over a millionth of the probability has {name} beyond the largest floating-point number, "
        f"or too near a bound for one, so no sample could be right. Make log {name} the variable"
    )


def _persists(paths: Paths, log_mass: Array, error: float) -> Mask:
    """On which paths `log_mass` stays level or rises at the far end, so that ∫f is infinite."""
    # Both of the last two slopes must be level, since a jump in f or a badly measured width can
    # lift one.
    tolerance = np.where(paths.converges, POLE_SLOPE_ERROR, error)[:, None]
    tolerance = np.maximum(tolerance, paths.error[:, None] / SHALLOW)
    level = (paths.slopes(log_mass[paths.tail]) > -tolerance).all(axis=1)
    level &= (np.diff(log_mass[paths.tail]) > -CLEAR_FALL).all(axis=1)
    # Ignore paths that end extremely low: where log f is −1e20, rounding hides any further fall.
    real = log_mass[paths.tail][:, 2] > -1e4
    remote = paths.remote(paths.log_f)[paths.tail][:, 2]
    return level & real & (paths.last > 0) & ~remote
