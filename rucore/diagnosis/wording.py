"""The verdict in plain words."""

from typing import NamedTuple

import numpy as np

from rucore.arrays import Array
from rucore.diagnosis.trouble import Trouble, number
from rucore.fitting import Fit

# A tail that falls faster than this power is light, and no power law describes it.
LIGHT_TAIL = 50.0


class Message(NamedTuple):
    """What was found, and what kind of change would mend it, if anything is to be said."""

    finding: str
    advice: str = ""


def message(fit: Fit, troubles: tuple[Trouble, ...]) -> Message:
    """What is wrong, where, and what kind of change would mend it."""
    if fit.verdict == "ok":
        if fit.options.search == "local":
            return Message(
                "A box from a local search. It is unchecked, so the sample may be wrong."
            )
        return Message("Box found.")
    first = troubles[0]
    ends = [one for one in troubles if one.variable == first.variable and one.point is None]
    tell = {"unbounded": _unbounded, "heavy_tail": _heavy_tail, "improper": _improper}[fit.verdict]
    return tell(fit, ends or [first])


def _unbounded(fit: Fit, ends: list[Trouble]) -> Message:
    first = ends[0]
    lam = fit.options.lam[first.variable]
    if first.point is not None or not first.alone:
        where = f"near {_place(fit, first.point)}" if first.point is not None else _towards(first)
        if fit.options.boxcox:
            return Message(
                f"After Box-Cox the density is unbounded {where}.", "A λ nearer 0 may bound it."
            )
        return Message(
            f"f is unbounded {where}, so no box is tall enough.",
            "A log scale may bound it."
            if first.point is None
            else "Box-Cox can bound a pole only where a positive variable goes to zero.",
        )
    limits = ", and ".join(f"{_towards(one)}, like {_power(fit, one)}" for one in ends)
    if lam is None and np.isinf(first.end):
        return Message(f"f is unbounded {limits}, so no box is tall enough.")
    if lam is None and len(ends) > 1:
        return Message(f"f is unbounded {limits}.", "The odds, on a log scale, bound both ends.")
    threshold = number(first.exponent + 1)
    if lam is None:
        return Message(f"f is unbounded {limits}.", f"Box-Cox with λ ≤ {threshold} bounds it.")
    start = f"After Box-Cox with λ = {number(lam)}, the density is unbounded"
    limits = f"{_towards(first)}, where f behaves like {_power(fit, first)}"
    if fit.chain.scale.given:
        return Message(f"{start} {limits}.", "A λ nearer 0 may bound it.")
    named = fit.options.transform
    ignored = {"shift": "upper", "identity": "upper", "reflect": "lower"}.get(
        (named[first.variable] if isinstance(named, tuple) else None) or ""
    )
    axis = fit.survey.coordinates.axes[first.variable]
    if ignored is None or np.isinf(first.end) or getattr(axis, ignored) != first.end:
        bound = f"≤ {threshold}" if lam > 0 else f"≥ {number(-abs(first.exponent + 1))}"
        return Message(f"{start} {limits}.", f"λ {bound} bounds it.")
    return Message(f"{start} {limits}.", "This map does not stretch that end, but the odds do.")


def _heavy_tail(fit: Fit, ends: list[Trouble]) -> Message:
    first, r, d = ends[0], fit.options.r, fit.survey.coordinates.d
    where = _towards(first) if first.point is None else f"near {_place(fit, first.point)}"
    both_ways = len(ends) > 1 and np.isinf([one.end for one in ends]).all()
    if both_ways and (r == 0 or abs(first.exponent - ends[1].exponent) < 1e-3):
        where = where.replace("−∞", "∞").replace("∞", "±∞")
    if r == 0:
        return Message(f"r = 0 needs a bounded support, but this one runs on {where}.", "Raise r.")
    start = f"The tail {where} is too heavy for r = {number(r)}"
    if not first.alone and fit.survey.coordinates.bounded:
        # With a bounded variable on the move, no one power of the distance describes the ridge.
        return Message(f"{start}, so no box is wide enough.")
    if not 0 < first.decay < LIGHT_TAIL:
        return Message(f"{start}: the density does not fall away there, so no box is wide enough.")
    mapped = fit.options.boxcox or fit.options.transform is not None
    law = "the transformed density falls like |ρ|" if mapped else f"f falls like |{first.name}|"
    law += f"^{number(-first.decay, 3)}"
    if first.decay > d + 1e-3:
        return Message(f"{start}: {law}, which needs r ≥ {number(1 / (first.decay - d), 3)}.")
    return Message(
        f"{start}: {law}, and any r needs a power beyond −{d}.", "Only a change of scale can help."
    )


def _improper(fit: Fit, ends: list[Trouble]) -> Message:
    first = ends[0]
    if first.point is not None:
        cause = f"f has too strong a pole near {_place(fit, first.point)}"
    elif fit.divergence is not None and (slow := fit.divergence.slow) is not None:
        size = _base(fit, first)
        log = f"(log {size})" if np.isinf(first.end) else f"(−log {size})"
        power = "" if abs(slow.power - 1) < 0.005 else f"^{number(slow.power, 2)}"
        cause = f"f behaves like 1/({size} {log}{power}) {_towards(first)}"
    elif abs(first.exponent) < 1e-3:
        cause = f"f stays level {_towards(first)}"
    elif abs(first.exponent) > LIGHT_TAIL:
        cause = f"f keeps growing {_towards(first)}"
    else:
        cause = f"f behaves like {_power(fit, first)} {_towards(first)}"
    return Message(
        f"The density is improper: {cause}, so its integral is infinite.",
        "No setting can mend that: the model must change.",
    )


def _towards(trouble: Trouble) -> str:
    how = "" if trouble.alone else " along a ridge"
    return f"as {trouble.name} → {number(trouble.end, 12)}{how}"


def _power(fit: Fit, trouble: Trouble) -> str:
    return f"{_base(fit, trouble)}^{number(trouble.exponent)}" if trouble.exponent else "a constant"


def _base(fit: Fit, trouble: Trouble) -> str:
    positive = fit.survey.coordinates.axes[trouble.variable].lower >= 0
    return trouble.name if positive and trouble.end in (0, np.inf) else trouble.distance_label


def _place(fit: Fit, theta: Array) -> str:
    return place(fit.survey.coordinates.target.names, theta)


def place(names: tuple[str, ...], theta: Array) -> str:
    """A point, as "x = 1, y = 2"."""
    return ", ".join(f"{name} = {number(x)}" for name, x in zip(names, theta, strict=True))
