"""Tell code from a formula, tell R from Python, and parse either to Python's `ast` nodes."""

import ast
import re
import textwrap
from dataclasses import dataclass

from rucore.formula.pasted.r_parser import parse_r
from rucore.formula.tokens import plain_character
from rucore.formula.tree import FormulaError

# Room for a docstring and a few hundred data values, and short enough to travel in a link.
MAX_CODE_LENGTH = 5000

_LINE_END = re.compile(r"\r\n|\r|\n")
_CURLY_QUOTES = {'"': "[“”„]", "'": "[‘’]"}
# Markdown's fences, and what R prints after a function.
_NOT_CODE = re.compile(r"\s*(```|<bytecode:|<environment:)")
# For each console, its first prompt and a pattern for all of its prompts.
_PROMPTS = {
    r">>>": r"(>>>|\.\.\.|…) ?",
    r"In \[\d*\]:": r"(In \[\d*\]|\.\.\.+): ?",
    r">": r"[>+] ?",
}
_SURELY_PYTHON = r"^[ \t]*(def|import|from|class) +\w|\blambda +(?!in\b|else\b)\w.*:|:[ \t]*$"
_SURELY_R = r"\bfunction\s*\(|\\\((?!.*\\\))|^[ \t]*[\w.]+\s*<-"
_LIKELY_PYTHON = r"\b(np|numpy|math|stats)\.|\[0\]"
_OTHER_SIGNS_OF_CODE = (
    r"[#;]|```|\A\s*(>|if\b|return\b)|\A[\w\s.,]+=.*\n\s*\S|\b(stats\.|\w*\.(log)?(pdf|pmf|cdf|sf)\b)"
    r"|\)\.(log)?(pdf|pmf|cdf|sf)\b"
)


@dataclass(frozen=True)
class Program:
    """Parsed code. R's is held in the same kinds of node as Python's."""

    statements: list[ast.stmt]
    is_r: bool


def looks_like_code(text: str) -> bool:
    """Whether text that is not a valid formula should be read as R or Python."""
    signs = f"{_SURELY_PYTHON}|{_SURELY_R}|{_OTHER_SIGNS_OF_CODE}"
    return bool(re.search(signs, _LINE_END.sub("\n", text[:MAX_CODE_LENGTH]), re.MULTILINE))


def starts_as_code(text: str) -> bool:
    """Whether text is code even though it may be a valid formula, in which `<-` is `< -`.

    >>> starts_as_code("a <- 2.5\\nexp(-a*x)"), starts_as_code("f <- exp(-x^2)")
    (True, True)
    >>> starts_as_code("x<-1"), starts_as_code("x <- 1\\n& x > -3")
    (False, False)
    """
    text = "".join(map(plain_character, text[:MAX_CODE_LENGTH]))
    if re.match(r"\s*(return +[-\w]|(from +\S+ +)?import +\w)", text):
        return True
    if not (arrow := re.match(r"\s*([\w.]+)\s*<-", text)):
        return False
    depth = 0
    for i, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character in "\r\n" and not depth and _between_statements(text[:i], text[i:]):
            return True
    # On one line, only a name that is plainly not a variable is taken to be assigned to.
    return bool(
        re.fullmatch(r"(log)?[._]?(f|pdf|dens\w*|post\w*|lik\w*)|l[pl]|logp", arrow[1])
    ) and (text[arrow.end() :].startswith(" "))


def _between_statements(before: str, after: str) -> bool:
    """Whether no operator joins the text on the two sides of a line break."""
    ends = re.search(r"[\w.)\]}]\Z", before.rstrip()) and not re.search(r"\b(and|or)\s*\Z", before)
    return bool(ends and re.match(r"\s*(?!and\b|or\b)[-\w.({!]", after))


def parse_code(text: str) -> Program:
    """Parse R or Python. The position of any error is its line number."""
    if len(text) > MAX_CODE_LENGTH:
        raise FormulaError(
            f"the code is too long: {len(text):,} characters, and the limit is "
            f"{MAX_CODE_LENGTH:,}.",
            len(_LINE_END.split(text[:MAX_CODE_LENGTH])),
        )
    code = _cleaned(text)
    uncommented = re.sub("#.*", "", code)
    if re.search(_SURELY_PYTHON, uncommented, re.MULTILINE):
        return _parse_python(code)
    if re.search(_SURELY_R, uncommented, re.MULTILINE):
        return Program(parse_r(code), is_r=True)
    if re.search(_LIKELY_PYTHON, uncommented) and "^" not in uncommented:
        return _parse_python(code)
    try:
        return Program(parse_r(code), is_r=True)
    except FormulaError as r_error:
        try:
            return _parse_python(code)
        except FormulaError:
            raise r_error from None


def at_line(error: FormulaError, text: str) -> FormulaError:
    """An error whose position is a line number, as one that points to that line's start."""
    starts = [0, *(match.end() for match in _LINE_END.finditer(text))]
    line = min(max(error.position, 1), len(starts))
    source = _LINE_END.split(text)[line - 1]
    position = starts[line - 1] + len(source) - len(source.lstrip())
    return type(error)(error.reason, position, line)


def _cleaned(text: str) -> str:
    """The code without what copying added to it. Every line keeps its number."""
    plain = "".join(map(plain_character, text))
    for straight, curly in _CURLY_QUOTES.items():
        # Beside straight quotes, curly ones are part of some string's text.
        plain = plain if straight in plain else re.sub(curly, straight, plain)
    lines = ["" if _NOT_CODE.match(line) else line for line in _LINE_END.split(plain)]
    first = next((line.strip() for line in lines if line.strip()), "")
    if prompts := next((p for start, p in _PROMPTS.items() if re.match(start, first)), None):
        lines = [re.sub(rf"^\s*{prompts}", "", line) for line in lines]
    return textwrap.dedent("\n".join(lines))


def _parse_python(code: str) -> Program:
    # Python warns of escapes such as \sigma in a docstring. No string with an escape is ever used.
    code = re.sub(r"\\.", "??", code)
    try:
        return Program(ast.parse(code).body, is_r=False)
    except SyntaxError as error:
        raise FormulaError(f"this is not valid Python: {error.msg}.", error.lineno or 1) from None
    except (ValueError, MemoryError):
        raise FormulaError("this cannot be read as Python.", 1) from None
