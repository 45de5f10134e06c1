"""A density and its settings in one line, for a picture or a page that leaves the explorer."""

from collections.abc import Iterator

from rou_explorer.compute.scene import Scene
from rou_explorer.densities import typed
from rou_explorer.settings import Settings
from rou_explorer.url import shorten
from rou_explorer.views.text import number, probability


def density_name(settings: Settings) -> str:
    if settings.target != typed.KEY:
        return settings.density.label
    text = settings.formula.strip()
    if "\n" in text:
        return "A pasted function"
    return f"{'log f' if settings.log else 'f'} = {shorten(text, 80)}"


def settings_in_words(settings: Settings, scene: Scene) -> str:
    return " · ".join(_settings(settings, scene))


def caption(settings: Settings, scene: Scene) -> str:
    """The name, the settings and pa."""
    outcome = f"pa = {probability(scene.rates.computed)}" if scene.rates else "no box"
    wrong = " · wrong sample" * (scene.verdict == "wrong")
    return f"{density_name(settings)} · {settings_in_words(settings, scene)} · {outcome}{wrong}"


def _settings(settings: Settings, scene: Scene) -> Iterator[str]:
    def each(values: list[float | None]) -> str:
        listed = ", ".join("none" if value is None else number(value, 3) for value in values)
        return listed if len(values) == 1 else f"({listed})"

    for knob in settings.density.knobs:
        yield f"{knob.label} = {number(settings.knobs[knob.key])}"
    for key in ("lower", "upper"):
        if settings.target == typed.KEY and (bounds := getattr(settings, key)):
            yield f"{key} bound {each(list(bounds))}"
    if model := settings.fitted:
        yield model.kind.label
        yield from [f"threshold {number(model.threshold)}"] if model.threshold is not None else []
        yield from [f"{model.prior.name} prior"] if model.prior else []
    yield f"r = {number(settings.r)}"
    if not scene.split:
        for name, key in (("Box-Cox λ", "lam"), ("asinh s", "asinh")):
            values = [getattr(variable, key) for variable in scene.variables]
            if any(value is not None for value in values):
                yield f"{name} = {each(values)}"
    if settings.angle is not None:
        yield f"turned by {number(settings.angle)}°"
    elif settings.rotate and len(scene.variables) > 1:
        yield "rotation"
    switches = {
        "straightened": settings.straighten,
        "blocks equal exceedances": settings.reblock,
        "a box for each piece": scene.split,
        "local search": settings.search == "local",
    }
    yield from (name for name, on in switches.items() if on)
    yield from [f"slice at u = {number(scene.u, 2)}"] if scene.u is not None else []
    yield f"n = {settings.n:,}"
