"""However fast the controls are changed, the page ends with the engine's numbers for its URL."""

import random
import re
from importlib.resources import files

import numpy as np
import pytest

import rucore
from rou_explorer.densities import CATALOGUE
from rou_explorer.limits import MAX_PROPOSALS

ROUNDS, WILD, LAST = 8, 20, 10
# The page writes pa to three decimals, and the box's edges to four figures.
PA_DIGIT, EDGE_DIGIT = 1e-3, 1e-3


def excesses():
    table = rucore.read_table((files("rou_explorer") / "data/gp_simulated.csv").read_bytes())
    return table.iloc[:, -1]


# Written apart from the menu's own densities, and filled in from the URL.
FORMULAS = {
    "normal": ("-x^2/2", None),
    "lognormal": ("-log(x) - log(x)^2 / (2 * {sigma}^2)", 0),
    "gamma": ("({alpha} - 1) * log(x) - x", 0),
    "student": ("-({nu} + 1)/2 * log(1 + x^2/{nu})", None),
    "mixture": ("log({w} * dnorm(x) + (1 - {w}) * dnorm(x - {mu2}))", None),
    "normal2": ("-(x^2 - 2 * ({corr}) * x * y + y^2) / (2 * (1 - ({corr})^2))", None),
    "banana": ("-x^2/2 - 2 * (y - {bend} * x^2)^2", None),
}
LABELS = [CATALOGUE[key].label for key in (*FORMULAS, "gp")]
# The controls that every change may use, and those that would hide or spoil the true box's table.
PLAIN = (
    ("slider", "^(Shape|Spread|Degrees|Weight|Second|Correlation|Bend)"),
    ("slider", "^λ"),
    ("slider", "^r$"),
    ("slider", "^Height u$"),
    ("checkbox", "^(Rotation|Box-Cox)$"),
    ("button", "^(Find λ|Use (Box-Cox|r|a log))"),
    ("textbox", "^(n|Seed)$"),
)
DENSITY = "combobox", "^Density$"
OTHERS = (
    DENSITY,
    DENSITY,
    ("tab", ""),
    ("checkbox", "^(Local search|Dark)"),
    ("button", "^Best settings"),
)

# A control is found and used in one step, since the last change's answer may be about to remove it.
USE = """(controls, [which, where, targets]) => {
    const pick = (items, share) => items[Math.floor(share * items.length)]
    const control = pick(controls, which)
    if (!control) return false
    // React ignores a value that is set through the element's own property.
    const set = (value) => Reflect.set(control.constructor.prototype, "value", value, control)
    if (control.type === "range") {
        const share = Math.min(1, Math.max(0, 1.2 * where - 0.1))
        set(+control.min + share * (control.max - control.min))
    }
    else if (control.type === "text") set(100 + Math.floor(900 * where))
    else if (control.type === "select-one") set(pick(targets, where))
    else return control.click() ?? true
    for (const type of ["input", "change"]) control.dispatchEvent(new Event(type, {bubbles: true}))
    return true
}"""


def use(visitor, control, which, where, targets=()):
    found = visitor.page.get_by_role(control[0], name=re.compile(control[1]))
    return found.evaluate_all(USE, [which, where, targets])


def change(visitor, rng, controls, count):
    """Make this many changes. Most follow at once, and a few land in the middle of the work."""
    while count:
        count -= use(visitor, rng.choice(controls), rng.random(), rng.random(), LABELS)
        if rng.random() < 0.2:
            visitor.page.wait_for_timeout(rng.uniform(0, 80))


def engine(query):
    """The verdict, sampler and sample for a URL, from rucore alone."""
    if query["target"] == "gp":
        target = rucore.posteriors.gp(excesses(), prior=rucore.priors.mdi())
    else:
        formula, lower = FORMULAS[query["target"]]
        target = rucore.Target.from_formula(formula.format(**query), lower=lower)

    def items(key, kind):
        if query.get(key, "auto") == "auto":
            return query.get(key)
        return [None if item == "none" else kind(item) for item in query[key].split(",")]

    try:
        sampler = rucore.RatioOfUniforms(
            target,
            r=float(query["r"]),
            lam=items("lam", float),
            gm=items("gm", float),
            rotate=query["rotate"] == "true",
            transform=items("transform", str),
            asinh=items("asinh", float),
            straighten=query.get("straighten") == "true",
            split=query.get("split") == "true",
        )
        sample = sampler.sample(int(query["n"]), int(query["seed"]), max_proposals=MAX_PROPOSALS)
    except rucore.NoBoxError as error:
        return error.report.verdict, None, None
    except rucore.BudgetError:
        return "stopped", None, None
    return "ok", sampler, sample


@pytest.mark.filterwarnings("ignore::rucore.LowAcceptanceWarning")
@pytest.mark.long
def test_after_hundreds_of_random_changes_the_numbers_are_the_engine_s_for_the_url(follow):
    rng, visitor, boxes = random.Random(7), follow(""), 0
    for _ in range(ROUNDS):
        change(visitor, rng, (*PLAIN, *OTHERS), WILD)
        visitor.settle().switch("Local search, the classic way", False).tab("Box and summary")
        # Any later request would mend a stale number, so the page is only read after these.
        change(visitor, rng, PLAIN, LAST)
        query = visitor.settle().query
        assert (
            visitor.control("combobox", "Density").input_value() == CATALOGUE[query["target"]].label
        )
        for label in ("n", "Seed"):
            assert visitor.box(label).input_value() == query[label.lower()]
        assert float(visitor.box("r").input_value()) == pytest.approx(
            float(query["r"]), rel=EDGE_DIGIT
        )

        verdict, sampler, sample = engine(query)
        assert visitor.verdict == verdict, query
        if sample is None:
            assert not visitor.page.locator(".pa-estimated, .sample-table").count(), query
            continue
        boxes += 1
        shown = visitor.number(".pa-computed"), visitor.number(".pa-estimated")
        assert shown == pytest.approx((sampler.pa, sample.pa), abs=PA_DIGIT), query
        cells = visitor.page.locator(".box-table td:first-of-type").all_inner_texts()
        edges = np.column_stack([sampler.box.b_minus, sampler.box.b_plus]).ravel()
        assert [float(cell.replace("−", "-")) for cell in cells] == pytest.approx(
            [sampler.box.a, *edges], rel=EDGE_DIGIT, abs=1e-9
        ), query
        assert f"{int(query['n']):,} accepted" in visitor.text(".sample-table")
    assert boxes >= ROUNDS / 3


def test_the_last_density_s_slider_does_not_set_a_lambda_for_the_next(follow):
    visitor = follow("target=gp&lam=auto")
    both = visitor.control("combobox", "Density").or_(visitor.control("slider", "λ₁"))
    both.evaluate_all(f"(both) => both.forEach((one) => ({USE})([one], [0, 0, ['Normal']]))")
    assert (visitor.settle().verdict, visitor.query.get("lam")) == ("ok", None)
