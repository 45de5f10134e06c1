"""Read steps as linear combinations. Callers silence NumPy."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from rucore.formula.logspace import Number
from rucore.formula.steps import Code, Step, Variable, arithmetic, constant


@dataclass(frozen=True)
class Combination:
    """A constant plus multiples of terms, each a variable or a step that is not linear.

    `weights` and `terms` have the same keys, which are equal for terms of equal form.
    """

    constant: float = 0.0
    weights: dict[Hashable, float] = field(default_factory=dict)
    terms: dict[Hashable, Code] = field(default_factory=dict)

    def __add__(self, other: "Combination") -> "Combination":
        terms = self.terms | other.terms
        weights = {key: self.weights.get(key, 0) + other.weights.get(key, 0) for key in terms}
        return Combination(self.constant + other.constant, weights, terms)

    def __mul__(self, factor: float) -> "Combination":
        weights = {key: factor * weight for key, weight in self.weights.items()}
        return Combination(factor * self.constant, weights, self.terms)

    def to_steps(self) -> Code:
        total: Code = constant(self.constant)
        for key, term in self.terms.items():
            total = arithmetic("+", total, arithmetic("*", constant(self.weights[key]), term))
        return total

    @property
    def slopes(self) -> dict[int, float]:
        """The weight of each variable that is a term, by its index."""
        return {key.index: w for key, w in self.weights.items() if isinstance(key, Variable)}


def combination(code: Code) -> Combination:
    """Write the code as a constant plus multiples of terms. A non-linear step is one term."""
    if isinstance(code, Number) and code.is_float and not code.shape:
        return Combination(code.value)
    if isinstance(code, Step) and code.op in ("+", "-", "1+", "negate", "*", "/"):
        first, *rest = map(combination, code.args)
        last = rest[0] if rest else Combination(1.0)
        if code.op in ("+", "1+"):
            return first + last
        if code.op in ("-", "negate"):
            return first + last * -1 if rest else first * -1
        if not last.terms:
            return first * (last.constant if code.op == "*" else 1 / last.constant)
        if code.op == "*" and not first.terms:
            return last * first.constant
    key = _form(code)
    return Combination(0.0, {key: 1.0}, {key: code})


def _form(code: Code) -> Hashable:
    """A key that is equal for steps with the same operations and operands."""
    if isinstance(code, Step):
        return (code.op, *map(_form, code.args))
    return code.value if isinstance(code, Number) and code.is_float and not code.shape else code
