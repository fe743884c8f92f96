"""The numbering of the fair race."""
import unittest

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from applications.ordering import fair_order, renumber
from applications.systems.catalogue import generate
from applications.systems.system import System


def crossing(A: sp.spmatrix) -> int:
    rows, columns = (size // 2 for size in A.shape)
    return A.tocsr()[:rows, columns:].nnz + A.tocsr()[rows:, :columns].nnz


class Choice(unittest.TestCase):
    def test_a_scattered_chain_is_put_in_line_and_then_left_alone(self) -> None:
        chain = System(sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (100, 100), "csr"), np.ones(100))
        scattered = renumber(chain, np.random.default_rng(1).permutation(100))
        self.assertGreater(crossing(scattered.A), 50)
        self.assertEqual((renumber(scattered, fair_order(scattered)).A != chain.A).nnz, 0)
        self.assertIsNone(fair_order(chain))

    def test_a_graph_with_no_good_cut_is_left_alone(self) -> None:
        self.assertIsNone(fair_order(generate("social_graph", 0.02)))


class Hints(unittest.TestCase):
    def test_a_body_keeps_each_node_whole_with_its_place_and_its_displacement(self) -> None:
        body = generate("bracket_p1", 0.01)
        fair = renumber(body, fair_order(body))
        self.assertLess(2 * crossing(fair.A), crossing(body.A))
        before, after = (spsolve(s.A.tocsc(), s.b).reshape(-1, 3)[np.lexsort(s.xyz.T)] for s in (body, fair))
        np.testing.assert_allclose(after, before, atol=1e-7 * abs(before).max())

    def test_the_gradient_follows_the_edges_and_its_vertices_are_split_with_them(self) -> None:
        system = generate("maxwell", 0.02)
        order = fair_order(system)
        old, new = system.edges, renumber(system, order).edges
        np.testing.assert_allclose(new.gradient @ new.vertices, (old.gradient @ old.vertices)[order], atol=1e-12)
        self.assertLess(4 * crossing(new.gradient), crossing(old.gradient))
