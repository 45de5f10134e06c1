"""Fixes for a typed density whose bounds, variables or log switch are not the ones meant."""

import re
from collections.abc import Iterator
from dataclasses import replace

import rucore
from rou_explorer import url
from rou_explorer.compute import scene, stages
from rou_explorer.compute.scene import Fix, Scene
from rou_explorer.densities import typed
from rou_explorer.settings import Settings

# The engine's own words for this speak of arguments that the page does not have.
NOWHERE = (
    "f is zero, negative or undefined at every point tried. Check the log-density switch and any "
    "sliders. If f is positive only in a small region, give its bounds"
)
NO_DATA = "For data in a file, upload it and use its columns’ names. A link does not carry it."
MISREAD = "Perhaps you meant it as the button says."


def advised(settings: Settings) -> Scene:
    """The first screen, with a likelier reading of a formula that is no density as it stands."""
    found = scene.compute(settings)
    if settings.target != typed.KEY:
        return found
    if found.verdict in ("error", "improper") and (blamed := _leftover_variables(found, settings)):
        return blamed
    if settings.typed.lacks_data:
        return replace(found, message=f"{found.message} {NO_DATA}")
    if found.verdict == "improper" and (unused := settings.typed.unused):
        names = " or ".join(unused)
        return replace(found, message=f"The density is improper: it does not depend on {names}.")
    if isinstance(found.error, rucore.ZeroDensityError):
        found = replace(found, message=NOWHERE)
    elif found.verdict != "improper":
        return _with_switch_offered(found, settings)
    for label, changes in _readings(settings):
        if (fix := _checked(label, changes, settings)) is not None:
            if found.verdict == "improper":
                found = replace(found, message=f"{stages.boxed(settings).report.finding} {MISREAD}")
            return replace(found, fixes=(fix,))
    return found


def _leftover_variables(found: Scene, settings: Settings) -> Scene | None:
    """The scene with its cause named, if Variables lists names that the text does not use."""
    typed_in = settings.variables or ()
    absent = [name for name in typed_in if name in settings.typed.unused]
    if not absent and not settings.typed.variables:
        # The text cannot be read. The variables are to blame only if it can be without them.
        readable = typed_in and settings.defaults("variables").typed.variables
        absent = [name for name in typed_in if readable and name not in readable]
    if not absent:
        return None
    message = f"Variables lists {' and '.join(absent)}, which the formula does not use."
    bounds = [key for key in ("lower", "upper") if getattr(settings, key) is not None]
    label = "Clear the variables" + " and bounds" * bool(bounds)
    cleared: dict[str, object] = dict.fromkeys(("variables", *bounds))
    # The first reading always flips the switch between f and log f.
    flip_label, flip_log = next(_readings(settings))
    tries = [(label, cleared), (f"{label}. {flip_label}", cleared | flip_log)]
    if settings.defaults("variables").typed.looks_switched:
        tries.reverse()
    fix = next(filter(None, (_checked(*each, settings) for each in tries)), None)
    return replace(found, message=message, fixes=(fix,) if fix else ())


def _with_switch_offered(found: Scene, settings: Settings) -> Scene:
    """Pasted code that returns a log may be positive somewhere, and so pass for a density."""
    if not (settings.typed.is_code and settings.typed.looks_switched):
        return found
    fix = _checked(*next(_readings(settings)), settings)
    return replace(found, fixes=(fix, *found.fixes)) if fix else found


def _readings(settings: Settings) -> Iterator[tuple[str, dict[str, object]]]:
    """What the visitor may have meant, the likeliest first."""
    yield f"Read the formula as {'f' if settings.log else 'log f'}", {"log": not settings.log}
    if settings.lower is not None or settings.upper is not None:
        return
    names = stages.target(settings).names
    listed = ", ".join(names)
    yield f"Keep to {listed} > 0", {"lower": 0}
    # Nearly anything is proper between two bounds, so the formula must point to them.
    if all(re.search(rf"1\s*[-−]\s*{re.escape(name)}\b", settings.formula) for name in names):
        yield f"Keep to 0 < {listed} < 1", {"lower": 0, "upper": 1}


def _checked(label: str, changes: dict[str, object], settings: Settings) -> Fix | None:
    """The changes as a fix, if they give a box by themselves or with the engine's first fix."""
    # The transformations were chosen for another density, and may not apply to this one.
    query = url.query(changes | dict.fromkeys(("lam", "gm", "transform", "init", "search")))
    try:
        run = stages.boxed(url.read(query, settings)[0])
    except ValueError:
        return None
    if run.sampler is not None:
        return Fix(label, query, run.sampler.pa)
    if not run.report.fixes:
        return None
    fix = run.report.fixes[0]
    return Fix(
        f"{label}. {fix.label}", f"{query}&{url.query(stages.changes(fix.settings))}", fix.pa
    )
