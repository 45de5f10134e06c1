"""Return levels: the plot with its credible band, and a table to read them from."""

from dataclasses import dataclass

import numpy as np

import rucore
from rou_explorer.compute import frames, observations
from rou_explorer.drawing import Area, Dots, Drawing, Line, Pins
from rucore.posteriors.records import RecordPosterior

PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0)
# The level falls without limit as the period nears one year.
SHORTEST = 1.02
CURVE_POINTS = 48
# Where the data crowd closer than this many to the plot's width, the rest are small dots.
PINS_ACROSS = 50


@dataclass(frozen=True)
class Level:
    """The posterior median and central 95% interval. They are NaN below a threshold."""

    period: float
    median: float
    low: float
    high: float

    @property
    def known(self) -> bool:
        return not np.isnan(self.median)


@dataclass(frozen=True, eq=False)
class Levels:
    """`chosen` is the visitor's period, and `record` the longest that the data have seen.

    `cautions` say if the chosen level lies far beyond the data.
    """

    table: tuple[Level, ...]
    chosen: Level
    record: float
    drawing: Drawing
    cautions: tuple[str, ...]

    @property
    def narrowest(self) -> float:
        """The width of the narrowest interval, which decides the digits to show."""
        return min((level.high - level.low for level in self.table if level.known), default=0.0)


def compute(posterior: RecordPosterior, sample: rucore.Sample, period: float, name: str) -> Levels:
    sign = posterior.plan.series.sign
    seen, observed = posterior.plotting_positions()
    listed = np.union1d(PERIODS, period)
    longest = max(listed[-1], seen[-1])
    periods = np.union1d(1 + np.geomspace(SHORTEST - 1, longest - 1, CURVE_POINTS), listed)
    found = posterior.return_levels(sample, periods)
    rows = np.column_stack([periods, found.median, found.low, found.high])
    table = tuple(Level(*row) for row in rows[np.isin(periods, listed)].tolist())
    chosen = next(level for level in table if level.period == period)

    x = np.log10(periods)
    median, low, high = (np.column_stack([x, y])[np.isfinite(y)] for y in rows.T[1:])
    data = np.column_stack([np.log10(seen), observed])[seen >= SHORTEST]
    apart = np.diff(np.floor(PINS_ACROSS * data[:, 0] / x[-1]), append=np.inf) > 0
    at = np.log10(period)
    marks = (
        Area(np.concatenate([low, high[::-1]]), "density", "95% credible band", alpha=0.14),
        Line(median, "density", "posterior median"),
        Dots(observations.thinned(data, sign), "sample"),
        Pins(data[apart], "sample", "data"),
        Line(np.array([[at, chosen.low], [at, chosen.high]]), "mode"),
        Pins(np.array([[at, chosen.median]]), "mode", f"{period:,g}-year level", "diamond"),
    )
    # The band's far end can dwarf all the rest, so it alone may leave the frame.
    near = (low if sign > 0 else high)[:, 1]
    passes = "maximum exceeds" if sign > 0 else "minimum falls below"
    heights = np.concatenate([data[:, 1], median[:, 1], near, [chosen.low, chosen.high]])
    drawing = Drawing(
        "Return levels",
        frames.around("return period (years)", [0, x[-1]], log=True),
        frames.around(name, heights),
        marks,
        f"The level that a year's {passes} once in each period, on average.",
    )
    cautions = posterior.return_levels(sample, [period]).cautions
    return Levels(table, chosen, float(seen[-1]), drawing, cautions)
