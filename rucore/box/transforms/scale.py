"""θ → ψ: the map to positive variables, followed by Box-Cox or asinh."""

import numpy as np

from rucore.arrays import Array
from rucore.box.options import Options
from rucore.box.transforms.asinh import Asinh
from rucore.box.transforms.boxcox import BoxCox
from rucore.box.transforms.maps import positive_map
from rucore.density import Transform
from rucore.survey import Survey
from rucore.survey.search.paths import Paths

# ψ must be this far inside the range of floats for its products to stay there.
LARGEST_LOG_UNIT, LARGEST_PSI = 300.0, 1e270
# Across the bulk, log φ must span at least this many floats, or the draws would be visibly rounded.
FEWEST_ULPS = 1e4


class Scale:
    """The map θ ↔ ψ for one choice of positive map, λ and s.

    Its methods give and take ψ − `origin`, which keeps the digits that ψ itself may lose. `logged`
    lists the variables that go through Box-Cox, whose φ is handled as log φ.
    """

    def __init__(self, survey: Survey, options: Options) -> None:
        self.coordinates = survey.coordinates
        target = self.coordinates.target
        transform = options.map_for(target)
        self.map = positive_map(survey, transform)
        self.lam, self.gm, self.asinh = options.lam, options.gm, options.asinh
        for j, lam in enumerate(self.lam):
            if lam is not None and not self.map.positive[j]:
                raise ValueError(
                    f"Box-Cox needs a positive variable, but {self.map.labels[j]} can be negative. "
                    "Give it a bound, or leave its λ out (None)"
                )
        self.given = isinstance(transform, Transform)
        # A named map with no λ is Box-Cox with λ = 1, less the subtraction of one.
        names = [None] * target.d if isinstance(transform, Transform) else transform
        named = [name not in (None, "identity") for name in names]
        self.logged = [j for j, lam in enumerate(self.lam) if lam is not None or named[j]]
        self.is_identity = not (self.logged or self.given or any(self.asinh))
        anchor = self._anchor(survey)
        self._margins: dict[int, BoxCox | Asinh] = {
            j: Asinh(s, anchor[j]) for j, s in enumerate(self.asinh) if s is not None
        }
        self.origin = np.zeros(target.d)
        for j in self.logged:
            lam = self.lam[j]
            power = BoxCox(1.0 if lam is None else lam, self.gm[j] or 1.0, anchor[j])
            if not abs(power.log_slope(anchor[j])) < LARGEST_LOG_UNIT:
                raise ValueError(
                    f"λ = {power.lam:g} takes {self.map.labels[j]} beyond the range of "
                    "floating-point numbers. Choose a λ nearer 0, or a g of the variable's own size"
                )
            self._margins[j], self.origin[j] = power, power.origin + (lam is None)

    def _anchor(self, survey: Survey) -> Array:
        """φ, or log φ if logged, at a point in the bulk. It refuses a φ too narrow to transform."""
        steps = np.hstack([np.zeros((len(self.lam), 1)), survey.main.frame, -survey.main.frame])
        phi = self.map.forward(survey.interior[:, None] + steps / 4, self.logged)[0]
        # Take the first point with a finite log φ, since one on the edge of the support can have φ
        # = 0.
        anchor = phi[:, np.isfinite(phi).all(axis=0).argmax()]
        for j in self.logged:
            spread = np.fmax.reduce(np.abs(phi[j] - anchor[j]))
            if spread < FEWEST_ULPS * np.spacing(max(abs(anchor[j]), 1)):
                raise ValueError(
                    f"{self.map.labels[j]} varies by too small a share of its size for "
                    "floating-point numbers to transform it. Leave its λ out (None)"
                )
        return anchor

    @property
    def labels(self) -> tuple[str, ...]:
        """What each φ is, in terms of θ."""
        names = self.coordinates.target.names
        return tuple(
            label if self.given or j in self.logged else names[j]
            for j, label in enumerate(self.map.labels)
        )

    def phi(self, z: Array) -> Array:
        phi = self.map.forward(z, self.logged)[0]
        phi[self.logged] = np.exp(phi[self.logged])
        return phi

    def unbounded_psi(self, theta: Array, z: Array) -> Array:
        """ψ even outside the bounds, where z is NaN but a ψ with no Box-Cox still exists."""
        psi = self.forward(z)[0]
        for j in range(0 if self.given else len(z)):
            if j not in self.logged:
                psi[j] = self._margins[j].forward(theta[j]) if self.asinh[j] else theta[j]
        return psi

    def forward(self, z: Array) -> tuple[Array, Array | float]:
        """From free coordinates (d, ...): ψ, and log |det ∂θ/∂ψ|."""
        psi, log_slope = self.map.forward(z.reshape(len(z), -1), self.logged)
        for j, margin in self._margins.items():
            log_slope = log_slope + margin.log_slope(psi[j])
            psi[j] = margin.forward(psi[j])
        if np.size(log_slope) == psi.shape[1]:
            log_slope = np.reshape(log_slope, z.shape[1:])
        return psi.reshape(z.shape), log_slope

    def at(self, z: Array, log_f: Array | None = None) -> tuple[Array, Array]:
        """ψ and its log-density, from free coordinates and the target's `log_f` there."""
        psi, log_slope = self.forward(z)
        log_density = (self.coordinates.log_f(z) if log_f is None else log_f) + log_slope
        if not self.is_identity:
            sound = np.isfinite(log_density) & (np.abs(psi).max(axis=0) < LARGEST_PSI)
            log_density[~sound] = -np.inf
        return psi, log_density

    def along(self, paths: Paths) -> tuple[Paths, Array, Array]:
        """The paths, cut short where ψ overflows, with ψ and its log-density on them."""
        psi, log_density = self.at(paths.z, paths.log_f)
        if self.logged:
            overflowed = (np.abs(psi) >= LARGEST_PSI).any(axis=0)
            paths = paths.until(overflowed & ~paths.converges[:, None])
        return paths, psi, log_density

    def inverse(self, psi: Array) -> tuple[Array, Array]:
        """θ and the log-density of ψ, from ψ (d, m), which is overwritten."""
        for j, margin in self._margins.items():
            psi[j] = margin.inverse(psi[j])
        theta, log_density = self.map.inverse(psi, self.logged)
        if self.is_identity:
            return theta, log_density
        for j, margin in self._margins.items():
            log_density += margin.log_slope(psi[j])
        return theta, np.fmax(log_density, -np.inf)
