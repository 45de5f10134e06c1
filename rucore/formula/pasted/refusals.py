"""The errors for code that is valid, but more than a formula's tree can hold."""

from rucore.formula.data import NoDataError
from rucore.formula.tree import FormulaError

LOOP = "a loop cannot be read. Arithmetic acts on each of the data, and sum(…) adds them up."
MATRIX = "a matrix cannot be read. Write out its terms, or give each column a name of its own."


class UnknownLengthError(NoDataError):
    """A name is used as a vector, and the code does not show how many values it has."""


def too_rich(reason: str, line: int) -> FormulaError:
    """An error that also says how to sample any Python function."""
    return FormulaError(
        f"{reason} For anything richer, make a rucore.Target of a Python function and call "
        "explore(target).",
        line,
    )


def unknown_length(names: list[str], line: int) -> UnknownLengthError:
    """The error for names that may stand for data, or for a vector of variables."""
    which = names[0] if len(names) == 1 else f"one of {', '.join(names)}"
    return UnknownLengthError(
        f"{which} is used as a vector, and its length is not known. If it holds data, set it to "
        "its values above the function. If it holds the variables, list a name for each as the "
        "variables: x1, x2 for two, or just one name for one.",
        line,
    )
