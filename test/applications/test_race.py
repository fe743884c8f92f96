"""The race's rules, on made-up times, and the whole of it on small systems."""
import math
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from applications import report
from applications.bench import Bench
from applications.cases import Case
from applications.generate import write
from applications.ordering import fair_order
from applications.peers import FAVOURITES, Peer, peers_for
from applications.race import race
from applications.runs import CONVERGED, CUT_SHORT, FAILED, WITH_FAULTS, Run, read_runs
from applications.systems.catalogue import APPLICATIONS, generate


def mock_race(needs: list[float], limit: float, repeats: int) -> tuple[list[Run], list[tuple[str, float]]]:
    """Peer k needs needs[k] seconds, or fails if that is NaN. Returns the runs, and each start with its limit."""
    starts = []

    def time(peer: Peer, allowed: float) -> Run:
        starts.append((peer.name, allowed))
        need = needs[int(peer.name)]
        return Run("a", peer.name, FAILED if math.isnan(need) else CONVERGED if need <= allowed else CUT_SHORT, need)

    return race([Peer(str(k), "") for k in range(len(needs))], time, limit, repeats), starts


class Rules(unittest.TestCase):
    def test_the_best_so_far_cuts_the_rest_short_and_only_leaders_run_again(self) -> None:
        runs, starts = mock_race([10, 50, 1, 1.1], limit=20, repeats=2)
        self.assertEqual([run.status for run in runs], [CONVERGED, CUT_SHORT, CONVERGED, CONVERGED])
        self.assertEqual(starts, [("0", 20), ("1", 10.5), ("2", 10.5), ("3", 1.2), ("2", 1.2), ("3", 1.2)])

    def test_the_limit_grows_until_a_peer_converges(self) -> None:
        _, starts = mock_race([math.nan, 5, 100], limit=2, repeats=1)
        self.assertEqual(starts, [("0", 2), ("1", 2), ("2", 2), ("1", 8), ("2", 5.5)])

    def test_the_summary_counts_converged_runs_only_and_names_the_rest(self) -> None:
        peers = [Run("", "slow", CONVERGED, 9.0), Run("", "fast", CONVERGED, 4.0), Run("", "wrong", "missed", 0.1)]
        own = Run("a", "", CONVERGED, 0.5), Run("b", "", CONVERGED, 8.0), Run("c", "", "missed", 0.01)
        text = report.summary([report.Result(run._replace(megabytes=1.0), peers) for run in own])
        self.assertIn("mean of 2: 2.00 times faster. Worst: 0.50, on b. Slower on 1.", text)
        self.assertIn("did not reach the tolerance on c", text)

    def test_runs_with_faults_have_their_own_means_and_misses(self) -> None:
        peers = [Run("", "peer", CONVERGED, 6.0)]
        own = Run("a", "Shingle", CONVERGED, 2.0, 1.0, megabytes=1.0, strategy="direct")
        faulty = own._replace(solver=WITH_FAULTS, seconds=2.5, discarded=0.19)
        text = report.summary([report.Result(own, peers, faulty),
                               report.Result(own._replace(system="b"), peers, Run("b", WITH_FAULTS, "missed", 0.1))])
        self.assertIn("Geometric mean of 2: 3.00 times", text)
        self.assertIn("against peers without, geometric mean of 1: 2.40 times", text)
        self.assertIn("set-up plus solve takes 1.25 (1.25 to 1.25) times", text)
        self.assertIn("direct (1): 1.50 (1.50 to 1.50) times as long, with 19% to 19%", text)
        changed = report.Result(own, peers, faulty._replace(strategy="multilevel"))
        self.assertNotIn("solve alone", report.summary([changed]))
        self.assertIn("Shingle with faults did not reach the tolerance on b", text)

    def test_a_favourite_runs_first_and_keeps_nobody_out(self) -> None:
        usual = peers_for(Case(Path("absent"), "tet_p1"))
        for favourite, names in FAVOURITES.items():
            for name in names:
                peers = peers_for(Case(Path("absent"), name))
                self.assertIn(name, APPLICATIONS)
                self.assertEqual(peers[0].name, favourite)
                self.assertCountEqual(peers, usual)


class Programs(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        for program in "shingle", "peers":
            (self.folder / program).symlink_to(Path(os.environ["SHINGLE_BUILD"]).absolute() / program)

    def main(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([sys.executable, "-B", "-m", "applications.main", self.folder, "--systems=heat_step",
                               "--scales=0.02", "--seeds=2", "--repeats=1", *arguments], capture_output=True, text=True)

    def test_every_peer_solves_an_edge_system_and_can_be_cut_short(self) -> None:
        case, bench = Case(self.folder, "maxwell"), Bench(self.folder, self.folder, cores=2)
        system = generate("maxwell", 0.002)
        write(case, system, fair_order(system))
        self.assertTrue(case.order.exists())
        self.assertLess(bench.time_shingle(case, ["--strategy", "multilevel"]).steps, 30)
        bench.prepare(case)
        for peer in peers_for(case):
            with self.subTest(peer.name):
                run = bench.time_peer(case, peer, limit=600)
                self.assertEqual(run.status, CONVERGED)
                self.assertLess(run.steps, 30 if peer.program == "ams" else math.inf)
        self.assertEqual(bench.time_peer(case, peers_for(case)[0], limit=1e-5).status, CUT_SHORT)

    def test_stored_times_are_reused_and_labelled_and_a_miss_fails(self) -> None:
        results = self.folder / "applications"
        self.assertIn("race that system once", self.main("--peers=stored").stderr)
        fresh = self.main()
        self.assertEqual(fresh.returncode, 0, fresh.stderr)
        self.assertNotIn("TUNING", fresh.stdout)
        self.assertIn("heat_step-seed2-scale0.02", (results / "applications.svg").read_text())
        peers = repr(read_runs(results / "runs.csv")[2:])
        stored = self.main("--peers=stored", "--options=--strategy multilevel --tol 1e-2")
        self.assertEqual(stored.returncode, 1)
        self.assertIn("FOR TUNING ONLY", stored.stdout)
        self.assertEqual(read_runs(results / "runs.csv")[0].status, "missed")
        self.assertEqual(repr(read_runs(results / "runs.csv")[2:]), peers)

    def test_another_program_is_timed_alone_on_the_renumbered_system_with_and_without_faults(self) -> None:
        other, log = self.folder / "other", self.folder / "log"
        other.write_text(f'#!/bin/sh\necho "$@" >>{log}\nexec {self.folder}/shingle "$@"\n')
        self.assertIn("is not a program", self.main(f"--program={other}").stderr)
        other.chmod(0o755)
        done = self.main("--peers=none", f"--program={other}")
        self.assertEqual(done.returncode, 0, done.stderr)
        plain, faulty = read_runs(self.folder / "applications" / "runs.csv")
        self.assertEqual((plain.solver, faulty.solver), ("Shingle", WITH_FAULTS))
        self.assertGreater(faulty.discarded, 0)
        self.assertEqual(["--fault-rate 0.2 --fault-scope all" in line for line in log.read_text().splitlines()],
                         [False, True])
        self.assertIn(f"| `heat_step` | {plain.unknowns:,} | yes |",
                      (self.folder / "applications" / "applications.md").read_text())
