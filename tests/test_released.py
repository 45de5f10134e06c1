"""Programs that were written against the release keep working."""

import inspect
import json
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import rou_explorer
import rucore
import rucore.posteriors.records  # Loaded only on request, because it needs pandas.

API = json.loads((Path(__file__).parent / "reference/released.json").read_text("utf-8"))["api"]


@pytest.fixture(scope="module")
def things():
    target = rucore.Target(lambda x: -(x**2) / 2)
    sampler = rucore.RatioOfUniforms(target)
    return {
        "rucore": rucore,
        "rou_explorer": rou_explorer,
        "target": target,
        "posterior": rucore.posteriors.gp(np.random.default_rng(1).exponential(size=50)),
        "sampler": sampler,
        "box": sampler.box,
        "chain": sampler.chain,
        "report": sampler.report,
        "sample": sampler.sample(10, rng=1),
    }


@pytest.mark.parametrize("path", API)
def test_the_released_names_and_arguments_remain(path, things):
    first, *rest = path.removesuffix(".*").split(".")
    thing = reduce(getattr, rest, things[first])
    if path.endswith("*"):
        assert [name for name in API[path] if not hasattr(thing, name)] == []
        return
    released = [argument.partition("=")[0] for argument in API[path]]
    now = inspect.signature(thing).parameters
    written = [p.name + ("" if p.default is p.empty else f"={p.default!r}") for p in now.values()]
    assert [each for each in written if each.partition("=")[0] in released] == API[path]
    placed = [name for name, p in now.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert placed[: len(released)] == released[: len(placed)]
    assert all(p.default is not p.empty for name, p in now.items() if name not in released)
