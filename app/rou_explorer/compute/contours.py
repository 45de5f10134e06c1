"""Contours that enclose stated shares of probability."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import gaussian_filter, map_coordinates

from rou_explorer.compute.frames import joined, quantiles
from rucore.arrays import Array, Index

# Few enough for each to have a line style of its own.
SHARES = np.array([0.25, 0.50, 0.90, 0.99])
# Nodes a side: a contour looks smooth, and the grid costs less than the sample.
NODES = 80
# A ridge that is thinner than the grid's cells breaks into islands, and then these grids are tried.
FINER = (200, 400)
# A ring of so few points goes round just a few nodes.
ISLAND = 12
# The directions in which `farthest` looks.
DIRECTIONS = 44
# Beyond this correlation a grid follows the ridge, which would otherwise fall between its nodes.
SHEAR_FROM = 0.6
# Zero density counts as this far below a level in log f, so a contour closes at the support's edge.
DEPTH = 8.0
# A level is lowered by this much in log f, so that a flat top is inside its own contour.
FLAT = 1e-9
# A cell that the support's edge cuts is searched in this many steps, each under a pixel long.
EDGE_STEPS = 16
# The usual gap between deciles, in standard deviations: a little under a normal's or a gamma's.
DECILE = 0.24


@dataclass(frozen=True, eq=False)
class Surface:
    """Values on a grid, whose `points` have shape (rows, columns, 2), and their source."""

    points: Array
    z: Array
    function: Callable[[Array], Array] | None = None

    @staticmethod
    def over(points: Array, function: Callable[[Array], Array]) -> "Surface":
        return Surface(points, function(points.reshape(-1, 2)).reshape(points.shape[:2]), function)

    def outline(self, level: float) -> Array:
        """The closed edge of the set where z ≥ level."""
        z = np.minimum(np.fmax(self.z - level, -DEPTH), DEPTH)
        filled: Any = contour_generator(z=z.T, fill_type="ChunkCombinedOffset").filled
        (places,), (offsets,) = filled(-FLAT, np.inf)
        return joined([] if places is None else np.split(self._at(places, level), offsets[1:-1]))

    def _at(self, places: Array, level: float) -> Array:
        """The points of a contour, from their fractional rows and columns.

        Between a node with density and one with none, interpolation would make a staircase. There
        the function itself says where the contour ends.
        """
        index = places.T.round(9)
        points = np.column_stack([map_coordinates(x.T, index, order=1) for x in self.points.T])
        ends = tuple(np.stack([np.floor(index), np.ceil(index)], axis=1).astype(int))
        dense = self.z[ends] > -np.inf
        cut = dense[0] != dense[1]
        if self.function is not None and cut.any():
            sides = self.points[ends][:, cut]
            inner, outer = np.where(dense[0, cut, None], sides, sides[::-1])
            steps = np.linspace(inner, outer, EDGE_STEPS + 1)
            within = self.function(steps.reshape(-1, 2)).reshape(len(steps), -1) >= level - FLAT
            points[cut] = steps[np.maximum(within.argmin(axis=0) - 1, 0), np.arange(cut.sum())]
        return points


def levels(log_f: Array, weight: Array) -> Array:
    """The heights of log f above which lie the stated shares."""
    inside = np.isfinite(log_f)
    return quantiles(log_f[inside], weight[inside], 1 - SHARES)


def traced(
    points: Array, weight: Array, log_f: Callable[[Array], Array], heights: Array
) -> tuple[Surface, list[Array]]:
    """log f on a grid that covers weighted points and resolves their ridge, and its contours."""
    for nodes in (NODES, *FINER):
        surface = Surface.over(grid(points, weight, nodes), log_f)
        rings = [_apart(surface.outline(level)) for level in heights]
        if all(len(ring) > ISLAND for each in rings for ring in each):
            break
    # An island that is left on the finest grid is a speck at the very tip of a ridge.
    whole = ([ring for ring in each if len(ring) > ISLAND] or each for each in rings)
    return surface, list(map(joined, whole))


def _apart(outline: Array) -> list[Array]:
    rings = np.split(outline, np.flatnonzero(np.isnan(outline[:, 0])))
    return [ring[~np.isnan(ring[:, 0])] for ring in rings if ring.size]


def farthest(points: Array) -> Index:
    """The rows of the farthest of these points in each direction from the origin, in turn.

    They outline the edge of a set which holds the straight line from the origin to each of its
    points, as a shadow of C(r) does.
    """
    points = np.where(np.isfinite(points), points, 0)
    unit = points / np.abs(points).max(axis=0)
    # With the correlation taken out, a thin shape has points in every direction.
    variances, axes = np.linalg.eigh(unit.T @ unit)
    x, y = (unit @ axes / np.sqrt(np.maximum(variances, np.finfo(float).eps))).T
    direction = np.round(np.arctan2(y, x) * DIRECTIONS / (2 * np.pi)) % DIRECTIONS
    order = np.lexsort([np.hypot(x, y), direction])
    return order[np.diff(direction[order], append=np.inf) > 0]


def mesh(x: Array, y: Array) -> Array:
    return np.stack(np.meshgrid(x, y), axis=-1)


def graded(low: Array, high: Array, spread: Array) -> Array:
    """A grid over a rectangle, however large, that is finest within `spread` of the origin."""
    even = np.linspace(np.arcsinh(low / spread), np.arcsinh(high / spread), NODES)
    return mesh(*(spread * np.sinh(even)).T)


def grid(points: Array, weight: Array, count: int) -> Array:
    """A grid that covers weighted points, and is finest where they have most weight."""
    slope = _slope(points, weight)
    nodes = mesh(_nodes(points[:, 0], weight, count), _nodes(points @ [-slope, 1], weight, count))
    nodes[..., 1] += slope * nodes[..., 0]
    return nodes


def marginal(points: Array, weight: Array) -> list[Array]:
    """Contours of a smoothed histogram of weighted points, of shape (m, 2)."""
    slope = _slope(points, weight)
    upright = np.column_stack([points[:, 0], points @ [-slope, 1]])
    q = np.array([quantiles(x, weight, [0.001, 0.16, 0.5, 0.84, 0.999]) for x in upright.T])
    centre, spread = q[:, 2], (q[:, 3] - q[:, 1]) / 2
    # Wider than Scott's rule, since the outermost contour rests on few points.
    width = 1.8 * (weight @ weight) ** (1 / 6)
    # With several modes, it must suit the spread within one, which the usual decile shows.
    usual = [np.median(np.diff(quantiles(x, weight, np.arange(1, 10) / 10))) for x in upright.T]
    width = width * np.minimum(1, np.array(usual) / DECILE / spread)
    # Smoothing adds variance, which shrinking the points first takes away.
    shrunk = (upright - centre) / spread / np.hypot(1, width)
    ends = np.clip((q[:, [0, -1]] - centre[:, None]) / spread[:, None], -12, 12) + np.array([-1, 1])
    mass, edges = np.histogramdd(shrunk, NODES, ends, weights=weight)
    cell = np.diff(ends).ravel() / NODES
    mass = gaussian_filter(mass, width / np.hypot(1, width) / cell, mode="constant").T
    nodes = mesh(*((e[1:] + e[:-1]) / 2 for e in edges)) * spread + centre
    nodes[..., 1] += slope * nodes[..., 0]
    surface = Surface(nodes, np.log(np.maximum(mass, np.finfo(float).tiny)))
    return [surface.outline(z) for z in levels(surface.z.ravel(), mass.ravel())]


def _nodes(x: Array, weight: Array, count: int) -> Array:
    """Nodes whose spacing is a blend of even in x and even in probability."""
    probs = np.concatenate([[2e-4], np.linspace(0.005, 0.995, 34), [1 - 2e-4]])
    knots = quantiles(x, weight, probs)
    low, centre, high = quantiles(x, weight, [0.25, 0.5, 0.75])
    # Beyond this reach the spacing grows in proportion, or a heavy tail would take every node.
    reach = 4 * (high - low) or 1.0
    knots = np.arcsinh((knots - centre) / reach)
    pad = min(0.15 * (knots[-1] - knots[0]), 0.3)
    knots = np.concatenate([[knots[0] - pad], knots, [knots[-1] + pad]])
    # A power of each gap below 1 shares the nodes out between the peaks and the tails.
    shares = np.diff(knots) ** 0.7
    along = np.append(0, np.cumsum(np.maximum(shares, shares.mean() / 2)))
    return centre + reach * np.sinh(np.interp(np.linspace(0, along[-1], count), along, knots))


def _slope(points: Array, weight: Array) -> float:
    """The slope of a ridge, or 0 if there is none. Far tails are left out of it."""
    ends = np.array([quantiles(x, weight, [0.02, 0.98]) for x in points.T])
    (xx, xy), (_, yy) = np.cov(np.clip(points, *ends.T).T, aweights=weight, ddof=0)
    return float(xy / xx) if xy**2 > SHEAR_FROM**2 * xx * yy else 0.0
