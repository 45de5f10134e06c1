"""The dashboard as a Panel component."""

import warnings
from collections.abc import Callable, Mapping
from copy import copy
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import holoviews as hv
import panel as pn
import param
from param.parameterized import batch_call_watchers

import rucore
from rou_explorer import url
from rou_explorer.compute import region, scene, stages
from rou_explorer.densities import CATALOGUE, own, typed
from rou_explorer.export import EXPORTS
from rou_explorer.plotting import overlays
from rou_explorer.references import References, is_reference
from rou_explorer.settings import TAILORED, Keys, Settings
from rou_explorer.state.store import Store
from rou_explorer.tabs import TABS
from rou_explorer.views.frame import LAYOUT, Layout, column_parameters
from rou_explorer.views.offline import interactive_page
from rou_explorer.views.page import Page

_KEYS = tuple(parameter.name for parameter in url.PARAMETERS.values())
_KNOBS = {knob.key for density in CATALOGUE.values() for knob in density.knobs}
_Knobs: Any = param.parameterized_class(
    "Knobs",
    {
        key: param.Number(None, doc="Of the density, or None if it has none so called.")
        for key in _KNOBS
    },
)
_SETTINGS = (*_KEYS, *_KNOBS, "values")
_TAKE_REFERENCES = (*_SETTINGS, *LAYOUT)
_PLACING = (*LAYOUT, "width")
# The ring and the spike have a parameter called `width`. No explorer is smaller than this many
# pixels, so a smaller number is taken to be theirs.
MIN_PIXELS = 100


