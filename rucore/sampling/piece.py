"""One piece of a sampler, as its user sees it."""

from typing import Any

from rucore.arrays import Array
from rucore.box import Boxes, Chain
from rucore.box.box import Box
from rucore.density import Target
from rucore.diagnosis.report import Cloud, Report
from rucore.lazy import lazy
from rucore.remedies.apply import piece_alone


class Piece:
    """A part of the target, with its own box. A sampler that is not split has one: the whole.

    Attributes
    ----------
    box, chain
        As for a sampler. `chain.log_f` is the density of this piece alone.
    """

    def __init__(self, whole: Boxes, index: int) -> None:
        self._whole, self._index, self._fit = whole, index, whole.fits[index]
        assert self._fit.box is not None
        self.box: Box = self._fit.box
        self.chain: Chain = self._fit.chain

    @property
    def r(self) -> float:
        return self.box.r

    @property
    def pa(self) -> float:
        """The share of this piece's proposals that are accepted, computed by integration."""
        return self._fit.pa

    @property
    def share(self) -> float:
        """Its share of the probability, and so of the draws, computed by integration."""
        return float(self._whole.shares[self._index])

    @property
    def chance(self) -> float:
        """Its share of the proposals."""
        return float(self._whole.chances[self._index])

    @property
    def target(self) -> Target:
        """Its density on the θ scale, with its bounds. The pieces' densities sum to the whole."""
        return self.report.target

    @property
    def settings(self) -> dict[str, Any]:
        """Keyword arguments that make a sampler of `target` with this box."""
        return self._fit.options.keywords()

    @property
    def mode(self) -> Array:
        """Its mode or pole on the θ scale."""
        return self.report.modes[0].theta

    @property
    def cloud(self) -> Cloud:
        """Weighted points that stand for this piece."""
        return self.report.cloud

    @lazy
    def report(self) -> Report:
        """The report on this piece alone."""
        return Report(piece_alone(self._whole, self._index))

    def __repr__(self) -> str:
        return f"Piece(share={self.share:.4g}, pa={self.pa:.3g}, r={self.r:g})"
