"""Find starting nodes at any location and scale, and test log-concavity over a wide range."""

from dataclasses import replace

import numpy as np

from rucore.adaptive.hull import Hull
from rucore.adaptive.nodes import LOWEST_LOG, Nodes
from rucore.arrays import Array
from rucore.density.target import Target
from rucore.survey.search.starts import given_starts

# Distances from 0, the bounds and `init` at which to look for the support, coarsest first. They
# are not round numbers, since a formula such as sin(x)/x may be undefined at just such a point.
LADDERS = (
    0.73 * np.geomspace(1e-6, 1e9, 16),
    0.73 * np.geomspace(1e-12, 1e12, 1_000),
    0.73 * np.geomspace(1e-300, 1e300, 2_000),
    0.73 * np.geomspace(1e-4, 1e8, 100_000),
)
# The shares of its width at which a cell is cut when it is refined. The middle is avoided because
# it is often a round number, where a formula may be undefined.
CUTS = np.arange(1, 5) / 5
# A tail that has not fallen by here never will, as far as floats can tell.
FARTHEST = 1e300
# The nodes are refined until at most this share of proposals would need an evaluation of f.
SETTLED_CHANCE = 0.2
# This many nodes are enough to zoom in through the whole range of floats. If more are needed,
# rounding hides the shape of f.
MAX_NODES = 5000
# The largest rounding error in log f that is allowed at the mode. With more, a fall of 1 could not
# be told from rounding.
MAX_NOISE = 0.2
# Offsets, in standard deviations, of points so close that the second differences of log f at them
# measure only its rounding error.
CLUSTER = 1e-4 * np.arange(24)
# The most rounding error in log f that is allowed for. Greater roughness could show in a sample, so
# it counts as a departure from concavity.
MAX_JITTER = 0.01
# Distances from the median in standard deviations: 0.05 apart in the bulk, then 5% apart out to
# 10⁴, which meets a second mode 40 times narrower than the first, then sparsely out to 10¹².
PROBES = np.concatenate([np.sinh(np.arange(0.025, 10, 0.05)), np.geomspace(2e4, 1e12, 17)])
# A normal's quantiles at its mean and one standard deviation to each side.
ONE_SD = np.array([0.1587, 0.5, 0.8413])
# The quantiles at which a hull for teaching has its nodes.
COARSE = np.array([0.05, 0.35, 0.65, 0.95])
# The outer chords of that hull must fall by this much, or its tails would take nearly every
# proposal.
LEAST_DROP = 0.05


def find_nodes(target: Target, points: Array) -> Nodes:
    """Nodes that cover the bulk closely and the tails sparsely, `points` among them."""
    nodes = _reach_tails(target, _find_support(target, points))
    while nodes.x.size < 3:
        edges = np.concatenate([[nodes.lower], nodes.x, [nodes.upper]])
        nodes = _split(target, nodes, edges[:-1], edges[1:])
    # Written so that NaN, from a tail that rounding keeps from falling, is not taken as settled.
    while not (hull := Hull(nodes.bulk())).evaluation_chance.sum() <= SETTLED_CHANCE:
        worst = hull.evaluation_chance >= hull.evaluation_chance.max() / 2
        nodes = _split(target, nodes, hull.edges[:-1][worst], hull.edges[1:][worst])
    if nodes.noise[np.argmax(nodes.h)] > MAX_NOISE:
        raise _unresolved(nodes)
    low, median, high = hull.quantile(ONE_SD)[0]
    nodes = replace(nodes, jitter=_jitter(target, low + (high - low) / 2 * CLUSTER))
    probes = _around(np.array([median]), (high - low) / 2 * PROBES)
    # The probes go beyond any point of zero density, in case the support has a second part. The
    # peaks that are known from a formula are tested too.
    return _visit(target, _visit(target, nodes, probes), given_starts(target)[0])


