"""Read a short R or Python function, or a few statements, into a formula's tree. Nothing is run.

    text → `ast` nodes (`source`, `r_parser`) → tree (`statements`, `expressions`) → `variables`

Each name is replaced by its value, and each `if` becomes a `where`. In these modules, and in the
trees that they make, a position is a line number. `at_line` converts an error for its reader.
"""

from rucore.formula.pasted.source import at_line, looks_like_code, starts_as_code
from rucore.formula.pasted.variables import Code, read_code

__all__ = ["Code", "at_line", "looks_like_code", "read_code", "starts_as_code"]
