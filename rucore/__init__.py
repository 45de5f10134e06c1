"""Generalized ratio-of-uniforms sampling that checks itself."""

from rucore import posteriors, priors
from rucore.adaptive import AdaptiveRejection
from rucore.audit import AuditError
from rucore.box import Box
from rucore.curves import pa_curve
from rucore.diagnosis.basins import Mode
from rucore.diagnosis.costs import Cost
from rucore.diagnosis.fixes import Fix
from rucore.diagnosis.report import Cloud, ImproperError, NoBoxError, Report, diagnose
from rucore.diagnosis.trouble import Trouble
from rucore.metropolis import Metropolis, MetropolisSample
from rucore.options import MAP_NAMES
from rucore.piece import Piece
from rucore.progress import Cancelled, Progress, watch
from rucore.rejection import BudgetError, LowAcceptanceWarning
from rucore.sample import Proposals, Sample
from rucore.sampler import RatioOfUniforms, tune
from rucore.search.resolution import PrecisionError
from rucore.search.starts import ZeroDensityError
from rucore.tables import read_table
from rucore.target import Target
from rucore.transforms.chain import Chain
from rucore.transforms.user import Transform
from rucore.tuning.normality import find_lambda, positive_variables
from rucore.yardstick import normal_pa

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
    "Target",
    "Transform",
    "Trouble",
    "ZeroDensityError",
    "diagnose",
    "find_lambda",
    "normal_pa",
    "pa_curve",
    "positive_variables",
    "posteriors",
    "priors",
    "read_table",
    "tune",
    "watch",
]
