"""The random systems, their references, and the measurement of the error estimate."""
import subprocess
import sys
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path
from unittest import mock

import numpy as np
import scipy.sparse as sp

from wild import cache, reference, sample
from wild.estimates import Solve, summary
from wild.systems import System, system


def chain(n: int, mass: float) -> System:
    """Nearly singular, with a solution that doubles cannot hold."""
    A = sp.diags([-1.0, np.r_[1.0, np.full(n - 2, 2.0), 1.0] + mass, -1.0], [-1, 0, 1], (n, n), "csr")
    return System(A, np.random.default_rng(1).standard_normal(n), mass, "chain")


def solve_chain_exactly(made: System) -> list[Fraction]:
    pivots, x = [Fraction(entry) for entry in made.A.diagonal()], [Fraction(entry) for entry in made.b]
    for i in range(1, len(x)):
        pivots[i] -= 1 / pivots[i - 1]
        x[i] += x[i - 1] / pivots[i - 1]
    for i in reversed(range(len(x))):
        x[i] = (x[i] + sum(x[i + 1:i + 2])) / pivots[i]
    return x


class Systems(unittest.TestCase):
    def test_a_seed_keeps_its_meaning(self) -> None:
        made = system(13095, 8000, 45000)
        self.assertEqual(made.story, "diffusion on hubs, rough 1e0, mass 1e-06, held 0, shuffled; b points")
        self.assertEqual(len(made.b), 8490)

    def test_the_floor_bounds_the_spectrum(self) -> None:
        for seed in range(20):
            made = system(seed, 150, 300)
            with self.subTest(made.story):
                self.assertEqual((made.A != made.A.T).nnz, 0)
                self.assertGreater(np.linalg.eigvalsh(made.A.toarray())[0], 0.9 * made.floor)


class References(unittest.TestCase):
    def test_the_doubt_bounds_the_error_at_a_condition_of_1e13(self) -> None:
        made = chain(40, mass=2.0**-42)
        found, exact = reference.reference(made), solve_chain_exactly(made)
        errors = [float(Fraction(x) + Fraction(tail) - true) for x, tail, true in zip(found.x, found.tail, exact)]
        self.assertLessEqual(np.linalg.norm(errors) / np.linalg.norm(found.x), found.doubt)
        self.assertLess(found.doubt, 1e-16)
        self.assertAlmostEqual(found.error(1.001 * found.x), 1e-3)

    def test_a_bad_corrector_yields_to_the_next_and_is_never_believed(self) -> None:
        made = chain(40, mass=1e-6)
        superlu = list(reference.correctors(made.A))[-1]
        with mock.patch.object(reference, "correctors", return_value=[lambda r: r / 2, superlu]):
            self.assertLess(reference.reference(made).doubt, 1e-16)
        with mock.patch.object(reference, "correctors", return_value=[lambda r: r / 2]):
            self.assertRaises(ArithmeticError, reference.reference, made)


class Estimates(unittest.TestCase):
    def test_absent_estimates_are_counted_apart_and_zero_is_a_miss(self) -> None:
        good = [Solve("converged", 9, 0, 2e-9, 1e-9)] * 199
        absent, zero = Solve("stagnated", 9, 0, 1.0, None), Solve("converged", 9, 0, 1e-9, 0.0)
        text, holds = summary("auto", [*good, absent, zero])
        self.assertIn("1 gave no estimate", text)
        self.assertIn("199 of 200", text)
        self.assertTrue(holds)
        self.assertFalse(summary("auto", [*good, zero, zero])[1])
        self.assertFalse(summary("auto", [absent])[1])
        self.assertFalse(summary("auto", [Solve("converged", 9, 0, 1e-9, 1e-7)])[1])

    def test_seeds_are_numbers_and_ranges(self) -> None:
        self.assertEqual(sample.seeds("3-5 9"), [3, 4, 5, 9])
        for text in "", "5-3", "-1", "1-", "many":
            self.assertRaises(ValueError, sample.seeds, text)

    def test_a_run_prints_each_solve_and_fills_the_cache(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run([sys.executable, "-B", "-m", "wild.estimates", folder, "--seeds=1-2",
                                   "--sizes=300-400"], capture_output=True, text=True)
            rows = [line.split() for line in done.stdout.splitlines()[1:5]]
            self.assertEqual([(row[0], row[1], row[3]) for row in rows],
                             [(seed, strategy, "converged") for seed in "12" for strategy in ("auto", "multilevel")])
            with mock.patch.object(cache, "system", side_effect=AssertionError("drawn again")):
                kept, solution = cache.load(Path(folder), 2, 300, 400)
        self.assertEqual((kept.A != system(2, 300, 400).A).nnz, 0)
        self.assertLess(solution.error(np.linalg.solve(kept.A.toarray(), kept.b)), 1e-6)
