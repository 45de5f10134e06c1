"""Check a finished sample against information that took no part in making its boxes.

Each proposal has already tested its box. But that cannot reveal probability that no proposal
reaches, such as what a transformation leaves out, or the rest of a thin ridge.
"""

import numpy as np

from rucore.arrays import Array
from rucore.box import Boxes, Fit
from rucore.box.checking import missed_points
from rucore.density import KnownPoints, from_original
from rucore.sampling.proposals import BoxTooSmall
from rucore.sampling.sample import Sample
from rucore.survey import integrate
from rucore.text import number

# The most extreme of this many draws are extrapolated away from each of a few other draws, by these
# multiples of the distance between them. Such steps stay on a straight ridge, however thin it is.
DRAWS, PARTNERS, STRETCHES = 2048, 12, np.array([0.1, 0.4, 1.5, 6.0])
# The share of the probability that a map may lose to rounding at the edge of its range.
MOST_LOST = 1e-4
# The count of proposals may stray this many standard errors, which chance does once in 10⁶ samples.
STANDARD_ERRORS = 5.0
# The integral may be out by this share, and by three times its own estimate of its error.
INTEGRAL_ERROR = 0.03


class AuditError(ValueError):
    """A sample failed a check that no new search could mend, and so was not handed over."""


@np.errstate(all="ignore")
def audit(boxes: Boxes, sample: Sample, *, searched_again: bool) -> None:
    """If the sample is in doubt, raise `BoxTooSmall` with points to try, or `AuditError`."""
    if boxes.options.search == "local":
        return
    draws = [_own_draws(boxes, sample, k) for k in range(len(boxes.fits))]
    for k, (found, own) in enumerate(zip(boxes.fits, draws, strict=True)):
        if own.size and (missed := missed_points(found, _extrapolated(own))).size:
            raise BoxTooSmall(k, missed)
    unmapped = boxes.lead.survey is boxes.survey and boxes.lead.chain.scale.is_identity
    if (
        unmapped and boxes.survey.elliptical
        # One elliptical hill with no transformation has nowhere to lose probability, and the checks
        # below need an integral, which costs as much as a sample.
    ):
        return
    for k, found in enumerate(boxes.fits):
        if (missed := _nodes_outside(found)).size:
            raise BoxTooSmall(k, missed)
    if _count_agrees(boxes, sample):
        return
    if not searched_again:
        raise BoxTooSmall(0, _outermost(draws[0]))
    # If more was accepted than the integral predicts, it is the integral that has missed something.
    # The draws are still right, unless the cause is a wrong Jacobian in a user's transform.
    if sample.pa < boxes.pa or boxes.lead.chain.scale.given:
        raise AuditError(
            f"a share of {number(sample.pa, 3)} of the proposals was accepted, but the integral "
            f"promised {number(boxes.pa, 3)}, so the sample may be wrong. A transform or its "
            "Jacobian may be at fault, or logf may not be the same function on every call"
        )


def _own_draws(boxes: Boxes, sample: Sample, k: int) -> Array:
    """Some of a piece's draws, in its own variables."""
    theta = sample.theta[:DRAWS]
    if len(boxes.fits) > 1:
        theta = theta[sample.piece[:DRAWS] == k]
    return from_original(boxes.fits[k].survey.coordinates.target, theta.T)


def _outermost(draws: Array) -> Array:
    """The draws with the smallest and the largest value of each variable."""
    return draws[:, np.concatenate([draws.argmin(axis=1), draws.argmax(axis=1)])]


def _extrapolated(draws: Array) -> KnownPoints:
    """Points beyond the outermost draws, on lines from other draws through them."""
    ends = _outermost(draws)[:, :, None, None]
    steps = (ends - draws[:, None, :PARTNERS, None]) * STRETCHES
    return KnownPoints.at((ends + steps).reshape(len(draws), -1))


def _nodes_outside(found: Fit) -> Array:
    """The integral's nodes that the box leaves out, or `AuditError` if the map loses many."""
    nodes, coordinates = integrate(found.survey).thin, found.survey.coordinates
    lost = nodes.weight[found.chain.scale.at(nodes.z, nodes.log_f)[1] == -np.inf].sum()
    if lost > MOST_LOST:
        raise AuditError(
            f"the transformation leaves out {number(100 * lost, 2)}% of the probability, so the "
            "sample would be wrong. Box-Cox needs a variable that is positive all over the support"
        )
    known = KnownPoints(coordinates.to_theta(nodes.z), nodes.weight, (nodes.z, nodes.log_f))
    return missed_points(found, known)


def _count_agrees(boxes: Boxes, sample: Sample) -> bool:
    """Whether the share of proposals that were accepted agrees with the computed pa."""
    error = boxes.shares @ [integrate(one.survey).error for one in boxes.fits]
    # The number of proposals for n draws is negative binomial. The last term allows for a small n.
    n = len(sample.theta)
    chance = STANDARD_ERRORS * np.sqrt((1 - min(boxes.pa, sample.pa)) / n) + STANDARD_ERRORS**2 / n
    return bool(abs(np.log(sample.pa / boxes.pa)) < chance + INTEGRAL_ERROR + 3 * error)
