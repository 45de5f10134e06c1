"""∫f, and the weighted points that come with it. Like the survey, it serves every setting."""

from collections.abc import Sequence

import numpy as np

from rucore.density import KnownPoints
from rucore.density.derived import known_before_search
from rucore.density.known import cells
from rucore.formula.covering import Cover
from rucore.lazy import cached
from rucore.progress import announce
from rucore.survey.integration.cubature import cubature
from rucore.survey.integration.importance import importance
from rucore.survey.integration.nodes import Nodes
from rucore.survey.search.poles import beyond_nodes
from rucore.survey.search.survey import Survey

# Two integrals of one density may differ by this share, beyond twice their estimated errors.
MASS_TOLERANCE = 0.002
# The numbers of points for a check over a formula's cells, which is good to about 2%, and
# for a replacement integral.
CHECK, FULL = 2**11, 2**16
# Two integrals that differ by more than this, in log, cannot both be right.
DISAGREEMENT = 0.06


@cached()
@np.errstate(all="ignore")
def integrate(survey: Survey) -> Nodes:
    """The survey's integral, made on first use: quadrature for d ≤ 2, quasi-Monte Carlo above."""
    announce("Integrating the density")
    nodes = (cubature if survey.coordinates.d <= 2 else importance)(survey)
    if survey.coordinates.d == 1:
        nodes = _with_tips(survey, nodes)
    cover = cells(survey.target)
    if cover is None or survey.searched != "exhaustive" or not np.isfinite(cover.log_integral[0]):
        return nodes
    # An exhaustive search's cells give a second integral, which does not rely on the modes. They
    # leave out what lies within rounding of a pole, so with a pole theirs is only a lower bound.
    excess = nodes.log_integral - _over_cells(survey, cover, CHECK).log_integral
    doubtful = max(abs(excess), nodes.error) > DISAGREEMENT and not cover.poles.any()
    return _over_cells(survey, cover, FULL) if doubtful or excess < -DISAGREEMENT else nodes


def _with_tips(survey: Survey, nodes: Nodes) -> Nodes:
    """Add the probability between each pole and its nearest node, which can be most of it."""
    x, weight, error = survey.coordinates.to_theta(nodes.z)[0], nodes.weight.copy(), nodes.error
    for nearest, gap, tip in beyond_nodes(survey, x):
        # The rectangle under the node, up to the pole, is about what has been counted already. The
        # node is lower than the power law if it is beyond the pole's own hill.
        log_rectangle = min(tip.log_mass_per_fold(gap), nodes.log_f[nearest] + np.log(gap))
        counted = float(np.exp(log_rectangle - nodes.log_integral))
        weight[nearest] += counted / tip.alpha - counted
        error += counted
    total = float(weight.sum())
    log_integral = nodes.log_integral + float(np.log(total))
    return Nodes(nodes.z, nodes.log_f, weight / total, log_integral, error / total)


def _over_cells(survey: Survey, cover: Cover, count: int) -> Nodes:
    """Monte Carlo integration over a formula's cells, with `count` points."""
    theta, log_volume = cover.scatter(count, np.random.default_rng(0))
    z = survey.coordinates.to_free(theta)
    log_f = survey.coordinates.log_f(z)
    return Nodes.of(z, log_f, log_f + log_volume)


def known_after_search(survey: Survey) -> KnownPoints:
    """The integral's nodes with their weights, the modes and hills, and points known before."""
    nodes, coordinates = integrate(survey).thin, survey.coordinates
    z = np.column_stack([nodes.z, *(mode.z for mode in survey.modes if mode.smooth)])
    weight = np.pad(nodes.weight, (0, z.shape[1] - nodes.weight.size))
    before = known_before_search(coordinates.target)
    before = before if survey.hills is None else before.including(survey.hills.tops)
    return KnownPoints(coordinates.to_theta(z), weight).including(before.points)


def log_total(surveys: Sequence[Survey]) -> float:
    """The log of the sum of these densities' integrals."""
    return float(np.logaddexp.reduce([integrate(one).log_integral for one in surveys]))


def hold_all_mass(parent: Survey, parts: Sequence[Survey]) -> bool:
    """Whether the integrals of densities derived from `parent` add up to at least its own.

    They may add up to more, since the parent's integral can miss some of a thin ridge or a pole.
    """
    whole, total = integrate(parent), log_total(parts)
    errors = [(n.error * np.exp(n.log_integral - total)) for n in map(integrate, parts)]
    allowed = MASS_TOLERANCE + 2 * (whole.error + sum(errors))
    return bool(total + np.log1p(allowed) >= whole.log_integral)
