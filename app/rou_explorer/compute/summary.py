"""The "Box and summary" tab: the box's edges, the sample's quantiles, notes and pairs."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import rucore
from rou_explorer.compute import frames, original, plane, stages
from rou_explorer.drawing import Drawing, indexed
from rou_explorer.settings import Settings
from rucore import Mode
from rucore.arrays import Array


@dataclass(frozen=True, eq=False)
class Edge:
    """An edge of the box, and where it is attained. `theta` is None for a limit at infinity."""

    name: str
    value: float
    rho: Array
    theta: Array | None


@dataclass(frozen=True, eq=False)
class Summary:
    """`spreads` and `rho_spreads` are the variables' scales, which decide the digits to show."""

    names: tuple[str, ...]
    spreads: Array
    rho_spreads: Array
    modes: tuple[Mode, ...]
    notes: tuple[str, ...]
    edges: tuple[Edge, ...] = ()
    table: pd.DataFrame | None = None
    proposals: int = 0
    restarts: int = 0
    pairs: tuple[Drawing, ...] = ()


@np.errstate(all="ignore")
def compute(settings: Settings) -> Summary:
    run = stages.sampled(settings)
    scale = original.original(settings)
    cloud = run.report.cloud
    spreads = frames.spreads(cloud.theta, cloud.weight), frames.spreads(cloud.rho, cloud.weight)
    summary = Summary(scale.target.names, *spreads, scale.report.modes, run.report.notes)
    if run.sampler is not None:
        summary = replace(summary, edges=_edges(run.sampler))
    if run.sample is None:
        return summary
    d = scale.target.d
    pairs = tuple(
        replace(
            plane.theta_plot(settings, run, pair),
            title="Pairs: " + " and ".join(summary.names[j] for j in pair),
            subject=settings.density,
        )
        for pair in (original.pairs(d) if d > 2 else ())
    )
    return replace(
        summary,
        table=run.sample.summary(),
        proposals=run.sample.proposals,
        restarts=run.sample.restarts,
        pairs=pairs,
    )


def _edges(sampler: rucore.RatioOfUniforms) -> tuple[Edge, ...]:
    box, d = sampler.box, sampler.target.d

    def edge(name: str, value: float, rho: Array) -> Edge:
        theta = sampler.chain.to_theta(rho[None])[0] if np.isfinite(rho).all() else None
        return Edge(name, float(value), rho, theta)

    edges = [edge("a", box.a, np.zeros(d))]
    for j in range(d):
        b = indexed("b", j, d)
        edges.append(edge(f"{b}⁻", box.b_minus[j], box.at_minus[j]))
        edges.append(edge(f"{b}⁺", box.b_plus[j], box.at_plus[j]))
    return tuple(edges)
