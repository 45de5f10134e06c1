"""Estimate pa for every r at once, from points that have been evaluated already."""

from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array
from rucore.box import Chain, Options
from rucore.box.fitting.fitter import BoxFitter
from rucore.box.fitting.maximiser import Diverges, Maximiser
from rucore.survey import Survey, integrate
from rucore.survey.search.divergence import FAR_BELOW

# The first, coarse choice of r. Two finer grids follow, down to hundredths.
COARSE_R = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.75, 1, 1.5, 2.2, 3.3, 5, 8, 13, 20])
# Estimates run high, since the stored points fall short of the true edges. An estimated pa above
# this means that they have missed the bulk altogether, and it is discarded.
LARGEST_ESTIMATE = 3.0


@dataclass(frozen=True)
class Estimate:
    """Settings, and an estimate of the log of their pa. It is −inf if they have no box."""

    options: Options
    log_pa: float

    @property
    def pa(self) -> float:
        return float(np.exp(min(self.log_pa, 0)))


@np.errstate(all="ignore")
def estimate_pa(survey: Survey, options: Options, *, keep_rotation: bool = False) -> Estimate:
    """`options` with the best r and rotation, and their estimated pa.

    Only the peak is climbed. The edges are read off the survey's paths and the integral's nodes,
    which makes this several times faster than a fit.
    """
    fixed = keep_rotation or survey.coordinates.d == 1
    rotations = (options.rotate,) if fixed else (True, False)
    try:
        return _estimate(survey, options, rotations)
    except (Diverges, ValueError):
        return Estimate(options, -np.inf)


def _estimate(survey: Survey, options: Options, rotations: tuple[bool, ...]) -> Estimate:
    search = BoxFitter(survey, options)
    peak = search.peak()
    nodes, seen = integrate(survey).thin, search.maximiser
    psi, log_density = seen.scale.at(nodes.z, nodes.log_f)
    usable = ~seen.remote & np.isfinite(seen.log_density)
    psi = np.hstack([psi, seen.psi[:, usable]])
    log_density = np.concatenate([log_density, seen.log_density[usable]])
    found = [Estimate(options, -np.inf)]
    for rotate in rotations:
        chain = search.chain(peak, rotate)
        r, log_mass = _best_r(seen, chain, *_outline(chain, psi, log_density))
        log_pa = nodes.log_integral - chain.log_top - log_mass
        if log_pa < np.log(LARGEST_ESTIMATE):
            found.append(Estimate(replace(options, r=r, rotate=rotate), float(log_pa)))
    # Between nearly equal results keep the first choice, which is to rotate.
    return max(found, key=lambda one: one.log_pa - 1e-3 * (one.options.rotate != rotations[0]))


def _outline(chain: Chain, psi: Array, log_density: Array) -> tuple[Array, Array]:
    """For each edge, log |ρᵢ| and log f_ρ at the few points that could attain it for some r.

    A point can attain an edge only if no point of higher density is farther out on that side.
    """
    order = np.argsort(-log_density)
    rho = chain.from_psi(psi[:, order])
    signed = np.fmax(np.concatenate([-rho, rho]), 0)
    record = np.maximum.accumulate(signed, axis=1)
    kept = (np.diff(record, axis=1, prepend=0) > 0).any(axis=0)
    return np.log(record[:, kept]), log_density[order[kept]] - chain.log_top


def _best_r(seen: Maximiser, chain: Chain, log_rho: Array, log_f: Array) -> tuple[float, float]:
    """The r whose hat has the smallest integral, and the log of that integral."""
    paths, d = seen.paths, len(chain.matrix)
    tail_f = np.where(seen.remote, -np.inf, seen.log_density)[paths.tail]
    tail_rho = np.log(np.abs(chain.from_psi(seen.psi[:, *paths.tail])))
    grid = COARSE_R
    for _ in range(3):
        power = (grid / (grid * d + 1))[:, None, None]
        edges = np.exp(np.fmax.reduce(log_rho + power * log_f, axis=2, initial=-np.inf))
        log_mass = np.log(grid * d + 1) + np.log(edges[:, :d] + edges[:, d:]).sum(axis=1)
        # Rule out each r at which an edge is still growing at the far end of some path.
        tails = tail_rho + power[..., None] * tail_f
        high = tails[..., -1] > np.log(edges.max(axis=1))[:, None, None] - FAR_BELOW
        endless = paths.grows(tails, seen.survey.noise) & (high | (paths.error == 0))
        log_mass[endless.any(axis=(1, 2))] = np.inf
        best = int(log_mass.argmin())
        choice = float(grid[best]), float(log_mass[best])
        around = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
        grid = np.unique(np.append(np.linspace(*around, 13).round(2), grid[best]))
    return choice
