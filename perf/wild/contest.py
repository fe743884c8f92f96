"""Times one solver on one random system, in a fresh process, and judges its answer by the proved solution."""
import json
import math
import subprocess
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from applications.bench import Bench
from applications.cases import Case
from applications.generate import write_array, write_petsc
from applications.peers import Peer
from applications.runs import CONVERGED

from .reference import Reference, residual
from .systems import Array, System

# An answer is right if its residual and its error, both relative, are at most these.
MOST_RESIDUAL, MOST_ERROR = 1e-8, 1e-2
# What a process may take beyond its limit, to read the system and write x; and the bytes that it may take.
FILE_SECONDS, FILE_SECONDS_PER_ENTRY, MOST_BYTES = 0.3, 5e-8, "8G"


class Result(NamedTuple):
    """Set-up plus solve took `seconds`. They are infinite if the answer was wrong, or did not come within `limit`."""
    seconds: float
    limit: float
    steps: int = 0
    peak_bytes: float = math.nan
    factored: bool = False
    decisions: str = ""


class Contest(NamedTuple):
    bench: Bench
    system: System
    solution: Callable[[], Reference]

    @property
    def case(self) -> Case:
        return Case(self.bench.scratch, "system")

    def lay_out(self) -> None:
        write_petsc(self.case.file(".petsc"), self.system.A, self.system.b)
        write_array(self.case.rhs, self.system.b[:, None])
        self.bench.prepare(self.case)

    def is_right(self, x: Array) -> bool:
        """The residual over the least eigenvalue bounds the error. Only if that is too much is the solution needed."""
        A, b = self.system.A, self.system.b
        left = np.linalg.norm(residual(A, b, x, np.zeros_like(x)))
        return bool(left <= MOST_RESIDUAL * np.linalg.norm(b) and
                    (left <= MOST_ERROR * self.system.floor * np.linalg.norm(x) or
                     self.solution().error(x) <= MOST_ERROR))

    def time_shingle(self, options: Sequence[str], limit: float) -> Result:
        x = self.case.file("_x.mtx")
        x.unlink(missing_ok=True)
        try:
            done = self.bench.launch([self.bench.program, "solve", self.case.matrix, *options, "--json", "--quiet",
                                      "-o", x], self.bench.cores,
                                     limit + FILE_SECONDS + FILE_SECONDS_PER_ENTRY * self.system.A.nnz)
        except subprocess.TimeoutExpired:
            return Result(math.inf, limit)
        if not x.exists():
            return Result(math.inf, limit)
        report = json.loads(done.stdout)
        right = report["status"] == CONVERGED and self.is_right(np.loadtxt(x, comments="%", skiprows=2))
        return Result(report["setup_seconds"] + report["solve_seconds"] if right else math.inf, limit,
                      report["steps"], report["peak_bytes"], report["strategy"] == "direct", report["decisions"])

    def time_peer(self, peer: Peer, limit: float) -> Result:
        x = self.case.file("_x.bin")
        run = self.bench.time_peer(self.case, peer._replace(settings=(f"solution={x}", *peer.settings)), limit)
        right = run.status == CONVERGED and self.is_right(np.fromfile(x))
        return Result(run.seconds if right else math.inf, limit, run.steps)
