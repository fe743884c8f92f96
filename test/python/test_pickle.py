import pickle
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import shingle
from support import A, B, ROOT, Case, laplacian, noise


class Pickles(Case):
    def test_a_copy_has_the_options_the_hints_and_the_refreshed_values(self):
        matrix, b, xyz = shingle.model("elasticity3d", 15)
        solver = shingle.Solver(sp.tril(matrix), triangle=True, coordinates=xyz, partition=np.arange(len(b)) // 99,
                                strategy="multilevel", fault_rate=0.1, seed=5)
        xyz[:] = 0
        solver.refresh(sp.tril(2 * matrix))
        solver.set(tol=1e-9, partition=None)
        copy = pickle.loads(pickle.dumps(solver))
        self.assertEqual(copy.options, solver.options)
        x = copy.solve(b)
        self.assert_solves(2 * matrix, x, b, 1e-9)
        np.testing.assert_array_equal(x, solver.solve(b))

    def test_it_names_no_class_but_the_solver(self):
        self.assertNotRegex(pickle.dumps(shingle.Solver(A, near_null=B)), b"numpy|scipy|_solver")

    def test_a_matrix_that_was_changed_in_place_is_noticed(self):
        matrix = A.copy()
        solver = shingle.Solver(matrix)
        matrix.setdiag(5)
        self.assert_refused("misuse", "call refresh", pickle.dumps, solver)
        solver.refresh(matrix)
        self.assert_solves(matrix, pickle.loads(pickle.dumps(solver)).solve(B), B)

    def test_the_stored_sample_of_format_1_loads(self):
        solver = pickle.loads(Path(__file__).with_name("solver-1.pickle").read_bytes())
        self.assert_solves(laplacian(6), solver.solve(noise(36)), noise(36), 1e-11)
        self.assertEqual((solver.options["fault_rate"], solver.report["subdomains"]), (0.25, 4))

    def test_the_pickle_that_release_0_2_wrote_loads(self):
        """It holds one triangle with 64-bit indices, a splitting, a coarse basis and weights."""
        solver = pickle.loads((ROOT / "test/released/0.2/solver.pickle").read_bytes())
        self.assert_solves(laplacian(6), solver.solve(noise(36)), noise(36), 1e-11)
        self.assertEqual((solver.options["memory_limit"], solver.report["subproblems"]), (2**30, 4))

    def test_a_newer_format_is_refused(self):
        state = shingle.Solver(A).__getstate__()
        newer = {"format": state["format"] + 1, "version": "9.1.0"}
        self.assert_refused("format", "Shingle 9.1.0.*upgrade", object.__new__(shingle.Solver).__setstate__, newer)

    def test_exceptions_cross_between_processes(self):
        for error in (self.assert_refused("step_limit", "limit", shingle.solve, A, B, max_steps=1),
                      self.assert_refused("option", "tol", shingle.solve, A, B, tol=7)):
            copy = pickle.loads(pickle.dumps(error))
            self.assertEqual((type(copy), str(copy)), (type(error), str(error)))
            np.testing.assert_equal(vars(copy), vars(error))
