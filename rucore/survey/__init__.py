"""Step 2: find where the probability lies and integrate it, once for all settings.

These are the names that later steps use most.
"""

from rucore.survey.integration import hold_all_mass, integrate, known_after_search
from rucore.survey.search.coordinates import Axis
from rucore.survey.search.divergence import improper
from rucore.survey.search.survey import Survey, survey

__all__ = [
    "Axis",
    "Survey",
    "hold_all_mass",
    "improper",
    "integrate",
    "known_after_search",
    "survey",
]
