"""After any sequence of calls, a solver gives what a fresh one would, to the tolerance.

SEQUENCES is the number of random sequences, and FIRST_SEED the seed of the first.
"""
import copy
import os
import pickle

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import shingle
from support import Case

CALLS = 12
# None is an option's default.
CHOICES = dict(tol=[1e-6, 1e-10, None], strategy=["multilevel", "multilevel", "direct", None], method=["fcg", None],
               cycle=["symmetric", "restricted", "additive", None], precision=["single", "double", None],
               reuse=["preconditioner", None], subdomains=[4, 9, None], overlap=[1, 2, None], threads=[1, 2, None],
               kernel=["portable", None], checks=["on", None], expected_solves=[30, None], together=["off", None],
               fault_rate=[0.1, None, None], seed=[2, None])


def conflict(keywords):
    """Whether the library would refuse these options together."""
    given = keywords.get
    return ((given("cycle") == "symmetric" and given("overlap"))
            or (given("strategy") == "direct" and given("subdomains")))


class Network:
    """Springs between the points of a grid and a few distant pairs, of which some are also tied to the ground."""

    def __init__(self, random):
        self.random = random
        self.points = np.arange(random.integers(8, 40) * 32).reshape(-1, 32)
        self.rows = self.points.size
        self.draw_pattern()

    def draw_pattern(self):
        points = self.points
        distant = self.random.integers(self.rows, size=(2, self.random.integers(20)))
        first = np.concatenate([points[1:].ravel(), points[:, 1:].ravel(), distant[0]])
        second = np.concatenate([points[:-1].ravel(), points[:, :-1].ravel(), distant[1]])
        unit = sp.identity(self.rows, format="csr")
        self.links = unit[first] - unit[second]

    def matrix(self):
        """New values on the present pattern."""
        random = self.random
        stiffness = 10 ** (random.choice([0, 1, 3]) * random.random(self.links.shape[0]))
        ground = np.zeros(self.rows)
        ground[random.integers(self.rows, size=random.choice([5, self.rows]))] = 10 ** random.uniform(-1, 3)
        scale = 10 ** random.uniform(-6, 6)
        return sp.csr_matrix(scale * (self.links.T @ sp.diags(stiffness) @ self.links + sp.diags(ground)))


