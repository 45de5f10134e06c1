"""The first screen's plots as HoloViews objects, for a notebook or a file."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

import rucore
from rou_explorer.compute import scene, stages
from rou_explorer.densities import own
from rou_explorer.drawing import Drawing
from rou_explorer.palette import Look
from rou_explorer.settings import Settings
from rou_explorer.views.plots.elements import standalone


def plot(
    sampler: rucore.RatioOfUniforms | rucore.Report,
    sample: rucore.Sample | None = None,
    *,
    pair: tuple[int, int] = (1, 2),
    u: float = 0.35,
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
        For two variables, the height at which the box and the region are sliced.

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
        return plot(
            rucore.RatioOfUniforms(sampler.target, **sampler.settings), sample, pair=pair, u=u
        )
    else:
        run = stages.Run(sampler)
    target = sampler.target
    if sample is not None and not (
        isinstance(sample, rucore.Sample) and len(sample.names) == target.d
    ):
        raise ValueError(f"sample must be a rucore.Sample of the sampler's {target.d} variables")
    entry = own("own", "", "", lambda: target)
    chosen = {"r": run.report.settings["r"], "u": u, "pair": ",".join(map(str, pair))}
    settings = Settings(target=entry.key, own=(entry,), **chosen)
    with np.errstate(all="ignore"):
        drawings = scene.draw(settings, run, scene.pair_in_view(settings, target.d))
    layout = hv.Layout(list(overlays(drawings, Look()).values()))
    return layout.opts(shared_axes=False, backend="bokeh").cols(3)


def overlays(drawings: Sequence[Drawing], look: Look) -> dict[str, hv.Overlay]:
    """A scene's drawings by name, each with its own title and legend."""
    return {name: standalone(each, look) for name, each in zip(scene.PLOTS, drawings, strict=False)}
