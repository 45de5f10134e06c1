"""Spot something that grows without limit along a path: a height, or the probability itself."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Mask
from rucore.search.paths import GROWTH, NEGLIGIBLE, Paths
from rucore.search.rays import star
from rucore.search.ridges import ridges
from rucore.search.survey import Survey

# The width of a ridge is only measured, so its probability's slope is known to about this.
RIDGE_SLOPE_ERROR = 0.01
# Beside a pole, the rounding of θ leaves this error in a slope.
POLE_SLOPE_ERROR = 1e-3
# This many rays, or this share of them, could each lie along a ridge of no width.
FEW_RAYS, FEW_RAYS_SHARE = 10, 0.08


@dataclass(frozen=True, eq=False)
class Divergence:
    """The paths on which there is no limit, and which of the heights grows on each."""

    paths: Paths
    growing: Mask  # (goals, p)
    heights: Array  # (goals, p, n)
    marginal: bool = False  # Whether the heights are a ridge's marginal probability.


def divergence(survey: Survey, paths: Paths, heights: Array) -> Divergence | None:
    """Where `heights` (goals, p, n) grow without limit, if anywhere."""
    rows, columns = paths.tail
    growing = paths.grows(heights[:, rows, columns], survey.noise)
    return Divergence(paths, growing, heights) if growing.any() else None


def improper(survey: Survey) -> Divergence | None:
    """Where the probability per unit of log distance fails to die away, if anywhere."""
    if "improper" not in survey.memo:
        found = _along(survey, survey.ridges)
        if found is not None or (survey.coordinates.d > 1 and not survey.main.smooth):
            # A mode on a level ridge can be so far out that it makes a poor picture, or none.
            coordinates, mode = survey.coordinates, survey.window
            alone = coordinates.d == 1
            tame = (
                star(coordinates, mode, mode.log_mass, main=True)
                if alone
                else ridges(coordinates, mode)
            )
            found = _along(survey, tame) or found
        survey.memo["improper"] = found or _in_a_cone(survey) or _at_a_point(survey)
    return survey.memo["improper"]


def _along(survey: Survey, paths: Paths) -> Divergence | None:
    """From paths whose `log_mass` is marginal: ridges, or the rays of a single variable."""
    d = survey.coordinates.d
    # For a bounded variable z is a log distance already, so its density is what must die away.
    logged = np.isin(np.arange(paths.last.size) % d, survey.coordinates.bounded)
    spread = np.log(np.maximum(paths.radius, 1) if d == 1 else paths.depth)
    marginal = paths.log_mass - np.where(logged[:, None] & (paths.depth > 0), spread, 0)
    error = GROWTH + survey.noise if d == 1 else RIDGE_SLOPE_ERROR
    endless = _persists(paths, marginal, error) & ~paths.converges
    return (
        Divergence(paths, endless[None], marginal[None], marginal=True) if endless.any() else None
    )


def _in_a_cone(survey: Survey) -> Divergence | None:
    """Ridges cannot be followed where f grows every way, but then many rays show it."""
    paths = survey.paths
    endless = _persists(paths, paths.log_mass, GROWTH + survey.noise) & ~paths.converges
    if endless.sum() <= max(FEW_RAYS, FEW_RAYS_SHARE * np.count_nonzero(~paths.converges)):
        return None
    return Divergence(paths, endless[None], paths.log_mass[None])


def _at_a_point(survey: Survey) -> Divergence | None:
    d = survey.coordinates.d
    # A line has no width, so its pole must be strong enough to be infinite even as a point.
    paths = survey.paths
    strong = (paths.slopes(paths.log_mass[paths.tail]) > d - 1 - POLE_SLOPE_ERROR).all(axis=1)
    pole = paths.converges & paths.grows(paths.log_f[paths.tail], survey.noise)
    endless = pole & strong & _persists(paths, paths.log_mass, 0.0)
    return Divergence(paths, endless[None], paths.log_mass[None]) if endless.any() else None


def overflowing(survey: Survey) -> str | None:
    """A variable that has real probability beyond the largest float, if there is one."""
    paths, coordinates = survey.paths, survey.coordinates
    rows = np.arange(2 * coordinates.d)
    huge = np.abs(coordinates.to_theta(paths.z[:, rows, paths.last[rows]])) > 1e200
    significant = huge & (paths.log_mass[rows, paths.last[rows]] > NEGLIGIBLE)
    return coordinates.target.names[significant.any(axis=1).argmax()] if significant.any() else None


def _persists(paths: Paths, log_mass: Array, error: float) -> Mask:
    # Both slopes, since a jump in the density or a badly measured width can lift one.
    tolerance = np.where(paths.converges, POLE_SLOPE_ERROR, error)[:, None]
    level = (paths.slopes(log_mass[paths.tail]) > -tolerance).all(axis=1)
    # Where log f is −1e20, rounding makes any fall look level.
    real = log_mass[paths.tail][:, 2] > -1e4
    remote = paths.remote(paths.log_f)[paths.tail][:, 2]
    return level & real & (paths.last > 0) & ~remote
