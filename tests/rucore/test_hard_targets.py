"""The hard reference targets on which a search can go wrong, each under `tune`."""

import json
from pathlib import Path

import numpy as np
import pytest

import rucore

HARD = json.loads((Path(__file__).parents[1] / "reference/hard_targets.json").read_text())
CASES = [case for case in HARD["cases"] if case["fault"].startswith("wrong")]
DRAWS = 4000
# The reference quantiles are themselves from draws, and are good to this in probability.
REFERENCE_ERROR = 0.005


@pytest.mark.filterwarnings("ignore::rucore.LowAcceptanceWarning")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_hard_target_is_sampled_rightly_or_called_improper(case):
    given = (case[key] for key in ("formula", "names", "lower", "upper"))
    target = rucore.Target.from_formula(*given, log=case["log"])
    assert (rucore.diagnose(target).verdict == "improper") == (case["need"] == "improper")
    if case["need"] != "improper":
        theta = rucore.tune(target, split=True).sample(DRAWS, rng=1).theta
        below = (theta[:, :, None] <= np.array(case["quantiles"])).mean(axis=0)
        assert np.abs(below - HARD["probs"]).max() < REFERENCE_ERROR + 2 / np.sqrt(DRAWS)
