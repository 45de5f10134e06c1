"""The upper hull and the squeeze that chords give a concave function, with no derivative.

Gilks (1992), "Derivative-free adaptive rejection sampling for Gibbs sampling": a chord lies below
the function between its ends, and above it beyond them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from rucore.adaptive.nodes import Nodes
from rucore.arrays import Array

# A tail is drawn until it has fallen this far, where a proposal is a one in a million event.
DRAWN_DEPTH = 14.0


@dataclass(frozen=True)
class Envelope:
    """A hull and its squeeze as lines to draw, on the scale of log f − `log_top`.

    Attributes
    ----------
    hull_x, hull_y
        The corners of the hull. An x is repeated where two pieces meet, since the hull can jump.
    squeeze_x, squeeze_y
        The nodes, which are the corners of the squeeze. It is −inf beyond them.
    squeezed
        The area under exp(squeeze) over that under exp(hull): the chance that a proposal needs
        no evaluation of f.
    """

    hull_x: Array
    hull_y: Array
    squeeze_x: Array
    squeeze_y: Array
    squeezed: float


class Hull:
    """The proposal: a piecewise linear upper bound on log f, from three nodes or more.

    The nodes cut the support into cells, the two tails among them. Each cell has two pieces, either
    of which may be empty: one extends the chord on its left, and one the chord on its right.
    """

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        x, h = nodes.x, nodes.h
        self.edges = np.concatenate([[nodes.lower], x, [nodes.upper]])
        rightward, leftward = _extensions(nodes)
        # Each node has a piece that reaches left from it, and one that reaches right.
        joints = np.concatenate(
            [[nodes.lower], _crossings(nodes, rightward, leftward), [nodes.upper]]
        )
        self._left = np.column_stack([joints[:-1], x]).ravel()
        self._right = np.column_stack([x, joints[1:]]).ravel()
        slope = np.column_stack([leftward, rightward]).ravel()
        self._width, self._decay = self._right - self._left, np.abs(slope)
        self._rising = slope > 0
        self._summit = np.where(self._rising, self._right, self._left)
        self._peak = np.repeat(h, 2) + slope * (self._summit - np.repeat(x, 2))
        top = self._peak.max()
        area = np.exp(self._peak - top) * _reach(self._decay, self._width)
        self._cumulative = np.cumsum(area) / area.sum()
        self._cumulative[-1] = 1.0
        chords = np.exp(np.maximum(h[:-1], h[1:]) - top) * _reach(np.abs(nodes.slopes), np.diff(x))
        cells = np.pad(area, 1).reshape(-1, 2).sum(axis=1)
        # The chance that a proposal falls in each cell and needs f to be evaluated.
        self.evaluation_chance = (cells - np.pad(chords, 1)) / area.sum()

    def quantile(self, p: Array) -> tuple[Array, Array]:
        """The proposal's quantiles at p in [0, 1), and the hull there."""
        piece = np.searchsorted(self._cumulative, p, side="right")
        start = np.where(piece > 0, self._cumulative[piece - 1], 0.0)
        share = (p - start) / (self._cumulative[piece] - start)
        rising, decay, summit = self._rising[piece], self._decay[piece], self._summit[piece]
        # The area from the summit to the point, in units of the summit's height.
        area = np.where(rising, 1 - share, share) * _reach(self._decay, self._width)[piece]
        distance = np.where(decay > 0, -np.log1p(-decay * area) / decay, area)
        x = np.where(rising, summit - distance, summit + distance)
        x = np.clip(x, self._left[piece], self._right[piece])
        return x, self._peak[piece] - decay * np.abs(x - summit)

    def squeeze(self, x: Array) -> Array:
        """The chords' lower bound on log f."""
        return np.interp(x, self.nodes.x, self.nodes.h, left=-np.inf, right=-np.inf)

    def envelope(self, log_top: float) -> Envelope:
        """The hull and squeeze for drawing, less `log_top`."""
        x = np.column_stack([self._left, self._right])
        if self._rising[0]:
            x[0, 0] = max(x[0, 0], x[0, 1] - DRAWN_DEPTH / self._decay[0])
        if not self._rising[-1]:
            x[-1, 1] = min(x[-1, 1], x[-1, 0] + DRAWN_DEPTH / self._decay[-1])
        y = self._peak[:, None] - self._decay[:, None] * np.abs(x - self._summit[:, None])
        drawn = self._width > 0
        squeezed = float(1 - self.evaluation_chance.sum())
        return Envelope(
            x[drawn].ravel(),
            y[drawn].ravel() - log_top,
            self.nodes.x,
            self.nodes.h - log_top,
            squeezed,
        )


def _extensions(nodes: Nodes) -> tuple[Array, Array]:
    """The slopes of the lines that bound log f to the right and to the left of each node.

    Each extends the chord on the node's other side, tilted upwards to allow for rounding.
    """
    x, h, noise = nodes.x, nodes.h, nodes.noise
    slack = (noise[:-1] + noise[1:]) / np.diff(x)
    rightward = np.concatenate([[0.0], nodes.slopes + slack])
    leftward = np.concatenate([nodes.slopes - slack, [0.0]])
    # Rounding can give a very short chord the wrong slope, and a tail would then rise for ever. The
    # chord from the mode also bounds log f, so the tighter of the two is used.
    mode = int(np.argmax(h))
    from_mode = (h + noise - (h[mode] - noise[mode])) / (x - x[mode])
    rightward[mode + 1 :] = np.minimum(rightward, from_mode)[mode + 1 :]
    leftward[:mode] = np.maximum(leftward, from_mode)[:mode]
    return rightward, leftward


def _crossings(nodes: Nodes, rightward: Array, leftward: Array) -> Array:
    """Where the two bounding lines over each cell cross.

    Both are upper bounds on log f, so an error here costs only efficiency.
    """
    x, width = nodes.x, np.diff(nodes.x)
    over, under = (
        np.maximum(rightward[:-1] - nodes.slopes, 0),
        np.maximum(nodes.slopes - leftward[1:], 0),
    )
    bend = np.maximum(over + under, np.finfo(np.float64).tiny)
    # The crossing is measured from the nearer node. That keeps it accurate where one line is so
    # steep that a rounding error in x would raise it noticeably.
    at = np.where(under < over, x[:-1] + width * (under / bend), x[1:] - width * (over / bend))
    # The first and last cells have a chord on one side only.
    at[0], at[-1] = x[0], x[-1]
    return at


def _reach(decay: Array, width: Array) -> Array:
    """∫ exp(−decay t) dt from 0 to width."""
    return np.where(np.isinf(decay * width), 1 / decay, width * exprel(-decay * width))
