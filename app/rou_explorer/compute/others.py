"""The "Others" tab: adaptive rejection and Metropolis beside the ratio of uniforms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import rucore
from rou_explorer.compute import adaptive, frames, region, stages
from rou_explorer.compute.adaptive import Refusal
from rou_explorer.compute.original import require_proper, whole
from rou_explorer.compute.scene import pair_in_view
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark
from rou_explorer.settings import Settings
from rucore import MetropolisSample
from rucore.arrays import Array

# A chain is run a few steps at a time, so a longer one would not follow its slider.
MOST_DRAWS = 20_000
# The room in a cache that the longest chain of three variables takes.
CHAIN_COST = 6
TRACE_POINTS = 1500
LAGS = 60
MOST_ROWS = 3
# A chain is astray when its distribution function is off by this many times 1/√ESS, which chance
# does less than once in a thousand, and by more than the integration could be.
ASTRAY, LEAST_GAP = 2.0, 0.05
# An error this large is worth a warning, however few the effective draws.
PLAIN_GAP = 0.25


@dataclass(frozen=True)
class Cost:
    """What one sampler's draws took, in evaluations of f, and what they are worth."""

    acceptance: float
    setup: int
    drawing: int
    draws: int
    effective: float

    @property
    def per_draw(self) -> float:
        return self.drawing / self.draws

    @property
    def per_draw_in_all(self) -> float:
        return (self.setup + self.drawing) / self.draws

    @property
    def efficiency(self) -> float:
        """Effective draws per evaluation, set-up included."""
        return self.effective / (self.setup + self.drawing)


@dataclass(frozen=True, eq=False)
class Others:
    """Three samplers on one density.

    Attributes
    ----------
    rou
        None if it has no sample.
    cut
        Whether local search has left the ratio of uniforms with a wrong sample.
    astray
        The largest error in a probability that the chain gives, if it is large or beyond chance.
    rows
        A trace, an autocorrelation and a marginal for each variable in view.
    """

    n: int
    rou: Cost | None
    cut: bool
    adaptive: Cost | Refusal
    metropolis: Cost
    step: float
    astray: float | None
    rows: tuple[dict[str, Drawing], ...]


@np.errstate(all="ignore")
def compute(settings: Settings) -> Others:
    n, seed = min(settings.n, MOST_DRAWS), settings.seed
    run = stages.sampled(settings.replace(n=n))
    require_proper(settings, "no sampler can draw from it. A Markov chain would run, and mislead")
    target = stages.target(settings)
    shown = range(target.d) if target.d <= MOST_ROWS else pair_in_view(settings, target.d)

    def adapt(sampler: rucore.AdaptiveRejection) -> Cost:
        sample = sampler.sample(n, seed)
        return Cost(sample.acceptance, sample.setup_evaluations, sample.evaluations, n, n)

    def walk() -> tuple[float, MetropolisSample]:
        sampler = rucore.Metropolis(target, settings.step)
        return sampler.step, sampler.sample(n, seed, burn_in=settings.burn_in)

    key = "metropolis", settings.step, settings.burn_in, n, seed
    step, chain = stages.cached(settings, key, walk, CHAIN_COST)
    rou = None
    if run.sample is not None:
        rou = Cost(run.sample.pa, _setup(settings), run.sample.proposals, n, n)
    return Others(
        n,
        rou,
        run.sampler is not None and region.is_cut(run.sampler),
        adaptive.attempt(settings, ("cost", n, seed), adapt),
        Cost(chain.acceptance, chain.setup_evaluations, chain.evaluations, n, chain.ess.min()),
        step,
        _astray(stages.survey(settings), chain),
        tuple(_row(settings, chain, run.sample, j) for j in shown),
    )


def _setup(settings: Settings) -> int:
    """Evaluations spent on the box, and on finding λ if that was left to be found."""
    sampler = stages.boxed(settings).sampler
    assert sampler is not None
    if settings.lam != "auto":
        return sampler.evaluations
    options: dict[str, Any] = sampler.settings | {"lam": "auto", "gm": None}
    key = "set-up", tuple(options.items()), settings.init
    return stages.cached(
        settings, key, lambda: rucore.RatioOfUniforms(sampler.target, **options).evaluations
    )


def _astray(report: rucore.Report, chain: MetropolisSample) -> float | None:
    """Check the chain against the integral, since its own diagnostics cannot see a missed mode."""
    probs, cloud = np.linspace(0.02, 0.98, 49), report.cloud
    gaps = np.array(
        [
            np.abs((x[:, None] <= frames.quantiles(true, cloud.weight, probs)).mean(axis=0) - probs)
            for x, true in zip(chain.theta.T, cloud.theta.T, strict=True)
        ]
    ).max(axis=1)
    beyond = gaps > np.clip(ASTRAY / np.sqrt(chain.ess), LEAST_GAP, PLAIN_GAP)
    return float(gaps[beyond].max()) if beyond.any() else None


def _row(
    settings: Settings, chain: MetropolisSample, sample: rucore.Sample | None, j: int
) -> dict[str, Drawing]:
    scale = whole(settings)
    axis, subject = scale.axes[j], settings.density
    name, total = axis.label, len(chain.chain)

    kept = np.arange(0, total, -(-total // TRACE_POINTS))
    span = frames.around(name, np.append(chain.chain[kept, j], [axis.low, axis.high]))
    room = span.high - span.low
    burnt = frames.rectangle([0, span.low - room], [chain.burn_in, span.high + room])
    trace = (
        Area(burnt if chain.burn_in else burnt[:0], "rejected", "burn-in", alpha=0.3),
        Line(np.column_stack([kept, chain.chain[kept, j]]), "rival", "Metropolis", width=1),
    )
    correlation = chain.autocorrelation[: LAGS + 1, j]
    memory = (
        Line(np.array([[0.0, 1], [1, 0], [LAGS, 0]]), "sample", "RoU: independent"),
        Line(np.column_stack([np.arange(len(correlation)), correlation]), "rival", "Metropolis"),
    )

    def bars(theta: Array) -> Array:
        return frames.histogram(theta[:, j], axis, scale.target.lower[j], scale.target.upper[j])

    marginal: list[Mark] = [Line(bars(chain.theta), "rival", "Metropolis")]
    if sample is not None:
        marginal.insert(0, frames.shaded(bars(sample.theta), "RoU"))
    top = frames.HEADROOM * max(float(mark.points[:, 1].max()) for mark in marginal) or 1.0
    return {
        "trace": Drawing(
            f"Trace of {name}", Axis("step", 0, total), span, trace, subject=(subject, total)
        ),
        "lags": Drawing(
            f"Autocorrelation of {name}",
            Axis("lag", 0, LAGS),
            Axis("correlation", min(-0.15, float(correlation.min())), 1.05),
            memory,
            subject=subject,
        ),
        "marginal": Drawing(
            f"Marginal of {name}", axis, Axis("density", 0, top), tuple(marginal), subject=subject
        ),
    }
