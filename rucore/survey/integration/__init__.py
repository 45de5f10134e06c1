"""∫f, and the weighted points that come with it. Like the survey, it serves every setting."""

import numpy as np

from rucore.progress import announce
from rucore.survey.integration.cubature import cubature
from rucore.survey.integration.importance import importance
from rucore.survey.integration.nodes import Nodes
from rucore.survey.integration.scatter import checked
from rucore.survey.search.survey import Survey


@np.errstate(all="ignore")
def integrate(survey: Survey) -> Nodes:
    """The survey's integral, made on first use: quadrature for d ≤ 2, quasi-Monte Carlo above."""
    if "nodes" not in survey.memo:
        announce("Integrating the density")
        nodes = (cubature if survey.coordinates.d <= 2 else importance)(survey)
        survey.memo["nodes"] = checked(survey, nodes)
    return survey.memo["nodes"]
