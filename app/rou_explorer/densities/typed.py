"""A density that the visitor types, which may use the columns of their upload."""

import math
from dataclasses import dataclass, field, replace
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
TEACHES = "Type a formula, or paste an R or Python function. Shift+Enter starts a new line."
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
    is_code
        Whether the text was read as R or Python.
    variables, unused
        The names of the variables, and of those among them that the density does not depend on.
    starts
        The number that pasted code gives to a slider, by the slider's key.
    notes
        Sentences on how the text was read, where its writer may have meant something else.
    """

    columns: Columns | None = None
    lacks_data: bool = False
    looks_switched: bool = False
    is_code: bool = False
    variables: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    starts: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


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
        tuple(knob(name, formula.defaults.get(name)) for name in formula.parameters),
        example.credit if example else "",
        size=_CELL_NUMBERS[d - 1] + (columns.size if columns else 0),
        columns=columns,
        looks_switched=formula.looks_switched,
        is_code=formula.is_code,
        variables=formula.names,
        unused=formula.unused if entered.variables or formula.is_code else (),
        starts={PREFIX + name: value for name, value in formula.defaults.items()},
        notes=formula.notes + _on_further_variables(formula, entered),
    )


def _on_further_variables(formula: Formula, entered: Entered) -> tuple[str, ...]:
    """A note on names such as the w in x, y, z, w, which may have been meant as variables."""
    unset = [name for name in formula.parameters if name not in formula.defaults]
    if entered.variables or len(formula.names) < MAX_TYPED_VARIABLES or not unset:
        return ()
    fixed = "is a slider, not a variable" if len(unset) == 1 else "are sliders, not variables"
    return (f"{', '.join(unset)} {fixed}: the page samples up to {MAX_TYPED_VARIABLES} variables.",)


def _unreadable(error: ValueError) -> Typed:
    # Visitors share the entry, so each gets an exception, and a traceback, of their own.
    kind, args = type(error), error.args

    def build() -> Target:
        raise kind(*args)

    return Typed(KEY, LABEL, TEACHES, (), build, lacks_data=isinstance(error, NoDataError))


def knob(name: str, start: float | None = None) -> Knob:
    """The slider for a parameter, whose range suits the `start` that pasted code gives it."""
    label = f"your {name}" if name in TAKEN else name
    tip = f"The value of {name} in your formula."
    if start is None:
        return Knob(PREFIX + name, label, STARTS.get(name, 1), -5, 5, 0.05, tip)
    # The range is the first round number that is at least twice the start, on both sides of 0.
    size = min(max(2 * abs(start), 1e-300), 1e300) if start else 5
    power = math.floor(math.log10(size))
    reach = next(x for digit in (1, 2, 5, 10) if (x := float(f"{digit}e{power}")) >= size)
    return Knob(PREFIX + name, label, start, -reach, reach, reach / 100, tip)
