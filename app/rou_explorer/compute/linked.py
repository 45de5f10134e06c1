"""What the browser needs to mark one proposal, or one bar of a histogram, on all three plots.

For one variable, all the points (v, u) on the ray v = ρuʳ give the same ρ. The ray is drawn on the
region's plot, and on the other two it is the upright line at that ρ or θ. Between two rays lies a
wedge of C(r), whose share of the region's area is the probability between their two values of ρ.
`views/plots/linked.js` draws the marks.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from rou_explorer.compute import line, region, solid
from rou_explorer.compute.original import original
from rou_explorer.compute.pieces import Part, Plots
from rou_explorer.drawing import Area, Drawing, Rim, Spots
from rou_explorer.settings import Settings
from rucore.arrays import Array

# The two-point Gauss-Legendre rule on (0, 1). Each point has weight 1/2.
GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
# A bar's number is its place in its histogram, plus this times the place of its piece.
BARS_A_PIECE = 10_000


def with_links(settings: Settings, part: Part, pair: tuple[int, int], plots: Plots) -> Plots:
    """The three plots of one box, with the unseen marks that link them."""
    if part.proposals is None:
        return plots
    links: list[Any] = [spots(settings, part, pair)]
    if part.report.target.d == 1:
        links.append(_rims(settings, part, plots))
    theta, rho, on_region = (
        replace(plot, marks=(*plot.marks, *marks))
        for plot, *marks in zip(plots, *links, strict=True)
    )
    return theta, rho, on_region


def spots(settings: Settings, part: Part, pair: tuple[int, int]) -> tuple[Spots, ...]:
    """The place of each of the part's proposals on the θ plot, the ρ plot and the region's."""
    made, box = part.proposals, part.piece.box
    assert made is not None
    d = made.v.shape[1]
    rays: tuple[dict[str, Array], ...] = ({}, {}, {})
    if d == 1:
        places, rays = _on_rays(settings, part)
    elif d == 2 and settings.turn is not None:
        places = made.theta, made.rho, solid.projected(box, settings.turn, made.v, made.u)
    else:
        places = made.theta[:, pair], made.rho[:, pair], made.v[:, pair]

    def blanks(first: int) -> str:
        """Places in a sentence for the d numbers of a point."""
        inside = ", ".join(f"{{{j}}}" for j in range(first, first + d))
        return inside if d == 1 else f"({inside})"

    proposal = f"Proposal {{number}}, at u = {{0}} and v = {blanks(1)}, is"
    words = (
        (f"The draw is θ = {blanks(0)}.", f"The value θ = {blanks(0)} is thrown away."),
        (f"The ratio is ρ = v/uʳ = {blanks(0)}{', drawn at the height uʳ⁺¹' * (d == 1)}.",) * 2,
        (f"{proposal} in C(r): accepted.", f"{proposal} outside C(r): rejected."),
    )
    values = made.theta, made.rho, np.column_stack([made.u, made.v])
    # The plots of one variable have histograms, and no dots to point at.
    dotted = (made.accepted & (d > 1),) * 2 + (part.scattered,)
    return tuple(
        Spots(
            place,
            "marked",
            sentences=sentences,
            facts={"number": part.numbers, "accepted": made.accepted, "dotted": dots, **ray}
            | {f"value{j}": column for j, column in enumerate(told.T)},
        )
        for place, sentences, told, dots, ray in zip(
            places, words, values, dotted, rays, strict=True
        )
    )


def _on_rays(settings: Settings, part: Part) -> tuple[tuple[Array, ...], tuple[dict, ...]]:
    """For one variable, each proposal's place on each plot, and the ray through it.

    On the ρ plot a proposal stands at the height uᵏ, which is under the density just when the
    proposal is in C(r). The θ plot's heights are those times the Jacobian.
    """
    made, box, chain = part.proposals, part.piece.box, part.piece.chain
    assert made is not None
    log_f = chain.log_f(made.rho)
    # The heights of the proposal, of the edge of C(r) along its ray, and of the box's.
    heights = np.array([made.u**box.k, np.exp(log_f), np.exp(box.log_hat(made.rho))])
    jacobian = np.nan_to_num(line.density(original(settings), made.theta[:, 0]) / heights[1])
    each = (
        (made.theta[:, 0], heights * jacobian, made.theta[:, 0], 0.0),
        (made.rho[:, 0], heights, made.rho[:, 0], 0.0),
        (made.v[:, 0], heights ** (1 / box.k), np.zeros_like(made.u), box.r),
    )
    places = tuple(np.column_stack([x, y]) for x, (y, _, _), _, _ in each)
    rays = tuple(
        {"foot": foot, "power": np.full_like(foot, power), "inside": inside, "reach": reach}
        for _, (_, inside, reach), foot, power in each
    )
    return places, rays


def _rims(settings: Settings, part: Part, plots: Plots) -> tuple[Rim, ...]:
    """The density's curve on θ and on ρ, and the edge of C(r), all at the same values of ρ."""
    chain, r = part.piece.chain, part.piece.r
    (theta_walls, theta_tops), (rho_walls, rho_tops) = map(_bars, plots[:2])
    _, nodes = line.rho_nodes(settings, part.report)
    walls = chain.to_rho(theta_walls[:, None])[:, 0]
    rho = np.unique(np.concatenate([nodes, region.far_nodes(nodes), walls, rho_walls]))
    rho = rho[np.isfinite(rho)]
    theta, log_f = chain.to_theta(rho[:, None])[:, 0], chain.log_f(rho[:, None])
    u, v = region.edge(rho[:, None], log_f, r)

    area, steps = np.exp(part.report.log_integral - chain.log_top), np.diff(rho)
    inner = np.exp(chain.log_f((rho[:-1, None] + steps[:, None] * GAUSS).reshape(-1, 1)))
    probability = np.append(inner.reshape(-1, 2).mean(axis=1) * steps, 0) * part.piece.share / area

    def histogram(x: Array, walls: Array, tops: Array, unit: float) -> dict[str, Array]:
        """The bar over each stretch from one node to the next, or −1, and its draws."""
        bar = np.searchsorted(walls, np.append((x[:-1] + x[1:]) / 2, np.nan), side="right") - 1
        bar[bar >= len(tops)] = -1
        return {
            "bar": np.where(bar < 0, -1, bar + BARS_A_PIECE * (part.place or 0)),
            "draws": np.append(tops * np.diff(walls) * unit, 0)[bar],
        }

    def rim(x: Array, y: Array, foot: Array, power: float, said: str, **facts: Array) -> Rim:
        ray = {"foot": foot, "power": np.full_like(foot, power)}
        return Rim(np.column_stack([x, y]), "marked", sentences=(said,), facts=ray | facts)

    bar = "This strip is {share} of the area under the density{drawn}."
    on_theta = histogram(theta, theta_walls, theta_tops, 1.0)
    on_rho = histogram(rho, rho_walls, rho_tops, part.portion / area)
    wedge = "The wedge that gives those ratios is {share} of the area of C(r): the same share."
    return (
        rim(theta, line.density(original(settings), theta), theta, 0, bar, **on_theta),
        rim(rho, np.exp(log_f), rho, 0, bar, **on_rho),
        rim(v[:, 0], u, np.zeros_like(u), r, wedge, probability=probability),
    )


def _bars(plot: Drawing) -> tuple[Array, Array]:
    """The walls and the tops of the bars of a plot's histogram, read back from its outline."""
    (outline,) = (m.points for m in plot.marks if isinstance(m, Area) and m.role == "sample")
    return outline[::2, 0], outline[1:-1:2, 1]
