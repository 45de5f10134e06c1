"""Random small programs give what Python and R give, and damaged ones are read or refused."""

import random
import shutil
import subprocess

import numpy as np
import pytest

from rucore.formula import Formula, FormulaError

POINTS = [(-1.3, 0.4), (0.6, 2.1), (1.7, -0.8), (0.2, 0.9)]
# Each form in Python and in R. A # is a number, a ? a condition and a @ a vector. Few have
# brackets, so that each language's own precedence decides what they mean.
NUMBERS = [
    *[(form, form) for form in ("# + #", "# - #", "# * #", "-#", "(#)", "# / (1.5 + abs(#))")],
    ("abs(#)**-0.5**2", "abs(#)^-0.5^2"),
    ("(#)**2", "(#)^2"),
    ("np.tanh(#)", "tanh(#)"),
    ("math.exp(np.sin(#))", "exp(sin(#))"),
    ("max(#, #)", "max(#, @)"),
    ("(# if ? else #)", "(if (?) # else #)"),
    ("np.where(?, #, #)", "ifelse(?, #, #)"),
    ("1.0 * (?) * #", "(?) * #"),
    ("np.sum(@)", "sum(@, #)"),
    ("(@).mean()", "mean(@)"),
    ("np.var(@)", "var(@)"),
    ("(@)[-1]", "(@)[-1][2]"),
    ("(@) @@ data", "sum(data[2:3] * (@)[1:2])"),
    ("helper(#)", "helper(v = #, #)"),
    ("stats.norm.logpdf(#, #, 2)", "dnorm(#, sd = 2, #, log = TRUE)"),
    ("stats.gamma(2, scale=3).pdf(#)", "dgamma(#, 2, 3)"),
]
CONDITIONS = [
    *[(form, form) for form in ("# < # + 0.0123", "# >= # + 0.0456")],
    ("? and ?", "? && ?"),
    ("? or ?", "? | ?"),
    ("not ?", "!?"),
    ("-1.01 < # <= 1.01", "all(@ > -1.01)"),
    ("np.any(@ > 1.01)", "any(@ > 1.01)"),
]
VECTORS = [
    ("data", "data"),
    ("np.array([#, #, #])", "c(#, #, #)"),
    ("@ * #", "@ * #"),
    ("np.maximum(@, #)", "pmax(@, #)"),
]
PYTHON = """data = np.array([0.5, -1.25, 2])
k = 0.7
def helper(u, v=2):
    return u - k*v
def f(p, a=1.5):
{}
f
"""
R = """data <- c(0.5, -1.25, 2)
k = 0.7
helper <- function(u, v = 2) u - k*v
f <- function(p, a = 1.5) {{
{}
}}
f
"""


def program(seed, is_r):
    rng = random.Random(seed)
    leaves = ["s", "w", "a", "k", "2", "0.3", f"p[{0 + is_r}]", f"p[{1 + is_r}]"]

    def fill(text, depth):
        parts = []
        for symbol in text.replace("@@", "\0"):
            forms = {"#": NUMBERS, "?": CONDITIONS, "@": VECTORS}.get(symbol)
            if forms is None:
                parts.append(symbol.replace("\0", "@"))
            elif symbol == "#" and (depth <= 0 or rng.random() < 0.2):
                parts.append(rng.choice(leaves))
            else:
                parts.append(fill(rng.choice(forms if depth > 0 else forms[:2])[is_r], depth - 1))
        return "".join(parts)

    def block(depth):
        lines = []
        for _ in range(rng.randint(1, 2)):
            if depth and rng.random() < 0.5:
                lines += [fill("if (?) {" if is_r else "if ?:", 2), *block(depth - 1)]
                if rng.random() < 0.5:
                    lines += ["} else {" if is_r else "else:", *block(depth - 1)]
                lines += ["}"] * is_r
            elif depth < 2 and rng.random() < 0.3:
                lines.append(fill("return(#)", 2))
            else:
                sets = rng.choice(["<-", "="] if is_r else ["=", "= 1 +"])
                lines.append(fill(f"{rng.choice('sw')} {sets} #", 2))
        return [f"  {line}" for line in lines]

    start = "  s <- p[1]; w <- p[2]" if is_r else "  s, w = p"
    end = fill("  s +\n  w * #" if is_r else "  s += w * #\n  return s", 2)
    return (R if is_r else PYTHON).format("\n".join([start, *block(2), end]))


def check(text, truth):
    found = Formula(text).bind()(np.transpose(POINTS))
    # A formula counts 0 × ∞ as 0, where both languages give NaN.
    finite = np.isfinite(truth)
    assert found[finite] == pytest.approx(np.array(truth)[finite], rel=1e-8, abs=1e-9), text


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "seeds", [range(100), pytest.param(range(100, 1000), marks=pytest.mark.long)]
)
def test_random_python_programs_agree_with_python(seeds):
    for seed in seeds:
        text, names = program(seed, is_r=False), {}
        exec(f"import math, numpy as np\nfrom scipy import stats\n{text}", names)  # noqa: S102
        check(text, [float(names["f"](np.array(point))) for point in POINTS])


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs Rscript")
def test_random_r_programs_agree_with_r(tmp_path):
    texts = [program(seed, is_r=True) for seed in range(1000)]
    calls = ", ".join(f"f(c{point})" for point in POINTS)
    show = (
        f'cat(tryCatch(sprintf("%.17g", c({calls})), error = function(e) rep("NaN", 4)), "\\n")\n'
    )
    (script := tmp_path / "programs.R").write_text(
        "invisible(compiler::enableJIT(0))\n" + "".join(f"{text[:-2]}{show}" for text in texts)
    )
    output = subprocess.run(["Rscript", script], capture_output=True, text=True, check=True).stdout
    truths = np.array([line.replace("NA", "NaN").split() for line in output.splitlines()], float)
    assert np.isfinite(truths).mean() > 0.9
    for text, truth in zip(texts, truths, strict=True):
        check(text, truth)


PIECES = [
    *"()[]{},;:\n\t#'\"\\=<>+-*/^%&|!.$@~0x\0é",
    *(
        "<-",
        "...",
        "if ",
        "else ",
        "function(",
        "lambda ",
        "return ",
        "def ",
        "1e999",
        "None",
        "NULL",
    ),
    *("c()", "[[", "stats.", ".pdf", "p", "data", "helper", "f(", "sum", "1:", "[:]", "()", "-1"),
]


def damaged(seed):
    rng = random.Random(seed)
    text = program(seed, is_r=seed % 2 == 1)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", rng.choice(PIECES)]) + text[at + rng.randint(0, 4) :]
    return text


def test_damaged_programs_are_read_or_refused_with_a_line():
    for text in map(damaged, range(300)):
        try:
            formula = Formula(text)
        except FormulaError as error:
            assert 1 <= error.line <= text.count("\n") + 1
        else:
            logf = formula.bind(dict.fromkeys(formula.parameters, 2.0))
            assert logf(np.ones((len(formula.names), 3))).size == 3
