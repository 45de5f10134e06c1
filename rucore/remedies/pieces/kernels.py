"""Share a density of several variables among its modes, in proportion to a t kernel at each."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rucore.arrays import Array, Index
from rucore.density import KnownPoints
from rucore.density.known import SWEEP_POINTS
from rucore.formula.covering import NEGLIGIBLE
from rucore.lazy import lazy
from rucore.remedies.pieces.density import PieceDensity
from rucore.survey import Survey, known_after_search
from rucore.survey.integration.nodes import triangular
from rucore.survey.search.modes import FreeMode

# The kernels' degrees of freedom. With few, each piece keeps a small bump at every other mode. With
# many, the flanks of a narrow mode go to a wide neighbour and make its box taller. So many are used
# only if all the modes are this many widths apart.
FEW_DEGREES, MANY_DEGREES, APART = 10.0, 50.0, 7.0
EM_STEPS = 8
BATCH = 1000
# After a heuristic search, the boxes must also hold this many points of a sweep: those where f most
# exceeds the kernels, as it would at a mode that was missed.
SURPRISES = 200


@dataclass(frozen=True, eq=False)
class Kernels:
    """A mixture of k multivariate t densities of θ."""

    log_shares: Array  # (k,)
    centres: Array  # (k, d)
    roots: Array  # (k, d, d): square roots of the scale matrices
    degrees: float = FEW_DEGREES

    @lazy
    def _whiteners(self) -> Array:
        """The maps from (θ, 1) to each kernel's own units, stacked for one product: (kd, d + 1)."""
        inverses = np.linalg.inv(self.roots)
        return np.vstack(list(np.dstack([inverses, -inverses @ self.centres[:, :, None]])))

    @lazy
    def _heights(self) -> Array:
        return (self.log_shares - np.linalg.slogdet(self.roots)[1])[:, None]

    def only(self, kept: Index) -> "Kernels":
        return Kernels(self.log_shares[kept], self.centres[kept], self.roots[kept], self.degrees)

    def squares(self, theta: Array) -> Array:
        """The squared distance of each point from each kernel, (k, m)."""
        steps = self._whiteners @ np.vstack([theta, np.ones(theta.shape[1])])
        steps = steps.reshape(*self.centres.shape, theta.shape[1])
        return np.einsum("kdm,kdm->km", steps, steps)

    def log_terms(self, theta: Array) -> Array:
        """Each kernel's term of the mixture at each point, (k, m), up to one constant."""
        squares = np.fmin(self.squares(theta), np.finfo(float).max)
        return self._heights - (self.degrees + len(theta)) / 2 * np.log1p(squares / self.degrees)

    def log_weights(self, theta: Array) -> Array:
        """Each kernel's share of the mixture at each point, (k, m)."""
        terms = self.log_terms(theta)
        terms -= terms.max(axis=0)
        return terms - np.log(np.exp(terms).sum(axis=0))

    def log_weight(self, k: int, theta: Array) -> Array:
        # In batches, since an array with a row for every kernel soon outgrows the CPU's cache.
        batches = np.array_split(theta, theta.shape[1] // BATCH + 1, axis=1)
        return np.concatenate([self.log_weights(batch)[k] for batch in batches])


def by_mode(survey: Survey) -> list[PieceDensity]:
    """A piece for each mode, or none if there is only one. A ring or a plateau counts as one."""
    distinct = [mode for mode in survey.modes if not (mode.level or mode.singular)]
    for ridge in (mode for mode in survey.modes if mode.level):
        distinct = [ridge, *(mode for mode in distinct if abs(mode.height - ridge.height) > 1e-4)]
    if len(distinct) < 2:
        return []
    target, known_points = survey.coordinates.target, known_after_search(survey)
    kernels = first = _at_modes(survey, distinct)
    for _ in range(EM_STEPS):
        kernels = _refitted(kernels, first, known_points)
    # Fitting can leave a small mode's kernel below another's everywhere. It then gets no piece.
    kernels = kernels.only(np.unique(kernels.log_terms(known_points.points).argmax(axis=0)))
    if (count := len(kernels.centres)) < 2:
        return []
    if survey.searched == "heuristic":
        swept = known_points.sweep(target.scaled(SWEEP_POINTS))
        surprise = target.evaluate(swept) - kernels.log_terms(swept).max(axis=0)
        known_points = known_points.including(swept[:, np.argsort(-surprise)[:SURPRISES]])
    others = ~np.eye(count, dtype=bool)
    if kernels.squares(kernels.centres.T)[others].min() > APART**2:
        kernels = replace(kernels, degrees=MANY_DEGREES)
    bounds = np.array([target.lower, target.upper])
    weights = [partial(kernels.log_weight, k) for k in range(count)]
    tops = _tops(survey)
    known_points = known_points.including(tops)
    found = [PieceDensity(target, bounds, known_points, weight) for weight in weights]
    # A piece peaks at its own mode, and may keep a bump at others. It need not search for them.
    for piece in found:
        heights = piece.evaluate(tops)
        piece.inherited_modes = tops[:, heights > heights.max() + NEGLIGIBLE]
    return found


def _tops(survey: Survey) -> Array:
    """The modes in θ, and the other peaks and edges that the search closed in on."""
    paths = survey.paths
    z = np.column_stack([*(mode.z for mode in survey.modes), paths.z[:, paths.depth == np.inf]])
    return survey.coordinates.to_theta(np.unique(z, axis=1))


def _at_modes(survey: Survey, modes: list[FreeMode]) -> Kernels:
    """A kernel at each mode, with the share and the shape of its Laplace approximation."""
    centres, roots = [], []
    for mode in modes:
        z = mode.z[:, None]
        theta = survey.coordinates.to_theta(z + np.hstack([0 * z, mode.frame, -mode.frame]) / 2)
        centres.append(theta[:, 0])
        roots.append(np.subtract(*np.hsplit(theta[:, 1:], 2)))
    log_mass = np.array([mode.log_mass for mode in modes])
    return Kernels(log_mass - np.logaddexp.reduce(log_mass), np.array(centres), np.array(roots))


def _refitted(kernels: Kernels, prior: Kernels, known_points: KnownPoints) -> Kernels:
    """One step of expectation-maximisation, which also fits a mode that has no Hessian."""
    theta, d = known_points.points, len(known_points.points)
    claims = known_points.weight * np.exp(kernels.log_weights(theta))
    pulls = claims * (kernels.degrees + d) / (kernels.degrees + kernels.squares(theta))
    log_shares, centres, roots = prior.log_shares.copy(), prior.centres.copy(), prior.roots.copy()
    for k, (claim, pull) in enumerate(zip(claims, pulls, strict=True)):
        # A kernel with too few effective points keeps its Laplace approximation, the `prior`.
        if pull.sum() ** 2 > 5 * d * (pull @ pull):
            centres[k] += (theta - centres[k, :, None]) @ pull / pull.sum()
            roots[k] = triangular((theta - centres[k, :, None]) * np.sqrt(pull / pull.sum()))
            log_shares[k] = np.log(claim.sum())
    return Kernels(log_shares, centres, roots)
