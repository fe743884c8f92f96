"""Times one solve in a fresh process. One residual, in extended precision, judges every answer."""
import datetime
import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .cases import Case
from .peers import Peer
from .runs import CUT_SHORT, FAILED, SHINGLE, Run

MPIRUN = Path(__file__).parents[2] / ".make" / "mpirun.sh"
# Huge pages, and freed memory is kept: page faults otherwise take up to half of a peer's time.
MALLOC = "glibc.malloc.hugetlb=1:glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=17179869184"
PEER_STEPS = 100_000  # so many that time, not steps, stops a peer
TRIAL_LINE = re.compile(r"^(\d*),([^,\n]+),([^,\n]*),([^,\n]*),([^,\n]*),([^,\n]*),([^,\n]*)$", re.MULTILINE)


class Bench(NamedTuple):
    build: Path
    scratch: Path
    cores: int
    launcher: Sequence[str] = ()  # goes before each timed command
    other_program: Path | None = None  # is timed in place of the build's own

    @property
    def program(self) -> Path:
        return (self.other_program or self.build / "shingle").absolute()

    @property
    def setting(self) -> str:
        model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
        return f"{model[1] if model else os.uname().machine}, {self.cores} cores, {datetime.date.today()}"

    def launch(self, command: Sequence[str | Path], threads: int,
               timeout: float | None = None) -> subprocess.CompletedProcess[str]:
        """The thread limit also holds for CHOLMOD's own loops, which ask for four threads.
        Open MPI would wait a second or two before it ends the ranks of a peer that was cut short."""
        variables = {"LC_ALL": "C", "GLIBC_TUNABLES": MALLOC, "OMP_NUM_THREADS": str(threads),
                     "OMP_THREAD_LIMIT": str(threads), "OMPI_MCA_odls_base_sigkill_timeout": "0"}
        return subprocess.run([*self.launcher, *command], env=os.environ | variables, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=timeout)

    def hints(self, case: Case) -> list[str | Path]:
        """A build from before --gradient can be timed too."""
        if case.gradient and "--gradient" in subprocess.check_output([self.program, "solve", "--help"], text=True):
            return ["--gradient", case.gradient, "--coordinates", case.vertices]
        return ["--coordinates", case.coordinates] if case.coordinates else []

    def time_shingle(self, case: Case, options: Sequence[str], name: str = SHINGLE) -> Run:
        x = self.scratch / "x.mtx"
        x.unlink(missing_ok=True)
        done = self.launch([self.program, "solve", case.matrix, "--rhs", case.rhs, *self.hints(case),
                            *options, "--json", "--quiet", "-o", x], self.cores)
        if not x.exists():
            print(done.stderr.strip() or done.stdout.strip(), file=sys.stderr)
            return Run(case.label, name, FAILED, setting=self.setting)
        report = json.loads(done.stdout)
        verdict = subprocess.check_output([self.build / "peers" / "judge", case.matrix, case.rhs, x], text=True)
        status, residual = verdict.split(",")
        return Run(case.label, name, status, report["setup_seconds"] + report["solve_seconds"],
                   report["setup_seconds"], report["steps"], float(residual), report["peak_bytes"] / 1e6,
                   report["unknowns"], report["nonzeros"], self.setting, report.get("strategy", ""),
                   report.get("discarded_time_share", math.nan))

    def prepare(self, case: Case) -> None:
        """Lays the system out for the peers, in place of the last one."""
        nodes = [case.coordinates] if case.coordinates else []
        subprocess.run([self.build / "peers" / "prepare", "system", case.matrix, case.rhs, *nodes,
                        self.scratch / "system.bin"], check=True)

    def time_peer(self, case: Case, peer: Peer, limit: float) -> Run:
        ranks: list[str | Path] = ["sh", MPIRUN, str(self.cores)] if peer.uses_mpi else []
        done = self.launch([*ranks, self.build / "peers" / peer.program, self.scratch / "system.bin", f"cut={limit}",
                            f"max-steps={PEER_STEPS}", *peer.settings], 1 if peer.uses_mpi else self.cores)
        line = TRIAL_LINE.search(done.stdout)
        run = Run(case.label, peer.name, line[2] if line else FAILED, setting=self.setting)
        if line is None:
            print(f"{peer.name} failed on {case.label}: {done.stderr.strip()[:300]}", file=sys.stderr)
        if line is None or not line[3]:
            return run._replace(seconds=limit) if run.status == CUT_SHORT else run
        setup, solve, megabytes, residual = map(float, line.groups()[3:])
        return run._replace(seconds=setup + solve, setup_seconds=setup, steps=int(line[3]), residual=residual,
                            megabytes=megabytes, unknowns=int(line[1]))
