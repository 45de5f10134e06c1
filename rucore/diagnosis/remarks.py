"""The notes on a target, with those on its pieces and its straightening."""

from collections.abc import Iterator
from dataclasses import replace

from rucore.box.fitting import LOW_PA
from rucore.diagnosis.notes import notes, on_box
from rucore.diagnosis.trouble import number
from rucore.remedies.apply import Boxes
from rucore.survey.basins import Mode


def remarks(found: Boxes, modes: tuple[Mode, ...]) -> Iterator[str]:
    """A sentence or two on each."""
    lead = found.lead
    if lead.survey is found.survey:
        yield from notes(lead, modes)
        if found.options.straighten and found.verdict != "improper":
            yield "No bend or slant was found that could be taken out."
        return
    yield from notes(replace(lead, survey=found.survey, box=None, peak=None), modes)
    if len(found.fits) == 1:
        yield f"The straightened variables are {'; '.join(lead.survey.target.names)}."
        yield from on_box(lead, modes) if lead.box is not None else ()
        return
    yield f"f is split into {len(found.fits)} pieces, each with its own transformations and r."
    if any(one.spike is not None for one in found.fits):
        yield "A remote spike is left out of a box. It holds under a millionth of the probability."
    if found.pa < LOW_PA:
        cost = number(1 / max(found.pa, 1e-300), 2)
        yield f"pa is very low: each draw costs about {cost} proposals."
