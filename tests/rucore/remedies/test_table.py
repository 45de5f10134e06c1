"""`tune`, the fixes and the costs come from one table, and so agree."""

import os
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rucore
from rucore import RatioOfUniforms, Target

ROOT = Path(__file__).parents[3]

WITH_THE_CUBE_ROOT = """
import rucore
from scipy import stats

# The cube root of x is normal.
pole = rucore.Target.from_formula("abs(x)^(-2/3) * exp(-abs(x)^(2/3)/2)", log=False)
assert rucore.diagnose(pole).fixes[0].label == "Use the cube root"
sampler = rucore.RatioOfUniforms(pole, **rucore.tune(pole).settings)
assert len(sampler.pieces) == 1 and abs(sampler.pa - rucore.normal_pa(1)) < 1e-3
assert stats.kstest(sampler.sample(5000, rng=1).theta[:, 0], lambda x: stats.norm.cdf(
    abs(x) ** (1 / 3) * (2 * (x > 0) - 1)
)).pvalue > 1e-4

cusp = rucore.Target.from_formula("exp(-abs(x)^(1/3))", log=False)
assert "cusp" in [cost.cause for cost in rucore.diagnose(cusp).costs]
"""


def density(text):
    return Target.from_formula(text, log=False)


def test_a_new_transformation_takes_one_file_and_one_row_as_the_docs_show(tmp_path):
    section = (ROOT / "docs/architecture.md").read_text("utf-8").split("### Adding a transf")[1]
    module, row = re.findall(r"^```\w+\n(.*?)^```", section, re.DOTALL | re.MULTILINE)[:2]
    remedies = shutil.copytree(ROOT / "rucore", tmp_path / "rucore") / "remedies"
    (remedies / "cube_root.py").write_text(module, "utf-8")
    table = (remedies / "table.py").read_text("utf-8")
    table = table.replace("import asinh,", "import cube_root, asinh,")
    (remedies / "table.py").write_text(table.replace("ROTATION,", f"ROTATION, {row}"), "utf-8")
    command = [sys.executable, "-c", WITH_THE_CUBE_ROOT]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": "."}, check=True)


@pytest.mark.parametrize(
    "text",
    [
        "dcauchy(x)",
        "dgamma(x, 0.1)",
        "dlnorm(x, 0, 2)",
        "dnorm(x) + dnorm(x, 30)",
        "dt(x, 3.2) * dt(y, 3.2)",
        "dnorm(x) * dnorm(y, x^2, 0.5)",
    ],
)
def test_tuning_leaves_no_cost_and_no_advice_beats_it_clearly(text):
    target = density(text)
    tuned, report = rucore.tune(target, split=True), rucore.diagnose(target)
    assert tuned.report.costs == tuned.report.fixes == ()
    advice = [*report.fixes, *(cost.fix for cost in report.costs)]
    assert advice
    for fix in advice:
        assert RatioOfUniforms(target, **fix.settings).pa == fix.pa < 1.08 * tuned.pa


def test_a_fix_names_only_the_changes_that_it_needs():
    assert [fix.label for fix in rucore.diagnose(density("dnorm(x)"), r=0).fixes] == ["Use r = 0.5"]


def test_only_an_untuned_sampler_advises_tuning():
    # No change of scale brings four narrow modes together.
    target = density("dnorm(x) + dnorm(x, 5000) + dnorm(x, 10000) + dnorm(x, 15000)")
    for sampler, advises in ((RatioOfUniforms(target), True), (rucore.tune(target), False)):
        with pytest.warns(rucore.LowAcceptanceWarning) as caught:
            sampler.sample(20, rng=1)
        with pytest.raises(rucore.BudgetError) as refusal:
            sampler.sample(10**4, rng=1, max_proposals=10**5)
        assert ("tune" in str(caught[0].message)) == advises
        assert ("better settings" in str(refusal.value)) == advises


def test_a_tuned_sampler_can_be_pickled():
    sampler = rucore.tune(Target(np.negative, lower=0))
    again = pickle.loads(pickle.dumps(sampler))
    assert (again.sample(10, rng=1).theta == sampler.sample(10, rng=1).theta).all()
