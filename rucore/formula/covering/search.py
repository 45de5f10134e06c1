"""Branch and bound: drop the cells that hold negligible probability, and cut up the others.

A cell is *settled*, and is cut no further, once the bounds on f show that no peak can hide in it.
"""

from dataclasses import dataclass, fields, replace
from itertools import product

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.formula import landmarks
from rucore.formula.compiler import compile_values
from rucore.formula.covering import grid
from rucore.formula.covering.cover import Cover
from rucore.formula.covering.shear import find_shear
from rucore.formula.covering.squares import with_squares_completed
from rucore.formula.floats import quiet
from rucore.formula.intervals import compile_bounds
from rucore.formula.steps import Code, Step
from rucore.progress import pulse

# The log of the share of probability that may be left out: in dropped cells, or on a remote spike.
NEGLIGIBLE = np.log(1e-6)
# How far f may lie below a settled cell's ceiling. A peak that hides in such a cell is proposed at
# no less than a quarter of its right rate, so the sampler's test of its box can see it.
SPREAD = np.log(4.0)
# A cell with more than this share must be settled by its own bounds. A lighter one may be settled
# by those of its neighbour; see `_refine`.
LOG_LIGHT = np.log(0.01)
# A cell beyond this is never settled, because its probability may go on past the largest float.
FAR = 1e300
# A round takes about as long for few cells as for this many per variable, so few cells are cut
# finer.
BATCH = 600
# The cells that a search may bound, for d = 1, 2 and more: about 1, 2 and 10 T of work, in the
# unit of docs/performance.md.
BUDGETS = (20_000, 60_000, 300_000)
# Cells times operations on data that a search may spend: about 4 T of work.
DATA_BUDGET = 1_500_000
# A long formula uses up that budget too: this many of its steps count as one operation on data.
STEPS_AN_OPERATION = 10
# Where f is lost in rounding, no cut can settle a cell. The budget is then divided by this, and the
# search goes on only to find starts.
NOISY_SHARE = 8
# Noise makes false peaks, so it is looked for in this many of each round's likeliest cells.
NOISE_TESTS = 16
# A small budget is spread over at least this many rounds.
ROUNDS = 8


@dataclass
class _Cells:
    """The cells so far, along the last axis of each array. `Cover` describes the fields."""

    cells: Array
    floor: Array
    ceiling: Array
    log_volume: Array
    points: Array
    log_f: Array
    settled: Mask

    def __getitem__(self, which: Mask | Index) -> "_Cells":
        return _Cells(*(getattr(self, field.name)[..., which] for field in fields(self)))

    def __add__(self, other: "_Cells") -> "_Cells":
        pairs = ((getattr(self, field.name), getattr(other, field.name)) for field in fields(self))
        return _Cells(*(np.concatenate(pair, axis=-1) for pair in pairs))

    @property
    def poles(self) -> Mask:
        return (self.ceiling == np.inf) & grid.is_point(self.cells).any(axis=0)

    def likeliest(self, count: int) -> Index:
        """The cells that seem to hold most, by their points."""
        return np.argsort(-(self.log_f + self.log_volume))[:count]


