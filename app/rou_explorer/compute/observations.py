"""The data themselves, as a plot."""

from contextlib import suppress

import numpy as np

from rou_explorer.compute import frames
from rou_explorer.drawing import Dots, Drawing, Line, Mark, Pins
from rucore.arrays import Array
from rucore.posteriors.records import DAYS_A_YEAR, Plan, Series, ranked, select

# A crowd is thinned to about this many points, and one of at most FEW is drawn with larger ones.
MOST_DOTS, FEW = 3000, 200
# From here on, Bokeh would label the rows with exponents.
MANY_ROWS = 100_000


def plot(plan: Plan) -> Drawing:
    """The values in time, with those that are fitted marked, and the threshold if there is one."""
    series, u = plan.series, plan.threshold
    x, label = _places(series)
    points, used = np.column_stack([x, series.values]), np.zeros(x.size, dtype=bool)
    # If nothing can be selected, the verdict says why, and the data help to see it.
    with suppress(ValueError):
        used[select(plan).used] = True
    rest, rest_label, name = points[~used], "not used", series.name
    if plan.has_ranks:
        rest = np.concatenate([np.column_stack([x, y]) for y in ranked(plan).T[1:]])
        rest_label, name = "next largest", "level"
    kind = Pins if used.sum() <= FEW else Dots
    marks: list[Mark] = [kind(thinned(points[used], series.sign), "sample", _used_label(plan))]
    if np.isfinite(rest[:, 1]).any():
        marks.insert(0, Dots(thinned(rest, series.sign), "rejected", rest_label))
    if u is not None:
        line = np.array([[x.min(), u], [x.max(), u]])
        marks.append(Line(line, "density", "threshold", dashed=True))
    heights = np.concatenate([mark.points[:, 1] for mark in marks])
    thin = len(heights) < series.ordered.size
    caption = "The most extreme values are all drawn, and only some of the rest." if thin else ""
    return Drawing(
        "The data", frames.around(label, x), frames.around(name, heights), tuple(marks), caption
    )


def _places(series: Series) -> tuple[Array, str]:
    if series.dated:
        years = 1970 + series.days / DAYS_A_YEAR
        return (np.floor(years) if series.spacing.kind == "annual" else years), "year"
    unit, label = (1, "row") if series.rows[-1] < MANY_ROWS else (1000, "row, in thousands")
    return (series.rows + 1) / unit, label


def _used_label(plan: Plan) -> str:
    low = plan.source.minima
    if plan.group is not None:
        return "values"
    if plan.threshold is None:
        return "annual minima" if low else "annual maxima"
    return "exceedances" if not plan.run_length else "troughs" if low else "storm peaks"


def thinned(points: Array, sign: int = 1) -> Array:
    """The finite points, or all the highest of them and ever fewer of the lower; or vice versa."""
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) <= MOST_DOTS:
        return points
    ranks = np.unique(np.geomspace(1, len(points), MOST_DOTS).round().astype(int)) - 1
    return points[np.argsort(-sign * points[:, 1])[ranks]]
