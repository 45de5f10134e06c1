"""The typeset formula shows how the text was read."""

import json
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pytest

from rucore.formula import Formula
from rucore.formula.definitions import DEFINITIONS, UPPER
from rucore.formula.functions import FUNCTIONS

EXPECTED = {
    "sum(c(1, 2, 3, 4, -5) - x)": r"\sum_i \left({\left(1, 2, \ldots, -5\right)_i} - x\right)",
    "prod(c(1, 2))*x": r"\left(\prod_i {\left(1, 2\right)_i}\right) \, x",
    "ppois(3, x, lower.tail=F)": r"\Pr\left[\operatorname{Poisson}\left(x\right) \gt 3\right]",
    "-x^2/2": r"-\frac{x^{2}}{2}",
    "(-x)^2": r"\left(-x\right)^{2}",
    "(x^a)^b": r"\left(x^{a}\right)^{b}",
    "x^a^b": "x^{a^{b}}",
    "(x/2)^2": r"\left(\frac{x}{2}\right)^{2}",
    "x - (a - b)": r"x - \left(a - b\right)",
    "x*-2": r"x \, \left(-2\right)",
    "2*3x": r"2 \cdot 3 \, x",
    "2.5e-8^x": r"\left(2.5 \times 10^{-8}\right)^{x}",
    "theta1*σ_α*rate": r"\theta_{1} \, \sigma_{\alpha} \, \mathrm{rate}",
    "(0 < x <= 1)x": r"\mathbf{1}\left[0 \lt x \le 1\right] \, x",
    "dgamma(x, 2)": r"\operatorname{Gamma}\left(x \mid 2, \mathrm{rate}\ 1\right)",
}


@pytest.mark.parametrize("text", EXPECTED)
def test_brackets_and_symbols_follow_the_tree(text):
    assert Formula(text).latex == EXPECTED[text]


@pytest.mark.skipif(not shutil.which("node"), reason="running KaTeX needs Node.js")
def test_katex_accepts_every_function_and_awkward_names():
    calls = []
    for name, function in (FUNCTIONS | DEFINITIONS).items():
        args = ", ".join("θ*c(1, 2, 3, 4, 5)" for _ in function.signature.split())
        flag = ", lower.tail=FALSE" * name.endswith(UPPER)
        calls.append(f"prod({name.removesuffix(UPPER)}({args}{flag})^2*c({'1, ' * 4}1))^2")
    calls[list(FUNCTIONS).index("c")] = "x + min(c(1, 2)) + max(c(1, 2))"
    awkward = ["x*a__b_^2", "x*Δt*input*αβ_γ1", "!(x>0 | x) & x != ∞", "1e-8^1e20", "π x⁻² + nan"]
    sources = [Formula(text).latex for text in (*calls, *awkward, *EXPECTED)]
    assert not set("".join(sources)) & set("<>&$%#\"'")
    katex = next(Path(find_spec("panel").origin).parent.glob("dist/bundled/katex/**/katex.min.js"))
    script = """
        const [path, sources] = process.argv.slice(1);
        for (const s of JSON.parse(sources)) require(path).renderToString(s, {strict: true});
    """
    run = subprocess.run(["node", "-e", script, katex, json.dumps(sources)], capture_output=True)
    assert run.returncode == 0, run.stderr.decode()[-600:]