@quiet
def search(code: Code, lower: Array, upper: Array, budget: int | None = None) -> Cover:
    """Cover the probability between the bounds, unless that takes more cells than the budget."""
    d = lower.size
    work = code.work + code.size // STEPS_AN_OPERATION if isinstance(code, Step) else 0
    budget = budget or min(BUDGETS[min(d, len(BUDGETS)) - 1], DATA_BUDGET // max(work, 1))
    code = with_squares_completed(code, d)
    shear = find_shear(code, lower, upper) if d > 1 else None
    if shear is None:
        return _Search(code, lower, upper).run(budget)
    cover = _Search(shear.steps, shear.lower, shear.upper).run(budget)
    return replace(cover, shear=shear, log_dropped=cover.log_dropped + shear.log_jacobian)


class _Search:
    def __init__(self, code: Code, lower: Array, upper: Array) -> None:
        self.code, self.lower, self.upper = code, lower, upper
        self.values, self.bounds = compile_values(code), compile_bounds(code)
        self.evaluated = 0
        # Whether some point was found where rounding error hides whether f is large or negligible.
        self.noisy = False

    def run(self, budget: int) -> Cover:
        d = self.lower.size
        places = zip(landmarks.breaks(self.code, d), landmarks.starts(self.code, d), strict=True)
        marks = [np.concatenate(pair) for pair in places]
        found = self._measure(grid.first_cells(marks, self.lower, self.upper, budget // ROUNDS))
        batch, log_forgotten, last = min(BATCH * d, budget // ROUNDS), -np.inf, False
        while True:
            mass = found.ceiling + found.log_volume
            known = _log_sum(found.floor + found.log_volume)
            # Cells far too light to matter are forgotten, which keeps the arrays short.
            forget = (mass < known + 3 * NEGLIGIBLE) | (mass == -np.inf)
            log_forgotten = np.logaddexp(log_forgotten, _log_sum(mass[forget]))
            found, mass = found[~forget], mass[~forget]
            dropped = _lightest(mass, known)
            (chosen,) = np.nonzero(~found.settled & ~dropped & grid.can_cut(found.cells).any(0))
            affordable = (budget // (NOISY_SHARE if self.noisy else 1) - self.evaluated) // 2**d
            if last or not chosen.size or affordable < 1:
                log_dropped = np.logaddexp(log_forgotten, _log_sum(mass[dropped]))
                return self._cover(found[~dropped], float(log_dropped))
            if last := chosen.size > affordable:
                # The budget will not settle them all, so spend the rest on the likeliest, which
                # give the best starts.
                chosen = chosen[found[chosen].likeliest(affordable)]
            pulse()
            waiting = np.delete(np.arange(mass.size), chosen)
            found = found[waiting] + self._refine(found[chosen], known, batch)

    def _cover(self, kept: _Cells, log_dropped: float) -> Cover:
        if kept.poles.any():
            poles = kept[kept.poles]
            self._try_corners(poles)
            kept = kept[~kept.poles] + poles
        if self.noisy:
            # A high computed value may be rounding error, so rank each point by its lower bound
            # instead.
            (doubtful,) = np.nonzero(~kept.settled)
            kept.log_f[doubtful] = self._bound(np.array([kept.points[:, doubtful]] * 2))[0]
        return Cover(
            *(kept.cells[0], kept.cells[1], kept.floor, kept.ceiling, kept.points, kept.log_f),
            settled=kept.settled & (kept.poles | ~_is_far(kept.cells)),
            poles=kept.poles,
            log_dropped=log_dropped,
            evaluated=self.evaluated,
            values=self._heights,
        )

    def _bound(self, ends: Array) -> Array:
        self.evaluated += ends.shape[2]
        return self.bounds(ends) if ends.size else ends[:, 0]

    def _heights(self, points: Array) -> Array:
        """log f, with −inf where it is undefined or has a pole."""
        flat = points.reshape(len(points), -1)
        values = np.broadcast_to(self.values(flat), flat.shape[1])
        return np.where(values < np.inf, values, -np.inf).reshape(points.shape[1:])

    def _measure(self, cells: Array) -> _Cells:
        """Bound f over these cells, and evaluate it at their centres."""
        low, high, _ = cells
        floor, ceiling = self._bound(cells[:2])
        centre = low + (high - low) / 2
        log_f = np.full(ceiling.size, -np.inf)
        possible = ceiling > -np.inf
        log_f[possible] = self._heights(centre[:, possible])
        flat = ceiling - floor <= SPREAD
        found = _Cells(cells, floor, ceiling, grid.log_volume(cells), centre, log_f, flat)
        found.settled |= found.poles
        return found

    def _refine(self, found: _Cells, known: float, batch: int) -> _Cells:
        """Settle some of these cells, and cut the others into smaller ones.

        A light cell is settled if f is near the cell's ceiling all over its uphill neighbour. A
        peak hidden in it could then be no higher than a place that the box must hold anyway.
        """
        ends = found.cells[:2]
        beside = ends + self._try_corners(found) * (ends[1] - ends[0])
        hopeful = (
            (found.ceiling + found.log_volume <= known + LOG_LIGHT)
            & (found.ceiling - found.log_f <= SPREAD)
            & ((self.lower <= beside[0].T) & (self.upper >= beside[1].T)).all(axis=1)
        )
        tested = found[found.likeliest(NOISE_TESTS)]
        # One call bounds them all, since most of its cost does not depend on the number of cells.
        asked = beside[:, :, hopeful], np.array([tested.points] * 2), _lines(found)
        cuts = np.cumsum([part.shape[2] for part in asked[:2]])
        neighbours, points, lines = np.split(
            self._bound(np.concatenate(asked, axis=2)), cuts, axis=1
        )
        least, most = points + tested.log_volume
        lost = (-np.inf < least) & (least < known) & (known < most) & (most - least > SPREAD)
        self.noisy |= bool(lost.any())
        found.settled[hopeful] = found.ceiling[hopeful] - neighbours[0] <= SPREAD
        if found.settled.all():
            return found
        rest = ~found.settled
        parts = grid.cut(
            found.cells[:, :, rest], _pieces(_directions(found, lines)[:, rest], batch)
        )
        return found[found.settled] + self._measure(parts)

    def _try_corners(self, found: _Cells) -> Array:
        """Move each cell's point to its highest corner, and say which way is clearly uphill."""
        low, high, _ = found.cells
        d, m = low.shape
        sides = np.array(list(product((-1, 1), repeat=d))).T
        corners = np.where(sides[:, :, None] < 0, low[:, None], high[:, None])
        heights = self._heights(corners)
        best, top = heights.argmax(axis=0), heights.max(axis=0)
        higher = top > found.log_f
        found.points[:, higher] = corners[:, best, np.arange(m)][:, higher]
        found.log_f[higher] = top[higher]
        weights = np.exp(heights - top)
        lean = sides @ weights / weights.sum(axis=0)
        # `lean` is near ±1 if f is much higher on one side. The threshold is where the rise along
        # one variable is its share of SPREAD.
        return np.where(np.abs(lean) > np.tanh(SPREAD / d / 2), np.sign(lean), 0.0)


def _lines(found: _Cells) -> Array:
    """The line across each cell in each variable, through its point. One variable needs none."""
    d = len(found.points)
    own = np.eye(d, dtype=bool)[:, :, None]
    lines = np.where(own, found.cells[:2, :, None], found.points[:, None]).reshape(2, d, -1)
    return lines if d > 1 else lines[:, :, :0]


def _directions(found: _Cells, lines: Array) -> Mask:
    """The variables in which to cut each cell: those in which f varies, by the bounds on lines."""
    possible = grid.can_cut(found.cells)
    if not lines.size:
        return possible
    floor, ceiling = lines.reshape(2, *possible.shape)
    varies = ~(ceiling - floor <= SPREAD / len(possible)) & possible
    # If the variation along these lines does not explain the cell's ceiling, cut in every variable.
    explained = found.log_f + (ceiling - found.log_f).sum(axis=0) >= found.ceiling - SPREAD
    return np.where(explained & varies.any(axis=0), varies, possible)


def _pieces(along: Mask, batch: int) -> Index:
    """How many pieces to cut each cell into, in each variable, so as to fill a batch."""
    each = max(batch / along.shape[1], 4)
    return np.where(along, np.maximum(np.round(each ** (1 / along.sum(axis=0))), 2), 1).astype(int)


def _lightest(log_mass: Array, log_total: float) -> Mask:
    """The cells that hold a negligible share of the total between them."""
    # A hundredth of the allowance is kept for the cells that were forgotten.
    share = np.exp(log_mass - log_total - NEGLIGIBLE)
    (small,) = np.nonzero(share < 1)
    order = small[np.argsort(share[small])]
    light = np.zeros(share.size, dtype=bool)
    light[order[share[order].cumsum() < 0.99]] = True
    return light


def _is_far(cells: Array) -> Mask:
    return ((cells[1] > FAR) | (cells[0] < -FAR)).any(axis=0)


def _log_sum(logs: Array) -> float:
    top = logs.max(initial=-np.inf)
    return float(top + np.log(np.exp(logs - top).sum()) if np.isfinite(top) else top)
