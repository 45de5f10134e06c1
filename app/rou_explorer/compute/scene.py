"""The first screen: the verdict, pa and the three plots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import rucore
from rou_explorer import url
from rou_explorer.compute import line, linked, pieces, plane, region, slices, stages, trouble
from rou_explorer.compute.original import in_order, original, whole
from rou_explorer.drawing import Axis, Drawing
from rou_explorer.settings import Settings

# Below −1 the likelihood is unbounded, and above 1 a year's maximum has no mean.
USUAL_XI = 1.0
TITLES = {"theta": region.THETA_TITLE, "rho": region.RHO_TITLE, "region": region.REGION_TITLE}
PLOTS = tuple(TITLES)


@dataclass(frozen=True)
class Variable:
    """What the controls need to know of a variable. `lam`, `gm` and `asinh` are those in use."""

    name: str
    axis: Axis
    start: float
    maps: tuple[str, ...]
    positive: bool
    lam: float | None = None
    gm: float | None = None
    asinh: float | None = None


@dataclass(frozen=True)
class Fix:
    label: str
    query: str
    pa: float


@dataclass(frozen=True)
class Cost:
    """Why pa is lower than it could be, and the change that mends it."""

    finding: str
    fix: Fix


@dataclass(frozen=True)
class Rates:
    """pa, three ways. Past the budget there is no sample to estimate it from."""

    computed: float
    yardstick: float
    estimated: float | None = None
    margin: float | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """All that the first screen shows.

    The `verdict` is one of the engine's, or "wrong" for a box that local search left too small,
    "stopped" for work that was given up, "error" for settings that the engine refuses, or
    "waiting" for data that are still to be given. An `error` is the engine's refusal.
    There are `pieces` only if it is `split` and has boxes, and `maps` only if it is straightened.
    With no box, the `finding` is the `message` without its advice. For two variables, `u` is the
    height of the slice. An "ok" is in doubt if the search is `unfinished`.
    """

    verdict: str
    message: str
    variables: tuple[Variable, ...] = ()
    drawings: tuple[Drawing, ...] = ()
    rates: Rates | None = None
    fixes: tuple[Fix, ...] = ()
    missed: float = 0.0
    error: ValueError | None = None
    searched: str = ""
    modes: int = 0
    split: bool = False
    pieces: tuple[rucore.Piece, ...] = ()
    maps: tuple[str, ...] = ()
    finding: str = ""
    u: float | None = None
    unfinished: rucore.Unfinished | None = None


# Curves are followed past the edge of the support, where NaN just means a gap.
@np.errstate(all="ignore")
def compute(settings: Settings) -> Scene:
    if settings.awaits_data:
        return Scene("waiting", "")
    variables: tuple[Variable, ...] = ()
    try:
        variables = _variables(settings)
        pair = pair_in_view(settings, len(variables))
        run = stages.sampled(settings)
    except ValueError as error:
        fixes = _limited_shape(settings) if isinstance(error, rucore.priors.ShapeLimitError) else ()
        return Scene("error", str(error), variables, fixes=fixes, error=error)
    report, sampler, chain = run.report, run.sampler, run.report.chain
    scales = zip(variables, chain.lam, chain.gm, chain.asinh, strict=True)
    split = report.lead is not report
    found = Scene(
        report.verdict,
        report.message,
        tuple(
            replace(variable, lam=lam, gm=None if lam is None else gm, asinh=s)
            for variable, lam, gm, s in scales
        ),
        tuple(
            replace(drawing, subject=(settings.density, settings.focus), marked=_marked(settings))
            for drawing in draw(settings, run, pair)
        ),
        fixes=_fixes(settings, report, report.fixes),
        searched=report.searched,
        modes=len(whole(settings).modes),
        split=split,
        pieces=tuple(in_order(sampler.pieces)) if sampler and split else (),
        maps=chain.maps if settings.straighten and not split else (),
        finding=report.finding,
        unfinished=report.unfinished,
    )
    if sampler is None:
        return replace(found, fixes=found.fixes or _limited_shape(settings))
    if len(variables) == 2:
        first = pieces.parts(settings, replace(run, sample=None))[0]
        found = replace(found, u=slices.chosen(settings, first).u)
    rates = Rates(sampler.pa, rucore.normal_pa(len(variables)))
    if run.sample is None:
        return replace(found, verdict="stopped", message=run.refusal, rates=rates)
    low, high = run.sample.pa_interval
    rates = replace(rates, estimated=run.sample.pa, margin=(high - low) / 2)
    verdict = "wrong" if region.is_cut(sampler) else "ok"
    return replace(found, verdict=verdict, rates=rates, missed=sampler.missed)


def largest_cost(settings: Settings) -> Cost | None:
    """What holds pa down most. Each cure is tried, which is too slow for a moving frame."""
    report = stages.sampled(settings).report
    # Visitors who arrive together wait for one result.
    costs = stages.cached(settings, ("costs", report), lambda: report.costs)
    # A fix clears an angle set by hand, so one that was tried with it would not give its pa.
    for cost in (cost for cost in costs if "angle" not in cost.fix.settings):
        for fix in _fixes(settings, report, [cost.fix]):
            # The sliders will show the powers, and the banner has no room for them.
            label = "Use Box-Cox" if cost.cause == "skew" else fix.label
            return Cost(cost.finding, replace(fix, label=label))
    return None


def pair_in_view(settings: Settings, d: int) -> plane.Pair:
    """The indices of the two variables to plot."""
    if d <= 2:
        return 0, 1
    first, second = (int(number) - 1 for number in settings.pair.split(","))
    if max(first, second) >= d:
        raise ValueError(f"pair={settings.pair} names a variable beyond this density's {d}")
    return first, second


def _fixes(
    settings: Settings, report: rucore.Report, fixes: Sequence[rucore.Fix]
) -> tuple[Fix, ...]:
    """The engine's fixes, less any whose λ would bring another map than it was checked with."""
    powered = stages.powers_the_shape(report.settings["lam"])
    return tuple(
        Fix(fix.label, url.query(stages.changes(fix.settings)), fix.pa)
        for fix in fixes
        if not stages.reblocked(settings) or stages.powers_the_shape(fix.settings["lam"]) == powered
    )


