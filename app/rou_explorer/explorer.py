"""The dashboard as a Panel component."""

from collections.abc import Mapping
from copy import copy
from typing import Any

import holoviews as hv
import panel as pn
import param

import rucore
from rou_explorer import url
from rou_explorer.compute import scene, stages
from rou_explorer.densities import CATALOGUE, own
from rou_explorer.plotting import overlays
from rou_explorer.settings import TAILORED, Keys, Settings
from rou_explorer.state.store import Store
from rou_explorer.tabs import TABS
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


class Explorer(pn.viewable.Viewer, Keys, _Knobs):
    """The dashboard, for a notebook, for `panel serve`, or for a place in an app of your own.

    It has a parameter for each key of a link, but that `sampler=` is `player`. Setting one acts as
    its control does, and a value that makes no sense raises a `ValueError`.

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
    values = param.Dict({}, doc="All of the density's own parameters, such as a formula's p.a.")
    updated = param.Event(doc="Triggered when the results for new settings are ready.")

    def __init__(self, target: str | rucore.Target | None = None, **params: Any) -> None:
        super().__init__(**{key: params.pop(key) for key in ("name",) if key in params})
        self._store = Store(Settings())
        self._shown: Page | None = None
        self._mirrored: dict[str, Any] = {}
        self._store.param.watch(self._mirror, "settings")
        self._store.param.watch(self._announce, "changed", onlychanged=False)
        self._announced = self._store.scene.value
        self._set(params if target is None else {"target": target, **params})
        self._store.start_from(self._store.settings)
        self.param.watch(self._edited, [*_KEYS, *_KNOBS, "values"], onlychanged=False)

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

    def window(self, query: str = "") -> pn.viewable.Viewable:
        """The explorer as a whole page, opened on a link's query. It keeps the URL in step."""
        self._store.start_from(self._store.settings)
        self._store.open(query)
        self._shown = Page(self._store, whole_window=True)
        return self._shown.layout

    def __panel__(self) -> pn.viewable.Viewable:
        return self._page.layout

    @property
    def _page(self) -> Page:
        if self._shown is None:
            self._shown = Page(self._store, whole_window=False)
        return self._shown

    def _edited(self, *events: Any) -> None:
        edits = {e.name: e.new for e in events if _differs(e.new, self._mirrored[e.name])}
        if not edits:
            return
        # A new density would put these back to their defaults.
        kept = {e.name: e.new for e in events if e.name in TAILORED and e.name != "values"}
        try:
            self._set(kept | edits)
        finally:
            self._mirror()
        if self._shown is None:
            # With no page, results are computed when they are read, so they are ready now.
            self.param.trigger("updated")

    def _set(self, changes: dict[str, Any]) -> None:
        """Changes are checked just as a link's keys are."""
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
        query = url.query({k: v for k, v in changes.items() if k != "values"} | values)
        settings, problems = self._store.course.read(query, settings)
        if settings.tab not in TABS:
            problems.append(f"tab must be one of {', '.join(TABS)}")
        if problems:
            raise ValueError(problems[0].removeprefix(url.IGNORED))
        self._store.change(settings, [])

    def _mirror(self, *_: Any) -> None:
        settings = self._store.settings
        knobs = settings.knobs
        self._mirrored = {key: getattr(settings, key) for key in _KEYS}
        self._mirrored |= {key: knobs.get(key) for key in _KNOBS} | {"values": knobs}
        self.param.update(
            # `values` is a copy, so that one changed in place can be told from the settings'.
            {k: copy(v) for k, v in self._mirrored.items() if _differs(getattr(self, k), v)}
        )

    def _announce(self, _: Any) -> None:
        if self._store.scene.value is not self._announced:
            self._announced = self._store.scene.value
            self.updated = True


def _differs(given: Any, known: Any) -> bool:
    """Whatever is not of the settings' own type, such as an array, has still to be read."""
    return type(given) is not type(known) or given != known
