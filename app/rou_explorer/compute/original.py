"""The density on the original scale: the part of the picture that r and λ do not move."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

import rucore
from rou_explorer.compute import contours, frames, stages
from rou_explorer.drawing import Axis, Pins, indexed
from rou_explorer.settings import Settings
from rucore.arrays import Array

# Modes with less probability than this do not stretch the frame.
NOTABLE_SHARE = 1e-3
CURVE_NODES = 240


@dataclass(frozen=True, eq=False)
class Original:
    """Axes for each variable, the modes, and the engine's points behind them."""

    target: rucore.Target
    axes: tuple[Axis, ...]
    modes: Array
    report: rucore.Report

    @property
    def proper(self) -> bool:
        return self.report.verdict != "improper"

    def rho_axis(self, report: rucore.Report, j: int) -> Axis:
        """An axis for ρⱼ that holds its bulk, its mode at 0 and the other modes."""
        rho, weight = report.cloud.rho[:, j], report.cloud.weight
        modes = report.chain.to_rho(self.modes)[:, j]
        # A mode on a bound, such as a pole, can be mapped far beyond all of the probability.
        ends = frames.quantiles(rho, weight, [NOTABLE_SHARE / 2, 1 - NOTABLE_SHARE / 2])
        near = (modes >= ends[0]) & (modes <= ends[1])
        return frames.bulk(indexed("ρ", j, self.target.d), rho, weight, np.append(modes[near], 0))

    def mode_pins(self, points: Array) -> Pins:
        return Pins(points, "mode", "modes" if len(points) > 1 else "mode", "triangle")


def original(settings: Settings) -> Original:
    def make() -> Original:
        target = stages.target(settings)
        report = stages.survey(settings)
        modes = [mode.theta for mode in report.modes if mode.share >= NOTABLE_SHARE]
        points = np.reshape(modes, (-1, target.d))
        cloud = report.cloud
        axes = tuple(
            frames.bulk(name, cloud.theta[:, j], cloud.weight, points[:, j])
            for j, name in enumerate(target.names)
        )
        return Original(target, axes, points, report)

    return stages.cached(settings, "original", make)


def outlines(settings: Settings, pair: tuple[int, int]) -> list[Array]:
    """The contours of a pair of variables: exact for d = 2, and marginal above."""

    def make() -> list[Array]:
        scale = original(settings)
        cloud = scale.report.cloud
        if scale.target.d > 2:
            return contours.marginal(cloud.theta[:, pair], cloud.weight)
        nodes = contours.grid(cloud.theta, cloud.weight)
        surface = contours.Surface.over(nodes, lambda theta: scale.target.logf(theta.T))
        levels = contours.levels(cloud.log_f_theta, cloud.weight)
        return [surface.outline(level) for level in levels]

    return stages.cached(settings, ("outlines", pair), make)


def pairs(d: int) -> list[tuple[int, int]]:
    return list(combinations(range(d), 2))


def curve_nodes(axis: Axis, x: Array, weight: Array) -> Array:
    """Where to evaluate a curve: across its frame, well beyond, and closely under its peaks."""
    span = axis.high - axis.low
    beyond = span * np.geomspace(0.01, 10, 24)
    ends = np.geomspace(1e-9, 1e-2, 8)
    probs = np.concatenate([ends, np.linspace(0, 1, CURVE_NODES // 2), 1 - ends])
    parts = [
        np.linspace(axis.low, axis.high, CURVE_NODES),
        axis.low - beyond,
        axis.high + beyond,
        frames.quantiles(x, weight, probs),
    ]
    return np.unique(np.concatenate(parts))


def require_proper(settings: Settings, consequence: str) -> None:
    """Refuse a view that means nothing for an improper density."""
    if not original(settings).proper:
        raise ValueError(f"The area under this density is infinite, so {consequence}.")