def _limited_shape(settings: Settings) -> tuple[Fix, ...]:
    """A change of prior that gives a box, for data too few or too tied for any other fix."""
    if settings.fitted is None or settings.fitted.prior is None:
        return ()
    low, high = settings.fitted.prior.within(-USUAL_XI, USUAL_XI)
    changes: dict[str, Any] = {"min_xi": (low,), "max_xi": (high,), "angle": None}
    label = f"Limit the prior to {low:g} ≤ ξ ≤ {high:g}".replace("-", "−")
    try:
        run = stages.boxed(settings.replace(**changes))
    except ValueError:
        return ()
    if run.sampler is not None:
        return (Fix(label, url.query(changes), run.sampler.pa),)
    return tuple(
        Fix(f"{label}. {fix.label}", f"{url.query(changes)}&{fix.query}", fix.pa)
        for fix in _fixes(settings, run.report, run.report.fixes)[:1]
    )


def draw(settings: Settings, run: stages.Run, pair: plane.Pair) -> tuple[Drawing, ...]:
    """The plots, in the order of `PLOTS`. With no box, the last two show why."""
    if parts := pieces.parts(settings, run):
        each = [linked.with_links(settings, p, pair, plots(settings, p, pair)) for p in parts]
        return pieces.together(parts, each)
    flat = run.report.target.d == 1
    density = line.theta_plot(settings) if flat else plane.theta_plot(settings, None, pair)
    report = run.report.lead
    if (where := report.trouble) is None:
        return (density,)
    return (
        density,
        trouble.growth_plot(report, where),
        trouble.region_plot(report, where, report.settings["r"]),
    )


def plots(settings: Settings, part: pieces.Part, pair: plane.Pair) -> pieces.Plots:
    """The plots of one box."""
    flat = part.report.target.d == 1
    drawn = line.plots(settings, part) if flat else plane.plots(settings, part, pair)
    if not original(settings).narrows(part.report):
        return drawn
    # A mode is no compact part of the region, which is drawn whole even beside a close-up.
    return *drawn[:2], plots(settings.replace(focus=0), part, pair)[2]


def _marked(settings: Settings) -> dict[str, float]:
    marked = {"proposal": settings.mark_proposal, "bar": settings.mark_bar}
    return {key: value for key, value in marked.items() if value is not None}


def _variables(settings: Settings) -> tuple[Variable, ...]:
    scale, positive = whole(settings), stages.positive(settings)
    start, straight = stages.default_start(settings), settings.straighten
    return tuple(
        Variable(
            name, scale.axes[j], start[j], () if straight else _maps(scale.target, j), positive[j]
        )
        for j, name in enumerate(scale.target.names)
    )


def _maps(target: rucore.Target, j: int) -> tuple[str, ...]:
    """The maps to a positive variable that its bounds allow, where there is a choice to make."""
    low, high = np.isfinite([target.lower[j], target.upper[j]])
    allowed = {"shift": low, "reflect": high, "odds": low and high}
    if target.transform is not None:
        return ()
    return tuple(name for name, possible in allowed.items() if possible)
