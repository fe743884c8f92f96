"""Races Shingle against the peers. `make perf-applications` passes its variables as the options of the same names."""
import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import report
from .bench import Bench
from .cases import Case
from .peers import peers_for
from .race import first_limit, race
from .runs import CONVERGED, WITH_FAULTS, Run, fastest, read_runs, write_runs
from .systems.catalogue import APPLICATIONS, HARD_CASES


def seeds(text: str) -> list[int]:
    return [int(word) for word in text.split()]


def scales(text: str) -> list[float]:
    return [float(word) for word in text.split()]


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="perf-applications", description=__doc__)
    parser.add_argument("build", type=Path, help="holds the programs, and gets the results")
    parser.add_argument("--systems", type=str.split, default=list(APPLICATIONS), help="names, hard cases included")
    parser.add_argument("--seeds", type=seeds, default=[1])
    parser.add_argument("--scales", type=scales, default=[1.0], help="multiples of the number of unknowns, roughly")
    parser.add_argument("--repeats", type=int, default=3, help="runs, of which the best counts")
    parser.add_argument("--peers", choices=["run", "stored", "none"], default="run",
                        help="stored reuses their last times")
    parser.add_argument("--program", type=Path, help="another build's shingle, to be timed in place of this one's")
    parser.add_argument("--fault-rate", type=float, default=0.2, help="for Shingle's second runs; 0 leaves them out")
    parser.add_argument("--options", type=shlex.split, default=[], help="for shingle solve")
    parser.add_argument("--cache", type=Path, help="for the systems and the peers' times")
    parser.add_argument("--cores", type=int, default=2, help="threads or MPI ranks for every solver")
    parser.add_argument("--launcher", type=shlex.split, default=[], help="a command to put before each timed one")
    given = parser.parse_args()
    if unknown := [name for name in given.systems if name not in APPLICATIONS | HARD_CASES]:
        parser.error(f"there is no system {unknown[0]}; choose from {' '.join(APPLICATIONS | HARD_CASES)}")
    if not (given.systems and given.seeds and given.scales):
        parser.error("give at least one system, seed and scale")
    if min(given.seeds) < 0 or not all(number > 0 for number in (*given.scales, given.repeats, given.cores)):
        parser.error("seeds must not be negative, and scales, repeats and cores must be positive")
    if not 0 <= given.fault_rate < 1:
        parser.error("the fault rate must be at least 0, and below 1")
    if given.program and not (given.program.is_file() and os.access(given.program, os.X_OK)):
        parser.error(f"{given.program} is not a program")
    return given


def choose_cases(given: argparse.Namespace) -> list[Case]:
    """Other measurements share the cache, and keep their systems there in the mesher's numbering."""
    cache = (given.cache or given.build / "applications" / "cache") / "fair"
    return list(dict.fromkeys(Case(cache, name) if name in HARD_CASES else Case(cache, name, seed, scale)
                              for name in given.systems for scale in given.scales for seed in given.seeds))


def generate_if_missing(case: Case) -> None:
    """In a process of its own, which returns its gigabytes before anything is timed."""
    if not case.matrix.exists():
        subprocess.run([sys.executable, "-B", "-m", "applications.generate", case.name, case.folder, "--fair",
                        f"--seed={case.seed}", f"--scale={case.scale}"], check=True, stdout=sys.stderr)


def peers_file(bench: Bench, case: Case) -> Path:
    return case.file(f"_peers_{bench.cores}_cores.csv")


def time_case(bench: Bench, case: Case, given: argparse.Namespace) -> report.Result:
    own, faulty = [], []
    for _ in range(given.repeats):
        own.append(bench.time_shingle(case, given.options))
        if given.fault_rate:
            faults = ["--fault-rate", str(given.fault_rate), "--fault-scope", "all"]
            faulty.append(bench.time_shingle(case, [*given.options, *faults], WITH_FAULTS))
    if given.peers == "run":
        bench.prepare(case)
        runs = race(peers_for(case), lambda peer, limit: bench.time_peer(case, peer, limit),
                    first_limit(own[0].nonzeros), given.repeats)
        write_runs(peers_file(bench, case), runs)
    return report.Result(fastest(own) or own[0], [] if given.peers == "none" else read_runs(peers_file(bench, case)),
                         fastest(faulty) or next(iter(faulty), None), case.order.exists())


def caption(bench: Bench, given: argparse.Namespace, stored: Sequence[Run]) -> str:
    lines = [f"{bench.setting}; best of {given.repeats}; Shingle with {shlex.join(given.options) or 'its defaults'}"]
    if given.fault_rate:
        lines[0] += f"; faults at rate {given.fault_rate:g}"
    if given.program:
        lines.append(f"The program is {given.program}")
    if stored:
        lines.append("FOR TUNING ONLY: the peers' times are stored ones, from "
                     + " and ".join(sorted({run.setting for run in stored})))
    return "\n".join(lines)


def publish(folder: Path, heading: str, cases: Sequence[Case], results: Sequence[report.Result]) -> None:
    table = [heading, "", report.HEADING, *map(report.row, results), "", report.summary(results)]
    (folder / "applications.txt").write_text("\n".join(table) + "\n")
    brief = len({case.name for case in cases}) == len(cases)
    (folder / "applications.md").write_text(report.markdown(results, [c.name if brief else c.label for c in cases]))
    write_runs(folder / "runs.csv", [run for result in results for run in (*result.own_runs, *result.peers)])
    (folder / "applications.svg").unlink(missing_ok=True)
    if any(result.ratio for result in results):
        script = report.plot(results, heading.replace('"', "'").replace("`", "'").replace("\n", "\\n"))
        (folder / "applications.svg").write_text(subprocess.check_output(["gnuplot"], input=script, text=True))
    print(f"\n{report.summary(results)}\nThe results are in {folder}")


def main() -> int:
    given = parse()
    cases = choose_cases(given)
    folder = given.build / "applications"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        bench = Bench(given.build, Path(scratch), given.cores, given.launcher, given.program)
        files = [peers_file(bench, case) for case in cases if given.peers == "stored"]
        if missing := [path for path in files if not path.exists()]:
            sys.exit(f"{missing[0]} is missing: race that system once without PEERS=stored")
        for case in cases:
            generate_if_missing(case)
        heading = caption(bench, given, [run for path in files for run in read_runs(path)])
        print(heading, "", report.HEADING, sep="\n", flush=True)
        results = []
        for case in cases:
            results.append(time_case(bench, case, given))
            print(report.row(results[-1]), flush=True)
    publish(folder, heading, cases, results)
    return 0 if all(run.status == CONVERGED for result in results for run in result.own_runs) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except subprocess.CalledProcessError as failure:
        sys.exit(f"perf-applications: {shlex.join(map(str, failure.cmd))} failed")
