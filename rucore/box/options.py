"""The settings of a sampler, checked and in one form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from rucore.arrays import Mask
from rucore.density import Target, Transform, is_mapped
from rucore.density.target import per_variable

MAP_NAMES = ("identity", "shift", "reflect", "odds")
# Beyond this, uʳ underflows for ordinary u. The best r is rarely over 5.
LARGEST_R = 100.0

Lambdas = tuple[float | None, ...]
MapChoice = Transform | str | Sequence[str | None] | None


@dataclass(frozen=True)
class Options:
    """`RatioOfUniforms`' keyword arguments, with an entry for each variable."""

    lam: Lambdas
    gm: Lambdas
    asinh: Lambdas
    r: float = 0.5
    rotate: bool = True
    transform: Transform | tuple[str | None, ...] | None = None
    search: str = "global"
    angle: float | None = None
    straighten: bool = False
    split: bool = False

    @staticmethod
    def default(d: int) -> "Options":
        """The default settings for d variables."""
        return Options((None,) * d, (None,) * d, (None,) * d)

    @property
    def boxcox(self) -> bool:
        return any(lam is not None for lam in self.lam)

    def with_lambdas(self, lam: Lambdas, gm: Lambdas | None = None) -> "Options":
        """With these λ. Unless `gm` is given, each variable keeps its g, or else takes 1."""
        means = zip(lam, gm or self.gm, strict=True)
        return replace(self, lam=lam, gm=tuple(None if x is None else g or 1.0 for x, g in means))

    def with_asinh(self, j: int, s: float | None) -> "Options":
        """With asinh of scale s for variable j, or no transformation for None. Its Box-Cox goes."""

        def changed(values: tuple[Any, ...], value: Any) -> tuple[Any, ...]:
            return (*values[:j], value, *values[j + 1 :])

        maps = self.transform
        if isinstance(maps, tuple):
            maps = changed(maps, None) if any(changed(maps, None)) else None
        options = replace(self, asinh=changed(self.asinh, s), transform=maps)
        return options.with_lambdas(changed(self.lam, None))

    def untransformed(self) -> "Options":
        """With no Box-Cox, asinh or named map. A user's own `Transform` stays."""
        none = (None,) * len(self.lam)
        own = self.transform if isinstance(self.transform, Transform) else None
        return replace(self, lam=none, gm=none, asinh=none, transform=own)

    def with_logs(self) -> "Options":
        """λ = 0 for every variable that has a λ."""
        return self.with_lambdas(tuple(None if lam is None else 0.0 for lam in self.lam))

    def map_for(self, target: Target) -> Transform | tuple[str | None, ...]:
        """The map θ → φ in force: the one asked for, or under Box-Cox the target's own."""
        if isinstance(self.transform, Transform) and self.straighten and is_mapped(target):
            # A straightened density has had the user's transform applied already, as its first
            # step.
            return (None,) * target.d
        if self.transform is None and self.boxcox and target.transform is not None:
            return target.transform
        return self.transform or (None,) * target.d

    def keywords(self) -> dict[str, Any]:
        """These settings as arguments of `RatioOfUniforms`. Keyword-only ones appear if set."""
        optional = {
            "angle": self.angle,
            "asinh": self.asinh if any(self.asinh) else None,
            "straighten": self.straighten or None,
            "split": self.split or None,
        }
        return {
            "r": self.r,
            "lam": self.lam if self.boxcox else None,
            "gm": self.gm if self.boxcox else None,
            "rotate": self.rotate,
            "transform": self.transform,
            "search": self.search,
        } | {key: value for key, value in optional.items() if value is not None}


