"""The verdict in plain words."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rucore.arrays import Array
from rucore.box import Fit, Options
from rucore.box.options import LARGEST_R
from rucore.diagnosis.trouble import Trouble
from rucore.survey import Survey
from rucore.survey.search.divergence import RIDGE_SLOPE_ERROR
from rucore.text import number, place

# A tail that falls faster than this power is light, and no power law describes it.
LIGHT_TAIL = 50.0
# A generous r: enough for a tail as heavy as that of t with half a degree of freedom.
AMPLE_R = 2.0
MISREAD = "The formula is read as log f, but looks like f itself. If it is, set log=False."
NOT_A_LOG = (
    "Target expects log f, but this function looks like f itself. If it is, give its logarithm, "
    "such as a logpdf in place of a pdf."
)

# Tries some settings, and says whether they give a usable box.
Check = Callable[[Options], bool]


class Message(NamedTuple):
    """What was found, and what mends it.

    `advice` is "" if the finding needs none, and None if theory suggests nothing that works. The
    report then offers its first fix.
    """

    finding: str
    advice: str | None = ""


def message(fit: Fit, troubles: tuple[Trouble, ...], works: Check) -> Message:
    """What is wrong, where, and what mends it. No advice is given unless it `works`."""
    if fit.verdict == "ok":
        local = "A box from a local search. It is unchecked, so the sample may be wrong."
        return Message(local if fit.options.search == "local" else "Box found.")
    first = troubles[0]
    ends = [one for one in troubles if one.variable == first.variable and one.point is None]
    if fit.verdict == "improper":
        return _improper(fit, ends or [first])
    tell = _unbounded if fit.verdict == "unbounded" else _heavy_tail
    return tell(fit, ends or [first], works)


def _unbounded(fit: Fit, ends: list[Trouble], works: Check) -> Message:
    """The message for a pole. `ends` are the troubles of one variable, at one or both ends."""
    first, options = ends[0], fit.options
    j, lam = first.variable, options.lam[first.variable]

    def advised(finding: str, advice: str, power: float, base: Options = options) -> Message:
        """The finding, with the advice only if λ = `power` for this variable gives a box."""
        tried = base.with_lambdas((*base.lam[:j], power, *base.lam[j + 1 :]))
        # If the user has chosen a λ, the limit on it is worth giving even if it also needs a larger
        # r.
        r = [base.r] if lam is None else [base.r, AMPLE_R]
        bounds = not base.asinh[j] and any(works(replace(tried, r=one)) for one in r)
        return Message(finding, advice if bounds else None)

    if first.point is not None or not first.alone:
        where = f"near {_place(fit, first.point)}" if first.point is not None else _towards(first)
        if options.boxcox or (any(options.asinh) and first.point is None):
            step = "Box-Cox" if options.boxcox else "asinh"
            return Message(f"After {step} the density is unbounded {where}.", None)
        return Message(f"f is unbounded {where}, so no box is tall enough.", None)
    limits = ", and ".join(f"{_towards(one)}, like {_power(fit, one)}" for one in ends)
    if lam is None and np.isinf(first.end):
        return Message(f"f is unbounded {limits}, so no box is tall enough.", None)
    odds = replace(options, transform=None)
    if lam is None and len(ends) > 1:
        advice = "The odds, on a log scale, bound both ends."
        return advised(f"f is unbounded {limits}.", advice, 0.0, odds)
    # A pole like x^(α−1) is bounded by any λ ≤ α. Round α down, so that the quoted value works.
    most = -_rounded_up(-abs(first.exponent + 1), 4)
    if lam is None:
        advice = f"Box-Cox with λ ≤ {number(most)} bounds it."
        return advised(f"f is unbounded {limits}.", advice, most)
    finding = (
        f"After Box-Cox with λ = {number(lam)}, the density is unbounded {_towards(first)}, "
        f"where f behaves like {_power(fit, first)}."
    )
    if fit.chain.scale.given:
        return Message(finding, None)
    named = options.transform[j] if isinstance(options.transform, tuple) else None
    ignored = {"shift": "upper", "identity": "upper", "reflect": "lower"}.get(named or "")
    axis = fit.survey.coordinates.axes[j]
    if ignored is not None and np.isfinite(first.end) and getattr(axis, ignored) == first.end:
        return advised(finding, "This map does not stretch that end, but the odds do.", 0.0, odds)
    limit = most if lam > 0 else -most
    return advised(finding, f"λ {'≤' if lam > 0 else '≥'} {number(limit)} bounds it.", limit)


def _heavy_tail(fit: Fit, ends: list[Trouble], works: Check) -> Message:
    """The message for a tail. `ends` are the troubles of one variable, at one or both ends."""
    first, options, d = ends[0], fit.options, fit.survey.coordinates.d
    where = _towards(first) if first.point is None else f"near {_place(fit, first.point)}"
    both_ways = len(ends) > 1 and np.isinf([one.end for one in ends]).all()
    if both_ways and (options.r == 0 or abs(first.exponent - ends[1].exponent) < 1e-3):
        where = where.replace("−∞", "∞").replace("∞", "±∞")
    if options.r == 0:
        advice = "Raise r." if works(replace(options, r=Options.r)) else None
        return Message(
            "r = 0 needs a bounded support. The box is then a plain rectangle around f, and no "
            f"rectangle holds a tail that never ends, however light. This one runs on {where}.",
            advice,
        )
    start = f"The tail {where} is too heavy for r = {number(options.r)}"
    if not first.alone and fit.survey.coordinates.bounded:
        # Along a ridge that involves a bounded variable, no single power of the distance describes
        # the tail.
        return Message(f"{start}, so no box is wide enough.", None)
    if not 0 < first.decay < LIGHT_TAIL:
        level = "the density does not fall away there, so no box is wide enough"
        return Message(f"{start}: {level}.", None)
    mapped = not fit.chain.scale.is_identity
    law = "the transformed density falls like |ρ|" if mapped else f"f falls like |{first.name}|"
    law += f"^{number(-first.decay, 3)}"
    if not first.decay > d + 1e-3:
        needs = f"any r needs a power beyond −{d}"
        return Message(f"{start}: {law}, and {needs}. Only a change of scale can help.", None)
    least = _rounded_up(1 / (first.decay - d), 3)
    if least <= LARGEST_R and works(replace(options, r=least)):
        # A very large r gives a box, but a poor one, so the report should add a better fix.
        advice = "" if least <= AMPLE_R else None
        return Message(f"{start}: {law}, which needs r ≥ {number(least, 3)}.", advice)
    return Message(f"{start}: {law}.", None)


def _rounded_up(x: float, digits: int) -> float:
    """x rounded up to so many significant digits, so that a quoted lower limit itself works."""
    unit = 10.0 ** (np.floor(np.log10(abs(x) or 1)) + 1 - digits)
    return float(f"{np.ceil((x - 1e-7 * abs(x)) / unit) * unit:.{digits}g}")


def _improper(fit: Fit, ends: list[Trouble]) -> Message:
    first = ends[0]
    if first.point is not None:
        cause = f"f has too strong a pole near {_place(fit, first.point)}"
    elif fit.divergence is not None and (slow := fit.divergence.slow) is not None:
        size = _base(fit, first)
        log = f"(log {size})" if np.isinf(first.end) else f"(−log {size})"
        power = "" if abs(slow.power - 1) < 0.005 else f"^{number(slow.power, 2)}"
        cause = f"f behaves like 1/({size} {log}{power}) {_towards(first)}"
    elif abs(first.exponent) < (1e-3 if first.alone else RIDGE_SLOPE_ERROR):
        cause = f"f stays level {_towards(first)}"
    elif abs(first.exponent) > LIGHT_TAIL:
        cause = f"f keeps growing {_towards(first)}"
    else:
        cause = f"f behaves like {_power(fit, first)} {_towards(first)}"
    target = fit.survey.coordinates.target
    misread = target.formula is not None and (
        target.formula.looks_like_density
        or target.formula.is_proper_as_density(target.lower, target.upper)
    )
    advice = MISREAD if misread else "No setting can mend that: the model must change."
    if target.formula is None and _looks_like_density(fit.survey):
        advice = NOT_A_LOG
    return Message(f"The density is improper: {cause}, so its integral is infinite.", advice)


def _looks_like_density(survey: Survey) -> bool:
    """Whether a function's values are as a density's: never negative, and dying away far out."""
    finite = np.isfinite(survey.paths.log_f)
    values, theta = (
        survey.paths.log_f[finite],
        survey.coordinates.to_theta(survey.paths.z[:, finite]),
    )
    far = values[(np.abs(theta) > 1e30).any(axis=0)]
    return bool(far.size and values.min() >= 0 and far.max() < 1e-9 * min(values.max(), 1))


def _towards(trouble: Trouble) -> str:
    how = "" if trouble.alone else " along a ridge"
    return f"as {trouble.name} → {number(trouble.end, 12)}{how}"


def _power(fit: Fit, trouble: Trouble) -> str:
    # A proper pole just weaker than 1/x must not be rounded to it, since 1/x is improper.
    digits = 6 if fit.verdict == "unbounded" and abs(trouble.exponent + 1) < 1e-3 else 4
    power = f"{_base(fit, trouble)}^{number(trouble.exponent, digits)}"
    return power if trouble.exponent else "a constant"


def _base(fit: Fit, trouble: Trouble) -> str:
    positive = fit.survey.coordinates.axes[trouble.variable].lower >= 0
    return trouble.name if positive and trouble.end in (0, np.inf) else trouble.distance_label


def _place(fit: Fit, theta: Array) -> str:
    return place(fit.survey.coordinates.target.names, theta)
