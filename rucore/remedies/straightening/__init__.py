"""`straighten=True`: new variables with no slanted bound, oblique ridge, bend or changing spread.

The maps are found from the density alone, once, and do not depend on r, λ or the rotation. The
density in the new variables is then searched like any other.
"""

import numpy as np

from rucore.box import Options, fit
from rucore.density import Target, Transform
from rucore.lazy import cached
from rucore.progress import announce
from rucore.remedies.straightening.bend import Bend
from rucore.remedies.straightening.given import Given
from rucore.remedies.straightening.linear import alignment
from rucore.remedies.straightening.mapped import Map, Mapped
from rucore.remedies.straightening.regression import best_bend
from rucore.survey import Survey, hold_all_mass, improper, integrate, known_after_search, survey
from rucore.survey.integration.cutoffs import require_within_horizon
from rucore.survey.search.poles import require_settled_poles

# The new variables are given up if this share of the probability lies where rounding starts to blur
# them. For a tail as heavy as Cauchy's, about a tenth of that is then lost.
MOST_DOUBTFUL = 2e-5


@np.errstate(all="ignore")
def straightened(whole: Survey, transform: object = None) -> Survey:
    """The survey in straightened variables, or `whole` itself if there is nothing to straighten.

    A `Transform`, or else the target's own, is applied first.
    """
    target = whole.coordinates.target
    given = transform if isinstance(transform, Transform) else target.transform
    if target.d == 1 or isinstance(target, Mapped):
        return whole
    return _straighten(whole, given)


def in_variables(whole: Survey, options: Options) -> Survey:
    """The survey in the variables that λ and asinh act on: the straightened ones, if asked for."""
    return straightened(whole, options.transform) if options.straighten else whole


@cached()
def _straighten(whole: Survey, given: Transform | None) -> Survey:
    """Apply the `given` map, a linear map, and then a bend for each variable that gains."""
    require_settled_poles(whole)
    if improper(whole) is not None:
        return whole
    # The new density inherits the horizon but does not know of it, so it is checked here.
    require_within_horizon(whole)
    announce("Straightening")
    known_points, target = known_after_search(whole), whole.coordinates.target
    bounds = np.array([(axis.lower, axis.upper) for axis in whole.coordinates.axes]).T
    steps: list[Mapped] = []

    def apply(mapping: Map | None) -> None:
        nonlocal target, bounds, known_points
        if mapping is not None:
            steps.append(target := Mapped(target, mapping, known_points))
            bounds, known_points = mapping.bounds, target.known_points

    apply(Given(whole, given, known_points) if given else None)
    try:
        apply(alignment(target, bounds, known_points))
        free = list(range(target.d))
        while len(free) > 1 and (bend := best_bend(target, bounds, known_points, free)) is not None:
            apply(bend)
            free.remove(bend.variable)
        if len(steps) == (given is not None):
            return whole
        found = survey(target)
        new = steps[given is not None :]
        fitted = all(isinstance(step.map, Bend) and not step.map.exact for step in new)
        # A curve that is only fitted can be wrong in the tails, so it must not lower pa.
        harmful = fitted and _plain_pa(found) < _plain_pa(whole)
        return whole if harmful or not _is_faithful(whole, found, steps) else found
    # The search failed in the new variables, so keep the old ones.
    except ValueError:
        return whole


def _plain_pa(found: Survey) -> float:
    """The pa with the default settings, or NaN if they have no box."""
    return fit(found, Options.default(found.coordinates.d)).pa


def _is_faithful(whole: Survey, found: Survey, steps: list[Mapped]) -> bool:
    """Whether the straightened density keeps all the probability, with little of it blurred."""
    if improper(found) is not None:
        return False
    nodes = integrate(found)
    points, doubtful = found.coordinates.to_theta(nodes.z), 0.0
    for step in reversed(steps):
        doubtful += nodes.weight[step.doubtful(points)].sum()
        points = step.to_parent(points)
    return doubtful < MOST_DOUBTFUL and hold_all_mass(whole, [found])


def _maps_of(target: Target) -> list[Mapped]:
    """The steps by which a target was straightened, the last first."""
    return [target, *_maps_of(target.parent)] if isinstance(target, Mapped) else []


def has_bend(found: Survey) -> bool:
    """Whether straightening took out a bend or a changing spread, and not just a slant."""
    return any(isinstance(step.map, Bend) for step in _maps_of(found.coordinates.target))


def unstraightened(found: Survey) -> Survey:
    """The survey that `found` was straightened from, or else itself."""
    steps = _maps_of(found.coordinates.target)
    return survey(steps[-1].parent) if steps else found