def check(
    target: Target,
    r: Any = 0.5,
    lam: Any = None,
    gm: Any = None,
    rotate: Any = True,
    transform: Any = None,
    search: Any = "global",
    angle: Any = None,
    asinh: Any = None,
    straighten: Any = False,
    split: Any = False,
) -> Options:
    """Options from a user's arguments, or a ValueError that names the one at fault."""
    if not isinstance(target, Target):
        raise ValueError(f"target must be a rucore.Target, not {type(target).__name__}")
    d = target.d
    if not isinstance(r, Real) or not 0 <= float(r) <= LARGEST_R:
        raise ValueError(f"r must be a number ≥ 0 (and at most {LARGEST_R:g}), not {r!r}")
    for name, switch in (("rotate", rotate), ("straighten", straighten), ("split", split)):
        if np.ndim(switch) or switch not in (True, False):
            raise ValueError(f"{name} must be True or False, not {switch!r}")
    if search not in ("global", "local"):
        raise ValueError(f"search must be 'global' or 'local', not {search!r}")
    if angle is not None and not (d == 2 and isinstance(angle, Real) and np.isfinite(float(angle))):
        raise ValueError(f"angle must be a number of degrees, for two variables, not {angle!r}")
    maps = _maps(transform, d)
    if isinstance(lam, str):
        raise ValueError(f"lam must be a number, a sequence or 'auto', not {lam!r}")
    powers = per_variable("lam (λ)", lam, d, missing=np.nan).copy()
    own = target.transform if maps is None else maps
    # A single λ applies only to the variables that the map makes positive,
    if np.ndim(lam) == 0 and isinstance(own, Transform) and own.positive is not None:
        powers[~np.array(own.positive)] = np.nan
    if np.isinf(powers).any():
        raise ValueError(f"lam (λ) must be finite, not {lam!r}")
    means = per_variable("gm", gm, d, missing=1.0)
    if not ((means > 0) & np.isfinite(means))[~np.isnan(powers)].all():
        raise ValueError(f"gm must be positive and finite, not {gm!r}")
    named = [name not in (None, "identity") for name in maps] if isinstance(maps, tuple) else False
    # and not to those that were given asinh one by one.
    if np.ndim(lam) == 0 and np.ndim(asinh):
        powers[[s is not None for s in _scales(asinh, np.zeros(d, dtype=bool), target)]] = np.nan
    scales = _scales(asinh, ~np.isnan(powers) | named, target)
    turn = None if angle is None else float(angle)
    options = Options(
        (), (), scales, float(r), bool(rotate), maps, search, turn, bool(straighten), bool(split)
    )
    lambdas = tuple(None if np.isnan(x) else x for x in powers.tolist())
    return options.with_lambdas(lambdas, tuple(means.tolist()))


def _scales(asinh: Any, taken: Mask, target: Target) -> Lambdas:
    """The scale of asinh for each variable. A single number skips those `taken` by Box-Cox."""
    if isinstance(asinh, str | bool):
        raise ValueError(f"asinh must be a scale, one for each variable or 'auto', not {asinh!r}")
    scales = per_variable("asinh", asinh, target.d, missing=np.nan)
    given = ~np.isnan(scales)
    if not ((scales > 0) & np.isfinite(scales))[given].all():
        raise ValueError(f"each scale in asinh must be positive and finite, not {asinh!r}")
    if (given & taken).any() and (np.ndim(asinh) or taken.all()):
        raise ValueError(
            f"asinh takes the place of Box-Cox, but {target.names[(given & taken).argmax()]} has "
            "both. Leave one of them out (None)"
        )
    return tuple(float(s) if on else None for s, on in zip(scales, given & ~taken, strict=True))


def _maps(transform: Any, d: int) -> Transform | tuple[str | None, ...] | None:
    """The `transform` argument, checked: a `Transform`, a name for each variable, or None."""
    if isinstance(transform, Transform):
        for what in (transform.positive, transform.names):
            if what is not None and len(what) != d:
                raise ValueError(f"the transform is for {len(what)} variables, not {d}")
    if transform is None or isinstance(transform, Transform):
        return transform
    names = tuple(transform) if isinstance(transform, list | tuple) else (transform,) * d
    if len(names) != d or any(name is not None and name not in MAP_NAMES for name in names):
        raise ValueError(
            f"transform must be a rucore.Transform, or for each variable None or one of "
            f"{', '.join(MAP_NAMES)}, not {transform!r}"
        )
    return names
