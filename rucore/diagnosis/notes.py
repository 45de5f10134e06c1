"""Things worth knowing about a target, short of a verdict."""

from collections.abc import Iterator

import numpy as np

from rucore.arrays import Array
from rucore.box import LOW_PA, Boxes, Fit, normal_pa
from rucore.density import is_mapped
from rucore.diagnosis.unfinished import unfinished
from rucore.diagnosis.wording import MISREAD
from rucore.survey import Survey, integrate
from rucore.survey.basins import Mode
from rucore.survey.integration.cutoffs import cuts
from rucore.survey.integration.nodes import trimmed_covariance_root
from rucore.text import number, place

# At this correlation, the lack of rotation costs 40% of pa.
STRONG_CORRELATION = 0.8
# One uncorrelated mode with under this share of the normals' pa is bent, or has a long tail.
POOR_SHAPE = 0.4
LISTED_MODES = 5
# If the modes found leave over this share of the probability, there are others.
UNLISTED = 1e-3
# The estimate of the integral's error is cautious, so only one this large gets a note.
ROUGH_INTEGRAL = 0.0125


def notes(found: Boxes, modes: tuple[Mode, ...]) -> Iterator[str]:
    """A sentence or two on each: the support, the modes, the straightening and the boxes."""
    whole, lead, count = found.survey, found.lead, len(found.fits)
    if (search := unfinished(found)) is not None:
        yield search.message
    yield from _on_support(whole)
    if found.verdict == "improper":
        return
    formula = whole.coordinates.target.formula
    if formula is not None and formula.looks_like_density:
        yield MISREAD
    yield from _on_modes(whole, modes, lead.peak if lead.survey is whole else None)
    if count > 1:
        yield f"f is split into {count} pieces, each with its own transformations and r."
        if any(one.spike is not None for one in found.fits):
            yield (
                "A remote spike is left out of a box. "
                "It holds under a millionth of the probability."
            )
    else:
        if is_mapped(lead.survey.target):
            yield f"The straightened variables are {'; '.join(lead.survey.target.names)}."
        elif found.options.straighten:
            yield "No bend or slant was found that could be taken out."
        yield from _on_box(lead, modes) if lead.box is not None else ()
    if found.pa < LOW_PA:
        cost = number(1 / max(found.pa, 1e-300), 2)
        yield f"pa is very low: each draw costs about {cost} proposals."


def _on_support(survey: Survey) -> Iterator[str]:
    coordinates = survey.coordinates
    target = coordinates.target
    if error := target.function.arithmetic_error:
        yield f"At some points logf raised {error}. They count as having zero density."
    for bound in coordinates.bounds:
        if np.isinf((target.lower if bound.side < 0 else target.upper)[bound.variable]):
            yield (
                f"f is zero for {target.names[bound.variable]} {'<' if bound.side < 0 else '>'} "
                f"{number(bound.value, 12)}, so that is taken as a bound."
            )


def _on_modes(survey: Survey, modes: tuple[Mode, ...], peak: Array | None) -> Iterator[str]:
    coordinates = survey.coordinates
    names = coordinates.target.names
    if any(mode.level for mode in survey.modes):
        yield "f is highest all along a ridge, so the choice of one mode on it is arbitrary."
    rest = 1 - sum(mode.share for mode in modes)
    if len(modes) > 1:
        least = (
            "at least " if rest > UNLISTED or (survey.hills and not survey.hills.finished) else ""
        )
        listed = (
            f"{number(100 * m.share, 3)}% near {place(names, m.theta)}"
            for m in modes[:LISTED_MODES]
        )
        yield f"f has {least}{len(modes)} modes, with {'; '.join(listed)}."
    if rest > UNLISTED:
        yield f"About {number(100 * rest, 2)}% of the probability is on hills that are not listed."
    if peak is not None:
        theta = coordinates.to_theta(peak[:, None])[:, 0]
        for bound in coordinates.bounds:
            if theta[bound.variable] == bound.value:
                where = f"{names[bound.variable]} = {number(bound.value, 12)}"
                yield f"The mode is on the bound {where}."


def _on_box(fit: Fit, modes: tuple[Mode, ...]) -> Iterator[str]:
    assert fit.box is not None
    coordinates = fit.survey.coordinates
    if fit.chain.rotation == "covariance":
        why = "with several modes" if len(modes) > 1 else "at a bound, a cusp or a flat top"
        yield f"The Hessian is no guide {why}, so the rotation uses the covariance instead."
    if coordinates.d > 1:
        yield from _on_dependence(fit, len(modes))
    if np.isinf([fit.box.at_minus, fit.box.at_plus]).any():
        yield "An edge of the box is a limit at infinity: any smaller r would leave no box."
    if fit.spike is not None:
        where = place(coordinates.target.names, coordinates.to_theta(fit.spike[:, None])[:, 0])
        yield (
            f"A remote spike beyond {where} is left out of the box. A deep valley cuts it off, "
            "and it holds under a millionth of the probability."
        )
    for cut in cuts(fit.survey):
        yield (
            f"log f is lost in rounding error for {cut.name} {'<' if cut.side < 0 else '>'} "
            f"{number(cut.value, 2)}, so f counts as zero there. That leaves out about "
            f"{number(max(cut.share, 1e-12), 1)} of the probability, or less."
        )
    if integrate(fit.survey).error > ROUGH_INTEGRAL:
        why = "f is too intricate" if fit.survey.target.effort >= 1 else "The effort is too low"
        yield f"{why} to integrate well, so trust the estimated pa over the computed."


def _on_dependence(fit: Fit, modes: int) -> Iterator[str]:
    nodes = integrate(fit.survey).thin
    rho = fit.chain.from_psi(fit.chain.scale.forward(nodes.z)[0])
    root = trimmed_covariance_root(rho, nodes.weight)[1]
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    correlations = np.triu(root @ root.T, 1)
    i, j = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    if abs(correlations[i, j]) > STRONG_CORRELATION:
        turned = fit.chain.rotation != "none"
        pair = "The rotated variables" if turned else f"{fit.chain.maps[i]} and {fit.chain.maps[j]}"
        yield (
            f"{pair} have strong dependence (correlation {number(correlations[i, j], 2)}), "
            f"so much of the box is empty.{'' if turned else ' Rotation can remove it.'}"
        )
    elif modes == 1 and fit.pa < POOR_SHAPE * normal_pa(len(rho)):
        yield (
            "The density fills its box poorly, for a reason that rotation cannot remove: "
            "a curved dependence, a long tail or a poor choice of r."
        )
