import contextlib
import gc
import io
import json
import os
import subprocess
import threading
import weakref

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg, eigsh, lobpcg, minres

import shingle
from support import A, B, N, Case, laplacian, noise


class Options(Case):
    def test_values_of_every_kind_are_read_back(self):
        solver = shingle.Solver(A, tol=1 / 3, max_steps=np.int64(9), poison=True, grid=(100, 100), memory_limit="1G",
                                weibull=np.array([0.5, 18, 1, 3]), seed=1e3, atol=np.float32(0.5), method="fcg")
        expected = dict(tol=1 / 3, max_steps=9, poison="on", grid="100x100", memory_limit=2**30, seed=1000, atol=0.5)
        self.assertEqual({key: solver.options[key] for key in expected}, expected)
        self.assertEqual(list(map(float, solver.options["weibull"].split(","))), [0.5, 18, 1, 3])
        self.assertEqual(shingle.Solver(A, **solver.options).options, solver.options)
        solver.set(**dict.fromkeys(shingle.OPTIONS))
        self.assertEqual(solver.options, shingle.Solver(A).options)

    def test_bad_options_are_refused_with_the_cause(self):
        self.assert_refused("option", "'fault_rates'; did you mean fault_rate", shingle.solve, A, B, fault_rates=0.1)
        self.assert_refused("option", "OPTIONS", shingle.solve, A, B, xyz=1)
        self.assert_refused("option", "tol must be above 0", shingle.solve, A, B, tol=-1)
        self.assert_refused("option", "one of auto", shingle.solve, A, B, method="sor")
        self.assertIsInstance(self.assert_refused("memory", "memory-limit", shingle.Solver, A, memory_limit=1000),
                              MemoryError)

    def test_the_report_is_the_program_s(self):
        printed = subprocess.run([os.environ["SHINGLE_PROGRAM"], "solve", "--model", "lognormal2d", "--cells", "100",
                                  "--fault-rate", "0.2", "--seed", "4", "--json"], capture_output=True, check=True)
        expected = json.loads(printed.stdout)
        matrix, b, _ = shingle.model("lognormal2d", 100)
        solver = shingle.Solver(matrix, fault_rate=0.2, seed=4)
        solver.solve(b)
        self.assertEqual(set(solver.report), set(expected) & set(shingle.REPORT_KEYS))
        for key in ("status", "steps", "residual", "solves_discarded", "choice"):
            self.assertEqual((solver.report[key], type(solver.report[key])), (expected[key], type(expected[key])))


