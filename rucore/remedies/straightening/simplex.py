"""Stick-breaking, which takes a simplex to a cube and a Dirichlet to independent betas."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array
from rucore.remedies.straightening.facets import Facet
from rucore.remedies.straightening.mapped import ROUNDING, Map

# A variable that moves the far side by less than this share of the bulk has no part in it.
NO_PART = 1e-9


@dataclass(frozen=True, eq=False)
class Sticks:
    """After the `linear` map, each variable in `rows` becomes its share of the room left to it.

    Variable j starts at `origin[j]`, and would meet the far side after `length[j]` on its own.
    """

    linear: Map
    rows: tuple[int, ...]
    origin: Array
    length: Array

    @property
    def names(self) -> tuple[str, ...]:
        names = list(self.linear.names)
        parts = [self._part(j) for j in self.rows]
        for n, j in enumerate(self.rows):
            names[j] = f"{parts[n]}/(1 − {' − '.join(parts[:n])})" if n else parts[n]
        return tuple(names)

    @property
    def bounds(self) -> Array:
        bounds = self.linear.bounds.copy()
        bounds[:, self.rows] = [[0.0], [1.0]]
        return bounds

    def forward(self, theta: Array) -> Array:
        phi, room = self.linear.forward(theta), 1.0
        for j in self.rows:
            part = (phi[j] - self.origin[j]) / self.length[j]
            phi[j], room = part / room, room - part
        return phi

    def inverse(self, phi: Array) -> tuple[Array, Array]:
        before, room = self._unbroken(phi)
        theta, log_slope = self.linear.inverse(before)
        return theta, log_slope + np.log(room * np.abs(self.length[self.rows, None])).sum(axis=0)

    def rounding(self, phi: Array) -> Array:
        before, room = self._unbroken(phi)
        rounding = self.linear.rounding(before)
        own = rounding + ROUNDING * np.abs(self.origin[:, None])
        total = (own[self.rows, :] / np.abs(self.length[self.rows, None])).sum(axis=0)
        rounding[self.rows, :] = (total + ROUNDING) / room
        return rounding

    def _unbroken(self, phi: Array) -> tuple[Array, Array]:
        """Undo the stick-breaking: the linear map's variables, and the room that each had."""
        shares, before = phi[self.rows, :], phi.copy()
        room = np.ones_like(shares)
        room[1:] = np.cumprod(1 - shares[:-1], axis=0)
        reach = self.length[self.rows, None] * room
        before[self.rows, :] = self.origin[self.rows, None] + reach * shares
        return before, room

    def _part(self, j: int) -> str:
        name, origin, length = self.linear.names[j], self.origin[j], float(f"{self.length[j]:.4g}")
        if origin:
            name += f" {'−' if origin > 0 else '+'} {abs(origin):.4g}"
        name = f"({name})" if " " in name else name
        return name if length == 1 else f"{name}/{length:g}".replace("-", "−")


def simplex(linear: Map, matrix: Array, far: Facet, frame: Array) -> Sticks | None:
    """Stick-breaking for φ = matrix @ θ, if the `far` side and φ's bounds make a simplex."""
    normal = np.linalg.solve(matrix.T, far.normal)
    importance = np.abs(normal) * np.linalg.norm(matrix @ frame, axis=1)
    taking_part = importance > NO_PART * importance.max()
    origin = np.where(taking_part, np.where(normal < 0, *linear.bounds), 0.0)
    room = normal @ origin - far.offset
    if not (np.isfinite(origin).all() and room > 0):
        return None
    return Sticks(linear, tuple(np.flatnonzero(taking_part).tolist()), origin, -room / normal)
