"""What the pictures of the region C(r) and its box share, whatever d is."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

import rucore
from rou_explorer.compute.pieces import Part
from rou_explorer.drawing import Dots, Mark, Pins, indexed
from rou_explorer.palette import Role
from rucore.arrays import Array, Mask

M = TypeVar("M", bound=Mark)

THETA_TITLE = "Original scale θ"
RHO_TITLE = "RoU scale ρ"
REGION_TITLE = "Region C(r) in its box"
# A smaller share than this is within the error of the integration that finds it.
MISSED_FLOOR = 1e-4
# A pole is drawn up to this log u: far out of any frame, and still a number.
LOG_POLE = 30.0


def is_cut(sampler: rucore.RatioOfUniforms | Part) -> bool:
    """Whether the box leaves out part of the region."""
    return sampler.missed > MISSED_FLOOR


def touches(box: rucore.Box, shown: tuple[int, ...] = (0,)) -> Array:
    """The points ρ at which these variables' edges are attained, but for limits at infinity."""
    points = np.concatenate([box.at_minus[shown, :], box.at_plus[shown, :]])
    return points[np.isfinite(points).all(axis=1)]


def touch_pins(box: rucore.Box, points: Array, shown: tuple[int, ...] = (0,)) -> Pins:
    """Pins at `points`, which stand for the `touches`, with the edge that each attains."""
    d = box.b_plus.size
    attained = np.isfinite([box.at_minus[shown, :], box.at_plus[shown, :]]).all(axis=2)
    edges = np.array([[indexed("b", j, d) + sign for j in shown] for sign in "⁻⁺"])
    values = np.array([box.b_minus, box.b_plus])[:, shown]
    facts = {"edge": edges[attained], "value": values[attained]}
    return Pins(points, "box", "box touches", "diamond", facts=facts)


def edge(rho: Array, log_f: Array, r: float) -> tuple[Array, Array]:
    """Where the points ρ lie on the edge of C(r), as u and v."""
    u = np.exp(np.minimum(log_f / (r * rho.shape[1] + 1), LOG_POLE))
    return u, rho * u[:, None] ** r


def side_view(rho: Array, log_f: Array, r: float, variable: int = 0) -> Array:
    """The closed outline (v, u) of the region over points ρ that lie in order along a line."""
    u, v = edge(rho, log_f, r)
    inside = np.flatnonzero(u > 0)
    if not inside.size:
        return np.empty((0, 2))
    points = np.column_stack([v[:, variable], u])[inside[0] : inside[-1] + 1]
    return np.concatenate([_foot(points[0], r)[::-1], points, _foot(points[-1], r)])


def far_nodes(x: Array) -> Array:
    """Points far out on both sides of `x`, where a heavy tail still shapes the region."""
    far = np.abs(x).max() * np.geomspace(1, 1e8, 40)
    return np.concatenate([-far, far])


def proposal_dots(part: Part, place: Callable[[rucore.Proposals], Array]) -> tuple[Dots, ...]:
    """The first of the proposals that made the sample."""
    if (made := part.proposals) is None:
        return ()
    dots = Dots(place(made), "sample", facts=told(made)).only(part.scattered)
    return by_fate(dots, made.accepted[part.scattered])


def draw_dots(part: Part, places: Array, u: float | None) -> tuple[Dots, ...]:
    """The first draws, given the `places` of all the part's proposals. Those below u are pale."""
    made = part.proposals
    assert made is not None
    dots = Dots(places, "sample", "draws", facts=told(made)).only(made.accepted)
    return (dots,) if u is None else by_height(dots, u)


def by_height(draws: Dots, u: float) -> tuple[Dots, Dots]:
    """A mark for draws, as one for those from above the height u and a pale one for the rest."""
    high = draws.facts["u"] >= u
    above = replace(draws.only(high), label="draws from above the slice")
    return above, replace(draws.only(~high), role="lower", label="from below")


def told(proposals: rucore.Proposals) -> dict[str, Array]:
    """What hover tells of proposals, beside their fate."""
    d = proposals.v.shape[1]
    points = {"v": proposals.v, "ρ": proposals.rho, "θ": proposals.theta}
    return {"u": proposals.u} | {
        indexed(symbol, j, d): each[:, j] for symbol, each in points.items() for j in range(d)
    }


def by_fate(mark: M, accepted: Mask) -> tuple[M, M]:
    """A mark for all proposals, as one for the rejected and one for the accepted."""

    def part(rows: Mask, role: Role, fate: str) -> M:
        kept = mark.only(rows)
        return replace(kept, role=role, label=fate, facts={"fate": fate, **kept.facts})

    return part(~accepted, "rejected", "rejected"), part(accepted, "sample", "accepted")


def _foot(point: Array, r: float) -> Array:
    """The way down to u = 0 from the end of the support, along which ρ = v/uʳ stays the same."""
    # From a pole, even steps would pass through the whole frame at once.
    share = np.union1d(np.linspace(0, 1, 24) ** 2, np.geomspace(1, 1e-3 / max(point[1], 1), 80))
    share = share[::-1]
    return point * np.column_stack([share**r, share])
