"""The first screen: the verdict, pa and the three plots."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import rucore
from rou_explorer import url
from rou_explorer.compute import line, plane, region, stages, trouble
from rou_explorer.compute.original import original
from rou_explorer.drawing import Axis, Drawing
from rou_explorer.settings import Settings

# Below −1 the likelihood is unbounded, and above 1 a year's maximum has no mean.
USUAL_XI = 1.0
PLOTS = ("theta", "rho", "region")


@dataclass(frozen=True)
class Variable:
    """What the controls need to know of a variable. `lam` and `gm` are the ones in use."""

    name: str
    axis: Axis
    start: float
    maps: tuple[str, ...]
    positive: bool
    lam: float | None
    gm: float | None


@dataclass(frozen=True)
class Fix:
    label: str
    query: str
    pa: float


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
    """

    verdict: str
    message: str
    variables: tuple[Variable, ...] = ()
    drawings: tuple[Drawing, ...] = ()
    rates: Rates | None = None
    fixes: tuple[Fix, ...] = ()
    missed: float = 0.0
    error: ValueError | None = None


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
    if settings.lam is not None:
        variables = tuple(
            replace(variable, lam=lam, gm=None if lam is None else gm)
            for variable, lam, gm in zip(variables, chain.lam, chain.gm, strict=True)
        )
    drawings = tuple(
        replace(drawing, subject=settings.density) for drawing in draw(settings, run, pair)
    )
    fixes = _fixes(settings, report)
    if sampler is None:
        return Scene(
            report.verdict,
            report.message,
            variables,
            drawings,
            fixes=fixes or _limited_shape(settings),
        )

    rates = Rates(sampler.pa, rucore.normal_pa(len(variables)))
    if run.sample is None:
        return Scene("stopped", run.refusal, variables, drawings, rates, fixes)
    low, high = run.sample.pa_interval
    rates = replace(rates, estimated=run.sample.pa, margin=(high - low) / 2)
    verdict = "wrong" if region.is_cut(sampler) else "ok"
    return Scene(verdict, report.message, variables, drawings, rates, fixes, sampler.missed)


def pair_in_view(settings: Settings, d: int) -> plane.Pair:
    """The indices of the two variables to plot."""
    if d <= 2:
        return 0, 1
    first, second = (int(number) - 1 for number in settings.pair.split(","))
    if max(first, second) >= d:
        raise ValueError(f"pair={settings.pair} names a variable beyond this density's {d}")
    return first, second


def _fixes(settings: Settings, report: rucore.Report) -> tuple[Fix, ...]:
    """The engine's fixes, less any whose λ would bring another map than it was checked with."""
    powered = stages.powers_the_shape(report.settings["lam"])
    return tuple(
        Fix(fix.label, url.query(stages.changes(fix.settings)), fix.pa)
        for fix in report.fixes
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
        for fix in _fixes(settings, run.report)[:1]
    )


def draw(settings: Settings, run: stages.Run, pair: plane.Pair) -> tuple[Drawing, ...]:
    """The plots, in the order of `PLOTS`. With no box, the last two show why."""
    scale = original(settings)
    flat = scale.target.d == 1
    if run.sampler is not None and flat:
        return (
            line.theta_plot(scale, run),
            line.rho_plot(scale, run, run.sampler),
            line.region_plot(scale, run, run.sampler, settings.seed),
        )
    if run.sampler is not None:
        return plane.plots(settings, run, run.sampler, pair)
    density = line.theta_plot(scale, run) if flat else plane.theta_plot(settings, run, pair)
    where = run.report.trouble
    if where is None:
        return (density,)
    return (
        density,
        trouble.growth_plot(run.report, where),
        trouble.region_plot(run.report, where, settings.r),
    )


def _variables(settings: Settings) -> tuple[Variable, ...]:
    scale = original(settings)
    target = scale.target
    # The maps that the bounds suggest always apply, which a visitor's choice may not.
    positive = stages.cached(settings, "positive", lambda: rucore.positive_variables(target))
    start = stages.default_start(settings)
    return tuple(
        Variable(name, scale.axes[j], start[j], _maps(target, j), positive[j], None, None)
        for j, name in enumerate(target.names)
    )


def _maps(target: rucore.Target, j: int) -> tuple[str, ...]:
    """The maps to a positive variable that its bounds allow, where there is a choice to make."""
    low, high = np.isfinite([target.lower[j], target.upper[j]])
    allowed = {"shift": low, "reflect": high, "odds": low and high}
    if target.transform is not None:
        return ()
    return tuple(name for name, possible in allowed.items() if possible)
