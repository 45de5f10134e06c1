"""The asinh remedy: lighten heavy tails, with the scale that brings each closest to normal."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from rucore.arrays import Array
from rucore.box import Boxes, Options, fit
from rucore.box.transforms.maps import positive_map
from rucore.density.known import quantiles
from rucore.remedies import boxcox
from rucore.remedies.estimate import Estimate, estimate_pa
from rucore.survey import Survey, integrate
from rucore.survey.integration.nodes import trimmed

# The scales that are tried, as multiples of the distance from the mode that holds half the mass.
SCALES = 2.0 ** np.arange(-4, 3.1, 0.25)
# A variable is left alone unless asinh raises its mean log-likelihood by this: t with 9 degrees of
# freedom just does.
LEAST_GAIN = 0.005
# In tuning, a variable keeps a transformation only if that raises log pa by this much.
LEAST_WORTH = 0.01


def with_auto_asinh(survey: Survey, options: Options, *, auto_lambda: bool = False) -> Options:
    """`options` with asinh for each heavy-tailed variable that has no Box-Cox.

    With `auto_lambda`, every positive variable is given Box-Cox instead, with its most normal λ.
    """
    taken = np.array([lam is not None for lam in options.lam])
    if isinstance(options.transform, tuple):
        taken |= [name not in (None, "identity") for name in options.transform]
    if auto_lambda:
        taken |= boxcox.map_under_boxcox(survey, options).positive
    rows = np.flatnonzero(~taken).tolist()
    # A heavy tail can hold too little probability to show in the likelihood, and yet leave no box.
    # The second pass therefore gives asinh to all the variables.
    for always in (False, True):
        found = _with_normal_scales(survey, options, rows, always=always)
        if auto_lambda and taken.any():
            found = boxcox.with_auto_lambda(survey, found)
        if not rows or fit(survey, replace(found, search="global")).verdict != "heavy_tail":
            break
    return found


def proposals(survey: Survey, options: Options) -> list[Options]:
    """What `asinh="auto"` gives, if it finds a heavy tail."""
    found = with_auto_asinh(survey, replace(options, asinh=(None,) * len(options.asinh)))
    return [found] if any(found.asinh) else []


def best_mixture(survey: Survey, start: Estimate) -> Estimate:
    """Choose for each variable between asinh at its scale in `start`, Box-Cox, and neither."""
    best, options = start, start.options
    positive = np.flatnonzero(boxcox.map_under_boxcox(survey, options).positive).tolist()
    if positive and survey.coordinates.d > 1:
        for j in positive:
            options = options.with_asinh(j, None)
        mixed = boxcox.best_maps(survey, boxcox.normal_estimate(survey, options))
        best = max(best, mixed, key=lambda one: one.log_pa)
    for j, scale in enumerate(start.options.asinh):
        for s in dict.fromkeys([scale, None]):
            options = best.options.with_asinh(j, s)
            found = best if options == best.options else estimate_pa(survey, options)
            if found.log_pa > best.log_pa - LEAST_WORTH * (s is None):
                best = found
    # With no asinh left, refining this would only repeat the work of a simpler remedy.
    return best if any(best.options.asinh) else Estimate(start.options.untransformed(), -np.inf)


def label(old: Options, found: Boxes) -> str | None:
    """Such as "asinh for x", or None if asinh is as it was."""
    scales = found.options.asinh
    if len(found.fits) > 1 or scales == old.asinh:
        return None
    return f"asinh{boxcox.for_variables(found, scales)}" if any(scales) else "no asinh"


@np.errstate(all="ignore")
def _with_normal_scales(
    survey: Survey, options: Options, rows: Iterable[int], *, always: bool = False
) -> Options:
    """`options` with asinh for those variables in `rows` whose tails are heavy, or `always`."""
    nodes = integrate(survey).thin
    mapping = positive_map(survey, options.map_for(survey.coordinates.target))
    phi = mapping.forward(np.column_stack([survey.interior, nodes.z]), [])[0]
    for j in rows:
        scale, gain = _best_scale(phi[j, 1:] - phi[j, 0], nodes.weight)
        if scale > 0 and (always or gain > LEAST_GAIN):
            options = options.with_asinh(j, two_digits(scale))
    return options


def two_digits(scale: float) -> float:
    """A scale to two digits. More would not change pa, and would clutter a link."""
    return float(f"{scale:.2g}")


def _best_scale(x: Array, weight: Array) -> tuple[float, float]:
    """The scale of greatest profile likelihood, and its gain over leaving x as it is."""
    weight = trimmed(x[None], weight)
    x, weight = x[weight > 0], weight[weight > 0]
    unit = quantiles(np.abs(x), weight, [0.5])[0]
    ratio = x / (unit * SCALES[:, None])
    psi = np.vstack([SCALES[:, None] * np.arcsinh(ratio), x / unit])
    log_likelihood = -np.log((psi - (psi @ weight)[:, None]) ** 2 @ weight) / 2
    gains = log_likelihood[:-1] - np.log(np.hypot(1, ratio)) @ weight - log_likelihood[-1]
    best = int(np.fmax(gains, -np.inf).argmax())
    return float(unit * SCALES[best]), float(gains[best])
