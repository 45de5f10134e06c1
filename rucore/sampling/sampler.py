"""The generalized ratio-of-uniforms sampler."""

import warnings
from copy import copy
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from rucore.arrays import Array
from rucore.box import Boxes, check
from rucore.box.options import MapChoice
from rucore.density import Target
from rucore.density.target import PerVariable
from rucore.diagnosis.report import ImproperError, NoBoxError, Report
from rucore.diagnosis.unfinished import SearchWarning
from rucore.lazy import Cache, lazy
from rucore.progress import progress_bar, watch
from rucore.remedies.apply import find_boxes, resolve, try_boxes, widened
from rucore.remedies.tuning import best_boxes
from rucore.sampling.audit import audit
from rucore.sampling.display import sampler_html
from rucore.sampling.memory import require_room
from rucore.sampling.piece import Piece
from rucore.sampling.proposals import BoxTooSmall, propose
from rucore.sampling.rejection import draw
from rucore.sampling.sample import Proposals, Sample, Seed, count, generator
from rucore.survey import survey

# The default budget: this many proposals, or this many for each draw if that is more.
BUDGET, BUDGET_PER_DRAW = 10**8, 200
MOST_RESTARTS = 25


class RatioOfUniforms:
    """Independent draws from a target, by the generalized ratio-of-uniforms method.

    If (u, v) is uniform on C(r) = {0 < u ≤ f(v/uʳ)^(1/k)}, with k = rd + 1, then v/uʳ has density
    proportional to f (Wakefield, Gelfand and Smith 1991). Points are proposed in the smallest box
    around C(r), after the variables have been transformed θ → φ → ψ → ρ to fill that box better.

    Parameters
    ----------
    target
        The density. Its modes and tails are searched once, and serve every sampler made from it.
    r
        Any number ≥ 0. The best for normals is 1/2, and heavier tails need more.
    lam
        Box-Cox λ: a number, one for each variable with None to leave it alone, or `"auto"`.
    gm
        Box-Cox g, which only sets the units of ψ. It is 1 unless λ is `"auto"`.
    rotate
        Whether to remove correlation with the Cholesky factor of the Hessian at the mode.
    transform
        The map θ → φ: a `Transform`, or for each variable `"shift"` (θ − lower), `"reflect"`
        (upper − θ), `"odds"` or `"identity"`. Under Box-Cox it defaults to the target's own, or
        else to the one that each variable's bounds suggest.
    search
        `"local"` climbs from the target's `init` alone and never checks its box, to show how the
        classic method fails.
    angle
        For two variables, degrees by which to turn them anticlockwise, in place of `rotate`.
    asinh
        In place of Box-Cox, ψ = s asinh((φ − mode)/s), which lightens any power tail: the scale s,
        one for each variable with None to leave it alone, or `"auto"`.
    straighten
        Whether first to lay slanted bounds and oblique ridges along the axes, and take out a bend
        and a changing spread. `lam` and `asinh` then act on the new variables, `chain.maps`.
    split
        Whether to give each mode, island and side of a pole a box of its own. Each piece chooses
        its transformations and its best r, so `lam`, `gm`, `asinh` and `transform` are set aside.
        `r` moves every piece's r from its best as it is itself moved from 1/2, and `rotate` and
        `straighten` say what the pieces may use. With only one piece, `split` changes nothing.

    Attributes
    ----------
    pieces : tuple of Piece
        The largest share first. There is just one unless the target is split.
    box : Box
    chain : Chain
        The map between θ and ρ. With several pieces, `box`, `chain` and `mode` are the first's.
    report : Report
        The modes, and notes on the target.
    tuned : bool
        Whether `tune` chose the settings. If a draw then shows them to fail, the defaults are used.

    Raises
    ------
    NoBoxError
        If no box encloses C(r). Its `report` says why, and offers fixes.

    Examples
    --------
    >>> sampler = RatioOfUniforms(Target(lambda x: -x**2 / 2))
    >>> round(sampler.pa, 4)
    0.7953
    >>> sampler.sample(1000, rng=1).theta.shape
    (1000, 1)
    """

    def __init__(
        self,
        target: Target,
        r: float = 0.5,
        lam: PerVariable | Literal["auto"] = None,
        gm: PerVariable = None,
        rotate: bool = True,
        transform: MapChoice = None,
        search: str = "global",
        *,
        angle: float | None = None,
        asinh: PerVariable | Literal["auto"] = None,
        straighten: bool = False,
        split: bool = False,
    ) -> None:
        self.target = target
        settings = {"r": r, "lam": lam, "gm": gm, "rotate": rotate, "transform": transform}
        settings |= {"search": search, "angle": angle, "asinh": asinh}
        self._given = settings | {"straighten": straighten, "split": split}
        self.tuned = False
        with progress_bar():
            self._adopt(find_boxes(*resolve(target, **self._given)))

    def _adopt(self, found: Boxes) -> None:
        """Make these the sampler's boxes, or raise `NoBoxError` if there are none."""
        if found.verdict != "ok":
            raise (ImproperError if found.verdict == "improper" else NoBoxError)(Report(found))
        self._boxes = found
        self.pieces = tuple(Piece(found, k) for k in range(len(found.fits)))
        self.box, self.chain = self.pieces[0].box, self.pieces[0].chain
        self.report = Report(found)

    @property
    def r(self) -> float:
        """The r that was asked for. Each of several pieces has its own."""
        return self._boxes.options.r

    @property
    def settings(self) -> dict[str, Any]:
        """Keyword arguments that make this sampler again."""
        return self.report.settings

    @property
    def mode(self) -> Array:
        """ψ̂, the highest point of the transformed density."""
        return self.chain.mode

    @property
    def pa(self) -> float:
        """The acceptance probability, computed by integration."""
        return self._boxes.pa

    @property
    def missed(self) -> float:
        """The share of probability that the box cuts off. Only a local search leaves any."""
        return max(0.0, 1 - self._boxes.lead.covered)

    @lazy
    def evaluations(self) -> int:
        """The evaluations of `logf` that setting up takes, counted afresh with nothing cached."""
        target = copy(self.target)
        target.cache = Cache()
        with watch() as progress:
            find_boxes(*resolve(target, **self._given))
        return progress.evaluations

    def sample(self, n: int, rng: Seed = None, *, max_proposals: int | None = None) -> Sample:
        """Draw n independent points.

        Every proposal also tests the box. If one shows it to be too small, this sampler's box is
        widened and the draw starts again. The finished sample is then audited.

        Parameters
        ----------
        rng
            A seed or a generator.
        max_proposals
            The budget: by default 10⁸, or 200 n if that is more.

        Warns
        -----
        LowAcceptanceWarning
            If pa is under 0.5%.
        SearchWarning
            If the search was still finding new hills when its budget ran out.

        Raises
        ------
        BudgetError
            As soon as it is clear that the budget will not do.
        AuditError
            If the sample disagrees with the integral, and a new search does not mend that.
        """
        n, stream = count("n", n), generator(rng)
        require_room("n", n, 2 * self.target.d + 1)
        default = max(BUDGET, BUDGET_PER_DRAW * n)
        budget = default if max_proposals is None else count("max_proposals", max_proposals)
        if (search := self.report.unfinished) is not None:
            warnings.warn(search.message, SearchWarning, stacklevel=2)
        with progress_bar():
            return self._draw_or_fall_back(stream, n, budget)

    def _draw_or_fall_back(self, stream: np.random.Generator, n: int, budget: int) -> Sample:
        try:
            return self._draw(stream, n, budget)
        except ValueError:
            defaults = try_boxes(*resolve(self.target)) if self.tuned else None
            if defaults is None:
                raise
            # `tune` chose these settings, and the draw has shown that they do not work after all.
            self._given, self.tuned = {}, False
            self._adopt(defaults)
        sample = self._draw(stream, n, budget)
        return replace(sample, restarts=sample.restarts + 1)

    def _draw(self, stream: np.random.Generator, n: int, budget: int) -> Sample:
        """Draw and audit a sample. If a box proves too small, widen it and start again."""
        for restarts in range(MOST_RESTARTS + 1):
            try:
                sample = draw(self._boxes, stream, n, budget, tuned=self.tuned)
                audit(self._boxes, sample, searched_again=restarts > 0)
                return replace(sample, restarts=restarts)
            except BoxTooSmall as miss:
                piece, missed = miss.piece, miss.points
            self._adopt(widened(self._boxes, piece, missed, restarts))
        raise ValueError(
            f"the box was still too small after {MOST_RESTARTS} new searches. "
            "logf may be random, or have more narrow peaks than can be found"
        )

    @np.errstate(all="ignore")
    def propose(self, m: int, rng: Seed = None) -> Proposals:
        """The first m proposals that `sample` makes from this seed, accepted or not."""
        require_room("m", count("m", m), 10 * (self.target.d + 1))
        batch = propose(self._boxes, generator(rng), int(m), test=False)
        piece = np.zeros(batch.u.size, dtype=np.intp) if batch.piece is None else batch.piece
        v = batch.rho * batch.u ** np.array([one.r for one in self.pieces])[piece]
        return Proposals(batch.u, v.T, batch.rho.T, batch.theta.T, batch.accepted, piece)

    def __repr__(self) -> str:
        settings = ", ".join(f"{key}={value!r}" for key, value in self.settings.items())
        return f"RatioOfUniforms({self.target!r}, {settings})"

    def _repr_html_(self) -> str:
        return sampler_html(self.target, self.settings, self.pa, self.pieces)


@progress_bar()
def tune(target: Target, *, split: bool = False) -> RatioOfUniforms:
    """The sampler with the largest pa that can be found, and never a smaller than the defaults'.

    It chooses each variable's map to positive values, λ, r and the rotation, and uses asinh and
    straightening where they raise pa clearly. Read them from the result's `settings`.

    Parameters
    ----------
    split
        Whether it may use several boxes where that raises pa clearly. Otherwise it does so only
        if no one box exists, as with a pole inside the support.

    Raises
    ------
    NoBoxError
        If no setting gives a box.

    Examples
    --------
    >>> cauchy = tune(Target(lambda x: -np.log1p(x * x)))
    >>> cauchy.r, round(cauchy.pa, 3)
    (1.26, 0.836)
    """
    check(target, split=split)
    sampler = RatioOfUniforms(target, **best_boxes(survey(target), split=split).options.keywords())
    sampler.tuned = True
    return sampler
