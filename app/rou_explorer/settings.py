"""Everything that a visitor can choose."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import param

from rou_explorer.choices import CHOICES, Items, ModelChoices
from rou_explorer.densities import CATALOGUE, Density, typed, uploaded
from rou_explorer.densities.model import Model
from rou_explorer.densities.typed import Entered, Typed
from rou_explorer.limits import MAX_N
from rou_explorer.palette import PRESENTER_SCALE, Look
from rucore import MAP_NAMES

# The keys for how the page is shown, and for the place in a lesson. None changes a number.
DISPLAY = ("theme", "present")
PLACE = ("lesson", "lesson_step", "answer")
# What was found for one formula or model does not suit the next, which may have other variables.
FOUND = ("lam", "gm", "transform", "init", "angle", "asinh")
# The ends and the step of each of these sliders. A typed value may lie beyond them.
SPANS = {"r": (0, 3, 0.01), "lam": (-1, 2, 0.01), "u": (0.01, 1, 0.01), "turn": (-180, 180, 1)}


class Keys(ModelChoices):
    """A parameter for each key of the URL. Its `doc` is the tooltip of its control."""

    target: Any = param.String("gp", doc="The density to sample from.")

    formula = param.String(
        "x^(a - 1) * exp(-x^2/2) * (x > 0)",
        doc="Use + − * / ^, exp, log, sqrt, lgamma, conditions such as x > 0, or R's dnorm.",
    )
    log = param.Boolean(False, doc="Whether the formula is the log of the density.")
    variables = Items(str, doc="One to three names, with commas; by default x, y and z.")
    lower = Items(doc="One lower bound for all variables, or one each, with none for no bound.")
    upper = Items(doc="One upper bound for all variables, or one each, with none for no bound.")

    r = param.Number(
        0.5, bounds=(0, 100), doc="The power in ρ = v/uʳ: heavier tails need a larger r."
    )
    rotate = param.Boolean(
        False, doc="Turn and stretch the axes to remove the correlation at the mode."
    )
    angle = param.Number(
        None, bounds=(-180, 180), doc="Turn the axes by hand, in degrees, in place of the rotation."
    )
    lam = Items(words=("auto",), doc="The Box-Cox power: 1 keeps the shape, and 0 takes logs.")
    gm = Items(doc="The scale g in Box-Cox: the variable's geometric mean, when λ is found.")
    transform = Items(str, MAP_NAMES, doc="How a bounded variable is made positive for Box-Cox.")
    asinh = Items(words=("auto",), doc="The scale s of asinh, which lightens tails beyond about s.")
    straighten = param.Boolean(False, doc="Take out a slant, a bend and a changing spread.")
    split = param.Boolean(False, doc="Give each mode, island and side of a pole its own box.")
    reblock = param.Boolean(
        False,
        doc="Sample with as many blocks as exceedances: this changes pa, and not the posterior.",
    )

    search: Any = param.Selector(
        objects=["global", "local"],
        doc="Climb from one starting point and check nothing, as the classic method does.",
    )
    init = Items(doc="Where the local search starts to climb.")
    n = param.Integer(5000, bounds=(1, MAX_N), doc=f"How many points to draw, up to {MAX_N:,}.")
    seed = param.Integer(1, bounds=(0, 2**53), doc="The same seed gives the same sample.")

    u = param.Number(
        None,
        bounds=(0.01, 1),
        doc="The height at which the box and the region are sliced, on all three plots. "
        "Until you move it, it is chosen to suit them.",
    )
    mark_proposal = param.Integer(
        None, bounds=(1, None), doc="The number of a proposal to mark on all three plots."
    )
    mark_bar = param.Number(
        None, doc="For one variable, a value of θ whose bar and wedge of C(r) are lit."
    )
    turn = param.Number(
        None, bounds=(-180, 180), doc="The angle, in degrees, from which the solid C(r) is seen."
    )
    focus = param.Integer(
        0,
        bounds=(0, None),
        doc="One mode or piece, counted from the left, to see at its own scale.",
    )
    pair = param.String("1,2", regex=r"^([1-6]),(?!\1)[1-6]$", doc="The two variables to plot.")
    period = param.Number(
        100, bounds=(1.1, 1e6), doc="The level for this many years is picked out."
    )
    tab = param.String("box", doc="The view below the plots.")
    player: Any = param.Selector(
        objects=["rou", "adaptive"], doc="The sampler whose proposals are played."
    )
    step = param.Number(
        None, bounds=(0.001, 1000), doc="The size of Metropolis's steps, in standard deviations."
    )
    burn_in = param.Integer(
        500, bounds=(0, 20_000), doc="How many of the chain's first steps are thrown away."
    )
    theme: Any = param.Selector(objects=["light", "dark"], doc="The page's colours.")
    present = param.Boolean(False, doc="Enlarge the text and lines, for a projector.")
    lesson = param.String("", doc="The lesson in hand.")
    lesson_step = param.Integer(1, bounds=(1, None), doc="The step of the lesson.")
    answer = param.Boolean(False, doc="Whether the step's answer is shown.")


class Settings(Keys):
    """One state of the page. It never changes, so a worker thread may keep it."""

    values = param.Dict({}, doc="The density's own parameters, by key.")
    own = param.Parameter((), doc="Densities that only this visitor is offered.")
    _given: dict[str, Any] | None = None

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._given = values

    def __setattr__(self, name: str, value: Any) -> None:
        if self._given is not None and name in self.param:
            raise TypeError(f"settings never change: use replace({name}=...)")
        super().__setattr__(name, value)

    def replace(self, **changes: Any) -> "Settings":
        """These settings, with some changed."""
        values = (self._given or {}) | changes
        return Settings(**{k: v for k, v in values.items() if v is not Settings.param[k].default})

    def defaults(self, *keys: str) -> "Settings":
        """These settings, with some put back to their defaults."""
        return self.replace(**{key: self.param[key].default for key in keys})

    def retarget(self, key: str) -> "Settings":
        """Move to another density, and drop the choices that were made to suit this one."""
        moved = self.defaults(*TAILORED).replace(target=key)
        if key == uploaded.KEY:
            # Whoever brings data has come for their posterior, more than for a lesson on pa.
            return moved.replace(rotate=True, tab="posterior")
        return moved

    @property
    def offered(self) -> Mapping[str, Density]:
        """The densities with a fixed entry that this visitor can choose, by key."""
        return {**CATALOGUE, **{density.key: density for density in (uploaded.EMPTY, *self.own)}}

    @property
    def density(self) -> Density:
        if self.target == typed.KEY:
            return self.typed
        return self.offered[self.target]

    @cached_property
    def typed(self) -> Typed:
        """The formula's entry."""
        entered = Entered(self.formula, self.variables, self.log, self.lower, self.upper)
        return typed.density(entered, self.offered[uploaded.KEY], self.keep_codes)

    @property
    def knobs(self) -> dict[str, float]:
        """The value of each of the density's own parameters."""
        return {knob.key: self.values.get(knob.key, knob.default) for knob in self.density.knobs}

    @cached_property
    def fitted(self) -> Model | None:
        """The model and its data, if the density is a posterior."""
        if self.density.study is None:
            return None
        study = self.density.study()
        chosen = {key: value for key in CHOICES if (value := getattr(self, key)) is not None}
        return Model.of(study.data, study.preset, chosen)

    @property
    def latex(self) -> tuple[str, ...]:
        """The density's formula, with one item a line."""
        return (self.fitted.kind if self.fitted else self.density).latex

    @property
    def arguments(self) -> tuple[Any, ...]:
        """What the density is built from."""
        return (self.fitted,) if self.fitted else tuple(self.knobs.values())

    @property
    def awaits_data(self) -> bool:
        return self.density is uploaded.EMPTY

    @property
    def look(self) -> Look:
        return Look(self.theme == "dark", PRESENTER_SCALE if self.present else 1.0)


_TRANSFORM = (
    "r",
    "rotate",
    "angle",
    "lam",
    "gm",
    "transform",
    "reblock",
    "asinh",
    "straighten",
    "split",
)
# The choices that are made to suit one density.
TAILORED = ("values", "init", "pair", "focus", "mark_bar", *_TRANSFORM, *CHOICES)