class Explorer(pn.viewable.Viewer, Keys, _Knobs, Layout):
    """The dashboard, for a notebook, for `panel serve`, or for a place in an app of your own.

    It has a parameter for each key of a link, but that `sampler=` is `player`. Setting one acts as
    its control does, and a value that makes no sense raises a `ValueError`. It also has Panel's
    layout parameters, such as `width`. Any of them can be given a reference, such as a widget.

    Parameters
    ----------
    target
        A density's key, or any `rucore.Target`.

    Examples
    --------
    >>> app = Explorer("gamma", alpha=0.1, lam=0.07)
    >>> app.r = 0.6
    >>> app.widgets["r"].value, app.sample.theta.shape
    (0.6, (5000, 1))
    """

    target = param.ClassSelector(
        default="gp", class_=(str, rucore.Target), doc=Keys.param.target.doc
    )
    width = param.Number(
        None, doc="In pixels. Below 100, it is the width s of the ring or of the spike."
    )
    values = param.Dict({}, doc="All of the density's own parameters, such as a formula's p.a.")
    updated = param.Event(doc="Triggered when the results for new settings are ready.")

    _references: References | None = None

    def __init__(self, target: Any = None, **params: Any) -> None:
        super().__init__(**{key: params.pop(key) for key in ("name",) if key in params})
        self._store = Store(Settings())
        self._shown: Page | None = None
        self._frame: pn.Column | None = None
        self._pixels: int | None = None
        self._mirrored: dict[str, Any] = {}
        self._store.param.watch(self._mirror, "settings")
        self._store.param.watch(self._announce, "changed", onlychanged=False)
        self._announced = self._store.scene.value

        if target is not None:
            params["target"] = target
        # These wait for the density, since a formula may have a parameter of the same name.
        layout = {name: params.pop(name) for name in _PLACING if name in params}
        linked = {name: params.pop(name) for name in [*params] if is_reference(params[name])}
        # Any name that is not a parameter of the explorer is taken for one of a formula.
        names = *_TAKE_REFERENCES, *(typed.PREFIX + name for name in _PLACING), *linked
        references = References(tuple(dict.fromkeys(names)), self._follow)
        for name, reference in linked.items():
            references.link(name, reference)
        waiting = {name: value for name, value in references.values.items() if name in _KNOBS}
        params |= {name: value for name, value in references.values.items() if name not in _KNOBS}
        self._apply(params, waiting)
        self.param.watch(self._place, list(LAYOUT))
        self.param.watch(self._edited, list(_SETTINGS), onlychanged=False)
        self._references = references
        for name, value in layout.items():
            setattr(self, name, value)
        self._store.start_from(self._store.settings)

    def __setattr__(self, name: str, value: Any) -> None:
        references = self._references
        if references is None or name not in _TAKE_REFERENCES:
            super().__setattr__(name, value)
            return
        if name in _PLACING and typed.PREFIX + name in self._store.settings.knobs:
            name = typed.PREFIX + name
        if is_reference(value):
            references.link(name, value)
            self._follow({key: new for key, new in references.values.items() if key == name})
        else:
            self._set({name: value})
            # Only now, since a value that is refused must leave the reference in force.
            references.unlink(name)

    @property
    def sampler(self) -> rucore.RatioOfUniforms:
        """The sampler for the current settings. Raises `rucore.NoBoxError` if there is none."""
        run = stages.sampled(self._store.settings)
        if run.sampler is None:
            raise rucore.NoBoxError(run.report)
        return run.sampler

    @property
    def sample(self) -> rucore.Sample:
        """The sample for the current settings. With none, a `ValueError` says why."""
        run = stages.sampled(self._store.settings)
        if run.sample is None:
            raise rucore.BudgetError(run.refusal) if run.sampler else rucore.NoBoxError(run.report)
        self._warn_of_doubt()
        return run.sample

    @property
    def report(self) -> rucore.Report:
        """The diagnosis for the current settings, whether or not there is a box."""
        return stages.sampled(self._store.settings).report

    @property
    def plots(self) -> dict[str, hv.Overlay]:
        """The first screen's plots for the current settings: "theta", "rho" and "region"."""
        settings = self._store.settings
        found = scene.compute(settings)
        if found.error is not None:
            raise found.error
        return overlays(found.drawings, settings.look)

    @property
    def widgets(self) -> Mapping[str, Any]:
        """The Panel widget for each key of a link."""
        return self._page.ui.widgets

    def export(self, path: str | PathLike, sweep: str = "r") -> Path:
        """Write a file for the current settings, and return its path.

        Parameters
        ----------
        path
            Ends in .html for an interactive page that needs no server, in .csv for the sample, or
            in .py for a script that draws it. For a `Target` of your own, the script has a place
            for the code that makes it.
        sweep
            The key of the page's slider: "r", a λ such as "lam1", or one of the density's own.
        """
        writers: dict[str, Callable[[Settings], str]] = {
            ".html": partial(interactive_page, sweep=sweep),
            ".csv": EXPORTS["sample"].write,
            ".py": EXPORTS["script"].write,
        }
        file = Path(path)
        if (write := writers.get(file.suffix.lower())) is None:
            raise ValueError(
                f"the file's name must end in .html, .csv or .py, unlike {file.name!r}"
            )
        file.write_bytes(write(self._store.settings).encode())
        if file.suffix.lower() == ".csv":
            self._warn_of_doubt()
        return file

    def window(self, query: str = "") -> pn.viewable.Viewable:
        """The explorer as a whole page, opened on a link's query. It keeps the URL in step."""
        self._store.start_from(self._store.settings)
        self._store.open(query)
        self._shown = Page(self._store, whole_window=True)
        return self._shown.layout

    def __panel__(self) -> pn.viewable.Viewable:
        if self._frame is None:
            self._frame = pn.Column(**column_parameters(self, self._pixels))
        self._frame.objects = [self._page.layout]
        return self._frame

    @property
    def _page(self) -> Page:
        if self._shown is None:
            self._shown = Page(self._store, whole_window=False)
        return self._shown

    def _warn_of_doubt(self) -> None:
        """Give the page's warning about the sample to a caller, who may never see the page."""
        run = stages.sampled(self._store.settings)
        if run.sampler is not None and region.is_cut(run.sampler):
            missed = f"{100 * run.sampler.missed:.3g}% of the probability"
            doubt = f"The sample is wrong: local search missed {missed}. Use search='global'"
        elif run.report.unfinished is not None:
            doubt = run.report.unfinished.message
        else:
            return
        warnings.warn(doubt, rucore.SearchWarning, stacklevel=3)

    def _place(self, *_: Any) -> None:
        if self._frame is not None:
            self._frame.param.update(column_parameters(self, self._pixels))

    def _assign(self, values: dict[str, Any]) -> None:
        """Set parameters together, and leave their references in force."""
        with batch_call_watchers(self):
            for name, value in values.items():
                super().__setattr__(name, value)

    def _set(self, values: dict[str, Any]) -> None:
        """Set the explorer's parameters, and then any that only a formula has."""
        self._assign({name: value for name, value in values.items() if name in _TAKE_REFERENCES})
        if rest := {name: value for name, value in values.items() if name not in _TAKE_REFERENCES}:
            self._update({}, rest)

    def _follow(self, values: dict[str, Any]) -> None:
        """Take the new values of references. One for another density's parameter must wait."""
        if self._references is not None:
            settings = self._store.settings
            now = (k for k, v in values.items() if _has(settings, k) or not _is_a_densitys(k, v))
            self._set({name: values[name] for name in now})

    def _edited(self, *events: Any) -> None:
        """Pass on to the store those parameters that were set by the user, and not by `_mirror`."""
        edits = {e.name: e.new for e in events if _differs(e.new, self._mirrored[e.name])}
        if not edits:
            return
        waiting = {}
        if edits.keys() & {"target", "formula"} and self._references is not None:
            waiting = {k: v for k, v in self._references.values.items() if _is_a_densitys(k, v)}
        if "target" in edits and self._references is not None:
            # A new density resets these, unless they are given with it or follow a reference.
            given = self._references.values | {e.name: e.new for e in events}
            edits = {k: v for k, v in given.items() if k in TAILORED and k != "values"} | edits
            waiting |= {e.name: e.new for e in events if e.name in _KNOBS and e.new is not None}
        self._update(edits, {k: v for k, v in waiting.items() if k not in edits})

    def _update(self, changes: dict[str, Any], waiting: dict[str, Any]) -> None:
        try:
            self._apply(changes, waiting)
        finally:
            self._mirror()
        if self._shown is None:
            # With no page, results are computed when they are read, so they are ready now.
            self.param.trigger("updated")

    def _apply(self, changes: dict[str, Any], waiting: dict[str, Any]) -> None:
        """Change the store's settings. The changes are checked just as a link's keys are.

        Of the `waiting` values, those are used that are for parameters of the new density.
        """
        width = changes.get("width", 0)
        if _is_pixels(width) or (width is None and (self._pixels or "width" not in self.values)):
            self._pixels = width and round(width)
            self._place()
            changes = {key: value for key, value in changes.items() if key != "width"}
            if not changes:
                return
        settings, target = self._store.settings, changes.get("target")
        if isinstance(target, rucore.Target):
            entry = own("own", "Your target", "The target that you passed in.", lambda: target)
            others = (density for density in settings.own if density.key != entry.key)
            settings = settings.replace(own=(entry, *others)).retarget(entry.key)
            changes = changes | {"target": entry.key}
        elif not isinstance(target, str | None):
            kind = type(target).__name__
            raise ValueError(f"target must be a density's key or a rucore.Target, not {kind}")
        values = changes.get("values", {})
        settings = self._read(
            {k: v for k, v in changes.items() if k != "values"} | values, settings
        )
        if fitting := {k: v for k, v in waiting.items() if _has(settings, k)}:
            settings = self._read(fitting, settings)
        self._store.change(settings, [])

    def _read(self, changes: dict[str, Any], settings: Settings) -> Settings:
        settings, problems = self._store.course.read(url.query(changes), settings)
        if settings.tab not in TABS:
            problems.append(f"tab must be one of {', '.join(TABS)}")
        if problems:
            raise ValueError(problems[0].removeprefix(url.IGNORED))
        return settings

    def _mirror(self, *_: Any) -> None:
        """Copy the store's settings to the parameters."""
        settings = self._store.settings
        knobs = settings.knobs
        self._mirrored = {key: getattr(settings, key) for key in _KEYS}
        self._mirrored |= {key: knobs.get(key) for key in _KNOBS} | {"values": knobs}
        if self._pixels:
            self._mirrored["width"] = self._pixels
        self._assign(
            # `values` is a copy, so that one changed in place can be told from the settings'.
            {k: copy(v) for k, v in self._mirrored.items() if _differs(getattr(self, k), v)}
        )

    def _announce(self, _: Any) -> None:
        """Trigger `updated` if the store has a new scene."""
        if self._store.scene.value is not self._announced:
            self._announced = self._store.scene.value
            self.updated = True


def _is_pixels(value: Any) -> bool:
    return isinstance(value, Real) and not value < MIN_PIXELS


def _is_a_densitys(name: str, value: Any) -> bool:
    """Whether this is a value for a parameter of some density, and not of the explorer."""
    if name == "width":
        return value is not None and not _is_pixels(value)
    return name in _KNOBS or name not in _TAKE_REFERENCES


def _has(settings: Settings, name: str) -> bool:
    """Whether the density has a parameter of this name."""
    return bool({name, typed.PREFIX + name} & settings.knobs.keys())


def _differs(given: Any, known: Any) -> bool:
    """A value of another type, such as an array, counts as different, so that it gets parsed."""
    return type(given) is not type(known) or given != known