def coarse(nodes: Nodes, points: Array) -> Nodes:
    """A few of the nodes, as the starting hull of a demonstration.

    They are the user's `points`, with more added if those are too few or leave a tail that does not
    fall.
    """
    chosen = set(np.searchsorted(nodes.x, points).tolist())
    if len(chosen) < 3:
        quantiles = Hull(nodes.bulk()).quantile(COARSE)[0]
        chosen |= {int(np.argmin(np.abs(nodes.x - x))) for x in quantiles}
    mode, low = int(np.argmax(nodes.h)), np.flatnonzero(nodes.depth > 1)
    for outer, below in ((min, low[low < mode][-1:]), (max, low[low > mode][:1])):
        best = max(chosen, key=lambda i: nodes.h[i])
        drop = nodes.h[best] - nodes.h[outer(chosen)]
        if below.size and drop <= LEAST_DROP + 2 * (nodes.noise[best] + nodes.noise[outer(chosen)]):
            chosen |= {mode, int(below[0])}
    return nodes.subset(sorted(chosen))


def _find_support(target: Target, points: Array) -> Nodes:
    """The first nodes: points where f is positive, sought on ever finer grids."""
    name, lower, upper = target.names[0], float(target.lower[0]), float(target.upper[0])
    values = target.logf(points)
    for point in points[values <= LOWEST_LOG][:1]:
        raise ValueError(f"f is zero at the starting point {name} = {point:g}")
    init = np.empty(0) if target.init is None else target.init
    anchors = np.concatenate([[0.0, lower, upper], init])
    inner = lower + (upper - lower) * CUTS
    for ladder in LADDERS:
        x = _inside(target, np.concatenate([init, inner, _around(anchors, ladder)]))
        x, h = np.concatenate([points, x]), np.concatenate([values, target.logf(x)])
        nodes = Nodes(name, lower, upper).including(x, h)
        if nodes.x.size:
            return nodes
    raise ValueError(
        f"f is zero at every value of {name} that was tried. Give bounds, init or starting points."
    )


def _reach_tails(target: Target, nodes: Nodes) -> Nodes:
    """Go outwards until each side has ended or become negligible."""
    for end, direction in ((0, -1.0), (-1, 1.0)):
        while np.isinf((nodes.lower, nodes.upper)[end]) and not nodes.negligible[end]:
            if abs(nodes.x[end]) > FARTHEST:
                raise ValueError(
                    f"f is improper: it does not fall as {nodes.name} → {'−+'[end]}∞, "
                    "so it cannot be sampled."
                )
            stride = max(abs(nodes.x[end]), 1.0) * np.array([1e1, 1e2, 1e3, 1e4])
            nodes = _visit(target, nodes, nodes.x[end] + direction * stride)
    return nodes


def _split(target: Target, nodes: Nodes, left: Array, right: Array) -> Nodes:
    """The nodes, with more added in each cell from `left` to `right`."""
    x = (left[:, None] + (right - left)[:, None] * CUTS).ravel()
    x = np.setdiff1d(x[(x > nodes.lower) & (x < nodes.upper)], nodes.x)
    if not x.size or nodes.x.size > MAX_NODES:
        raise _unresolved(nodes)
    return _visit(target, nodes, x)


def _unresolved(nodes: Nodes) -> ValueError:
    mode = nodes.x[np.argmax(nodes.h)]
    return ValueError(
        f"floats cannot resolve f near {nodes.name} = {mode:.12g}: it is too narrow for its "
        "location, or its log is too large. Shift the variable, or drop a constant from log f."
    )


def _jitter(target: Target, cluster: Array) -> float:
    """Measure the rounding error in log f, from its second differences at very close points.

    Cancellation inside log f can make this far larger than the size of its values suggests.
    """
    bends = np.nan_to_num(np.abs(np.diff(target.logf(cluster), 2)), posinf=0.0)
    # A quantile is used because the largest difference may come from a real kink.
    return min(2 * float(np.quantile(bends, 0.8)), MAX_JITTER)


def _visit(target: Target, nodes: Nodes, x: Array) -> Nodes:
    """Evaluate log f at those of x that are within the bounds, and add them to the nodes."""
    x = _inside(target, x)
    return nodes.including(x, target.logf(x))


def _inside(target: Target, x: Array) -> Array:
    return np.unique(x[(x > target.lower[0]) & (x < target.upper[0])])


def _around(anchors: Array, distances: Array) -> Array:
    """The points at each distance on both sides of each anchor."""
    return (anchors[:, None] + np.concatenate([-distances, distances])).ravel()
