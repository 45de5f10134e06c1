"""Tune and sample random formulas, and test each sample against direct draws.

Run it with `python -m benchmarks.random_formulas SEED COUNT`. It fails on any wrong sample, false
verdict, crash or long wait. A refusal is no failure, but is counted.
"""

import argparse
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import rucore
from benchmarks.random_densities import FAMILIES, Case, case
from rucore.arrays import Array

DRAWS = 4000
# Each case has about six tests, so a correct sampler fails one case in 20,000 by chance.
SIGNIFICANCE = 1e-5
# Of processor time, so that a busy machine does not fail a case.
SECONDS = 15
FAILURES = ("wrong sample", "false verdict", "crash", "slow")


@dataclass(frozen=True)
class Outcome:
    """`kind` is "right", "refused" or one of `FAILURES`."""

    kind: str
    detail: str = ""
    pa: float | None = None
    searched: str | None = None


class Slow(BaseException):
    """Not an Exception, so that the code under test cannot swallow it."""


def p_value(sample: Array, reference: Array) -> float:
    """The least p from KS tests and from the counts in 1% bins, on each margin and a projection."""
    weights, least = 1 / stats.iqr(reference, axis=0), 1.0
    pairs = [*zip(sample.T, reference.T, strict=True), (sample @ weights, reference @ weights)]
    for pair in pairs:
        cuts = np.unique(np.quantile(pair[1], np.arange(1, 100) / 100))
        counts = np.array(
            [np.bincount(np.searchsorted(cuts, x), minlength=len(cuts) + 1) for x in pair]
        )
        binned = stats.chi2_contingency(counts[:, counts.any(axis=0)]).pvalue
        least = min(least, stats.ks_2samp(*pair, method="asymp").pvalue, 10 * binned)
    return least


def judge(case: Case, *, function: bool = False, **settings: Any) -> Outcome:
    """What becomes of a case, given as a formula or as a `function` that can only be called."""
    target = rucore.Target.from_formula(case.formula, None, case.lower, case.upper, log=False)
    if function:
        target = rucore.Target(target.logf, target.d, case.lower, case.upper, vectorized=True)
    searched = pa = None
    try:
        report = rucore.diagnose(target)
        searched = report.searched
        if not _can_be_true(report.verdict, case):
            return Outcome("false verdict", report.message, None, searched)
        sampler = rucore.tune(target, **settings)
        pa = sampler.pa
        sample = sampler.sample(DRAWS, rng=1)
    except Exception as error:
        kind = "refused" if _is_refusal(error) else "crash"
        return Outcome(kind, f"{type(error).__name__}: {error}", pa, searched)
    p = p_value(sample.theta, case.draws)
    detail = f"p = {p:.1g}, {np.exp(sampler.report.log_integral) / case.mass:.4f} of the mass"
    return Outcome("wrong sample" if p < SIGNIFICANCE else "right", detail, sampler.pa, searched)


def _can_be_true(verdict: str, case: Case) -> bool:
    return {
        "ok": True,
        "unbounded": any(factor.has_pole for factor in case.factors),
        "heavy_tail": any(factor.has_power_tail for factor in case.factors),
    }.get(verdict, False)


def _is_refusal(error: Exception) -> bool:
    """Whether the engine raised this on purpose. NumPy raises ValueErrors too."""
    origin = traceback.extract_tb(error.__traceback__)[-1]
    meant = "rucore" in Path(origin.filename).parts and (origin.line or "").startswith("raise")
    return meant and isinstance(error, ValueError | rucore.BudgetError)


def _in_time(case: Case, **settings: Any) -> Outcome:
    def stop(*_: object) -> None:
        raise Slow

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        return judge(case, **settings)
    except Slow:
        return Outcome("slow", f"over {SECONDS} s")
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.random_formulas")
    parser.add_argument("seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--split", action="store_true", help="let tune use several boxes")
    parser.add_argument("--function", action="store_true", help="hide the formula from the search")
    parser.add_argument("--family", nargs="+", choices=FAMILIES, help="run only these families")
    parser.add_argument("--only", nargs="+", type=int, help="run only the cases with these numbers")
    parser.add_argument("--verbose", action="store_true", help="print the right cases too")
    return parser.parse_args()


def main() -> int:
    asked = _arguments()
    warnings.simplefilter("ignore")
    settings = {"function": asked.function} | ({"split": True} if asked.split else {})
    outcomes: list[tuple[int, Outcome]] = []
    longest = 0.0
    for index in asked.only or range(asked.count):
        if asked.family and list(FAMILIES)[index % len(FAMILIES)] not in asked.family:
            continue
        family, one = case(asked.seed, index)
        start = time.process_time()
        outcome = _in_time(one, **settings)
        seconds = time.process_time() - start
        longest = max(longest, seconds)
        outcomes.append((one.draws.shape[1], outcome))
        if asked.verbose or outcome.kind != "right":
            print(
                f"{index} {family}, {outcome.kind}, {seconds:.1f} s, pa {outcome.pa or 0:.3g}: "
                f"{one.formula} on {one.lower}..{one.upper}: {outcome.detail}",
                flush=True,
            )
    kinds = Counter(outcome.kind for _, outcome in outcomes)
    print(", ".join(f"{n} {kind}" for kind, n in kinds.most_common()), f"(longest {longest:.1f} s)")
    if pas := [outcome.pa for _, outcome in outcomes if outcome.pa is not None]:
        print("pa: median {:.3g}, 10th percentile {:.3g}".format(*np.quantile(pas, [0.5, 0.1])))
    for d in sorted({d for d, _ in outcomes}):
        whole = [outcome.searched == "exhaustive" for own, outcome in outcomes if own == d]
        print(f"d = {d}: {sum(whole)} of {len(whole)} searched exhaustively")
    return int(any(kinds[kind] for kind in FAILURES))


if __name__ == "__main__":
    sys.exit(main())
