"""A pasted R or Python function: its sliders, its link and its script."""

import ast
import csv

import pytest
from scipy import stats

R = 'logf <- function(x, a = 3) {\r\n\t# it\'s "gamma" <b>\r\n\tif (x <= 0) return(-Inf)\r\n'
R += "\t(a - 1) * log(x) - x + 5\r\n}"
PYTHON = (
    'def log_prob(x, a=3):\n    """A gamma & \\ more."""\n    return stats.gamma.logpdf(x, a)\n'
)


def draws(visitor):
    lines = visitor.export("CSV").read_text("utf-8-sig").splitlines()
    return [float(row["x"]) for row in csv.DictReader(x for x in lines if not x.startswith("#"))]


@pytest.mark.parametrize("code", [R, PYTHON], ids=["R", "Python"])
@pytest.mark.long
def test_a_pasted_function_has_a_slider_and_a_link_that_reopens(visit, code):
    visitor = visit("target=formula")
    height = visitor.box("Formula for f").bounding_box()["height"]
    visitor.type("Formula for f", code + "\n# one\n# two").click("as log f")
    assert visitor.verdict == "ok"
    assert visitor.box("Formula for log f").bounding_box()["height"] > height
    assert visitor.text(".understood") == "Variable x. Slider a."
    assert visitor.box("a").input_value() == "3"

    visitor.control("slider", "a").press("End")
    visitor.settle().page.wait_for_function("location.search.includes('p.a=10')")
    pa, text = visitor.number(".pa-computed"), visitor.query["formula"]
    assert text.startswith(code.replace("\r", ""))

    visitor.open(visitor.page.evaluate("location.search.slice(1)"))
    assert visitor.box("Formula for log f").input_value() == text
    assert (visitor.box("a").input_value(), visitor.number(".pa-computed")) == ("10", pa)
    assert stats.kstest(draws(visitor), stats.gamma(10).cdf).pvalue > 1e-3
    script = ast.parse(visitor.export("script").read_text("utf-8"))
    assert text in [node.value for node in ast.walk(script) if isinstance(node, ast.Constant)]
