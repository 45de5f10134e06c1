"""Call a user's log-density on a batch of points, however it was written."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from rucore.arrays import Array
from rucore.progress import Cancelled, pulse

# Points on which a batch call is compared with single calls.
CHECKED_POINTS = 6
# The relative difference allowed between batch and single values. They may add in a different
# order, but an `np.sum` over the whole batch by mistake differs by far more.
AGREEMENT = 1e-9
# Single calls between two chances to cancel.
PULSE_EVERY = 256
# A pool is given up to this many points at once, shared among up to this many tasks.
POOL_POINTS, POOL_TASKS = 1024, 32
# How `math` and `scipy.linalg` begin a ValueError that stands for NaN.
OUT_OF_DOMAIN = ("math domain error", "expected a positive", "expected a nonneg", "array must not")


class Pool(Protocol):
    """An executor or a pool of workers, whose `map` gives the results in order."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any], /) -> Iterable[Any]: ...


class LogDensity:
    """`logf` as a function from a (d, m) array to m values.

    Unless told, it learns whether `logf` takes batches by comparing a batch's values with those
    of single points, since a function that is not vectorised can broadcast without raising.
    """

    def __init__(
        self, logf: Callable[..., Any], d: int, vectorized: bool | None, pool: Pool | None = None
    ) -> None:
        if pool is not None and (isinstance(pool, type) or not hasattr(pool, "map")):
            raise ValueError(
                f"pool must have a map method, as ProcessPoolExecutor(2) has. It is {pool!r}"
            )
        self._logf, self._d, self._pool = logf, d, pool
        self.vectorized = vectorized
        self.arithmetic_error: str | None = None
        self._boxed = False

    def __getstate__(self) -> dict[str, Any]:
        """A pool cannot be pickled, and the copy that is sent to its workers has no use for one."""
        return vars(self) | {"_pool": None}

    def __call__(self, points: Array) -> Array:
        if self.vectorized is None:
            return self._learn(points)
        if not self.vectorized:
            return self._one_by_one(points)
        try:
            values = self._batch(points)
        except Exception as error:
            cause = _arithmetic_cause(error)
        else:
            pulse(values.size)
            return values
        # An arithmetic error at one extreme point has failed the whole batch. Halve the batch until
        # that point is alone, and give it zero density.
        if points.shape[1] == 1:
            self.arithmetic_error = cause
            return np.full(1, np.nan)
        pulse()
        return np.concatenate([self(half) for half in np.array_split(points, 2, axis=1)])

    def _batch(self, points: Array) -> Array:
        # A copy, since `logf` may write to its argument.
        values = _real(self._logf((points[0] if self._d == 1 else points).copy()))
        if values.size != points.shape[1]:
            raise ValueError(f"it gave {values.size} values for {points.shape[1]} points")
        return values.reshape(-1)

    def _learn(self, points: Array) -> Array:
        """Evaluate the points, and if possible decide from them whether `logf` takes batches."""
        if points.shape[1] == 1:
            return self._one_by_one(points)
        try:
            values = self._batch(points)
        except Cancelled:
            raise
        except Exception:
            singly = self._one_by_one(points)
            self.vectorized = False
            return singly
        pulse(values.size)
        finite = np.flatnonzero(np.isfinite(values))
        if finite.size >= 2:
            ranked = finite[np.argsort(-values[finite])]
            checked = ranked[np.geomspace(1, ranked.size, CHECKED_POINTS).astype(int) - 1]
            if _agree(values[checked], self._one_by_one(points[:, checked])):
                self.vectorized = True
                return values
        # A batch with no finite values proves nothing: a mistaken sum over the batch spreads one
        # NaN to all of it. So compare with single calls, and leave the question open if they agree.
        singly = self._one_by_one(points[:, :PULSE_EVERY])
        if finite.size < 2 and _agree(values[:PULSE_EVERY], singly):
            return values
        self.vectorized = False
        return np.concatenate([singly, self._one_by_one(points[:, PULSE_EVERY:])])

    def _one_by_one(self, points: Array) -> Array:
        values: list[Array] = [np.empty(0)]
        step = PULSE_EVERY if self._pool is None else POOL_POINTS
        for start in range(0, points.shape[1], step):
            rows = points.T[start : start + step].copy()
            for part, error in self._spread(rows):
                values.append(part)
                self.arithmetic_error = error or self.arithmetic_error
            pulse(len(rows))
        return np.concatenate(values)

    def _spread(self, rows: Array) -> list[tuple[Array, str | None]]:
        """`_each` of these points, in order, on the pool if there is one."""
        if self._pool is None:
            return [self._each(rows)]
        results = list(self._pool.map(self._each, np.array_split(rows, min(len(rows), POOL_TASKS))))
        if not isinstance(results[0], tuple):
            raise ValueError(
                f"pool.map must give results, not a {type(results[0]).__name__}. "
                "For a Dask client, use pool=client.get_executor()"
            )
        return results

    # NumPy's error state is not passed on to a pool's threads or processes.
    @np.errstate(all="ignore")
    def _each(self, rows: Array) -> tuple[Array, str | None]:
        """log f at each row, and the last arithmetic error that stood for a zero density."""
        values, cause = np.empty(len(rows)), None
        for i, point in enumerate(rows):
            try:
                values[i] = self._single(point)
            except Exception as error:
                where = f" (at {', '.join(f'{x:.6g}' for x in point)})"
                values[i], cause = np.nan, _arithmetic_cause(error, where)
        return values, cause

    def _single(self, point: Array) -> float:
        """Call `logf` on one point, given bare or as a batch of one, whichever form it accepts."""
        forms = (point[0], point) if self._d == 1 else (point, point[:, None])
        boxed = self._boxed  # Read once, since another thread may change it.
        try:
            value = _real(self._logf(forms[boxed]))
        except (TypeError, IndexError, AttributeError, ValueError) as error:
            if _is_arithmetic(error):
                raise
            try:
                value = _real(self._logf(forms[not boxed]))
            except Exception:
                raise error from None
            self._boxed = not boxed
        if value.size != 1:
            raise ValueError(f"it gave {value.size} values for one point")
        return float(value.item())


def _real(result: Any) -> Array:
    """What `logf` returned, as floats. A complex value with an imaginary part becomes NaN."""
    values = np.asarray(result)
    if values.dtype.kind == "c":
        return np.where(values.imag == 0, values.real, np.nan)
    if result is None or values.dtype.kind in "SU":
        raise TypeError(f"it must return numbers, not {type(result).__name__}")
    return values.astype(np.float64, copy=False)


def _agree(batch: Array, singly: Array) -> bool:
    first, second = np.fmax(batch, -np.inf), np.fmax(singly, -np.inf)
    return bool(np.allclose(first, second, rtol=AGREEMENT, atol=AGREEMENT))


def _arithmetic_cause(error: Exception, where: str = "") -> str:
    """Describe an error of `logf` that only means zero density. Any other error is raised."""
    if isinstance(error, Cancelled):
        raise error
    cause = f"{type(error).__name__}: {error}"
    if not _is_arithmetic(error):
        raise ValueError(f"logf raised {cause}{where}") from error
    return cause


def _is_arithmetic(error: Exception) -> bool:
    """Whether this error stands for a NaN or an infinity, as is common at extreme points."""
    return isinstance(error, ArithmeticError | np.linalg.LinAlgError) or (
        isinstance(error, ValueError) and str(error).startswith(OUT_OF_DOMAIN)
    )