class Hints(Case):
    def steps(self, matrix, b, **keywords):
        solver = shingle.Solver(matrix, strategy="multilevel", method="fcg", **keywords)
        self.assert_solves(matrix, solver.solve(b), b)
        return solver.report["steps"]

    def test_coordinates_in_either_order_save_steps(self):
        matrix, b, xyz = shingle.model("elasticity3d", 20)
        steps = [self.steps(matrix, b, coordinates=given) for given in (xyz.copy("C"), xyz.copy("F"), None)]
        self.assertEqual(steps[0], steps[1])
        self.assertLess(steps[0], steps[2])

    def test_a_near_null_vector_undoes_a_scaling(self):
        scale = np.exp(noise(N))
        matrix = sp.diags(scale) @ A @ sp.diags(scale)
        self.assertLess(2 * self.steps(matrix, B, near_null=1 / scale), self.steps(matrix, B, near_null=np.ones(N)))

    def test_the_null_space_is_an_array_or_a_word(self):
        np.testing.assert_allclose(shingle.solve([[1, 1], [1, 1]], [2, 2], null_space=[1, -1]), [1, 1])
        self.assertEqual(shingle.Solver([[1, -1], [-1, 1]], null_space="constant").options["null_space"], "constant")

    def test_a_partition_is_used_and_withdrawn(self):
        solver = shingle.Solver(A, partition=np.arange(N) // 1000)
        self.assertEqual(solver.report["subdomains"], 10)
        solver.set(partition=None)
        self.assert_solves(A, solver.solve(B), B)
        self.assertNotEqual(solver.report["subdomains"], 10)

    def test_a_splitting_with_a_coarse_basis_and_weights_has_the_spectrum_of_its_definition(self):
        matrix = A[:60, :60].toarray()
        sets, weights = [range(0, 25), range(20, 45), range(40, 60)], [1, 2, 1, 0.5]
        basis = np.kron(np.eye(6), np.ones((10, 1)))
        spaces = [np.eye(60)[:, members] for members in sets] + [basis]
        operator = sum(w * R @ np.linalg.solve(R.T @ matrix @ R, R.T @ matrix) for w, R in zip(weights, spaces))
        solver = shingle.Solver(matrix, splitting=sets, coarse_basis=sp.coo_matrix(basis), weights=weights,
                                probabilities=[1, 1, 1, 3])
        self.assertAlmostEqual(solver.analyze()["lambda_max"], np.linalg.eigvals(operator).real.max(), delta=0.05)

    def test_a_gradient_saves_steps_on_edge_elements(self):
        side = 50
        difference, same = sp.diags([-1.0, 1.0], [0, 1], shape=(side, side + 1)), sp.identity(side + 1)
        gradient = sp.vstack([sp.kron(same, difference), sp.kron(difference, same)])
        curl = sp.hstack([-sp.kron(difference, sp.identity(side)), sp.kron(sp.identity(side), difference)])
        matrix = curl.T @ curl + 1e-3 * sp.identity(curl.shape[1])
        vertices = np.indices((side + 1, side + 1)).reshape(2, -1)[::-1].T
        b = noise(matrix.shape[0])
        self.assertLess(2 * self.steps(matrix, b, gradient=gradient, coordinates=vertices), self.steps(matrix, b))

    def test_bad_hints_are_refused_with_the_cause(self):
        for words, hint in [("1 to 3 columns", dict(coordinates=noise(3, N))),
                            ("shape", dict(near_null=noise(N, 1, 1))),
                            ("whole numbers", dict(partition=np.zeros(N))),
                            ("from 0 to", dict(partition=np.full(N, 2**32))),
                            ("list of vectors", dict(splitting=3)),
                            ("must be a vector", dict(weights=1.0))]:
            with self.subTest(words):
                self.assert_refused("structure", words, shingle.Solver, A, **hint)


class Outcomes(Case):
    def test_a_failure_carries_the_iterate_and_the_reports(self):
        b = np.column_stack([np.zeros(N), B])
        error = self.assert_refused("step_limit", "step limit of 2", shingle.solve, A, b, max_steps=2)
        self.assertIsInstance(error, shingle.ConvergenceError)
        self.assertAlmostEqual(np.linalg.norm(B - A @ error.x[:, 1]) / np.linalg.norm(B), error.report["residual"])
        self.assertEqual([(c["status"], c["steps"]) for c in error.columns], [("converged", 0), ("step_limit", 2)])
        self.assert_solves(A, shingle.solve(A, B, error.x[:, 1]), B)

    def test_a_change_in_place_counts_only_from_the_refresh(self):
        matrix = A.copy()
        solver = shingle.Solver(matrix)
        matrix.data *= 2
        self.assert_solves(A, solver.solve(B), B)
        solver.set(strategy="direct")
        self.assert_solves(A, solver.solve(B), B)
        solver.refresh(matrix)
        self.assert_solves(2 * A, solver.solve(B), B)

    def test_checks_name_a_change_in_place_and_its_remedy(self):
        matrix = A.copy()
        solver = shingle.Solver(matrix, checks=True)
        matrix.data *= 2
        self.assert_refused("misuse", "arrays have changed.*refresh", solver.solve, B)
        solver.refresh(matrix)
        self.assert_solves(2 * A, solver.solve(B), B)

    def test_an_indefinite_matrix_is_reported(self):
        self.assert_refused("not_positive_definite", "not positive definite", shingle.solve, [[1, 2], [2, 1]], [1, 0])

    def test_columns_take_their_steps_together_unless_they_are_watched(self):
        b = noise(N, 9)
        solver = shingle.Solver(A)
        together, apart = solver.solve(b), solver.solve(b, callback=lambda _: None)
        self.assertEqual(solver.options["together"], "auto")
        np.testing.assert_array_equal(together, shingle.solve(A, b, together=True))
        np.testing.assert_array_equal(apart, shingle.solve(A, b, together=False))
        self.assertFalse(np.array_equal(together, apart))

    def test_a_solver_is_freed_without_the_garbage_collector_even_after_a_failure(self):
        gc.disable()
        self.addCleanup(gc.enable)
        solver = shingle.Solver(A, max_steps=1)
        freed = threading.Event()
        weakref.finalize(solver._handle, freed.set)
        for callback in (None, lambda progress: progress.iterate() is None):
            with contextlib.suppress(shingle.ConvergenceError):
                solver.solve(B, callback=callback)
        del solver
        self.assertTrue(freed.wait(60))


class Callbacks(Case):
    def test_each_step_is_seen_on_the_caller_s_thread_with_its_iterate(self):
        seen = []
        solver = shingle.Solver(A)
        solver.solve(B, callback=lambda progress: seen.append((progress, progress.iterate(), threading.get_ident())))
        self.assertEqual([progress.step for progress, _, _ in seen], list(range(solver.report["steps"] + 1)))
        for progress, x, thread in seen:
            self.assertAlmostEqual(np.linalg.norm(B - A @ x) / np.linalg.norm(B) / progress.residual, 1, places=3)
            self.assertEqual(thread, threading.get_ident())
        self.assert_refused("misuse", "only inside the callback", seen[0][0].iterate)

    def test_true_cancels(self):
        error = self.assert_refused("cancelled", "at step 3", shingle.solve, A, B, callback=lambda p: p.step == 3)
        self.assertLess(error.report["residual"], 0.1)

    def test_an_exception_ends_the_solve_and_leaves_the_solver_usable(self):
        solver = shingle.Solver(A)
        with self.assertRaises(ZeroDivisionError):
            solver.solve(noise(N, 3), callback=lambda progress: 0 / (progress.step - 2))
        self.assertEqual(solver.report["status"], "cancelled")
        self.assert_solves(A, solver.solve(B), B)

    def test_a_callback_may_use_another_solver_but_not_its_own(self):
        solver, other = shingle.Solver(A), shingle.Solver(A)
        solver.solve(B, callback=lambda _: self.assert_solves(A, other.solve(B), B))
        self.assert_refused("misuse", "callback cannot use", solver.solve, B, callback=lambda _: solver.report)
        self.assert_refused("misuse", "must be a function", solver.solve, B, callback=3)

    def test_progress_is_one_line_that_ends_with_the_verdict(self):
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            shingle.solve(A, B, progress=True)
        self.assertRegex(shown.getvalue(), r"\A\rstep 0: residual 1.0e\+00[^\n]*\rconverged[^\r\n]*\n\Z")


class Operator(Case):
    def test_it_is_symmetric_and_definite_on_vectors_and_blocks(self):
        M = shingle.Solver(A).aslinearoperator()
        block = noise(N, 3)
        gram = block.T @ (M @ block)
        np.testing.assert_allclose(gram, gram.T, atol=1e-5 * gram.max())
        self.assertGreater(np.linalg.eigvalsh(gram).min(), 0)
        np.testing.assert_array_equal(M.T @ block[:, 1], (M @ block)[:, 1])

    def test_scipy_s_methods_converge_in_few_steps_with_it(self):
        M = shingle.Solver(A, cycle="symmetric").aslinearoperator()
        self.assert_solves(A, cg(A, B, M=M, atol=0, maxiter=15)[0], B, 1e-5)
        self.assert_solves(A, minres(A, B, M=M, maxiter=15)[0], B, 1e-2)
        lowest = lobpcg(A, noise(N, 1), M=M, largest=False, tol=1e-6, maxiter=25)[0]
        self.assertAlmostEqual(lowest[0] / (8 * np.sin(np.pi / 202) ** 2), 1, places=5)

    def test_it_follows_a_refresh(self):
        solver = shingle.Solver(A, cycle="symmetric")
        M = solver.aslinearoperator()
        before = M @ B
        solver.refresh(4 * A)
        self.assertLess(np.linalg.norm(4 * (M @ B) - before), 1e-2 * np.linalg.norm(before))

    def test_the_inverse_gives_eigsh_the_true_eigenvalues_without_a_factor(self):
        matrix = laplacian(60)
        inverse = shingle.Solver(matrix, strategy="multilevel", tol=1e-10).inverse()
        line = 4 * np.sin(np.arange(1, 3) * np.pi / 122) ** 2
        found = eigsh(matrix, k=2, sigma=0, OPinv=inverse, v0=noise(3600), return_eigenvectors=False)
        np.testing.assert_allclose(np.sort(found), line[0] + line, rtol=1e-8)

    def test_the_inverse_solves_blocks_follows_a_refresh_and_raises_if_it_fails(self):
        solver = shingle.Solver(A)
        inverse = solver.inverse()
        solver.refresh(4 * A)
        for b in (B, noise(N, 1), noise(N, 3)):
            self.assert_solves(4 * A, inverse @ b, b)
            self.assert_solves(4 * A, inverse.T @ b, b)
        solver.set(max_steps=1)
        self.assert_refused("step_limit", "step limit", inverse.matvec, B)

    def test_the_transpose_is_refused_while_identity_rows_have_their_columns(self):
        held = np.arange(N) < 100
        free = sp.diags(1.0 * ~held)
        kept, cleared = free @ A + sp.diags(1.0 * held), free @ A @ free + sp.diags(1.0 * held)
        solver = shingle.Solver(cleared)
        inverse, cycle = solver.inverse(), solver.aslinearoperator()
        solver.refresh(kept)
        self.assert_solves(kept, inverse @ B, B)
        for product in (inverse.rmatvec, inverse.T.matvec, cycle.rmatvec, cycle.H.matvec):
            self.assert_refused("not_symmetric", "identity rows", product, B)
        self.assert_refused("not_symmetric", "identity rows", cycle.rmatmat, noise(N, 2))
        solver.refresh(cleared)
        self.assert_solves(cleared.T, inverse.rmatvec(B), B)

    def test_the_restricted_cycle_is_refused(self):
        self.assert_refused("option", "not symmetric", shingle.Solver(A, cycle="restricted").aslinearoperator)
