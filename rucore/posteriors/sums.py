"""The two sums over the data in an extreme-value likelihood, at a cost that does not grow with n.

Rescale the data x to y in [0, 1], and write b(y) for the bracket 1 + ξ(x − μ)/σ. Then b(y)/b(0) = 1
− y + y eˢ, where s = log(b(1)/b(0)). So Σ log(b(y)/b(0)) depends on θ through s alone, and is
tabulated. The terms of that sum and of Σ (b(y)/b(0))^(−1/ξ) are so smooth in logit y that a few
weighted points can replace any number of nearby data. Each step is exact to rounding.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from rucore.arrays import Array
from rucore.lazy import lazy
from rucore.progress import pulse

# For every θ the terms are analytic and bounded within π/2 of the real logit axis. On a bin of unit
# width the error of interpolation therefore falls 6.4-fold a node, to under 1e-16 with this many.
BIN_NODES = 20
# Beyond this logit, floats are too sparse near y = 1 to place the nodes to full accuracy.
MAX_LOGIT = 12.0
# The table covers |s| up to this. A posterior lies near s = ξ log n, so only wild points go beyond.
TABLE_REACH = 16
# The tabulated function is analytic within π of the real axis, so on panels this narrow the error
# falls 100-fold a node, to 1e-16 with this many.
PANELS_PER_UNIT = 8
PANEL_NODES = 8
# Entries of a (data, points) matrix worked on at once: 256 kB, which stays in cache.
CHUNK = 32_768


class Sums:
    """Sums over the values `y` in [0, 1], each counted `weight` times."""

    def __init__(self, y: Array, weight: float = 1.0) -> None:
        distinct, counts = np.unique(y, return_counts=True)
        weights = weight * counts.astype(np.float64)
        self.at_zero = float(weights[distinct == 0].sum())
        self.at_one = float(weights[distinct == 1].sum())
        between = (distinct > 0) & (distinct < 1)
        self._y, self._weights = _condense(distinct[between], weights[between])

    def logs(self, s: Array) -> Array:
        """Σ log(1 − y + y eˢ)."""
        position = s * PANELS_PER_UNIT
        panel = np.rint(position)
        offset = position - panel
        rows = (panel + TABLE_REACH * PANELS_PER_UNIT).astype(np.intp)
        coefficients = self._table.take(rows, axis=1, mode="clip")
        total = coefficients[-1]
        for coefficient in coefficients[-2::-1]:
            total *= offset
            total += coefficient
        total = total * s
        beyond = np.abs(s) > TABLE_REACH
        if beyond.any():
            total[beyond] = self._logs_in_full(s[beyond])
        return total

    def powers(self, s: Array, power: Array) -> Array:
        """Σ (1 − y + y eˢ)^power, where the power's sign is opposite to that of s."""
        total = np.full(s.size, self.at_zero)
        if self.at_one:
            total += self.at_one * np.exp(s * power)
        for part, terms in self._log_ratios(s):
            terms *= power[part]
            total[part] += self._weights @ np.exp(terms, out=terms)
        return total

    def _logs_in_full(self, s: Array) -> Array:
        """Σ log(1 − y + y eˢ), summed term by term without the table."""
        total = self.at_one * s
        for part, terms in self._log_ratios(s):
            total[part] += self._weights @ terms
        return total

    def _log_ratios(self, s: Array) -> Iterator[tuple[slice, Array]]:
        """log(1 − y + y eˢ) for each y and s, a slice of s at a time to limit memory."""
        if not self._y.size:
            return
        slope = np.expm1(s)
        step = max(CHUNK // self._y.size, 1)
        for start in range(0, s.size, step):
            if start:
                pulse()
            part = slice(start, start + step)
            terms = self._y[:, None] * slope[part]
            yield part, np.log1p(terms, out=terms)

    @lazy
    def _table(self) -> Array:
        """For each short panel of s, the coefficients of a polynomial for `logs(s) / s`.

        Dividing by s keeps the relative accuracy near ξ = 0, where the sum itself is zero.
        """
        last = TABLE_REACH * PANELS_PER_UNIT
        offsets = chebyshev.chebpts1(PANEL_NODES) / 2
        s = (offsets[:, None] + np.arange(-last, last + 1)) / PANELS_PER_UNIT
        values = self._logs_in_full(s.ravel()).reshape(s.shape) / s
        return np.ascontiguousarray(np.linalg.solve(np.vander(offsets, increasing=True), values))


def _condense(y: Array, weights: Array) -> tuple[Array, Array]:
    """Replace each crowded bin of the sorted `y` by Chebyshev nodes with the same moments."""
    logit = np.log(y) - np.log1p(-y)
    edges, starts, sizes = np.unique(np.floor(logit), return_index=True, return_counts=True)
    crowded = (sizes > BIN_NODES) & (edges < MAX_LOGIT)
    kept = ~np.repeat(crowded, sizes)
    points, masses = [y[kept]], [weights[kept]]
    nodes = chebyshev.chebpts1(BIN_NODES)
    to_masses = np.linalg.inv(chebyshev.chebvander(nodes, BIN_NODES - 1))
    for edge, start, size in zip(edges[crowded], starts[crowded], sizes[crowded], strict=True):
        part = slice(start, start + size)
        moments = weights[part] @ chebyshev.chebvander(2 * (logit[part] - edge) - 1, BIN_NODES - 1)
        masses.append(moments @ to_masses)
        points.append(1 / (1 + np.exp(-edge - (nodes + 1) / 2)))
        pulse()
    return np.concatenate(points), np.concatenate(masses)
