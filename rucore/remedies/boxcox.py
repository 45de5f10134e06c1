"""The Box-Cox remedy: choose the λ, and the map, that bring a target closest to normal."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from rucore.arrays import Array
from rucore.box import Boxes, Options, check, fit
from rucore.box.options import Lambdas, MapChoice
from rucore.box.transforms.boxcox import power
from rucore.box.transforms.maps import PositiveMap, positive_map
from rucore.density import Target, Transform
from rucore.remedies.estimate import Estimate, estimate_pa
from rucore.remedies.straightening import in_variables
from rucore.survey import Survey, integrate, survey
from rucore.survey.integration.nodes import trimmed
from rucore.text import number

# The limit on |λ|. For a narrow target the likelihood hardly depends on λ, and an extreme λ would
# only create a pole in a tail.
LARGEST_LAMBDA = 3.0
# The limit on |log g|: the geometric mean of gamma(0.001) underflows. Any g will do, since it only
# sets the units of ψ.
LARGEST_LOG_G = 230.0
# The most normal λ may leave no box. It is then drawn towards 0 by these factors in turn.
RETREATS = (1.0, 0.8, 0.5, 0.0)


@dataclass(frozen=True)
class LambdaFit:
    """Box-Cox λ and g for each variable, or None for one that can be negative."""

    lam: Lambdas
    gm: Lambdas


def find_lambda(
    target: Target, transform: MapChoice = None, *, straighten: bool = False
) -> LambdaFit:
    """Find the λ that makes f_ψ closest to normal, and g, the geometric mean of each φ.

    It maximises the profile likelihood of Box and Cox (1964) over points weighted by f. With
    `straighten`, the λ are for the straightened variables.

    Examples
    --------
    >>> import numpy as np
    >>> lognormal = Target(lambda x: -np.log(x) - np.log(x) ** 2 / 2, lower=0)
    >>> find_lambda(lognormal).lam
    (0.0,)
    """
    options = with_auto_lambda(*_surveyed(target, transform, straighten))
    return LambdaFit(options.lam, options.gm)


def positive_variables(
    target: Target, transform: MapChoice = None, *, straighten: bool = False
) -> tuple[bool, ...]:
    """Which variables can take Box-Cox, under this map or else the target's own."""
    return tuple(map_under_boxcox(*_surveyed(target, transform, straighten)).positive.tolist())


def _surveyed(target: Target, transform: MapChoice, straighten: bool) -> tuple[Survey, Options]:
    options = check(target, transform=transform, straighten=straighten)
    return in_variables(survey(target), options), options


def proposals(survey: Survey, options: Options) -> Iterator[Options]:
    """The most normal λ, a log scale, and no transformation if there is one now."""
    # A named map may itself be the trouble, so start from the maps that the bounds suggest.
    bare = options.untransformed()
    if map_under_boxcox(survey, bare).positive.any():
        normal = with_auto_lambda(survey, bare)
        yield from (normal, normal.with_logs())
    if options != bare:
        yield bare


def best_maps(survey: Survey, start: Estimate) -> Estimate:
    """For each variable with two bounds in turn, try the distance to each in place of the odds."""
    best = start
    maps: tuple[str | None, ...] = (None,) * survey.coordinates.d
    if survey.coordinates.target.transform is not None:
        return best
    for j, axis in enumerate(survey.coordinates.axes):
        choice = len(axis.sides) == 2 and start.options.lam[j] is not None
        for name in ("shift", "reflect") if choice else ():
            tried = (*maps[:j], name, *maps[j + 1 :])
            found = normal_estimate(survey, replace(start.options, transform=tried))
            if found.log_pa > best.log_pa:
                best, maps = found, tried
    return best


def normal_estimate(survey: Survey, options: Options) -> Estimate:
    """The estimate at the most normal λ, or on a log scale if that λ has no box for any r."""
    normal = most_normal(survey, options)
    found = estimate_pa(survey, normal)
    return found if found.log_pa > -np.inf else estimate_pa(survey, normal.with_logs())


