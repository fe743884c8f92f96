"""The measurement of regret."""
import math
import os
import subprocess
import sys
import unittest
from unittest import mock

import numpy as np
import scipy.sparse as sp
from wild.contest import Contest, Result
from wild.reference import Reference
from wild.regret import Row, summary
from wild.systems import System


def row(default, *rivals):
    return Row(30_000, 100, Result(default, 60.0, peak_bytes=900), [Result(seconds, 5.0) for seconds in rivals])


class Regret(unittest.TestCase):
    def test_the_best_rival_counts_and_failed_ones_count_with_their_limit(self):
        self.assertAlmostEqual(row(0.98, 3.0, math.inf, 0.48, 2.0).regret, 2.0)
        self.assertAlmostEqual(row(0.5, 3.0, 2.0, 0.1, 0.1).lead, 4.0)
        self.assertAlmostEqual(row(0.5, math.inf, math.inf, 0.1, 0.1).lead, 10.0)
        text = summary([row(0.98, 1, 1, 0.23, 1), row(math.inf, 1, 1, 1, 1), row(*[math.inf] * 5)])
        for part in "nobody solves 1", "misses 1", "over 3 on 1", "over 8 on 1":
            self.assertIn(part, text)

    def test_a_small_residual_is_not_enough(self):
        system = System(sp.diags([1.0, 1e-12]).tocsr(), np.array([1.0, 1e-12]), 1e-12, "")
        contest = Contest(mock.Mock(), system, lambda: Reference(np.ones(2), np.zeros(2), 0.0))
        self.assertTrue(contest.is_right(np.array([1.0, 1.001])))
        self.assertFalse(contest.is_right(np.array([1.0, 0.0])))
        self.assertFalse(contest.is_right(np.array([1.001, 1.0])))

    def test_a_run_times_all_five(self):
        done = subprocess.run([sys.executable, "-B", "-m", "wild.regret", "--build", os.environ["SHINGLE_BUILD"],
                               "--seeds=2", "--sizes=2000-3000", "--repeats=1"], capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("The default solves 1, and misses 0", done.stdout)
