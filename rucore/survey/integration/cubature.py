"""Adaptive Gauss-Kronrod quadrature in one or two variables, refining many cells a step.

SciPy's `cubature` refines one cell for each call of the integrand and keeps no nodes.
"""

from dataclasses import replace
from functools import cache, reduce
from itertools import product

import numpy as np

from rucore.arrays import Array
from rucore.survey.integration.nodes import Nodes, triangular
from rucore.survey.search.climb import log_volume
from rucore.survey.search.survey import Survey

# The 7-point Kronrod rule on (−1, 1), and the 3-point Gauss rule within it.
_HALF = np.array([0.9604912687080203, 0.7745966692414834, 0.4342437493468026])
POINTS = np.concatenate([-_HALF, [0], _HALF[::-1]])
_ENDS = np.array([0.1046562260264673, 0.2684880898683334, 0.4013974147759622])
KRONROD = np.concatenate([_ENDS, [2 - 2 * _ENDS.sum()], _ENDS[::-1]])
GAUSS = np.array([0, 5, 0, 8, 0, 5, 0]) / 9

# By dimension: the relative error to aim for in the Gauss rule (the Kronrod result is far better),
# the largest share of probability allowed in one cell, and the most evaluations.
TOLERANCE = {1: 1e-6, 2: 2e-3}
LARGEST_SHARE = {1: 0.02, 2: 0.05}
BUDGET = {1: 20_000, 2: 250_000}
ROUNDS = 60
# Cells are laid out in t = asinh(distance in frame units), so that they widen into the tails.
BREAKS = np.array([1, 2, 3.5, 6, 10, 16, 25, 40, 70, 120, 230])
# A frame fits the wider side of a lopsided mode. The other can end before the first node of a cell
# as wide as that, so such a mode also has narrow cells beside it.
INNER_BREAK = 0.02
# Probability below this share, in log, is not worth a cell.
UNSEEN = -25.0