def label(old: Options, found: Boxes) -> str | None:
    """Such as "Box-Cox λ = 0.2 for x", or None if Box-Cox and its maps are as they were."""
    new = found.options
    same_maps = new.transform == old.transform or isinstance(new.transform, Transform)
    if len(found.fits) > 1 or (new.lam == old.lam and same_maps):
        return None
    lams = [lam for lam in new.lam if lam is not None]
    which = for_variables(found, new.lam)
    if any(lams):
        return f"Box-Cox λ = {', '.join(number(lam, 3) for lam in lams)}{which}"
    return f"a log scale{which}" if lams else "no Box-Cox"


def for_variables(found: Boxes, values: Lambdas) -> str:
    """Such as " for x, y": the variables whose value is not None, if a label needs them."""
    chain, changed = found.lead.chain, [value is not None for value in values]
    every = all(changed) and (found.options.straighten or chain.maps == found.survey.target.names)
    # Over two names would not fit on a button, and a model's own φ would mean little to its user.
    if every or sum(changed) > 2 or chain.scale.given:
        return ""
    return f" for {', '.join(phi for phi, on in zip(chain.maps, changed, strict=True) if on)}"


@np.errstate(all="ignore")
def map_under_boxcox(survey: Survey, options: Options) -> PositiveMap:
    """The map θ → φ that would be used with Box-Cox on, which says which φ are positive."""
    target = survey.coordinates.target
    return positive_map(survey, options.with_lambdas((1.0,) * target.d).map_for(target))


def with_auto_lambda(survey: Survey, options: Options) -> Options:
    """`options` with the most normal λ, moved towards 0 if that is needed to give a box."""
    best = most_normal(survey, options)
    for factor in RETREATS:
        nearer = best.with_lambdas(tuple(lam and _tidy(lam * factor) for lam in best.lam))
        if fit(survey, replace(nearer, search="global")).verdict == "ok":
            return nearer
    return best


@np.errstate(all="ignore")
def most_normal(survey: Survey, options: Options) -> Options:
    """`options` with the λ of greatest profile likelihood, and g, for each positive variable."""
    mapping = map_under_boxcox(survey, options)
    rows = [j for j in np.flatnonzero(mapping.positive).tolist() if not options.asinh[j]]
    if not rows:
        raise ValueError(
            f"Box-Cox needs a positive variable, but {' and '.join(mapping.labels)} can be "
            "negative. Give a bound first"
        )
    lam: list[float | None] = [None] * survey.coordinates.d
    gm = lam.copy()
    nodes = integrate(survey).thin
    phi = mapping.forward(nodes.z, rows)[0]
    weight = trimmed(phi, nodes.weight)
    phi, weight = phi[:, weight > 0], weight[weight > 0]
    centre = phi @ weight
    phi -= centre[:, None]
    spread = np.sqrt(phi**2 @ weight)
    # An improper target has no spread, and no λ can help it, so just use 0.
    if not (np.isfinite(spread) & (spread > 0)).all():
        return options.with_lambdas(tuple(0.0 if j in rows else None for j in range(len(lam))))
    phi /= spread[:, None]

    def log_variance(bends: Array) -> float:
        """The log determinant of ψ's covariance. With g = 1, the likelihood falls as it rises."""
        psi = phi.copy()
        for j, bend in zip(rows, bends, strict=True):
            psi[j] = power(phi[j], bend)
        psi -= (psi @ weight)[:, None]
        return float(np.fmin(np.linalg.slogdet((psi * weight) @ psi.T)[1], np.inf))

    # The search is over λ times the spread of log φ, which is of order one whatever the target.
    limits = np.minimum(LARGEST_LAMBDA * spread[rows], 3.0)
    bounds = np.column_stack([-limits, limits])
    bends = minimize(log_variance, np.zeros(len(rows)), bounds=bounds, tol=1e-10).x
    for j, bend in zip(rows, bends, strict=True):
        lam[j] = _tidy(round(bend / spread[j], 3 + max(0, int(np.log10(spread[j]) + 0.5))))
        gm[j] = float(f"{np.exp(np.clip(centre[j], -LARGEST_LOG_G, LARGEST_LOG_G)):.6g}")
    return options.with_lambdas(tuple(lam), tuple(gm))


def _tidy(lam: float) -> float:
    """λ to three digits. More would not change pa, and would clutter a link or a slider."""
    return float(f"{lam:.3g}") + 0.0
