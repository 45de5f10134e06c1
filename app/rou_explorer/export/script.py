"""A script that draws the page's sample again, with `rucore` alone."""

import sys
from importlib.metadata import version

import rucore
from rou_explorer.compute import groups, stages
from rou_explorer.densities import CATALOGUE, typed
from rou_explorer.export.code import Code, call
from rou_explorer.export.excerpt import excerpt
from rou_explorer.export.posterior import posterior
from rou_explorer.export.table import current_sample
from rou_explorer.export.typed import formula
from rou_explorer.settings import Settings

OUTPUT = "sample_from_script.csv"

_SAVE = f"""\
np.savetxt(
    "{OUTPUT}", sample.theta, "%.17g", ",",
    header=",".join(sample.names), comments="", encoding="utf-8",
)
# On Windows, redirected output would get an encoding that has no Greek letters.
if isinstance(sys.stdout, io.TextIOWrapper):
    sys.stdout.reconfigure(encoding="utf-8")
print(sample.summary())"""


def script(settings: Settings) -> str:
    """The script. It leaves `sample` defined, saves it, and prints its summary."""
    current_sample(settings)
    imports, target = _target(settings)
    heading = (
        f'"""Draws the sample that RoU Explorer {version("rou-explorer")} showed, and saves it as '
        f'{OUTPUT}."""'
    )
    blocks = [
        heading,
        _imports([*imports, "import io", "import sys", "import numpy as np", "import rucore"]),
        *target,
        "\n".join(_sampling(settings)),
        "\n".join([_SAVE, *_results(settings)]),
    ]
    return "\n\n".join(blocks).replace("\n" * 4, "\n" * 3) + "\n"


def _imports(lines: list[str]) -> str:
    def order(line: str) -> tuple[bool, str]:
        module = line.split()[1]
        return module not in sys.stdlib_module_names, module + line[0].replace("i", " ")

    return "\n".join(sorted(set(lines), key=order))


def _target(settings: Settings) -> tuple[list[str], list[str]]:
    """Imports, and blocks of statements that set `target`."""
    if (model := settings.fitted) is not None:
        credit = f"# {settings.density.credit}\n" if settings.density.credit else ""
        table, target = posterior(model)
        return [], [credit + table, target]
    if settings.target == typed.KEY:
        return [], formula(settings)
    if settings.target in CATALOGUE:
        return excerpt(settings.density.build, settings.arguments)
    return [], ["# Your own code goes here. It sets `target` to the Target that you explored."]


def _sampling(settings: Settings) -> list[str]:
    options, lines = stages.options(settings), []
    if isinstance(options["transform"], rucore.Transform):
        positive = stages.powers_the_shape(options["lam"])
        options["transform"] = Code(f"target.exceedance_blocks(positive={positive})")
    if (init := stages.start(settings)) is not None:
        kept = [Code(f"target.{name}") for name in ("logf", "d", "lower", "upper")]
        lines.append("# Local search climbs from `init` alone, and its sample may be wrong.")
        lines.append(
            call(
                "started",
                "rucore.Target",
                *kept,
                init=init,
                names=Code("target.names"),
                vectorized=True,
                transform=Code("target.transform"),
            )
        )
    given = {key: value for key, value in options.items() if value is not None}
    target = Code("target" if init is None else "started")
    lines.append(call("sampler", "rucore.RatioOfUniforms", target, **given))
    return [*lines, call("sample", "sampler.sample", settings.n, rng=settings.seed)]


def _results(settings: Settings) -> list[str]:
    if settings.fitted is None:
        return []
    if settings.fitted.group is None:
        levels = f"target.return_levels(sample, periods=[{settings.period!r}])"
        return ['print(*target.notes, sep="\\n")', f"print({levels})"]
    return [
        f"means = target.draw_means(sample, rng={groups.means_seed(settings.seed)})",
        "print(dict(zip(target.labels, np.median(means.group_means, axis=0).tolist())))",
    ]
