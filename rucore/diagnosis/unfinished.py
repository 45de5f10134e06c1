"""What to tell a user whose search ran out of budget while it was still finding new hills."""

from dataclasses import dataclass

from rucore.box import Boxes
from rucore.text import listing

# The advice is to raise the effort by this factor.
MORE_EFFORT = 4


class SearchWarning(UserWarning):
    """The search ran out of budget while still finding new hills, so the sample may be wrong."""


@dataclass(frozen=True)
class Unfinished:
    """A search that ended too soon.

    Attributes
    ----------
    hills
        The number of hills that it had seen, low ones included.
    variables
        The names of the variables along which they lie.
    effort
        The effort to try next.
    """

    hills: int
    variables: tuple[str, ...]
    effort: float

    @property
    def where(self) -> str:
        """The `variables` in words, such as "x, y and z"."""
        return listing(self.variables)

    @property
    def finding(self) -> str:
        """What the search found, without the advice."""
        return (
            f"The search is unfinished: it saw {self.hills:,} hills and was still finding new "
            "ones, so it may have missed the highest, and the sample may be wrong."
        )

    @property
    def message(self) -> str:
        """The `finding`, and what to do about it in Python."""
        return (
            f"{self.finding} Give {self.where} narrower bounds, give an init near the best fit, "
            f"or search longer with Target(..., effort={self.effort:g})."
        )


def unfinished(found: Boxes) -> Unfinished | None:
    """None if the search finished, or if it was local and so claims nothing."""
    hills = found.survey.hills
    if hills is None or hills.finished or found.options.search == "local":
        return None
    return Unfinished(hills.seen, hills.rugged, MORE_EFFORT * max(found.survey.target.effort, 1))
