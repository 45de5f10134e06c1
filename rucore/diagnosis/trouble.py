"""Describe why there is no box: which variable runs into a pole or a tail, where and how fast."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array
from rucore.box import Fit
from rucore.lines import roundest
from rucore.survey.search.divergence import Divergence
from rucore.text import number

# The plotted curve is cut to this range of log distance, if its growth is already plain there.
TRACE_DEPTH = 30.0
HEIGHT_LABELS = {
    "unbounded": "f",
    "heavy_tail": "|v| on the edge of C(r)",
    "improper": "probability per decade",
}


@dataclass(frozen=True, eq=False)
class Trouble:
    """One reason why there is no box: a pole, a heavy tail or an infinite integral.

    Attributes
    ----------
    variable, name
        The variable that is most to blame.
    end
        The value that it approaches: a bound, ±inf, or the place of a pole.
    exponent
        f behaves there like the distance to that value (or, towards infinity, from the bulk) to
        this power.
    distance, log_height
        The curve that fails to turn over, to be drawn on log axes.
    alone
        Whether the other variables stay still on the way.
    point
        θ at a pole that is not on a bound, or else None.
    decay
        For a heavy tail, the p in f_ρ ~ |ρ|^−p.
    """

    variable: int
    name: str
    end: float
    exponent: float
    distance: Array
    log_height: Array
    distance_label: str
    height_label: str
    alone: bool
    point: Array | None
    decay: float


@np.errstate(all="ignore")
def troubles(fit: Fit) -> tuple[Trouble, ...]:
    """One trouble for each variable and end, the steepest first.

    Paths along which a single variable moves are the easiest to explain, so if any of those grow,
    only they are described.
    """
    found = fit.divergence
    if found is None:
        return ()
    rows, columns = found.paths.tail
    slopes = found.paths.slopes(found.heights[:, rows, columns])[..., 1]
    slopes[~found.growing] = -1
    moving = (np.diff(found.paths.z[:, rows, columns])[..., 1] != 0).sum(axis=0)
    growing = np.flatnonzero(found.growing.any(axis=0))
    if (moving[growing] == 1).any():
        growing = growing[moving[growing] == 1]
    order = growing[np.argsort(-slopes.max(axis=0)[growing].round(3), kind="stable")]
    described: dict[tuple[int, float], Trouble] = {}
    for row in order[: 4 * len(found.paths.z)]:
        trouble = _describe(fit, found, int(row), int(slopes[:, row].argmax()))
        described.setdefault((trouble.variable, trouble.end), trouble)
    return tuple(described.values())


def _describe(fit: Fit, found: Divergence, row: int, goal: int) -> Trouble:
    """The trouble on path `row`, along which the height numbered `goal` grows without limit."""
    coordinates, paths = fit.survey.coordinates, found.paths
    z, tail = paths.z[:, row], paths.tail[1][row, 1:]
    moves = np.diff(z[:, tail])[:, 0]
    if found.marginal:
        j = row % coordinates.d
    else:
        # Blame the variable that has gone farthest in log distance. A bounded one's z is a log
        # already.
        gone = np.abs(z[:, tail[1]] - z[:, 0])
        travelled = np.log1p(gone / np.abs(fit.survey.main.frame).max(axis=1))
        travelled[coordinates.bounded] = gone[coordinates.bounded]
        j = int(np.where(moves != 0, travelled, -1).argmax())
    axis, name, point = coordinates.axes[j], coordinates.target.names[j], None
    theta = coordinates.to_theta(z)
    if paths.converges[row]:
        blur = 1e-9 * np.abs(np.diff(theta[:, [0, tail[1]]]))[:, 0].max()
        point = np.array([roundest(x - blur, x + blur) for x in theta[:, tail[1]]])
        end = float(point[j])
        log_distance = np.log(abs(theta[j, 0] - end)) - paths.depth[row]
    else:
        end = float(axis.to_theta(np.array(np.sign(moves[j]) * np.inf)))
        if np.isfinite(end):
            log_distance = axis.log_gap(z[j], -1 if end == axis.lower else 1)
        else:
            log_distance = z[j] if axis.sides else np.log(np.abs(z[j] - z[j, 0]))

    heights = found.heights[goal, row] - fit.chain.log_top * (fit.verdict == "unbounded")
    shown = np.isfinite(heights + log_distance) & (np.arange(heights.size) <= tail[1])
    early = shown & (paths.depth[row] < TRACE_DEPTH)
    if early.sum() > 2 and np.diff(heights[early])[-1] > 0:
        shown = early
    psi, log_density = fit.chain.scale.at(z[:, tail], paths.log_f[row, tail])
    log_rho = np.log(np.abs(fit.chain.from_psi(psi)[goal % coordinates.d]))
    return Trouble(
        variable=j,
        name=name,
        end=end,
        exponent=_slope(paths.log_f[row, tail], log_distance[tail]),
        distance=np.exp(log_distance[shown]),
        log_height=heights[shown],
        distance_label=distance_text(name, end),
        height_label=_height_label(fit),
        alone=np.count_nonzero(moves) == 1,
        point=point,
        decay=-_slope(log_density, log_rho),
    )


def _height_label(fit: Fit) -> str:
    chain = fit.chain
    powered = any(each is not None for each in (*chain.lam, *chain.asinh))
    if fit.verdict == "unbounded" and (powered or chain.maps != fit.survey.target.names):
        # A Jacobian makes this another function than the user's f.
        return "density of ρ"
    return HEIGHT_LABELS[fit.verdict]


def _slope(heights: Array, positions: Array) -> float:
    return float(f"{np.diff(heights)[0] / np.diff(positions)[0]:.6g}") + 0.0


def distance_text(name: str, end: float) -> str:
    """A label for the distance of a variable from `end`, such as "|x − 3|", or "|x|" for ±∞."""
    if end == 0 or np.isinf(end):
        return f"|{name}|"
    return f"|{name} {'−' if end > 0 else '+'} {number(abs(end), 12)}|"
