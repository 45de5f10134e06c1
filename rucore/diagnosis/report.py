"""The report on a target under one choice of settings."""

from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import numpy as np

from rucore.arrays import Array, Index
from rucore.box import Boxes, Chain
from rucore.box.result import Verdict
from rucore.density import Target, to_original
from rucore.diagnosis import fixes, notes, trouble, wording
from rucore.diagnosis.fixes import Cost, Fix
from rucore.diagnosis.trouble import Trouble
from rucore.diagnosis.unfinished import Unfinished, unfinished
from rucore.lazy import lazy
from rucore.progress import progress_bar
from rucore.remedies.apply import find_boxes, piece_alone, resolve
from rucore.survey import Survey, basins, integrate
from rucore.survey.basins import Mode
from rucore.survey.integration.nodes import THIN_SIZE, Nodes
from rucore.survey.search.survey import Searched
from rucore.text import number, place

# An improper target is shown this many of its own widths either side of a central point.
WINDOW = 4.0
LISTED_MODES = 10


@dataclass(frozen=True, eq=False)
class Cloud:
    """Weighted points that stand for the target, whether or not it can be sampled.

    `theta` and `rho` are (m, d), and the weights sum to 1. `log_f_theta` is the target's own
    `logf`, and `log_f_rho` is scaled as `Chain.log_f` is. Where the target is split, `rho` and
    `log_f_rho` are on the scale of each point's own `piece`.
    """

    theta: Array
    rho: Array
    weight: Array
    log_f_theta: Array
    log_f_rho: Array
    piece: Index


class Report:
    """What the search found. Each attribute is worked out when it is first read."""

    def __init__(self, found: Boxes) -> None:
        self._boxes, self._fit = found, found.lead

    @property
    def target(self) -> Target:
        """The density reported on."""
        return self._boxes.survey.target

    @property
    def searched(self) -> Searched:
        """`"exhaustive"` if bounds on a formula show that no probability was overlooked.

        Otherwise `"heuristic"`: f was only probed, and a narrow, distant mode could be missed.
        """
        local = self._boxes.options.search == "local"
        return "heuristic" if local else self._boxes.survey.searched

    @property
    def unfinished(self) -> Unfinished | None:
        """What the search had seen, if its budget ran out while new hills were still appearing."""
        return unfinished(self._boxes)

    @property
    def verdict(self) -> Verdict:
        """`"ok"`, `"unbounded"`, `"heavy_tail"` or `"improper"`."""
        return self._fit.verdict

    @property
    def message(self) -> str:
        """The verdict in plain words: `finding`, and then any advice that has been checked."""
        finding, advice = self._message
        if advice is None:
            advice = f"{self.fixes[0].label}." if self.fixes else "No setting that was tried helps."
        doubt = self.unfinished.message if self.unfinished and self.verdict == "ok" else ""
        return " ".join(filter(None, (finding, advice, doubt)))

    @property
    def finding(self) -> str:
        """What the search found, without the advice."""
        return self._message.finding

    @lazy
    def lead(self) -> "Report":
        """The report on the piece that `chain` and `trouble` are of, alone.

        That is the first with no box, or else the largest. With one piece it is this report.
        """
        fits = self._boxes.fits
        return self if len(fits) == 1 else Report(piece_alone(self._boxes, fits.index(self._fit)))

    @property
    def trouble(self) -> Trouble | None:
        """Where the pole or the tail is, and how strong, if there is no box."""
        return next(iter(self._troubles), None)

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The modes of f on the θ scale, largest share first. An improper target has none.

        If the shares sum to less than 1, the rest is on hills that are not listed.
        """
        return () if self.verdict == "improper" else basins.modes(self._boxes.survey)

    @lazy
    def fixes(self) -> tuple[Fix, ...]:
        """Settings that have been checked to work, where there is no box or pa is very low."""
        return fixes.fixes(self._boxes)

    @lazy
    def costs(self) -> tuple[Cost, ...]:
        """What costs a box much of its pa, each with a fix that has been checked."""
        return fixes.costs(self._boxes)

    @lazy
    @np.errstate(all="ignore")
    def notes(self) -> tuple[str, ...]:
        """Remarks short of a verdict, such as a mode on a bound or a remote spike."""
        return tuple(notes.notes(self._boxes, self.modes))

    @property
    def settings(self) -> dict[str, Any]:
        """The settings reported on, as complete keyword arguments."""
        return self._boxes.options.keywords()

    @property
    def chain(self) -> Chain:
        """The map θ ↔ ρ. If the density has no highest point, it is centred on the bulk."""
        return self._fit.chain

    @property
    def log_integral(self) -> float:
        """log ∫f, for the target's own `logf`."""
        return np.inf if self.verdict == "improper" else self._boxes.log_integral

    @lazy
    @np.errstate(all="ignore")
    def cloud(self) -> Cloud:
        """A few thousand weighted points. For an improper target they cover a central window."""
        parts = [_cloud(self._boxes, k) for k in range(len(self._boxes.fits))]
        return Cloud(*map(np.concatenate, zip(*parts, strict=True)))

    @lazy
    def _message(self) -> wording.Message:
        count = len(self._boxes.fits)
        message = wording.message(self._fit, self._troubles, partial(fixes.works, self._boxes))
        if count == 1:
            return message
        if self.verdict == "ok":
            return wording.Message(f"Box found for each of {count} pieces.")
        return wording.Message(f"One of {count} pieces has no box. {message.finding}", None)

    @lazy
    def _troubles(self) -> tuple[Trouble, ...]:
        return trouble.troubles(self._fit)

    def __repr__(self) -> str:
        return f"Report({self.verdict!r}: {self.message})"

    def _repr_html_(self) -> str:
        """For a notebook: a table with a row for each thing that the report has to say."""
        names = self.target.names
        modes = [f"{place(names, m.theta)} ({number(100 * m.share, 3)}%)" for m in self.modes]
        if len(modes) > LISTED_MODES:
            modes[LISTED_MODES:] = [f"and {len(modes) - LISTED_MODES} more"]
        rows: dict[str, list[str]] = {
            "Verdict": [self.verdict, self.message],
            "Search": [f"{self.searched}, and unfinished" if self.unfinished else self.searched],
            "Modes": modes,
            "Fixes": [f"{fix.label}: pa = {number(fix.pa, 3)}" for fix in self.fixes],
            "Notes": list(self.notes),
        }
        cells = {title: "<br>".join(map(escape, lines)) for title, lines in rows.items() if lines}
        row = '<tr><th>{}</th><td style="text-align: left">{}</td></tr>'
        return f"<table>{''.join(row.format(*cell) for cell in cells.items())}</table>"


