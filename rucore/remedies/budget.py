"""A limit on the evaluations that tuning may spend, set by what tuning could save."""

from dataclasses import dataclass, replace

from rucore.density import Target
from rucore.progress import Cancelled, Progress, pulse
from rucore.survey import Survey, integrate

# Tuning may spend as many evaluations as a sample of this size would spend on rejected proposals.
DRAWS = 80_000
# A row of the table works mostly on stored values of f, which takes about as long as this many new
# ones. It is charged for them in advance.
ROW_COST = 12_000


def draws_for(target: Target) -> float:
    """`DRAWS`, or fewer for a target with a low `effort`. A high one is meant for the search."""
    return DRAWS * min(target.effort, 1.0)


def afresh(survey: Survey) -> Survey:
    """A copy that remembers only its integral, so that earlier work cannot change a count."""
    integrate(survey)
    copy = replace(survey)
    survey.cache.share(integrate, copy.cache)
    return copy


class OverBudget(Cancelled):
    """The step in hand is given up. It leaves no partial result in any cache."""


@dataclass
class Budget:
    """A callback for `watch` that stops tuning once it has cost more than it could save.

    Attributes
    ----------
    draws
        The draws that the box is to supply: for a piece, its share of `DRAWS`.
    least
        The evaluations that are allowed however few the draws.
    pa
        The best pa so far. While it is 0 there is no limit, so the budget never costs a target its
        box, and the limit tightens as pa rises.
    rows
        The rows of the table that have been started.
    """

    draws: float
    least: float = 0.0
    pa: float = 0.0
    rows: int = 0

    def start_row(self, pa: float) -> None:
        """Charge for one more row of the table, which has this pa to beat."""
        self.pa, self.rows = max(self.pa, pa), self.rows + 1
        pulse()

    def __call__(self, progress: Progress) -> None:
        if not self.pa:
            return
        # A very low pa would allow minutes of work, so below 0.08 the limit grows more slowly.
        rejections = min(1 / self.pa - 1, 3.3 / self.pa**0.5)
        if progress.evaluations + ROW_COST * self.rows > max(self.draws * rejections, self.least):
            raise OverBudget
