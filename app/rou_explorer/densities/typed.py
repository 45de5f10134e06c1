"""A density that the visitor types, which may use the columns of their upload."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial

from rou_explorer.cache import LARGE
from rou_explorer.densities.columns import Columns, named, pick
from rou_explorer.densities.entry import Density, Knob, one
from rou_explorer.densities.examples import EXAMPLES, example_with
from rou_explorer.limits import MAX_TYPED_VARIABLES
from rucore import Target
from rucore.formula import Formula, FormulaError, NoDataError, data_names

KEY = "formula"
LABEL = "Type a formula"
# A slider's name is the visitor's choice, so in the URL it is kept apart from the page's own keys.
PREFIX = "p."
TEACHES = "Any name that is not a variable becomes a slider."
# The sampler has controls with these labels.
TAKEN = ("r", "n", "λ")
# At 1, where other sliders start, a correlation or a probability leaves no density.
STARTS = dict.fromkeys(("rho", "ρ", "p"), 0.5)
# The numbers that the search by cells usually leaves on a target, for each d.
_CELL_NUMBERS = (5000, 25_000, 250_000)

Bounds = tuple[float | None, ...] | None


@dataclass(frozen=True, eq=False)
class Typed(Density):
    """The entry for a formula.

    Attributes
    ----------
    columns
        What it uses of the upload, if anything.
    lacks_data
        Whether it sums over names that are no columns, as a link opened without its file does.
    looks_switched
        Whether the log switch seems to be the wrong way, which can still leave a proper density.
    """

    columns: Columns | None = None
    lacks_data: bool = False
    looks_switched: bool = False


@dataclass(frozen=True)
class Entered:
    """What the visitor has typed."""

    text: str
    variables: tuple[str, ...] | None
    log: bool
    lower: Bounds
    upper: Bounds


def density(entered: Entered, upload: Density, keep_codes: bool) -> Typed:
    """The entry for a formula. One that cannot be read says why when it is built."""
    if upload.study is None:
        return _shared(entered)
    # What is made from a visitor's data stays in their own cache, and goes when they do.
    make = partial(_with_upload, entered, upload, keep_codes)
    return upload.cache.get((entered, keep_codes), make, LARGE)


@lru_cache(maxsize=256)
def _shared(entered: Entered) -> Typed:
    return _entry(entered, None)


def _with_upload(entered: Entered, upload: Density, keep_codes: bool) -> Typed:
    assert upload.study is not None
    data = upload.study().data
    try:
        names = data_names(entered.text, list(named(data)), entered.variables or ())
        columns = pick(data, names, keep_codes) if names else None
    except FormulaError:
        return _shared(entered)
    except ValueError as error:
        return _unreadable(error)
    return replace(_entry(entered, columns), cache=upload.cache) if columns else _shared(entered)


def _entry(entered: Entered, columns: Columns | None) -> Typed:
    data = columns.values if columns else None
    try:
        formula = Formula(entered.text, entered.variables, log=entered.log, data=data)
    except ValueError as error:
        return _unreadable(error)
    if (d := len(formula.names)) > MAX_TYPED_VARIABLES:
        limit = f"a typed density can have up to {MAX_TYPED_VARIABLES} variables, not {d}"
        return _unreadable(ValueError(limit))

    def build(*values: float) -> Target:
        logf = formula.bind(dict(zip(formula.parameters, values, strict=True)))
        lower, upper = one(entered.lower), one(entered.upper)
        return Target(logf, d, lower, upper, names=formula.names, vectorized=True)

    example = EXAMPLES.get(example_with(entered.text) or "")
    return Typed(
        KEY,
        LABEL,
        example.teaches if example else TEACHES,
        ((r"\log f = " if entered.log else r"f \propto ") + formula.latex,),
        build,
        tuple(map(knob, formula.parameters)),
        example.credit if example else "",
        size=_CELL_NUMBERS[d - 1] + (columns.size if columns else 0),
        columns=columns,
        looks_switched=formula.looks_switched,
    )


def _unreadable(error: ValueError) -> Typed:
    # Visitors share the entry, so each gets an exception, and a traceback, of their own.
    kind, args = type(error), error.args

    def build() -> Target:
        raise kind(*args)

    return Typed(KEY, LABEL, TEACHES, (), build, lacks_data=isinstance(error, NoDataError))


def knob(name: str) -> Knob:
    """The slider for a parameter."""
    label = f"your {name}" if name in TAKEN else name
    tip = f"The value of {name} in your formula."
    return Knob(PREFIX + name, label, STARTS.get(name, 1), -5, 5, 0.05, tip)
