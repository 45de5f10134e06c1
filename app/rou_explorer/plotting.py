"""The first screen's plots as HoloViews objects, for a notebook or a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import holoviews as hv
import numpy as np

import rucore
from rou_explorer.compute import scene, stages
from rou_explorer.compute.original import in_order
from rou_explorer.densities import own
from rou_explorer.drawing import Drawing, Pins
from rou_explorer.palette import PIECES, Look, Role
from rou_explorer.settings import Settings
from rou_explorer.views.plots.elements import standalone


def plot(
    sampler: rucore.RatioOfUniforms | rucore.Report,
    sample: rucore.Sample | None = None,
    *,
    pair: tuple[int, int] = (1, 2),
    u: float | None = None,
    turn: float | None = None,
    focus: int = 0,
) -> hv.Layout:
    """The density on the original scale and on the RoU scale, and the region C(r) in its box.

    Parameters
    ----------
    sampler
        A sampler, or a `Report`. If that has no box, the last two plots show why.
    sample
        Draws to add to the plots.
    pair
        The two variables to plot, counted from 1, if there are more.
    u
        For two variables, the height at which the box and the region are sliced. By default it is
        chosen to suit the plots.
    turn
        For two variables, the degrees by which to turn a view of C(r) from the side.
    focus
        The piece, or else the mode, to see at its own scale, counted from 1 from the left.

    Examples
    --------
    >>> sampler = rucore.RatioOfUniforms(rucore.Target(lambda x: -x**2 / 2))
    >>> len(plot(sampler, sampler.sample(1000, rng=1)))
    3
    """
    if isinstance(sampler, rucore.RatioOfUniforms):
        run = stages.Run(sampler.report, sampler, sample)
    elif not isinstance(sampler, rucore.Report):
        raise ValueError(f"plot needs a RatioOfUniforms or a Report, not {type(sampler).__name__}")
    elif sampler.verdict == "ok":
        made = rucore.RatioOfUniforms(sampler.target, **sampler.settings)
        run = stages.Run(made.report, made, sample)
    else:
        run = stages.Run(sampler)
    target = sampler.target
    if sample is not None and not (
        isinstance(sample, rucore.Sample) and len(sample.names) == target.d
    ):
        raise ValueError(f"sample must be a rucore.Sample of the sampler's {target.d} variables")
    if len(pair) != 2 or pair[0] == pair[1] or not {*pair} <= {*range(1, max(target.d, 2) + 1)}:
        raise ValueError(f"pair must be two different variables, counted from 1, not {pair}")
    entry = own("own", "", "", lambda: target)
    chosen = {"u": u, "pair": ",".join(map(str, pair)), "turn": turn, "focus": focus}
    chosen |= {key: run.report.settings.get(key, False) for key in ("split", "straighten")}
    settings = Settings(target=entry.key, own=(entry,), **chosen)
    with np.errstate(all="ignore"):
        drawings = scene.draw(settings, run, scene.pair_in_view(settings, target.d))
    if run.sampler is not None and len(pieces := in_order(run.sampler.pieces)) > 1:
        # The page has this key in its banner.
        key = [
            Pins(
                np.empty((0, 2)), cast(Role, colour), f"{k}: {p.share:.0%}, pa {p.pa:.2f}", "square"
            )
            for k, (p, colour) in enumerate(zip(pieces, PIECES, strict=False), 1)
        ]
        drawings = *drawings[:2], replace(drawings[2], marks=(*drawings[2].marks, *key))
    layout = hv.Layout(list(overlays(drawings, Look()).values()))
    return layout.opts(shared_axes=False, backend="bokeh").cols(3)


def overlays(drawings: Sequence[Drawing], look: Look) -> dict[str, hv.Overlay]:
    """A scene's drawings by name, each with its own title and legend."""
    return {name: standalone(each, look) for name, each in zip(scene.PLOTS, drawings, strict=False)}
