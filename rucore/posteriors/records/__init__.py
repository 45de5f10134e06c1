"""From a table as it was published to the values that a model can take as independent.

    table → Record (what the columns are) → Series (one of them, in time) → Plan → posterior

It needs pandas, so `rucore.posteriors` imports it only when `from_table` is called.
"""

from rucore.posteriors.records.plan import MODELS, Plan, make_plan
from rucore.posteriors.records.posterior import RecordLevels, RecordPosterior, fit, ranked
from rucore.posteriors.records.record import ALL, Record
from rucore.posteriors.records.selection import Selection, select
from rucore.posteriors.records.series import Series
from rucore.posteriors.records.storms import usual_quantile
from rucore.posteriors.records.units import DAYS_A_YEAR, MONTHS

__all__ = [
    "ALL",
    "DAYS_A_YEAR",
    "MODELS",
    "MONTHS",
    "Plan",
    "Record",
    "RecordLevels",
    "RecordPosterior",
    "Selection",
    "Series",
    "fit",
    "make_plan",
    "ranked",
    "select",
    "usual_quantile",
]