class Sequence:
    """One solver, beside the matrix and the keywords that it should now have."""

    def __init__(self, case, seed):
        self.case, self.random, self.history = case, np.random.default_rng(seed), []
        self.network = Network(self.random)
        self.matrix, self.keywords = self.network.matrix(), {}
        self.keywords = self.draw_keywords(5)
        self.solver = self.fresh()
        self.may_have_old_cycle = False

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def draw_keywords(self, count):
        choices = dict(CHOICES, near_null=[np.ones(self.network.rows), None])
        keywords = {name: self.pick(choices[name]) for name in (self.pick(list(choices)) for _ in range(count))}
        if conflict({**self.keywords, **keywords}):
            return self.draw_keywords(count)
        self.history.append({name: value if np.ndim(value) == 0 else "given" for name, value in keywords.items()})
        return keywords

    def fresh(self):
        return shingle.Solver(self.matrix, **self.keywords)

    def vectors(self, *columns):
        return self.random.standard_normal((self.network.rows, *columns))

    def set(self):
        keywords = self.draw_keywords(2)
        self.solver.set(**keywords)
        self.keywords.update(keywords)

    def refresh(self, matrix):
        self.solver.refresh(matrix)
        self.may_have_old_cycle = self.keywords.get("reuse") == "preconditioner"

    def refresh_values(self):
        self.matrix = self.network.matrix()
        self.refresh(self.matrix)

    def refresh_pattern(self):
        self.network.draw_pattern()
        self.refresh_values()

    def solve(self):
        b = self.vectors(*self.pick([(), (), (5,)]))
        start = self.pick([None, None, splu(self.matrix.tocsc()).solve(b + 0.1 * self.vectors(*b.shape[1:]))])
        fresh = self.fresh()
        self.case.assertEqual(self.solver.options, fresh.options)
        for solver in (fresh, self.solver):
            self.case.assert_solves(self.matrix, solver.solve(b, start), b, fresh.options["tol"])

    def precondition(self):
        """The operator is symmetric and definite, and is that of the present values unless the old one was kept."""
        fixed_operator = dict(cycle="symmetric", precision="double", overlap=None, fault_rate=None)
        self.keywords.update(fixed_operator)
        self.solver.set(**fixed_operator)
        r = self.vectors(4)
        z = self.solver.aslinearoperator() @ r
        gram = r.T @ z
        np.testing.assert_allclose(gram, gram.T, rtol=0, atol=1e-8 * gram.max())
        self.case.assertGreater(np.linalg.eigvalsh(gram).min(), 0)
        if not self.may_have_old_cycle:
            self.case.assertLess(abs(np.log10(np.trace(z.T @ (self.matrix @ z)) / np.trace(gram))), 1)

    def refuse_input(self):
        unsymmetric, not_finite = self.matrix.copy(), self.matrix.copy()
        unsymmetric[0, 1] += self.matrix[0, 0]
        not_finite.data[-1] = np.nan
        code, call = self.pick([("not_symmetric", lambda: self.solver.refresh(unsymmetric)),
                                ("not_finite", lambda: self.solver.refresh(not_finite)),
                                ("not_finite", lambda: self.solver.solve(np.full(self.network.rows, np.inf))),
                                ("option", lambda: self.solver.set(tol=-1))])
        self.history.append(code)
        self.case.assert_refused(code, "", call)

    def cancel(self):
        self.case.assert_refused("cancelled", "", self.solver.solve, self.vectors(), callback=lambda _: True)

    def fail_with_a_misfit_hint(self):
        with self.case.assertRaises(shingle.InputError):
            self.solver.set(near_null=np.ones(self.network.rows + 1))
            self.solver.solve(self.vectors())
        self.solver.set(near_null=self.keywords.get("near_null"))

    def fail_on_an_indefinite_matrix(self):
        """Its diagonal is positive, but its first two rows and columns are indefinite, and b lies along those."""
        indefinite = self.matrix.copy()
        indefinite[0, 1] = indefinite[1, 0] = -1e3 * (self.matrix[0, 0] + self.matrix[1, 1])
        self.refresh(indefinite)
        self.solver.set(max_steps=3)
        with self.case.assertRaises(shingle.ConvergenceError):
            self.solver.solve(1.0 * (np.arange(self.network.rows) < 2))
        self.solver.set(max_steps=None)
        self.refresh(self.matrix)

    def duplicate(self):
        """What then happens to the original must not reach the duplicate."""
        original = self.solver
        self.solver = self.pick([copy.copy, copy.deepcopy, lambda given: pickle.loads(pickle.dumps(given))])(original)
        original.set(tol=0.5)
        original.refresh(3 * self.matrix)

    def run(self):
        calls = [*3 * [self.set, self.solve, self.refresh_values], *2 * [self.precondition], self.refresh_pattern,
                 self.refuse_input, self.cancel, self.fail_with_a_misfit_hint, self.fail_on_an_indefinite_matrix,
                 self.duplicate]
        for call in [*(self.pick(calls) for _ in range(CALLS)), self.solve]:
            self.history.append(call.__name__)
            try:
                call()
            except (AssertionError, shingle.ShingleError) as error:
                raise AssertionError(f"{error}\nafter {self.history}") from error


class Sequences(Case):
    def test_a_used_solver_gives_what_a_fresh_one_would(self):
        first = int(os.environ.get("FIRST_SEED", 0))
        for seed in range(first, first + int(os.environ.get("SEQUENCES", 40))):
            with self.subTest(seed=seed):
                Sequence(self, seed).run()
