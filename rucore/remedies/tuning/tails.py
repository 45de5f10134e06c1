"""Choose the scale of asinh that brings each variable closest to normal."""

from collections.abc import Iterable

import numpy as np

from rucore.arrays import Array
from rucore.box.options import Options
from rucore.box.transforms.maps import positive_map
from rucore.survey.derived import quantiles
from rucore.survey.integration import integrate
from rucore.survey.integration.nodes import trimmed
from rucore.survey.search.survey import Survey

# The scales that are tried, as multiples of the distance from the mode that holds half the mass.
SCALES = 2.0 ** np.arange(-4, 3.1, 0.25)
# A variable is left alone unless asinh raises its mean log-likelihood by this: t with 9 degrees of
# freedom just does.
LEAST_GAIN = 0.005


@np.errstate(all="ignore")
def lightened(
    survey: Survey, options: Options, rows: Iterable[int], *, always: bool = False
) -> Options:
    """`options` with asinh for those of `rows` whose tails are heavy, or `always` for them all."""
    nodes = integrate(survey).thin
    mapping = positive_map(survey, options.map_for(survey.coordinates.target))
    phi = mapping.forward(np.column_stack([survey.interior, nodes.z]), [])[0]
    for j in rows:
        scale, gain = _best_scale(phi[j, 1:] - phi[j, 0], nodes.weight)
        if scale > 0 and (always or gain > LEAST_GAIN):
            options = options.with_asinh(j, two_digits(scale))
    return options


def two_digits(scale: float) -> float:
    """More would change nothing, and a link must carry them."""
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