class NoBoxError(ValueError):
    """No box encloses the region. `report` says why, and `report.fixes` what would work."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        return self.report.message


class ImproperError(NoBoxError):
    """∫f is infinite, so no setting gives a box."""


@progress_bar()
def diagnose(target: Target, **settings: Any) -> Report:
    """Find out whether a target can be sampled with these settings, and if not, why.

    Parameters
    ----------
    **settings
        Keyword arguments of `RatioOfUniforms`.

    Examples
    --------
    >>> report = diagnose(Target(lambda x: -0.9 * np.log(x) - x, lower=0))
    >>> report.verdict
    'unbounded'
    >>> report.message
    'f is unbounded as x → 0, like x^−0.9. Box-Cox with λ ≤ 0.1 bounds it.'
    """
    return Report(find_boxes(*resolve(target, **settings)))


def _cloud(whole: Boxes, k: int) -> tuple[Any, ...]:
    """The fields of a `Cloud` for one piece."""
    found = whole.fits[k]
    survey, chain, target = found.survey, found.chain, found.survey.coordinates.target
    improper = found.verdict == "improper"
    nodes = _window(survey) if improper else integrate(survey).thin
    psi, log_density = chain.scale.at(nodes.z, nodes.log_f)
    theta, log_f = to_original(target, survey.coordinates.to_theta(nodes.z)), nodes.log_f
    if survey is not whole.survey:
        log_f = whole.survey.coordinates.target.evaluate(theta)
    keep = np.isfinite(log_density) & np.isfinite(log_f)
    share = whole.shares[k] if len(whole.fits) > 1 else 1.0
    weight = share * nodes.weight[keep] / nodes.weight[keep].sum()
    log_f_rho, piece = log_density[keep] - chain.log_top, np.full(weight.size, k)
    return theta.T[keep], chain.from_psi(psi).T[keep], weight, log_f[keep], log_f_rho, piece


def _window(survey: Survey) -> Nodes:
    """Weighted points in a window around the centre of an improper target, to draw it with."""
    mode, coordinates = survey.viewpoint, survey.coordinates
    steps = np.random.default_rng(0).uniform(-WINDOW, WINDOW, (coordinates.d, THIN_SIZE))
    z = mode.z[:, None] + mode.frame @ steps
    log_f = coordinates.log_f(z)
    return Nodes.of(z, log_f, log_f + coordinates.log_slope(z))
