"""The engine's results for some settings, cached stage by stage."""

import copy
import warnings
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

import rucore
from rou_explorer.cache import LARGE
from rou_explorer.densities.entry import one
from rou_explorer.limits import MAX_PROPOSALS
from rou_explorer.settings import Settings
from rucore.tables import TableWarning

# The page shows these itself, and a visitor's data have no place in the log.
for _category in (rucore.LowAcceptanceWarning, rucore.SearchWarning, TableWarning):
    warnings.filterwarnings("ignore", category=_category, module="rou_explorer")

T = TypeVar("T")

# A sample with this many coordinates, as θ and as ρ, fills one unit of a cache.
_COORDINATES_A_UNIT = 16_000
# The keywords that the engine leaves out of its settings while they are off.
MENDS = {"asinh": None, "straighten": False, "split": False}


@dataclass(frozen=True, eq=False)
class Run:
    """How far the engine got. With no box there is no sampler; past the budget, no sample."""

    report: rucore.Report
    sampler: rucore.RatioOfUniforms | None = None
    sample: rucore.Sample | None = None
    refusal: str = ""


def cached(settings: Settings, key: Hashable, make: Callable[[], T], cost: float = 1.0) -> T:
    """A result that depends only on the density, its parameters and `key`."""
    density = settings.density
    return density.cache.get((density, *settings.arguments, key), make, cost)


def target(settings: Settings) -> rucore.Target:
    """The density. It holds what the search has learnt, which makes a new r or λ cheap."""
    size = settings.fitted.size if settings.fitted else settings.density.size
    # However large, it must stay in the cache beside its sample.
    cost = min(1 + size / _COORDINATES_A_UNIT, LARGE)
    return cached(settings, "target", lambda: settings.density.build(*settings.arguments), cost)


def survey(settings: Settings) -> rucore.Report:
    """The report under the engine's defaults, for what is true of the density on any scale."""
    return cached(settings, "survey", lambda: rucore.diagnose(target(settings)))


def options(settings: Settings) -> dict[str, Any]:
    """The keyword arguments of `RatioOfUniforms`, with λ found if it was left to be."""
    lam, gm, transform = (one(x) for x in (settings.lam, settings.gm, settings.transform))
    if reblocked(settings):
        posterior: Any = target(settings)
        positive = powers_the_shape(lam)
        transform = cached(
            settings, ("blocks", positive), lambda: posterior.exceedance_blocks(positive=positive)
        )
    if lam == "auto":
        fit = cached(
            settings,
            ("lambda", transform, settings.straighten),
            lambda: rucore.find_lambda(target(settings), transform, straighten=settings.straighten),
        )
        lam, gm = fit.lam, fit.gm
    return {
        "r": settings.r,
        "lam": lam,
        "gm": None if lam is None else gm,
        "rotate": settings.rotate,
        "transform": transform,
        "search": settings.search,
        "angle": settings.angle,
    } | {key: value for key in MENDS if (value := one(getattr(settings, key)))}


def positive(settings: Settings) -> tuple[bool, ...]:
    """Which variables can take Box-Cox, under the maps that always apply: the bounds' own."""
    straighten = settings.straighten
    return cached(
        settings,
        ("positive", straighten),
        lambda: rucore.positive_variables(target(settings), straighten=straighten),
    )


def straightening(settings: Settings, on: bool) -> dict[str, Any]:
    """The changes that switch it. λ and asinh then act on other variables, so are found again."""
    again = {key: "auto" if getattr(settings, key) else None for key in ("lam", "asinh")}
    return {"straighten": on, "gm": None, "transform": None} | again


def reblocked(settings: Settings) -> bool:
    """Whether a point process is sampled with as many blocks as exceedances."""
    return bool(settings.reblock and settings.fitted and settings.fitted.name == "process")


def powers_the_shape(lam: Any) -> bool:
    """Whether Box-Cox acts on the last variable, which must then be made positive."""
    return (lam[-1] if isinstance(lam, tuple) else lam) is not None


def changes(keywords: dict[str, Any]) -> dict[str, Any]:
    """The settings that stand for the engine's keywords, with no angle set by hand."""
    reblock = isinstance(keywords["transform"], rucore.Transform)
    transform = None if reblock else keywords["transform"]
    return MENDS | keywords | {"angle": None, "transform": transform, "reblock": reblock}


def boxed(settings: Settings) -> Run:
    """The diagnosis and, if there is a box, the sampler. Sample only from a copy of it."""

    def search() -> Run:
        try:
            sampler = rucore.RatioOfUniforms(_started(settings), **options(settings))
        except rucore.NoBoxError as error:
            return Run(error.report)
        return Run(sampler.report, sampler)

    return cached(settings, ("box", _search_key(settings)), search)


def sampled(settings: Settings) -> Run:
    """The sample, with the sampler as sampling left it: a violation widens the box."""
    run = boxed(settings)
    if run.sampler is None:
        return run
    sampler = copy.copy(run.sampler)

    def draw() -> Run:
        try:
            sample = sampler.sample(settings.n, settings.seed, max_proposals=MAX_PROPOSALS)
        except rucore.BudgetError as error:
            return Run(sampler.report, sampler, refusal=str(error))
        return Run(sampler.report, sampler, sample)

    key = ("sample", _search_key(settings), settings.n, settings.seed)
    return cached(settings, key, draw, 1 + settings.n * sampler.target.d / _COORDINATES_A_UNIT)


def best(settings: Settings) -> dict[str, Any]:
    """The changes that give the highest pa that `tune` can find, or none if pa is higher now.

    `tune` prefers simple settings to ones that gain little, so a visitor can be slightly above it.
    """

    def tune() -> tuple[dict[str, Any], float]:
        sampler = rucore.tune(target(settings), split=True)
        return changes(sampler.settings), sampler.pa

    tuned, pa = cached(settings, "best", tune)
    # A local search can show a higher pa only by a box that is wrong, so it is never kept.
    with suppress(ValueError):  # The settings in force may be ones that the engine refuses.
        now = boxed(settings.replace(search="global")).sampler
        if now is not None and now.pa > pa:
            return {"search": "global"}
    return tuned


def default_start(settings: Settings) -> tuple[float, ...]:
    """Where a local search starts if the visitor has not said: the target's hint, or its top."""
    init = target(settings).init
    if init is None:
        cloud = survey(settings).cloud
        init = cloud.theta[cloud.log_f_theta.argmax()]
    return tuple(init.tolist())


def start(settings: Settings) -> tuple[float, ...] | None:
    """Where the search starts, if it is local."""
    return (settings.init or default_start(settings)) if settings.search == "local" else None


def _search_key(settings: Settings) -> Hashable:
    return tuple(options(settings).items()), start(settings)


def _started(settings: Settings) -> rucore.Target:
    """The target, with the visitor's starting point if the search is to climb from one."""
    plain, init = target(settings), start(settings)
    if init is None or (plain.init is not None and init == tuple(plain.init)):
        return plain
    return cached(
        settings,
        ("started", init),
        lambda: rucore.Target(
            plain.logf,
            plain.d,
            plain.lower,
            plain.upper,
            np.array(init, dtype=float),
            plain.names,
            vectorized=True,
            transform=plain.transform,
            effort=plain.effort,
        ),
    )
