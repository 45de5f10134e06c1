"""The density on the original scale: the part of the picture that r and λ do not move."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

import numpy as np

import rucore
from rou_explorer.compute import contours, frames, stages
from rou_explorer.drawing import Axis, Pins, indexed
from rou_explorer.settings import Settings
from rucore import Cloud
from rucore.arrays import Array, Index

T = TypeVar("T")

# Modes with less probability than this do not stretch the frame.
NOTABLE_SHARE = 1e-3
CURVE_NODES = 240
# Modes that differ by less than this share of their spread differ by the error of the search.
LEVEL = 1e-4


@dataclass(frozen=True, eq=False)
class Original:
    """Axes for each variable, the modes, and the engine's points behind them.

    In a close-up, the axes, the modes and the `cloud` are those of the `near` piece alone.
    """

    target: rucore.Target
    axes: tuple[Axis, ...]
    modes: Array
    report: rucore.Report
    near: rucore.Piece | None = None

    @staticmethod
    def of(report: rucore.Report, modes: Array, near: rucore.Piece | None = None) -> "Original":
        cloud = (near or report).cloud
        axes = tuple(
            frames.bulk(name, cloud.theta[:, j], cloud.weight, modes[:, j])
            for j, name in enumerate(report.target.names)
        )
        return Original(report.target, axes, modes, report, near)

    @property
    def proper(self) -> bool:
        return self.report.verdict != "improper"

    @property
    def cloud(self) -> Cloud:
        return (self.near or self.report).cloud

    @property
    def share(self) -> float:
        """The probability that the `cloud` stands for."""
        return self.near.share if self.near else 1.0

    def narrows(self, report: rucore.Report) -> bool:
        """Whether this is a close-up of a part of what is reported on."""
        return self.near is not None and report.target is not self.near.target

    def rho_cloud(self, report: rucore.Report) -> Cloud:
        """The points in view, on the report's scale."""
        if not self.narrows(report):
            return report.cloud
        rho = report.chain.to_rho(self.cloud.theta)
        return replace(self.cloud, rho=rho, log_f_rho=report.chain.log_f(rho))

    def rho_axis(self, report: rucore.Report, j: int) -> Axis:
        """An axis for ρⱼ that holds its bulk, its mode at 0 and the other modes."""
        cloud = self.rho_cloud(report)
        rho, weight = cloud.rho[:, j], cloud.weight
        modes = report.chain.to_rho(self.modes)[:, j]
        # A mode on a bound, such as a pole, can be mapped far beyond all of the probability.
        ends = frames.quantiles(rho, weight, [NOTABLE_SHARE / 2, 1 - NOTABLE_SHARE / 2])
        near = (modes >= ends[0]) & (modes <= ends[1])
        held = modes[near] if self.narrows(report) else np.append(modes[near], 0)
        return frames.bulk(indexed("ρ", j, self.target.d), rho, weight, held)

    def mode_pins(self, points: Array) -> Pins:
        label = "modes" if len(points) > 1 else "pole" if self._is_pole else "mode"
        return Pins(points, "mode", label, "triangle")

    @property
    def _is_pole(self) -> bool:
        """Whether the one mode in view is where f is unbounded."""
        if self.report.verdict != "unbounded" or len(self.modes) != 1:
            return False
        trouble = self.report.trouble
        assert trouble is not None
        gap = abs(self.modes[0, trouble.variable] - trouble.end)
        return bool(gap < LEVEL * self.axes[trouble.variable].width)


def whole(settings: Settings) -> Original:
    """All of the density, whatever the `focus`."""

    def make() -> Original:
        report = stages.survey(settings)
        modes = [mode.theta for mode in report.modes if mode.share >= NOTABLE_SHARE]
        points = np.reshape(modes, (-1, report.target.d))
        return Original.of(report, points[_from_the_left(points)])

    return stages.cached(settings, "original", make)


def original(settings: Settings) -> Original:
    """What is in view. The `focus` counts the pieces if there are several, and else the modes."""
    scale, k = whole(settings), settings.focus - 1
    if k < 0:
        return scale
    sampler = stages.boxed(settings).sampler
    own = sampler.pieces if sampler else ()
    split = len(own) > 1

    def make() -> Original:
        # A piece has the extent that a mode lacks, even where the sampler is not split.
        try:
            pieces = own if split else rucore.RatioOfUniforms(scale.target, split=True).pieces
        except ValueError:
            return scale
        if k >= len(pieces if split else scale.modes):
            return scale
        at = scale.modes[:, 0] if scale.target.d == 1 else scale.modes.T
        owners = np.argmax([piece.target.logf(at) for piece in pieces], axis=0)
        near = in_order(pieces)[k] if split else pieces[owners[k]]
        return Original.of(scale.report, scale.modes[owners == pieces.index(near)], near)

    return stages.cached(settings, ("close-up", k, split), make)


def in_order(pieces: Sequence[rucore.Piece]) -> list[rucore.Piece]:
    """The engine puts the largest first, which would swap their colours as a weight is dragged."""
    if len(pieces) == 1:
        return list(pieces)
    tops = [piece.chain.to_theta(np.zeros_like(piece.box.b_plus))[0] for piece in pieces]
    return [pieces[k] for k in _from_the_left(np.array(tops))]


def _from_the_left(points: Array) -> Index:
    """The order of points by their first coordinate, or where that is level by the next."""
    if points.shape[1] > 1 and len(points):
        points = np.round((points - points[0]) / (LEVEL * np.ptp(points, axis=0).max() or 1.0))
    return np.lexsort(points.T[::-1])


def outlines(settings: Settings, pair: tuple[int, int]) -> list[Array]:
    """The contours of a pair of variables: exact for d = 2, and marginal above."""
    scale = original(settings)

    def make() -> list[Array]:
        cloud = scale.cloud
        if scale.target.d > 2:
            return contours.marginal(cloud.theta[:, pair], cloud.weight)
        levels = contours.levels(cloud.log_f_theta, cloud.weight)
        return contours.traced(cloud.theta, cloud.weight, lambda x: scale.target.logf(x.T), levels)[
            1
        ]

    return stages.cached(settings, ("outlines", pair, scale.near), make)


def whatever_r(
    settings: Settings, report: rucore.Report, key: Hashable, make: Callable[[], T], cost: float = 1
) -> T:
    """A result that depends on the density of ρ alone, and so lasts through a drag of r or u."""
    chain = report.chain
    scale = (
        chain.maps,
        chain.lam,
        chain.gm,
        chain.asinh,
        chain.mode.tobytes(),
        chain.matrix.tobytes(),
    )
    density = report.target, chain.log_top, report.log_integral
    return stages.cached(settings, (*scale, *density, original(settings).near, key), make, cost)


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
