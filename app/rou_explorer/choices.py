"""The settings that choose a model for data. None leaves a choice to the data set."""

from typing import Any

import param

from rou_explorer.densities.model import KINDS
from rou_explorer.densities.priors import FAMILIES


class Items(param.Parameter):
    """A tuple, written with commas: of numbers, or of words if `item` is `str`.

    None is the default, and an item may be None too. `words` are the only words allowed: as
    items for a tuple of words, and in place of the whole for a tuple of numbers.
    """

    __slots__ = ("item", "words")

    def __init__(self, item: type = float, words: tuple[str, ...] = (), *, doc: str) -> None:
        super().__init__(default=None, doc=doc)
        self.item = item
        self.words = words


def _position(doc: str) -> Any:
    return param.Integer(None, bounds=(1, None), doc=doc)


def _positive(doc: str) -> Any:
    return param.Number(None, bounds=(0, None), inclusive_bounds=(False, True), doc=doc)


class ModelChoices(param.Parameterized):
    """The part of `Settings` that decides a posterior."""

    model: Any = param.Selector(
        objects=list(KINDS), default=None, allow_None=True, doc="What the rows of the data are."
    )
    column = _position("The column that holds the values.")
    last_column = _position("The last of the columns that hold each year's largest values.")
    group = _position("The column that names each value's group.")
    element = param.Integer(
        None, bounds=(0, None), doc="Which quantity or station to use, of those that the rows mix."
    )
    minima = param.Boolean(
        None, allow_None=True, doc="Fit the lowest values, such as droughts, and not the highest."
    )
    keep_codes = param.Boolean(
        False, doc="Keep a number such as 99 or −999 as data, though it looks like a code."
    )
    first_month = param.Integer(
        None, bounds=(1, 12), doc="Start each year in a quiet month, so that no season is split."
    )
    threshold = param.Number(None, doc="Only the values beyond this are modelled.")
    quantile = param.Number(
        None, bounds=(0, 1), doc="The threshold, as the share of the values that are not beyond it."
    )
    run_length = param.Number(
        None,
        bounds=(0, None),
        doc="Exceedances fewer days apart than this are one storm. With 0, every one counts.",
    )
    per_year = _positive("Observations in a year, such as 365.25: it turns counts into years.")
    blocks = _positive("How many years (blocks) the data cover, not counting gaps.")

    prior: Any = param.Selector(
        objects=list(FAMILIES),
        default=None,
        allow_None=True,
        doc="What is believed of the parameters before the data are seen.",
    )
    min_xi = Items(doc="The least shape ξ that the prior allows, or -inf for no limit.")
    max_xi = Items(doc="The greatest shape ξ that the prior allows, or inf for no limit.")
    prior_a = Items(doc="How fast the prior falls as ξ grows.")
    prior_p = Items(doc="The beta's shape at the lower limit of ξ.")
    prior_q = Items(doc="The beta's shape at the upper limit of ξ.")
    prior_mean = Items(doc="One mean for each parameter, with commas.")
    prior_cov = Items(doc="One variance for each parameter, or the whole covariance row by row.")
    prior_quant = Items(doc="Three increasing levels, in the data's units.")
    prior_alpha = Items(doc="Four positive weights: below, between and above the levels.")
    prior_shape = Items(doc="The shapes of the three gamma distributions.")
    prior_scale = Items(doc="The scales of the three gamma distributions, in the data's units.")
    prior_prob = Items(doc="The three decreasing chances that a year's maximum exceeds the levels.")
    prior_text = param.String(None, doc="The log of the prior density, in mu, sigma and xi.")


CHOICES = tuple(key for key in ModelChoices.param if key != "name")
