"""Generalized ratio-of-uniforms sampling that checks itself."""

from rucore import posteriors, priors
from rucore.adaptive import AdaptiveRejection
from rucore.box.box import Box
from rucore.box.options import MAP_NAMES
from rucore.box.transforms.chain import Chain
from rucore.box.yardstick import normal_pa
from rucore.density.target import Target
from rucore.density.transform import Transform
from rucore.diagnosis.fixes import Cost, Fix
from rucore.diagnosis.report import Cloud, ImproperError, NoBoxError, Report, diagnose
from rucore.diagnosis.trouble import Trouble
from rucore.diagnosis.unfinished import SearchWarning, Unfinished
from rucore.progress import Cancelled, Progress, show_progress, watch
from rucore.remedies.boxcox import find_lambda, positive_variables
from rucore.remedies.curves import pa_curve
from rucore.sampling.audit import AuditError
from rucore.sampling.metropolis import Metropolis, MetropolisSample
from rucore.sampling.piece import Piece
from rucore.sampling.rejection import BudgetError, LowAcceptanceWarning
from rucore.sampling.sample import Proposals, Sample
from rucore.sampling.sampler import RatioOfUniforms, tune
from rucore.survey.basins import Mode
from rucore.survey.search.resolution import PrecisionError
from rucore.survey.search.starts import ZeroDensityError
from rucore.tables import read_table

__all__ = [
    "MAP_NAMES",
    "AdaptiveRejection",
    "AuditError",
    "Box",
    "BudgetError",
    "Cancelled",
    "Chain",
    "Cloud",
    "Cost",
    "Fix",
    "ImproperError",
    "LowAcceptanceWarning",
    "Metropolis",
    "MetropolisSample",
    "Mode",
    "NoBoxError",
    "Piece",
    "PrecisionError",
    "Progress",
    "Proposals",
    "RatioOfUniforms",
    "Report",
    "Sample",
    "SearchWarning",
    "Target",
    "Transform",
    "Trouble",
    "Unfinished",
    "ZeroDensityError",
    "diagnose",
    "find_lambda",
    "normal_pa",
    "pa_curve",
    "positive_variables",
    "posteriors",
    "priors",
    "read_table",
    "show_progress",
    "tune",
    "watch",
]
