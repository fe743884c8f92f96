"""Systems for the tests, and a judge that does not trust the solver's own residual."""
import os
import subprocess
import sys
import tempfile
import textwrap
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import shingle

ROOT = Path(__file__).resolve().parents[2]


def laplacian(side):
    line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    matrix = sp.kronsum(line, line, format="csr")
    matrix.eliminate_zeros()
    return matrix


def noise(*shape):
    return np.random.default_rng(7).standard_normal(shape)


# Large enough for several levels and a team of threads.
A = laplacian(100)
N = A.shape[0]
B = noise(N)
# Steepest descent without a coarse space, on one subdomain at a time, goes on far longer than any test.
ENDLESS = dict(method="steepest", levels=1, workers=1, tol=1e-300, max_steps=10**12)


class Case(unittest.TestCase):
    def assert_solves(self, matrix, x, b, tol=1e-8):
        self.assertEqual((type(x), x.dtype, x.shape), (np.ndarray, np.float64, np.shape(b)))
        self.assertLessEqual(np.max(np.linalg.norm(b - matrix @ x, axis=0) / np.linalg.norm(b, axis=0)), 1.01 * tol)

    def assert_refused(self, code, words, function, *arguments, **keywords):
        with self.assertRaisesRegex(shingle.ShingleError, words) as caught:
            function(*arguments, **keywords)
        self.assertEqual(caught.exception.code, code)
        return caught.exception

    def output_of(self, *arguments, timeout=600):
        """Runs Python in a new process and an empty folder."""
        path = os.pathsep.join([str(Path(shingle.__file__).parents[1]), str(Path(__file__).resolve().parent)])
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run([sys.executable, "-B", *arguments], cwd=folder, text=True, capture_output=True,
                                  env={**os.environ, "PYTHONPATH": path}, timeout=timeout)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def output_of_script(self, script, **keywords):
        return self.output_of("-c", "from support import *\n" + textwrap.dedent(script), **keywords)
