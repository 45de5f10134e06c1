"""The "Posterior" tab: the data, the marginals, and the return levels or the group means."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rou_explorer.compute import frames, groups, levels, observations, region, stages
from rou_explorer.compute.groups import Groups
from rou_explorer.compute.levels import Levels
from rou_explorer.drawing import Axis, Drawing, Line
from rou_explorer.settings import Settings
from rucore.arrays import Array
from rucore.posteriors import AnovaPosterior, Counts
from rucore.posteriors.records import RecordPosterior

MEANINGS = {"μ": "Location", "σ": "Scale", "ξ": "Shape"}
ANOVA_MEANINGS = {"μ": "Overall mean", "σ_α": "Spread between groups", "σ": "Spread within groups"}


@dataclass(frozen=True, eq=False)
class Posterior:
    """As much as there is: the data alone, if they gave no posterior or it gave no sample.

    It is `wrong` if the sample came from a box that local search left too small. `description`
    says what was fitted, `cautions` why to doubt it, and `notes` what else was done to the data.
    """

    data: Drawing | None = None
    counts: Counts | None = None
    description: str = ""
    cautions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    marginals: tuple[Drawing, ...] = ()
    levels: Levels | None = None
    groups: Groups | None = None
    wrong: bool = False


def applies(settings: Settings) -> bool:
    return settings.fitted is not None or settings.awaits_data


@np.errstate(all="ignore")
def compute(settings: Settings) -> Posterior:
    model = settings.fitted
    if model is None or (plan := model.plan) is None:
        return Posterior()
    result = Posterior(stages.cached(settings, "data", lambda: observations.plot(plan)))
    try:
        posterior = stages.target(settings)
        assert isinstance(posterior, AnovaPosterior | RecordPosterior)
        result = replace(result, counts=posterior.counts, notes=posterior.notes)
        if isinstance(posterior, RecordPosterior):
            result = replace(
                result,
                description=posterior.description,
                cautions=posterior.cautions,
                notes=posterior.preparation,
            )
        run = stages.sampled(settings)
    except ValueError:
        # The verdict gives the cause, and the data help to see it.
        return result
    if run.sampler is None or run.sample is None:
        return result

    sample, name = run.sample, "level" if plan.has_ranks else plan.series.name
    draws = dict(zip(sample.names, sample.theta.T, strict=True))
    if isinstance(posterior, AnovaPosterior):
        try:
            found = groups.compute(posterior, sample, settings.seed, name)
        except ValueError as error:
            result = replace(result, notes=(*result.notes, str(error)))
        else:
            result, draws = replace(result, groups=found), {"μ": found.mu, **draws}
        meanings = ANOVA_MEANINGS
    else:
        table = levels.compute(posterior, sample, settings.period, name)
        result = replace(result, levels=table, cautions=result.cautions + table.cautions)
        flipped = " (of −x)" * plan.source.minima
        meanings = {key: meaning + flipped for key, meaning in MEANINGS.items()}
    marginals = tuple(_marginal(meanings[key], key, x) for key, x in draws.items())
    return replace(
        result, table=sample.summary(), marginals=marginals, wrong=region.is_cut(run.sampler)
    )


def _marginal(meaning: str, name: str, x: Array) -> Drawing:
    low, median, high = np.quantile(x, [0.025, 0.5, 0.975])
    axis = frames.bulk(name, x, np.ones(x.size), [low, high])
    outline = frames.histogram(x, axis)
    top = frames.HEADROOM * outline[:, 1].max()

    def upright(*places: float) -> Array:
        return frames.joined([np.array([[at, 0], [at, top]]) for at in places])

    marks = (
        frames.shaded(outline),
        Line(upright(median), "density", "median"),
        Line(upright(low, high), "density", "2.5% and 97.5%", width=1.5, dashed=True),
    )
    return Drawing(f"{meaning} {name}", axis, Axis("density", 0, top), marks)
