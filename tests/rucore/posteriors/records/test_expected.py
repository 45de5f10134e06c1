"""Each invented record in tests/reference/records gives the result that its generating law does."""

import json
import lzma
import re
from pathlib import Path

import pytest

import rucore

FOLDER = Path(__file__).parents[3] / "reference" / "records"
CASES = json.loads((FOLDER / "expected.json").read_text())["cases"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_the_record_is_rightly_used(case):
    path = FOLDER / case["file"]
    content = (
        path.read_bytes() if path.exists() else lzma.decompress(Path(f"{path}.xz").read_bytes())
    )
    table = rucore.read_table(content)
    posterior = rucore.posteriors.from_table(table, **case.get("given", {}))
    if "rows" in case:
        assert (len(table), list(table)) == (case["rows"], case["columns"])
    if "says" in case:
        assert re.search(case["says"], " ".join(posterior.notes))
    if "largest" in case:
        assert posterior.values.max() == case["largest"]
    if "period" in case:
        sample = rucore.RatioOfUniforms(posterior).sample(2000, rng=1)
        levels = posterior.return_levels(sample, [case["period"]])
        low, high = case["median_within"]
        assert low <= levels.median[0] <= high
        assert levels.low[0] < levels.median[0] < levels.high[0]
        assert not posterior.cautions
