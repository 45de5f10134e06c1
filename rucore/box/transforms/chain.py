"""θ → ρ: the whole chain, ending in relocation and rotation."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.box.transforms.scale import Scale
from rucore.density import from_original, to_original
from rucore.lazy import lazy
from rucore.survey.integration.nodes import triangular

Rotation = Literal["none", "hessian", "covariance", "angle"]


@dataclass(frozen=True, eq=False)
class Stages:
    """The same points at each stage of the chain, (n, d) each."""

    theta: Array
    phi: Array
    psi: Array
    rho: Array


@dataclass(frozen=True, eq=False)
class Chain:
    """The map between θ and the variables ρ that are sampled. Points are rows: (n, d).

    Attributes
    ----------
    matrix
        ρ = (ψ − ψ̂) @ matrix. Its determinant is 1.
    rotation
        Where the matrix comes from.
    log_top
        log f_ψ at the mode ψ̂.
    """

    scale: Scale
    centre: Array
    matrix: Array
    rotation: Rotation
    log_top: float

    @property
    def mode(self) -> Array:
        """ψ̂."""
        return self.scale.origin + self.centre

    @property
    def lam(self) -> tuple[float | None, ...]:
        return self.scale.lam

    @property
    def gm(self) -> tuple[float | None, ...]:
        return self.scale.gm

    @property
    def asinh(self) -> tuple[float | None, ...]:
        return self.scale.asinh

    @property
    def maps(self) -> tuple[str, ...]:
        """What each φ is, in terms of θ."""
        return self.scale.labels

    @np.errstate(all="ignore")
    def stages(self, theta: ArrayLike) -> Stages:
        """Take points through every stage."""
        columns = self._columns(theta)
        own = from_original(self.scale.coordinates.target, columns)
        z = self.scale.coordinates.to_free(own)
        psi = self.scale.unbounded_psi(own, z)
        return Stages(
            columns.T, self.scale.phi(z).T, psi.T + self.scale.origin, self.from_psi(psi).T
        )

    def to_rho(self, theta: ArrayLike) -> Array:
        return self.stages(theta).rho

    @np.errstate(all="ignore")
    def to_theta(self, rho: ArrayLike) -> Array:
        """θ, or NaN where ρ is beyond the bound of a Box-Cox variable."""
        return to_original(self.scale.coordinates.target, self.inverse(self._columns(rho))[0]).T

    @np.errstate(all="ignore")
    def log_f(self, rho: ArrayLike) -> Array:
        """log f_ρ, which is 0 at the mode and −inf outside the support."""
        return self.inverse(self._columns(rho))[1] - self.log_top

    def _columns(self, points: ArrayLike) -> Array:
        rows, d = np.asarray(points, dtype=np.float64), self.centre.size
        if d > 1 and rows.shape[-1:] != (d,):
            raise ValueError(f"points must have shape (n, {d}), not {rows.shape}")
        return np.ascontiguousarray(rows.reshape(-1, d).T)

    def from_psi(self, psi: Array) -> Array:
        """ρ from ψ (d, ...), where ψ is measured from the scale's `origin`."""
        rho = psi.reshape(len(psi), -1) - self.centre[:, None]
        return (rho if self.rotation == "none" else self.matrix.T @ rho).reshape(psi.shape)

    def inverse(self, rho: Array) -> tuple[Array, Array]:
        """From ρ (d, m): the point in the surveyed target's own variables, and log f_ψ unscaled."""
        psi = rho if self.rotation == "none" else self._unturn @ rho
        return self.scale.inverse(psi + self.centre[:, None])

    @lazy
    def _unturn(self) -> Array:
        return np.linalg.inv(self.matrix).T


def whitening(root: Array) -> Array:
    """L / det(L)^(1/d), where L Lᵀ is the inverse of the covariance `root @ root.T`."""
    # Variables may differ in size by 1e16, so bring them to one size before factorising.
    sizes = np.abs(root).max(axis=1)
    lower = triangular(np.linalg.inv(root / sizes[:, None]).T)
    lower = lower * np.sign(np.diag(lower)) / sizes[:, None]
    return lower / np.exp(np.log(np.diag(lower)).mean())


def turning(degrees: float) -> Array:
    """The matrix that turns row vectors anticlockwise."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])
