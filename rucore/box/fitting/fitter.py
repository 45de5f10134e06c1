"""The search for the mode, the rotation and the edges of the box, for one choice of settings."""

from copy import copy
from dataclasses import replace

import numpy as np

from rucore.arrays import Array
from rucore.box.box import Box
from rucore.box.fitting.maximiser import BEYOND_BULK, Heights
from rucore.box.fitting.peak import Peak, peak_search
from rucore.box.options import Options
from rucore.box.transforms.chain import Chain, Rotation, turning, whitening
from rucore.survey import Survey, integrate
from rucore.survey.integration.nodes import trimmed_covariance_root

# An edge attained at this many times the bulk's extent is taken to be a limit at infinity.
LIMIT = 1e4
# A second mode with this share of the first's probability makes the Hessian a poor guide.
RIVAL_MODE = np.log(0.01)


def edge_heights(chain: Chain, r: float) -> Heights:
    """The 2d functions whose maxima are the logs of |b⁻| and then b⁺.

    Each is log |ρᵢ f^(r/k)| on its own side of ρᵢ = 0, and −inf on the other.
    """
    power = r / (r * len(chain.matrix) + 1)

    def heights(psi: Array, log_density: Array) -> Array:
        rho = chain.from_psi(psi)
        # At r = 0 this is 0 × −inf = NaN where f is zero, and `known` then rightly leaves those
        # out.
        reach = np.log(np.abs(rho)) + power * (log_density - chain.log_top)
        known = reach < np.inf
        sides = known & (rho < 0), known & (rho > 0)
        return np.concatenate([np.where(side, reach, -np.inf) for side in sides])

    return heights


class BoxFitter:
    """Call `peak`, `chain` and `box`, in that order. The first and last may raise `Diverges`."""

    def __init__(self, survey: Survey, options: Options) -> None:
        self.survey, self.options = survey, options
        # The peak depends on neither r nor the rotation, so dragging those reuses it.
        self._peak_search = peak_search(survey, replace(options, r=0.0, rotate=False, angle=None))
        self.maximiser = self._peak_search.maximiser
        self.scale, self.local = self.maximiser.scale, self.maximiser.local

    def peak(self) -> Peak:
        """The highest point of the density of ψ."""
        peak = self._peak_search.peak
        # The search for the edges may note a spike, which must not reach other values of r.
        self.maximiser = copy(self._peak_search.maximiser)
        return peak

    def chain(self, peak: Peak, rotate: bool | None = None) -> Chain:
        """The chain that is centred on `peak`. It is rotated as the options say, or `rotate`."""
        d, options, z = self.survey.coordinates.d, self.options, peak.z
        psi, log_top = self.scale.at(z[:, None])
        rotation: Rotation = "none"
        matrix: Array = np.eye(d)
        if options.angle is not None:
            rotation, matrix = "angle", turning(options.angle)
        elif (options.rotate if rotate is None else rotate) and d > 1:
            main, *others = self.survey.modes
            several = others and others[0].log_mass > main.log_mass + RIVAL_MODE
            if peak.smooth and (self.local or not several):
                # The frame is a square root of the inverse Hessian in z. At a maximum, carrying it
                # over to ψ gives a square root of the inverse Hessian there.
                rotation, matrix = "hessian", whitening(self._frame_in_psi(z, peak.frame))
            else:
                nodes = integrate(self.survey).thin
                points = self.scale.forward(nodes.z)[0]
                root = trimmed_covariance_root(points, nodes.weight)[1]
                rotation, matrix = "covariance", whitening(root)
        return Chain(self.scale, psi[:, 0], matrix, rotation, max(float(log_top[0]), peak.height))

    def box(self, chain: Chain, peak: Peak) -> Box:
        """Climb to all 2d edges of the box at once."""
        d, r = self.survey.coordinates.d, self.options.r
        heights = edge_heights(chain, r)
        # One start for each edge is where a normal density would attain it, which is often nearly
        # right.
        toward = chain.matrix.T @ self._frame_in_psi(peak.inside, peak.frame)
        toward /= np.abs(toward).max(axis=1, keepdims=True)
        steps = peak.frame @ (toward / np.linalg.norm(toward, axis=1, keepdims=True)).T
        steps *= 0.5 if self.local else np.sqrt(d + 1 / max(r, 0.05))
        guesses = peak.inside[:, None] + np.hstack([-steps, steps])
        climbers = self.maximiser.maximise(heights, (guesses, np.array([peak.frame] * 2 * d)))

        edges, points = np.zeros(2 * d), np.zeros((2 * d, d))
        for goal in np.unique(climbers.goal[np.isfinite(climbers.height)]):
            i = climbers.best(goal)
            z = climbers.z[:, i : i + 1]
            edges[goal] = np.exp(climbers.height[i])
            points[goal] = chain.from_psi(self.scale.forward(z)[0])[:, 0]
            if self._at_infinity(chain, z[:, 0], points[goal]):
                points[goal] = np.where(points[goal] == 0, 0, np.sign(points[goal]) * np.inf)
        if not (np.isfinite(edges) & (edges + np.roll(edges, d) > 0)).all():
            raise ValueError(
                "the box is beyond the range of floating-point numbers, or has no width. "
                "The density may be positive only at isolated points"
            )
        return Box(r, 0.0 - edges[:d], edges[d:], points[:d], points[d:])

    def _frame_in_psi(self, z: Array, frame: Array) -> Array:
        """A frame at z, carried over to ψ by central differences."""
        h = max(1e-4, self.survey.noise ** (1 / 3))
        psi = self.scale.forward(z[:, None] + h * np.hstack([frame, -frame]))[0]
        ahead, behind = np.hsplit(psi, 2)
        return (ahead - behind) / (2 * h)

    def _at_infinity(self, chain: Chain, z: Array, rho: Array) -> bool:
        """Whether an edge found at this point is so far out as to be a limit at infinity."""
        if self.survey.main.distance(z) < BEYOND_BULK:
            return False
        bulk = (self.survey.paths.radius < 2) & np.isfinite(self.maximiser.log_density)
        extent = np.abs(chain.from_psi(self.maximiser.psi[:, bulk])).max(axis=1)
        return bool((np.abs(rho) > LIMIT * extent).any())
