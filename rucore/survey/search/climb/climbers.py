"""The state of a batch of climbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Index, Mask

EPS = float(np.finfo(np.float64).eps)
# With a frame of fewer ulps than this, rounding can make any point look like a maximum.
RESOLVED_ULPS = 1e5

# Takes points (d, k, m) and the k climbers' goals, and gives heights (k, m), never NaN.
Objective = Callable[[Array, Index], Array]


@dataclass
class Climbers:
    """Where k climbers stand. Each maximises the objective that is numbered by its `goal`.

    `smooth` marks a maximum that is quadratic in every direction. Its frame is then a square root
    of the inverse Hessian. `dropped` marks a climber given up as too far behind to matter.
    """

    z: Array  # (d, k)
    height: Array
    frame: Array  # (k, d, q), with q < d to climb within a subspace
    goal: Index
    smooth: Mask
    dropped: Mask

    @staticmethod
    def at(start: Array, frame: Array, goal: Index) -> "Climbers":
        unmarked = np.zeros((2, goal.size), dtype=bool)
        return Climbers(start.copy(), np.full(goal.size, -np.inf), frame.copy(), goal, *unmarked)

    def well_resolved(self, which: Index | list[int]) -> Mask:
        """Whether these climbers' frames are wide enough, in every direction, for floats."""
        frame = np.nan_to_num(self.frame[which], posinf=0, neginf=0)
        least = np.abs(frame).max(axis=2) / RESOLVED_ULPS**2 + np.finfo(float).tiny
        grain = np.maximum(EPS * np.abs(self.z.T[which]), least)
        return np.linalg.svd(frame / grain[:, :, None], compute_uv=False)[:, -1] > RESOLVED_ULPS

    def take(self, which: Index, other: "Climbers", chosen: Index | slice = slice(None)) -> None:
        """Put these climbers where the `chosen` ones of `other` stand."""
        self.z[:, which] = other.z[:, chosen]
        for name in ("height", "frame", "smooth"):
            getattr(self, name)[which] = getattr(other, name)[chosen]

    def best(self, goal: int) -> int:
        """The index of the highest climber for this goal."""
        return int(np.where(self.goal == goal, self.height, -np.inf).argmax())


def log_volume(frame: Array) -> Array:
    """The log volume spanned by each frame's columns."""
    if frame.shape[-1] < frame.shape[-2]:
        return np.linalg.slogdet(frame.swapaxes(-1, -2) @ frame)[1] / 2
    return np.linalg.slogdet(frame)[1]


def around(z: Array, offsets: Array) -> Array:
    """Points (d, k, m) from centres (d, k) and offsets (k, d, m)."""
    return np.add(z[:, :, None], offsets.transpose(1, 0, 2), order="C")
