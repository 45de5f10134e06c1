"""Posteriors of real models, as targets for the sampler."""

from rucore.posteriors.anova import AnovaPosterior, Means, one_way_anova
from rucore.posteriors.data import Counts
from rucore.posteriors.extremes import ExtremeValuePosterior, ReturnLevels
from rucore.posteriors.maxima import gev, order_statistics
from rucore.posteriors.table import from_table
from rucore.posteriors.threshold import PointProcessPosterior, gp, point_process

__all__ = [
    "AnovaPosterior",
    "Counts",
    "ExtremeValuePosterior",
    "Means",
    "PointProcessPosterior",
    "ReturnLevels",
    "from_table",
    "gev",
    "gp",
    "one_way_anova",
    "order_statistics",
    "point_process",
]
