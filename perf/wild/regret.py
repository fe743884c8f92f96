"""Times Shingle's default beside four plain choices on random systems. Regret is its time over the best of theirs.
`make perf-regret` passes its variables as these options."""
import argparse
import functools
import math
import statistics
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from applications.bench import Bench
from applications.peers import MULTIGRID, ONE_LEVEL

from . import sample
from .contest import MOST_BYTES, MOST_ERROR, Contest, Result
from .reference import reference
from .systems import system as draw

# Added to both times of a regret, in seconds, so that the smallest systems do not rule it.
GRACE = 0.02
# Where the default has solved, nobody gets more than this many times its time.
PATIENCE = 10.0
# A rival is timed again if it is within this factor of the best, and quick.
CLOSE, QUICK_SECONDS = 1.5, 1.0
# Memory counts from this many rows on.
FEWEST_ROWS = 20_000

RIVALS = ("Jacobi", "AMG", "fcg", "direct")
HEADING = (f"{'seed':>5} {'rows':>7} {'default':>8} {' '.join(f'{name:>8}' for name in RIVALS)} {'regret':>6} "
           f"{'memory':>6} {'steps':>5}  decisions; kind")


class Row(NamedTuple):
    rows: int
    matrix_bytes: int
    default: Result
    rivals: Sequence[Result]  # in the order of RIVALS

    @property
    def best(self) -> float:
        return min(rival.seconds for rival in self.rivals)

    @property
    def is_solvable(self) -> bool:
        return math.isfinite(min(self.default.seconds, self.best))

    @property
    def regret(self) -> float:
        """Rivals that all fail count with the time that they were given."""
        return (self.default.seconds + GRACE) / (min(self.best, max(rival.limit for rival in self.rivals)) + GRACE)

    @property
    def lead(self) -> float:
        """Times faster than the better outside peer. If both fail, they count with the time that they were given."""
        peers = self.rivals[:2]
        return min(*(peer.seconds for peer in peers), max(peer.limit for peer in peers)) / self.default.seconds

    @property
    def memory(self) -> float:
        return self.default.peak_bytes / self.matrix_bytes


def best_of(time: Callable[[float], Result], limit: float, to_beat: float, repeats: int) -> Result:
    result = time(limit)
    for _ in range(repeats - 1):
        if result.seconds <= min(CLOSE * to_beat, QUICK_SECONDS):
            result = min(result, time(limit), key=lambda run: run.seconds)
    return result


def hold(contest: Contest, given: argparse.Namespace) -> Row:
    """A rival is stopped once it can no longer be the best, or the better peer."""
    contest.lay_out()
    repeats = given.repeats
    default = best_of(lambda limit: contest.time_shingle([], limit), given.seconds, math.inf, repeats)
    most = min(PATIENCE * default.seconds, max(default.seconds, given.wait), given.seconds)

    def in_turn(timers: Sequence[Callable[[float], Result]], best: float) -> list[Result]:
        results: list[Result] = []
        for time in timers:
            results.append(best_of(time, min(most, CLOSE * best), best, repeats))
            best = min(best, results[-1].seconds)
        return results

    amg, jacobi = in_turn([lambda limit: contest.time_peer(MULTIGRID[0], limit),
                           lambda limit: contest.time_peer(ONE_LEVEL[0], limit)], math.inf)
    own = in_turn([lambda limit: contest.time_shingle(["--method", "fcg"], limit),
                   lambda limit: contest.time_shingle(["--strategy", "direct", "--memory-limit", MOST_BYTES], limit)],
                  min(amg.seconds, jacobi.seconds))
    A = contest.system.A
    return Row(A.shape[0], 12 * A.nnz + 4 * (A.shape[0] + 1), default, [jacobi, amg, *own])


def line(seed: int, row: Row, story: str) -> str:
    times = " ".join(f"{run.seconds:8.3f}" if math.isfinite(run.seconds) else f"{'-':>8}"
                     for run in (row.default, *row.rivals))
    regret = f"{row.regret:6.2f}" if row.is_solvable else f"{'-':>6}"
    return (f"{seed:5} {row.rows:7} {times} {regret} {row.memory:6.1f} {row.default.steps:5}  "
            f"{row.default.decisions}; {story}")


def summary(rows: Sequence[Row]) -> str:
    solvable = [row for row in rows if row.is_solvable]
    solved = [row for row in solvable if math.isfinite(row.default.seconds)]
    text = (f"Of {len(rows)} systems, nobody solves {len(rows) - len(solvable)}. The default solves {len(solved)}, and "
            f"misses {len(solvable) - len(solved)} that a rival solves.")
    if not solved:
        return text
    regrets = [row.regret for row in solved]
    memories = [row.memory for row in solved if row.rows > FEWEST_ROWS and not row.default.factored]
    text += (f"\nRegret: {statistics.geometric_mean(regrets):.2f} in the geometric mean, over 3 on "
             f"{sum(regret > 3 for regret in regrets)}, and at most {max(regrets):.2f}."
             f"\nTimes faster than the better of Jacobi CG and BoomerAMG: "
             f"{statistics.geometric_mean(row.lead for row in solved):.2f} in the geometric mean.")
    if memories:
        text += (f"\nPeak memory over the matrix, on the {len(memories)} of more than {FEWEST_ROWS} rows where it "
                 f"iterates: {statistics.geometric_mean(memories):.1f} in the geometric mean, over 8 on "
                 f"{sum(memory > 8 for memory in memories)}, and at most {max(memories):.1f}.")
    return text


def main() -> int:
    parser = argparse.ArgumentParser(prog="perf-regret", description=__doc__)
    sample.add_options(parser, "5000-5199", "10000-251189")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--cores", type=int, default=2, help="threads or MPI ranks for everyone")
    parser.add_argument("--repeats", type=int, default=2, help="runs of a quick solver, of which the best counts")
    parser.add_argument("--seconds", type=float, default=60.0, help="the most that anybody gets")
    parser.add_argument("--wait", type=float, default=60.0, help="the most seconds for a rival that is already behind")
    given = parser.parse_args()
    if not min(given.cores, given.repeats, given.seconds, given.wait) > 0:
        parser.error("cores, repeats, seconds and wait must be positive")
    rows = []
    print(HEADING)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(given.build, Path(scratch), given.cores)
        for seed in given.seeds:
            system = draw(seed, *given.sizes)
            solution = functools.cache(functools.partial(reference, system, MOST_ERROR / 10))
            rows.append(hold(Contest(bench, system, solution), given))
            print(line(seed, rows[-1], system.story), flush=True)
    print("", summary(rows), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
