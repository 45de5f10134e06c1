"""What a sampler returns."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import betaincinv

from rucore.arrays import Array, Index, Mask
from rucore.lazy import lazy

if TYPE_CHECKING:
    import pandas as pd

SUMMARY_PROBABILITIES = (0.025, 0.25, 0.5, 0.75, 0.975)

Seed = int | np.random.Generator | None


@dataclass(frozen=True, eq=False)
class Sample:
    """Independent draws from a target.

    Attributes
    ----------
    theta
        The draws on the original scale, (n, d).
    proposals
        How many proposals it took to accept them.
    restarts
        How often a proposal showed the box to be too small, so that the draw began again.
    """

    theta: Array
    names: tuple[str, ...]
    proposals: int
    restarts: int
    # If ρ is linear in θ, this is the centre and the matrix that give it, which halves the memory.
    _rho: Array | tuple[Array, Array] = field(repr=False)
    _piece: Index | None = field(default=None, repr=False)

    @lazy
    def piece(self) -> Index:
        """For each draw, the index of its piece in `sampler.pieces`, (n,)."""
        return np.zeros(len(self.theta), dtype=np.intp) if self._piece is None else self._piece

    @lazy
    def rho(self) -> Array:
        """The draws on the RoU scale, each on that of its own piece, (n, d)."""
        if not isinstance(self._rho, tuple):
            return self._rho
        centre, matrix = self._rho
        relocated = self.theta - centre
        return relocated if centre.size == 1 else relocated @ matrix

    @property
    def pa(self) -> float:
        """The share of proposals that were accepted."""
        return len(self.theta) / self.proposals

    @property
    def pa_interval(self) -> tuple[float, float]:
        """An exact 95% confidence interval for pa. The number of proposals is negative binomial."""
        n, rejected = len(self.theta), self.proposals - len(self.theta)
        high = betaincinv(n, rejected, 0.975) if rejected else 1.0
        return float(betaincinv(n, rejected + 1, 0.025)), float(high)

    def summary(self) -> "pd.DataFrame":
        """The mean, standard deviation and quantiles of θ, with a row for each variable."""
        import pandas as pd  # Slow to import, and needed for nothing else in sampling.

        with np.errstate(all="ignore"):
            spread = self.theta.std(axis=0, ddof=min(1, len(self.theta) - 1))
            columns = {"mean": self.theta.mean(axis=0), "sd": spread}
        quantiles = np.quantile(self.theta, SUMMARY_PROBABILITIES, axis=0)
        columns |= {
            f"{100 * p:g}%": q for p, q in zip(SUMMARY_PROBABILITIES, quantiles, strict=True)
        }
        return pd.DataFrame(columns, index=list(self.names))


@dataclass(frozen=True, eq=False)
class Proposals:
    """Points (u, v) drawn in the box, and what became of them.

    `u`, `accepted` and `piece` are (m,), and the others (m, d). `theta` is NaN where ρ has no θ.
    `piece` is the index in `sampler.pieces` of the box that each was drawn in.
    """

    u: Array
    v: Array
    rho: Array
    theta: Array
    accepted: Mask
    piece: Index


def generator(rng: Any) -> np.random.Generator:
    """A generator from a user's `rng` argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a whole number ≥ 0 or a numpy Generator, not {rng!r}"
        ) from None


def count(what: str, n: Any) -> int:
    """A positive whole number from a user's argument, which may be written 1e6."""
    whole = isinstance(n, Integral) or (isinstance(n, float) and n.is_integer())
    if not whole or isinstance(n, bool) or int(n) < 1:
        raise ValueError(f"{what} must be a whole number ≥ 1, not {n!r}")
    return int(n)
