"""Monte Carlo integration over a formula's cells, as a check that does not rely on the modes."""

from dataclasses import replace

import numpy as np

from rucore.density.cells import cells
from rucore.survey.integration.nodes import Nodes
from rucore.survey.search.survey import Survey

# The numbers of points for the check, which is good to about 2%, and for a replacement integral.
CHECK, FULL = 2**11, 2**16
# Two integrals that differ by more than this, in log, cannot both be right.
DISAGREEMENT = 0.06


def cross_checked(survey: Survey, nodes: Nodes) -> Nodes:
    """`nodes`, unless an exhaustive search's cells give a different integral, and then that one."""
    found = cells(survey.target)
    if found is None or survey.searched != "exhaustive" or not np.isfinite(found.log_integral[0]):
        return nodes
    excess = nodes.log_integral - _over_cells(survey, CHECK).log_integral
    # The cells leave out what lies within rounding of a pole. With a pole, their integral is only a
    # lower bound, and a larger one is not in doubt.
    doubtful = max(abs(excess), nodes.error) > DISAGREEMENT and not found.poles.any()
    return _over_cells(survey, FULL) if doubtful or excess < -DISAGREEMENT else nodes


def _over_cells(survey: Survey, count: int) -> Nodes:
    found = cells(survey.target)
    assert found is not None
    theta, log_volume = found.scatter(count, np.random.default_rng(0))
    z = survey.coordinates.to_free(theta)
    log_f = survey.coordinates.log_f(z)
    nodes = Nodes.of(z, log_f, log_f + log_volume)
    return replace(nodes, error=float(np.linalg.norm(nodes.weight)))
