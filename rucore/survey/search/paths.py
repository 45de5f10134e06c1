"""Paths: rows of points that lead from the bulk out to a tail, a bound, an edge or a pole.

They are evaluated once for a target. Any setting can then read from them, with no further call of
`logf`, where its edges roughly are and whether anything grows without limit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.formula.covering import NEGLIGIBLE
from rucore.lazy import lazy
from rucore.lines import DEEP_VALLEY, beyond_valley

# The least slope, against log distance, that counts as growth: far above rounding error.
GROWTH = 1e-7
# Slopes are measured between these shares of a path's whole log distance.
TAIL_SHARES = np.array([0.45, 0.7, 1.0])
# If a ray underflows within this log distance, the marks above could fall on other modes that it
# passed. Its tail is then read from its last three points.
SHALLOW = 10.0


@dataclass(frozen=True, eq=False)
class Paths:
    """p paths of up to n points each. Unused points have a log-density of −inf.

    A path is a ray or a ridge that runs outwards, or an approach that closes in on one point.
    """

    z: Array  # (d, p, n)
    log_f: Array  # (p, n): the target's own log-density
    log_mass: Array  # (p, n): roughly, the share of probability around each point
    depth: Array  # (p, n): log distance travelled, or minus the log of the distance left
    radius: Array  # (p, n): distance from the path's mode, in frame units
    frame: Array  # (p, d, d): that mode's frame
    last: Index  # (p,): the last point to trust for a limit, or 0 if the path has no limit
    # (p,): how wrong its heights may be, as when a ridge's crest is found only roughly.
    error: Array
    converges: Mask  # (p,): whether it closes in on a point, rather than heading off to infinity

    @lazy
    def tail(self) -> tuple[Index, Index]:
        """An index (rows, columns) of the three points that show each path's limiting slope."""
        rows = np.arange(self.last.size)[:, None]
        marks = self.depth[rows, self.last[:, None]] * TAIL_SHARES
        usable = np.isfinite(self.log_f) & (np.arange(self.depth.shape[1]) <= self.last[:, None])
        within = (self.depth[:, None] <= marks[:, :, None]) & usable[:, None]
        columns = within.shape[2] - 1 - within[:, :, ::-1].argmax(axis=2)
        columns[~self.converges & (marks[:, 2] < SHALLOW)] = within.shape[2]
        columns[:, 2] = self.last
        for i in (1, 0):
            columns[:, i] = np.minimum(np.maximum(columns[:, i + 1] - 1, 0), columns[:, i])
        return rows, columns

    @lazy
    def negligible(self) -> Mask:
        """The points from which onwards a path meets only negligible probability."""
        return np.fmax.accumulate(self.log_mass[:, ::-1], axis=1)[:, ::-1] < NEGLIGIBLE

    def until(self, overflowed: Mask) -> "Paths":
        """The same paths, each ending just before the first of its points that has `overflowed`."""
        if not overflowed.any():
            return self
        first = np.where(overflowed.any(axis=1), overflowed.argmax(axis=1), overflowed.shape[1])
        return replace(self, last=np.clip(first - 1, 0, self.last))

    def outward(self) -> "Paths":
        """Approaches relabelled as rays, so that a rise on them reads as a tail, not a pole."""
        depth = np.broadcast_to(np.linspace(0, 2 * SHALLOW, self.depth.shape[1]), self.depth.shape)
        return replace(self, depth=depth, last=last_finite(self.log_f), converges=~self.converges)

    def remote(self, log_density: Array) -> Mask:
        """The points beyond a deep valley of `log_density`, with negligible probability."""
        bulk = ~self.negligible | (np.arange(log_density.shape[1]) == 0)
        top = log_density.max(axis=1, where=bulk, initial=-np.inf, keepdims=True)
        return beyond_valley(np.where(bulk, top, log_density), DEEP_VALLEY)

    def slopes(self, tail_heights: Array) -> Array:
        """The last two slopes (..., p, 2) of heights (..., p, 3) taken at `tail`."""
        return np.diff(tail_heights) / np.diff(self.depth[self.tail])

    def grows(self, tail_heights: Array, noise: float) -> Mask:
        """Whether heights still rise at the end of each path, with no sign of levelling off."""
        slopes = self.slopes(tail_heights)
        before, after = slopes[..., 0], slopes[..., 1]
        error = self.error + 10 * noise + 1e-12 * np.abs(tail_heights[..., 2])
        material = np.diff(tail_heights)[..., 1] > error
        steady = material & (after > GROWTH) & (after > before / 2) & (self.last > 0)
        steady &= np.isfinite(before)
        # A ridge cannot be followed as far as a ray, so on one the rise must not be slowing at all.
        steady &= (self.error == 0) | (after > 0.95 * before)
        # On an approach, a pole gives a steady slope. One that suddenly steepens is a jump in f.
        return steady & (~self.converges | (after < 2 * before))


def join(parts: Sequence[Paths]) -> Paths:
    """Several sets of paths as one."""
    if len(parts) == 1:
        return parts[0]
    length = max(part.log_f.shape[1] for part in parts)
    rows = np.cumsum([0, *(part.last.size for part in parts)])
    joined = {}
    for name in (field.name for field in fields(Paths)):
        arrays = [getattr(part, name) for part in parts]
        if name in ("frame", "last", "error", "converges"):
            joined[name] = np.concatenate(arrays)
            continue
        blank = -np.inf if name.startswith("log") else np.nan
        joined[name] = np.full((*arrays[0].shape[:-2], rows[-1], length), blank)
        for first, array in zip(rows, arrays, strict=False):
            joined[name][..., first : first + array.shape[-2], : array.shape[-1]] = array
    return Paths(**joined)


def last_finite(values: Array) -> Index:
    """The position of the last finite value in each row, or 0 if it has none."""
    return (np.isfinite(values) * np.arange(values.shape[1])).max(axis=1)
