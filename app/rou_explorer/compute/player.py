"""The "Step through" tab: a sampler's real proposals, as plots to be played."""

from dataclasses import dataclass, replace

import numpy as np

import rucore
from rou_explorer.compute import adaptive, frames, linked, pieces, region, scene, stages
from rou_explorer.compute.adaptive import Refusal
from rou_explorer.compute.original import CURVE_NODES
from rou_explorer.drawing import Axis, Dots, Drawing, Line, Mark, Pins, Spots
from rou_explorer.palette import Role
from rou_explorer.settings import Settings
from rucore.adaptive import Envelope
from rucore.arrays import Array, Mask

# Enough for the running pa to settle within about 0.03.
PROPOSALS = 1000
COUNTS = np.arange(1.0, PROPOSALS + 1)
# The frame of log f: a proposal is seldom lower, and a first hull can be far higher.
LOG_FLOOR, LOG_CEILING = -7.0, 2.0
# Nodes added to an envelope's corners, so that its exponential looks smooth.
BENDS = 80
# Dots that arrive one at a time have to be seen one at a time.
DOT_SIZE = 1.4


@dataclass(frozen=True, eq=False)
class Film:
    """Plots whose marks are timed by the number of the proposal, and the facts of each proposal.

    Attributes
    ----------
    outcomes
        "accepted", "rejected", "outside" the support, or "squeezed" in with no evaluation of f.
    values
        Named rows of numbers, one for each proposal, for the commentary.
    """

    plots: dict[str, Drawing]
    running: Drawing
    outcomes: list[str]
    values: dict[str, Array]
    cut: bool = False

    def proposal(self, number: int) -> dict[str, tuple[Array, Array]]:
        """Each value of one proposal, and the width of the middle half of all of them."""
        told = {}
        for name, values in self.values.items():
            rows = values.reshape(len(values), -1)
            middle = np.sort(rows, axis=0)[[len(rows) // 4, 3 * len(rows) // 4]]
            told[name] = rows[number - 1], np.nan_to_num(middle[1] - middle[0])
        return told


@np.errstate(all="ignore")
def compute(settings: Settings) -> Film | Refusal:
    sampler = stages.sampled(settings).sampler
    if settings.player == "adaptive":
        key = "film", settings.seed
        return adaptive.attempt(settings, key, lambda rival: _adaptive_film(settings, rival))
    if sampler is None:
        return Refusal(
            "With no box there is nowhere to propose points. The verdict above says why."
        )
    return _rou_film(settings, sampler)


def _rou_film(settings: Settings, sampler: rucore.RatioOfUniforms) -> Film:
    # Every proposal is played, whichever piece it falls to.
    settings, d = settings.replace(focus=0), sampler.target.d
    made = sampler.propose(PROPOSALS, settings.seed)
    parts = pieces.parts(settings, stages.Run(sampler.report, sampler))
    log_f, edge, place = np.zeros((3, PROPOSALS))
    reels = []
    for part in parts:
        rows = made.piece == part.index
        own = pieces.among(made, rows)
        log_f[rows], place[rows] = part.piece.chain.log_f(own.rho), part.place or 0
        edge[rows] = region.edge(own.rho, log_f[rows], part.piece.r)[0]
        played = replace(part, proposals=own, numbers=COUNTS[rows], scattered=rows[rows])
        reels.append(_reel(settings, part, played))
    on_theta, on_rho, on_region = pieces.together(parts, reels)
    if d == 1 or (d == 2 and settings.turn is not None):
        seen = "Each proposal is uniform in the box, and is kept if it is in C(r)."
    elif d == 2:
        seen = "Seen from above: a proposal over C(r) is still rejected if its u is too high."
    else:
        seen = on_region.subtitle
    lands = "under the density if it is kept" if d == 1 else "which can be out of the frame"
    plots = {
        name: _play(settings, plot, subtitle, *plot.marks)
        for name, plot, subtitle in (
            ("region", on_region, seen),
            ("rho", on_rho, f"It lands at ρ = v/uʳ, {lands}."),
            ("theta", on_theta, "Undoing the transformations gives θ."),
        )
    }

    pa = sampler.pa
    error = 2 * np.sqrt(pa * (1 - pa) / COUNTS)
    funnel = frames.joined([_over_time(pa + error), _over_time(pa - error)])
    running = _running(
        settings,
        "Running pa",
        Line(funnel, "rejected", "± 2 standard errors", width=1, dashed=True),
        Line(_over_time(np.full(PROPOSALS, pa))[[0, -1]], "density", "computed pa", width=1.5),
        _trail(np.cumsum(made.accepted) / COUNTS, "sample", "accepted so far"),
    )
    outcomes = np.select([made.accepted, np.isneginf(log_f)], ["accepted", "outside"], "rejected")
    values = {"u": made.u, "v": made.v, "rho": made.rho, "theta": made.theta, "edge": edge}
    values |= {"piece": place + 1} if len(parts) > 1 else {}
    return Film(plots, running, outcomes.tolist(), values, region.is_cut(sampler))


def _reel(settings: Settings, part: pieces.Part, played: pieces.Part) -> pieces.Plots:
    """The plots of one box, with each of the `played` proposals from the time that it is made."""
    made, d = played.proposals, part.report.target.d
    assert made is not None
    pair = scene.pair_in_view(settings, d)
    times = np.column_stack([played.numbers, np.full(len(made.u), np.inf)])

    def filled(plot: Drawing, spots: Spots) -> Drawing:
        points = np.where(np.isfinite(spots.points), spots.points, np.nan)
        dots = region.by_fate(Dots(points, "sample", times=times), made.accepted)
        facts = {**spots.facts, "dotted": played.scattered}
        links = replace(spots, times=times, facts=facts)
        return replace(plot, marks=(*_fixed(plot, d), *dots, links))

    plots, spots = scene.plots(settings, part, pair), linked.spots(settings, played, pair)
    theta, rho, on_region = map(filled, plots, spots)
    return theta, rho, on_region


def _fixed(plot: Drawing, d: int) -> list[Mark]:
    """What stays of a plot from the first screen: not its pins, nor its slice at one height."""
    return [
        mark
        for mark in plot.marks
        if not isinstance(mark, Pins) and (d == 1 or mark.role != "box" or mark.label == "box")
    ]


def _adaptive_film(settings: Settings, sampler: rucore.AdaptiveRejection) -> Film:
    steps = sampler.steps(PROPOSALS, settings.seed)
    outcomes = np.array([step.outcome for step in steps])
    accepted, evaluated = outcomes != "rejected", outcomes != "squeezed"
    x, height = np.array([(step.x, step.log_height) for step in steps]).T

    # An envelope stays while the proposal that tightens it is in view, to show how it was judged.
    tightened = np.flatnonzero(evaluated)
    envelopes = [steps[0].before, *(steps[i].after for i in tightened)]
    walls = np.concatenate([[0], tightened + 2, [np.inf]])
    axis = frames.around(sampler.target.names[0], sampler.span)
    nodes = np.linspace(axis.low, axis.high, CURVE_NODES)
    log_f = sampler.target.logf(nodes) - sampler.log_top
    logged: list[Mark] = [
        Line(np.column_stack([nodes, np.where(log_f > -np.inf, log_f, np.nan)]), "density", "f"),
        *_envelope_marks(envelopes, walls, np.linspace(axis.low, axis.high, BENDS)),
        *_arrivals(np.column_stack([x, height]), accepted),
    ]
    plain = [
        replace(mark, points=np.column_stack([mark.points[:, 0], np.exp(mark.points[:, 1])]))
        for mark in logged
    ]
    logged[0] = replace(logged[0], label="log f")
    top = float(np.clip(envelopes[0].hull_y.max(), 0, LOG_CEILING))
    plots = {
        "log": _play(
            settings,
            Drawing("Hull and squeeze on log f", axis, Axis("log f", LOG_FLOOR, top + 0.4), ()),
            "Each evaluation of f adds a node, and both lines close in on log f.",
            *logged,
        ),
        "hull": _play(
            settings,
            Drawing("The same, on f", axis, Axis("f", 0, frames.HEADROOM * np.exp(top)), ()),
            "Proposals are uniform under the hull. Those under the squeeze need no evaluation.",
            *plain,
        ),
    }
    running = _running(
        settings,
        "Running pa, and the share of proposals that needed f",
        _trail(np.cumsum(evaluated) / COUNTS, "rival", "f evaluated so far"),
        _trail(np.cumsum(accepted) / COUNTS, "sample", "accepted so far"),
    )
    return Film(plots, running, outcomes.tolist(), {"theta": x})


def _envelope_marks(envelopes: list[Envelope], walls: Array, bends: Array) -> list[Mark]:
    """Each envelope, shown from one of the `walls` to the next."""

    def bent(x: Array, y: Array) -> Array:
        extra = bends[(bends > x[0]) & (bends < x[-1])]
        points = np.column_stack([np.append(x, extra), np.append(y, np.interp(extra, x, y))])
        return np.concatenate([points[np.argsort(points[:, 0], kind="stable")], frames.GAP])

    def timed(pieces: list[Array], role: Role, label: str) -> Line:
        spans = np.column_stack([walls[:-1], walls[1:]])
        times = np.repeat(spans, [len(piece) for piece in pieces], axis=0)
        return Line(np.concatenate(pieces), role, label, times=times)

    return [
        timed([bent(each.hull_x, each.hull_y) for each in envelopes], "box", "hull"),
        timed([bent(each.squeeze_x, each.squeeze_y) for each in envelopes], "squeeze", "squeeze"),
    ]


def _arrivals(points: Array, accepted: Mask) -> list[Mark]:
    """Each proposal as a pin for its own step, and as a dot from then on."""
    lasting = np.column_stack([COUNTS, np.full(PROPOSALS, np.inf)])
    passing = np.column_stack([COUNTS, COUNTS + 1])
    points = np.where(np.isfinite(points), points, np.nan)
    pins = region.by_fate(Pins(points, "sample", times=passing), accepted)
    dots = region.by_fate(Dots(points, "sample", times=lasting), accepted)
    return [*dots, *(replace(each, label="") for each in pins)]


def _over_time(y: Array) -> Array:
    return np.column_stack([np.log10(COUNTS), y])


def _trail(y: Array, role: Role, label: str) -> Line:
    times = np.column_stack([COUNTS, np.full(PROPOSALS, np.inf)])
    return Line(_over_time(y), role, label, width=2.5, times=times)


def _running(settings: Settings, title: str, *marks: Mark) -> Drawing:
    axes = Axis("proposals", 0, np.log10(PROPOSALS), log=True), Axis("share", -0.04, 1.04)
    return _play(settings, Drawing(title, *axes, ()), "", *marks)


def _play(settings: Settings, plot: Drawing, subtitle: str, *marks: Mark) -> Drawing:
    plot = replace(plot, caption="", subtitle=subtitle)
    return replace(plot, marks=marks, subject=settings.density, dot_size=DOT_SIZE)
