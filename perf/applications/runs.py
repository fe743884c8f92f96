"""The figures of one timed solve, and their CSV files."""
import csv
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

CONVERGED, CUT_SHORT, FAILED = "converged", "cut short", "failed"
SHINGLE, WITH_FAULTS = "Shingle", "Shingle with faults"


class Run(NamedTuple):
    system: str
    solver: str
    status: str
    seconds: float = math.nan  # set-up plus solve; of a run that was cut short, its limit
    setup_seconds: float = math.nan
    steps: int = 0
    residual: float = math.nan
    megabytes: float = math.nan
    unknowns: int = 0
    nonzeros: int = 0
    setting: str = ""  # the processor, the cores and the date
    strategy: str = ""  # Shingle's, at the end of the solve
    discarded: float = math.nan  # the share of the solve's time that faults threw away

    @property
    def solve_seconds(self) -> float:
        return self.seconds - self.setup_seconds


def fastest(runs: Iterable[Run]) -> Run | None:
    converged = [run for run in runs if run.status == CONVERGED]
    return min(converged, key=lambda run: run.seconds) if converged else None


def write_runs(path: Path, runs: Iterable[Run]) -> None:
    with open(path, "w", newline="") as out:
        csv.writer(out, lineterminator="\n").writerows([Run._fields, *runs])


def read_runs(path: Path) -> list[Run]:
    with open(path, newline="") as source:
        return [Run(**{name: kind(row[name]) for name, kind in Run.__annotations__.items()})
                for row in csv.DictReader(source)]
