"""Fixes for a typed density that lacks its bounds, or has the log switch the wrong way."""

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
    if settings.typed.lacks_data:
        return replace(found, message=f"{found.message} {NO_DATA}")
    if isinstance(found.error, rucore.ZeroDensityError):
        found = replace(found, message=NOWHERE)
    elif found.verdict != "improper":
        return found
    for label, changes in _readings(settings):
        # The transformations were chosen for another density, and may not apply to this one.
        query = url.query(changes | dict.fromkeys(("lam", "gm", "transform", "init", "search")))
        if (fix := _checked(label, query, settings)) is not None:
            if found.verdict == "improper":
                found = replace(found, message=f"{stages.boxed(settings).report.finding} {MISREAD}")
            return replace(found, fixes=(fix,))
    return found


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


def _checked(label: str, query: str, settings: Settings) -> Fix | None:
    """The change, with the engine's first fix too if it then needs one to have a box."""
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