def cubature(survey: Survey) -> Nodes:
    """Integrate over the whole support, starting from cells around each mode."""
    coordinates, mode, d = survey.coordinates, survey.main, survey.coordinates.d
    # A triangular frame keeps at least one variable's steps and kinks along the cells' sides.
    frame = triangular(mode.frame)
    grid, kronrod, differences = _rule(d)
    log_unit = float(log_volume(frame)) - mode.log_mass
    top = max(mode.height - mode.excess for mode in survey.modes)

    def evaluate(centre: Array, half: Array) -> list[Array]:
        """For cells in t: their centres, half-widths, nodes z, log f, integrands and errors."""
        t = centre[:, :, None] + half[:, :, None] * grid
        z = mode.z[:, None, None] + np.einsum("ij,cjm->icm", frame, np.sinh(t))
        log_f = coordinates.log_f(z)
        log_f_z = np.fmax(log_f + coordinates.log_slope(z), -np.inf)
        stretch = np.log(np.cosh(t) * half[:, :, None]).sum(axis=1) + log_unit
        values = np.exp(np.minimum(log_f_z + stretch, 600))
        errors = np.abs(values @ differences) + _hidden(log_f_z - top, stretch + top, d)
        return [centre, half, z.transpose(1, 0, 2), log_f, values, errors]

    cells = evaluate(*_first_cells(survey, frame))
    spent = cells[3].size
    for _ in range(ROUNDS):
        centre, half, _, _, values, errors = cells
        mass, error = values @ kronrod, errors.sum(axis=1)
        total, order = mass.sum(), np.argsort(error)
        split = mass > LARGEST_SHARE[d] * total
        if error.sum() > (TOLERANCE[d] + survey.noise) * total:
            # Split the cells with the largest errors, until the rest hold a tenth of the error or
            # half the tolerance.
            spared = max(error.sum() / 10, TOLERANCE[d] * total / 2)
            split[order[np.cumsum(error[order]) > spared]] = True
        affordable = (survey.target.scaled(BUDGET[d], least=BUDGET[d] // 10) - spent) // (
            2 * grid.shape[1]
        )
        split[order[split[order]][: max(0, split.sum() - affordable)]] = False
        if not split.any():
            break
        # Halve each cell in the variable with the largest error, or in its longest if it has no
        # error.
        step = np.eye(d)[(errors + 1e-12 * total * half)[split].argmax(axis=1)] * half[split] / 2
        centres = np.vstack([centre[split] - step, centre[split] + step])
        children = evaluate(centres, np.vstack([half[split] - step] * 2))
        spent += children[3].size
        cells = [
            np.concatenate([old[~split], new]) for old, new in zip(cells, children, strict=True)
        ]
    _, _, z, log_f, values, errors = cells
    log_weight = np.log(values * kronrod) + mode.log_mass
    nodes = Nodes.of(z.transpose(1, 0, 2).reshape(d, -1), log_f.ravel(), log_weight.ravel())
    return replace(nodes, error=float(errors.sum() / (values @ kronrod).sum()))


def _first_cells(survey: Survey, frame: Array) -> tuple[Array, Array]:
    """Centres and half-widths of a grid that reaches the tails and has cells around every mode."""
    paths, whitener = survey.paths, np.linalg.inv(frame)

    def position(z: Array) -> Array:
        return np.arcsinh(whitener @ (z - survey.main.z[:, None]))

    reach = np.abs(position(paths.z[:, paths.log_mass > UNSEEN])).max(axis=1, initial=0)
    lines: list[Array] = []
    for j, farthest in enumerate(reach):
        outward = BREAKS[
            : max(np.searchsorted(BREAKS, farthest + 1) + 1, 3 if survey.elliptical else 5)
        ]
        breaks = [-outward, np.zeros(1), outward]
        if not survey.main.smooth:
            breaks.append(np.array([-INNER_BREAK, INNER_BREAK]))
        for mode in survey.modes[1:]:
            middle = whitener[j] @ (mode.z - survey.main.z)
            width = np.hypot.reduce(whitener[j] @ mode.frame)
            near = [-6, -2, 2, 6] if len(survey.modes) * len(reach) <= 16 else [-4, 4]
            breaks.append(np.arcsinh(middle + abs(width) * np.array(near)))
        if len(reach) == 1:
            # An approach ends at a jump, a kink or a pole. Quadrature does best with those on a
            # cell's edge.
            breaks.append(position(paths.z[:, paths.depth == np.inf])[0])
        lines.append(np.unique(np.concatenate(breaks)))
    centres = np.array(list(product(*((line[1:] + line[:-1]) / 2 for line in lines))))
    return centres, np.array(list(product(*(np.diff(line) / 2 for line in lines))))


def _hidden(log_f_z: Array, stretch: Array, d: int) -> Array:
    """For each cell and variable, the probability on a ridge too thin for any node to land on.

    In logs such a ridge still shows, as a parabola through three nodes that peaks far above them.
    `log_f_z` is measured from the highest mode, above which no ridge can rise.
    """
    shape, gaps = (-1, *[POINTS.size] * d), np.diff(POINTS)
    limits = np.concatenate([[-1], POINTS[1:-1], [1]])
    found = []
    for axis in range(1, d + 1):
        line, size = (np.moveaxis(x.reshape(shape), axis, -1) for x in (log_f_z, stretch))
        slopes = np.diff(line) / gaps
        left, right = slopes[..., :-1], slopes[..., 1:]
        bend = (left - right) / (gaps[:-1] + gaps[1:])
        offset = (left - bend * gaps[:-1]) / (2 * bend)
        rise, vertex = bend * offset**2, POINTS[1:-1] + offset
        between = (bend > 0) & (limits[:-2] < vertex) & (vertex < limits[2:])
        crest = np.minimum(line[..., 1:-1] + rise, 0) + size[..., 1:-1] - np.log(bend) / 2
        crest[~(between & (rise > 2))] = -np.inf
        found.append(np.fmax.reduce(crest.reshape(len(log_f_z), -1), axis=1))
    return np.exp(np.column_stack(found))


@cache
def _rule(d: int) -> tuple[Array, Array, Array]:
    """The nodes, their weights, and how those change with Gauss's rule in each variable."""

    def weights(coarse: int) -> Array:
        rules = [GAUSS if j == coarse else KRONROD for j in range(d)]
        return reduce(np.multiply.outer, rules).ravel()

    differences = np.column_stack([weights(j) - weights(-1) for j in range(d)])
    return np.array(list(product(POINTS, repeat=d))).T, weights(-1), differences
