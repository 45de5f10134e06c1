"""Posteriors of the data sets that ship with the page."""

from functools import cache, partial
from importlib.resources import files
from typing import Any

import rucore
from rou_explorer.densities.dataset import Dataset
from rou_explorer.densities.entry import Density, Study
from rou_explorer.densities.model import Model
from rucore.posteriors.records import DAYS_A_YEAR, usual_quantile


@cache
def _study(name: str, thresholds: tuple[float, float, float] | None, **preset: Any) -> Study:
    content = (files("rou_explorer") / "data" / f"{name}.csv").read_bytes()
    data = Dataset.of(rucore.read_table(content))
    # They are fitted as in the books: every exceedance counts, at the rate observed.
    textbook = {"run_length": 0, "exact_rate": True, "quantile": usual_quantile(data.rows)}
    return Study(data, textbook | preset, thresholds)


def _shipped(
    key: str,
    label: str,
    teaches: str,
    credit: str,
    file: str,
    thresholds: tuple[float, float, float] | None = None,
    **preset: Any,
) -> Density:
    study = partial(_study, file, thresholds, **preset)
    return Density(key, label, teaches, (), Model.posterior, credit=credit, study=study)


_VAGUE: dict[str, Any] = {"prior": "normal", "prior_cov": (1e4, 1e4, 100.0)}
_RAIN: dict[str, Any] = {
    "credit": "17,531 daily rainfall totals in mm, south-west England (Coles 2001).",
    "file": "rain",
    "thresholds": (10, 50, 0.5),
    "threshold": 30,
    "per_year": DAYS_A_YEAR,
    "prior": "flat",
}

GP = _shipped(
    "gp",
    "GP, simulated excesses",
    "Switch on rotation, then Box-Cox, and watch pa climb.",
    "100 excesses from a generalized Pareto (GP) with σ = 1, ξ = −1/2.",
    "gp_simulated",
    (0, 0.8, 0.01),
    model="gp",
    threshold=0,
)
RAIN = _shipped(
    "rain",
    "Rainfall, GP",
    "A higher threshold leaves fewer data, and a more skewed posterior.",
    model="gp",
    **_RAIN,
)
RAIN_PROCESS = _shipped(
    "rain_process",
    "Rainfall, point process",
    "The same exceedances, in terms of annual maxima: three strongly dependent parameters.",
    model="process",
    **_RAIN,
)
PORT_PIRIE = _shipped(
    "portpirie",
    "Port Pirie sea levels, GEV",
    "A generalized extreme-value (GEV) fit, at first under a vague normal prior.",
    "Annual maximum sea levels in metres, 1923–87 (Coles 2001).",
    "portpirie",
    model="gev",
    **_VAGUE,
)
OXFORD = _shipped(
    "oxford",
    "Oxford temperatures, GEV",
    "It starts with a prior on the chances that a year's maximum stays below 85, 88 and 95 °F.",
    "Annual maximum temperatures, 1901–80 (Tabony 1983).",
    "oxford",
    model="gev",
    prior="probability",
    prior_quant=(85.0, 88.0, 95.0),
    prior_alpha=(4.0, 2.5, 2.25, 0.25),
)
VENICE = _shipped(
    "venice",
    "Venice sea levels, r largest",
    "Ten values a year make the posterior nearly normal, so rotation is all it needs.",
    "The ten highest sea levels of each year in cm, 1931–81 (Smith 1986).",
    "venice",
    model="largest",
    **_VAGUE,
)
COAGULATION = _shipped(
    "coagulation",
    "Coagulation, one-way ANOVA",
    "Four groups leave a heavy tail in the spread between them: use a larger r or a log scale.",
    "Blood coagulation times on four diets (Box, Hunter and Hunter 1978).",
    "coagulation",
    model="anova",
)
