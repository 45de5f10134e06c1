"""For two variables, the box and the region C(r) cut at one height u.

At that height the box proposes ρ in the rectangle b/uʳ. So every draw from that height or above
lies in the rectangle, and a draw outside it came from lower down, where the rectangle is wider.
"""

from dataclasses import dataclass

import numpy as np

import rucore
from rou_explorer.compute import frames
from rou_explorer.compute.original import original, whatever_r
from rou_explorer.compute.pieces import Part
from rou_explorer.settings import Settings
from rucore.arrays import Array

# The share of the draws that are to come from above the slice: the first that keeps it in view.
SHARES_ABOVE = (0.5, 0.35, 0.2, 0.1, 0.03)
# For the slice's sake, the θ plot may grow to this many times the width of the density's bulk.
GROWTH = 2.5
# Box-Cox and straightening bend the rectangle's sides, so each is drawn in this many steps.
STEPS = 32
HALVINGS = 20


@dataclass(frozen=True, eq=False)
class Slice:
    """The box's outline at height u: a rectangle on the ρ scale, which is bent on the θ scale.

    C(r) at that height is the set of ρ where log f is at least `level`.
    """

    u: float
    level: float
    rho: Array
    theta: Array


def chosen(settings: Settings, part: Part) -> Slice:
    """The slice at the visitor's height, or else at one that suits the plots."""
    if settings.u is not None:
        return _at(part, part.piece.box.k * np.log(settings.u))
    bulk = np.array([[axis.low, axis.high] for axis in original(settings).axes]).T
    levels = whatever_r(settings, part.report, "slice levels", lambda: _levels(part.report), 0.1)
    for level in levels:
        found = _at(part, level)
        if (np.ptp([*bulk, *found.theta], axis=0) <= GROWTH * np.ptp(bulk, axis=0)).all():
            break
    return found


def _levels(report: rucore.Report) -> Array:
    """The values of log uᵏ above which lie the `SHARES_ABOVE` of the draws, whatever r is.

    Given a draw ρ, its uᵏ is uniform between 0 and f(ρ).
    """
    cloud = report.cloud
    inside = np.isfinite(cloud.log_f_rho)
    uniform = (np.arange(16) + 0.5) / 16
    levels = np.add.outer(cloud.log_f_rho[inside], np.log(uniform)).ravel()
    weight = np.repeat(cloud.weight[inside], uniform.size)
    # After a local search f can be above 1, which is the top of the box.
    return np.minimum(frames.quantiles(levels, weight, 1 - np.array(SHARES_ABOVE)), -1e-2)


def _at(part: Part, level: float) -> Slice:
    box = part.piece.box
    u = min(float(np.exp(level / box.k)), box.a)
    rho = frames.rectangle(*box.slice(u), steps=STEPS)
    return Slice(u, level, rho[::STEPS], _on_theta(part, rho))


def _on_theta(part: Part, rho: Array) -> Array:
    """The outline on the θ scale. Where a ρ has no θ, the outline follows the last that has."""
    to_theta = part.piece.chain.to_theta
    theta = to_theta(rho)
    lost = ~np.isfinite(theta).all(axis=1)
    if lost.any():
        reach = np.zeros((lost.sum(), 1))
        for step in 0.5 ** np.arange(1, HALVINGS + 1):
            reach += step * np.isfinite(to_theta((reach + step) * rho[lost])).all(1, keepdims=True)
        theta[lost] = to_theta(reach * rho[lost])
    return theta
