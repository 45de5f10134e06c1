"""The statements of a script that read a typed formula, with the data that it uses."""

from typing import Any

from rou_explorer.compute import stages
from rou_explorer.densities import typed
from rou_explorer.densities.columns import Columns
from rou_explorer.densities.entry import one
from rou_explorer.export.code import Code, assignment, call, literal
from rou_explorer.export.posterior import MOST_EMBEDDED
from rou_explorer.settings import Settings


def formula(settings: Settings) -> list[str]:
    """Blocks of statements that set `target`."""
    density = settings.typed
    keywords: dict[str, Any] = {
        "names": stages.target(settings).names,
        "lower": one(settings.lower),
        "upper": one(settings.upper),
        "log": settings.log,
        "parameters": {k.removeprefix(typed.PREFIX): x for k, x in settings.knobs.items()},
        "data": Code("data") if density.columns else None,
    }
    given = {key: value for key, value in keywords.items() if value not in (None, {})}
    credit = f"# {density.credit}\n" if density.credit else ""
    target = credit + call("target", "rucore.Target.from_formula", settings.formula, **given)
    return ["\n".join(_data(density.columns)), target] if density.columns else [target]


def _data(columns: Columns) -> list[str]:
    source = columns.source
    if source.file is None or columns.size <= MOST_EMBEDDED:
        lists = (assignment(f"data[{name!r}]", x.tolist()) for name, x in columns.values.items())
        return [f"# {columns.summary}", "data = {}", *lists]
    codes = {} if columns.kept else columns.codes
    labels, names = list(columns.labels.values()), list(columns.labels)
    return [
        "# The data are too many to list, so run this in the folder that holds their file.",
        call("table", "rucore.read_table", source.file, **source.options),
        f"data = table[{literal(labels)}].set_axis({literal(names)}, axis=1).astype(float)",
        *(f"data = data[~data[{name!r}].isin({literal(codes[name])})]" for name in codes),
        "data = data.dropna()",
    ]
