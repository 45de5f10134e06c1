"""The line under each plot's title, which says what the plot shows under the settings in use."""

import rucore

_TURNS = {"hessian": "rotated", "covariance": "rotated", "angle": "turned by hand"}


def theta(target: rucore.Target, sampled: bool) -> str:
    names = ", ".join(target.names)
    if target.d == 1:
        return f"The density of θ = {names} that you asked for" + (
            ", and a histogram of the draws." if sampled else "."
        )
    return f"The density of θ = ({names}) that you asked for" + (
        ", and the first draws from it." if sampled else "."
    )


def rho(report: rucore.Report) -> str:
    """How ρ is made from θ."""
    chain = report.chain
    powered = any(lam is not None for lam in chain.lam)
    mapped = ""
    if tuple(chain.maps) != tuple(report.target.names):
        # Box-Cox always works on a positive variable, so its own map needs no mention.
        other = "" if powered else "a change of variables"
        mapped = "straightening" if report.settings.get("straighten") else other
    steps = list(filter(None, (mapped, "Box-Cox" * powered, "asinh" * any(chain.asinh))))
    turn = _TURNS.get(chain.rotation)
    if steps:
        made = f"ρ is θ after {' and '.join(steps)}, less its mode"
        return f"{made}, and then {turn}." if turn else f"{made}."
    return f"ρ = θ − mode, {turn}." if turn else "ρ = θ − mode: nothing else is switched on."
