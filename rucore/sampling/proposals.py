"""Propose in the boxes and accept, testing each box with every value of f on the way."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.box import Boxes, Fit
from rucore.box.checking import outside
from rucore.density import to_original
from rucore.text import place

# Below this r, uʳ is so close to 1 that different u round to the same value.
SMALL_R = 1e-3


class BoxTooSmall(Exception):
    """Proposals found C(r) outside a piece's box. `points` are the worst, in its variables."""

    def __init__(self, piece: int, points: Array) -> None:
        self.piece, self.points = piece, points


@dataclass(frozen=True, eq=False)
class Batch:
    """Proposals, as columns. `piece` is None if there is only one."""

    u: Array
    rho: Array
    theta: Array
    accepted: Mask
    piece: Index | None = None


def propose(boxes: Boxes, rng: np.random.Generator, m: int, *, test: bool) -> Batch:
    """The next m proposals. With `test`, one that shows a box to be wrong raises `BoxTooSmall`.

    Every proposal chooses its piece afresh, in proportion to the integral of that piece's hat. So
    the accepted ones have density Σ fₖ = f exactly, are independent, and come in random order. Each
    takes its random numbers in turn, so the size of the batches does not change the sample.
    """
    d = boxes.survey.coordinates.d
    if len(boxes.fits) == 1:
        return _in_box(boxes.fits[0], 0, rng.random((m, d + 1)).T, test)
    uniform = rng.random((m, d + 2)).T
    piece = np.searchsorted(np.cumsum(boxes.chances[:-1]), uniform[-1], side="right")
    (rho, theta), accepted = np.empty((2, d, m)), np.empty(m, dtype=bool)
    for k, found in enumerate(boxes.fits):
        if (own := np.flatnonzero(piece == k)).size:
            part = _in_box(found, k, uniform[:-1, own], test)
            rho[:, own], theta[:, own], accepted[own] = part.rho, part.theta, part.accepted
    return Batch(uniform[0], rho, theta, accepted, piece)


def _in_box(found: Fit, piece: int, uniform: Array, test: bool) -> Batch:
    """Turn uniforms (d + 1, m) into points (u, v) of one box, and accept if u < f(v/uʳ)^(1/k)."""
    box, target = found.box, found.survey.coordinates.target
    assert box is not None
    u, power = uniform[0], uniform[0] ** box.r
    rho = np.multiply(uniform[1:], (box.b_plus - box.b_minus)[:, None], order="C")
    rho += box.b_minus[:, None]
    rho /= power
    points, log_f = found.chain.inverse(rho)
    log_f -= found.chain.log_top
    if box.r < SMALL_R:
        weight = np.where(log_f > -np.inf, np.exp(log_f * (box.r / box.k)), 0.0)
        accepted = u < np.exp(log_f / box.k)
    else:
        # Test uʳ < f^(r/k) instead, since uʳ is known and the test of the box needs f^(r/k) anyway.
        weight = log_f * (box.r / box.k)
        accepted = power < np.exp(weight, out=weight)
    if test and (missed := outside(found, points, rho * weight, log_f)).size:
        if log_f.max() == np.inf:
            where = place(target.names, points[:, log_f.argmax()])
            raise ValueError(f"logf is +inf at {where} and around it, so it is no density")
        raise BoxTooSmall(piece, missed)
    return Batch(u, rho, to_original(target, points), accepted)
