"""Sets Shingle's error estimate beside the true error. `make perf-estimates` passes its variables as these options."""
import argparse
import math
import statistics
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import shingle

from . import sample
from .reference import Reference
from .systems import System

# The promise: the error is at most MOST_EXCESS times the estimate on this share, and typically within TYPICAL of it.
MOST_EXCESS, LEAST_SHARE, TYPICAL = 100.0, 0.995, 10.0

HEADING = (f"{'seed':>6} {'strategy':10} {'rows':>6} {'outcome':21} {'steps':>5} {'probe':>5} {'error':>8} "
           f"{'estimate':>8} {'ratio':>8}   kind")


class Solve(NamedTuple):
    """A solve that raised any error but a ConvergenceError has no x, and so neither error nor estimate."""
    outcome: str
    steps: int = 0
    probe_steps: int = 0
    error: float | None = None
    estimate: float | None = None

    @property
    def ratio(self) -> float | None:
        if self.error is None or self.estimate is None:
            return None
        if self.error == self.estimate:
            return 1.0
        return self.error / self.estimate if self.estimate > 0 and not math.isnan(self.error) else math.inf


def solve(system: System, reference: Reference, strategy: str, threads: int | None) -> Solve:
    try:
        solver = shingle.Solver(system.A, strategy=strategy, threads=threads)
        x, report = solver.solve(system.b), solver.report
    except shingle.ConvergenceError as failure:
        x, report = failure.x, failure.report
    except shingle.ShingleError as failure:
        return Solve(failure.code)
    return Solve(report["status"], report["steps"], report.get("probe_steps", 0), reference.error(x),
                 report.get("error_estimate"))


def row(seed: int, system: System, strategy: str, run: Solve) -> str:
    figures = " ".join(f"{'none':>8}" if figure is None else f"{figure:8.1e}"
                       for figure in (run.error, run.estimate, run.ratio))
    return (f"{seed:6} {strategy:10} {len(system.b):6} {run.outcome:21} {run.steps:5} {run.probe_steps:5} {figures} "
            f"{'!' if (run.ratio or 0) > MOST_EXCESS else ' '} {system.story}")


def summary(strategy: str, runs: Sequence[Solve]) -> tuple[str, bool]:
    """Also tells whether the promise holds on the solves that gave an estimate."""
    ratios = [run.ratio for run in runs if run.ratio is not None]
    outcomes = ", ".join(f"{count} {outcome}" for outcome, count in Counter(run.outcome for run in runs).most_common())
    text = f"{strategy}: {len(runs)} solves ({outcomes}), of which {len(runs) - len(ratios)} gave no estimate."
    if not ratios:
        return text, False
    held = sum(ratio <= MOST_EXCESS for ratio in ratios)
    factors = [max(ratio, 1 / ratio) if ratio else math.inf for ratio in ratios]
    typical = statistics.median(factors)
    return (f"{text}\n  The error is at most {MOST_EXCESS:g} times the estimate on {held} of {len(ratios)}, or "
            f"{held / len(ratios):.1%}; the worst is {max(ratios):.2g} times.\n"
            f"  The two differ by a median factor of {typical:.3g}, and by at most {TYPICAL:g} on "
            f"{sum(factor <= TYPICAL for factor in factors)}. The estimate is over {MOST_EXCESS:g} times the error on "
            f"{sum(ratio < 1 / MOST_EXCESS for ratio in ratios)}.\n"
            f"  Probes took {sum(run.probe_steps for run in runs)} steps, beside {sum(run.steps for run in runs)}.",
            held >= LEAST_SHARE * len(ratios) and typical <= TYPICAL)


def main() -> int:
    parser = argparse.ArgumentParser(prog="perf-estimates", description=__doc__)
    parser.add_argument("cache", type=Path, help="the folder for the systems and their solutions")
    sample.add_options(parser, "3000-3499", "8000-45000")
    parser.add_argument("--strategies", type=str.split, default=["auto", "multilevel"])
    parser.add_argument("--cores", type=int, help="threads")
    given = parser.parse_args()
    if not given.strategies or not set(given.strategies) <= {"auto", "multilevel", "direct"}:
        parser.error("choose the strategies from auto, multilevel and direct")
    if given.cores is not None and given.cores < 1:
        parser.error("cores must be positive")
    runs: dict[str, list[Solve]] = {strategy: [] for strategy in given.strategies}
    print(HEADING)
    for seed, system, reference in sample.draw(given):
        for strategy in runs:
            runs[strategy].append(solve(system, reference, strategy, given.cores))
            print(row(seed, system, strategy, runs[strategy][-1]), flush=True)
    texts, verdicts = zip(*(summary(strategy, runs[strategy]) for strategy in runs))
    print("", *texts, sep="\n")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
